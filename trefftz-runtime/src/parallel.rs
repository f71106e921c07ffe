//! A parallel map that is cheap to compile. Rayon's iterators make a copy of their machinery for each closure, which
//! would be a third of this crate's code. Only the loops of the linear solvers use them directly.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Enough for the threads to even out tasks of unequal cost.
const TASKS_PER_THREAD: usize = 8;

pub(crate) trait ParallelMap: ExactSizeIterator<Item: Send> + Sized {
    /// Applies `f` to all items at once, on the pool's threads. The results keep the order of the items.
    fn par_map<R: Send>(mut self, f: impl Fn(Self::Item) -> R + Sync) -> std::vec::IntoIter<R> {
        let count = self.len();
        let length = task_length(count);
        let mut tasks = Vec::new();
        for _ in 0..count.div_ceil(length) {
            tasks.push(Mutex::new(Task { items: self.by_ref().take(length).collect(), results: Vec::new() }));
        }
        run(tasks.len(), &|index| {
            let mut task = tasks[index].lock().unwrap_or_else(PoisonError::into_inner);
            for item in std::mem::take(&mut task.items) {
                task.results.push(f(item));
            }
        });
        let mut results = Vec::with_capacity(count);
        for task in tasks {
            results.append(&mut task.into_inner().unwrap_or_else(PoisonError::into_inner).results);
        }
        results.into_iter()
    }
}

impl<I: ExactSizeIterator<Item: Send>> ParallelMap for I {}

struct Task<T, R> {
    items: Vec<T>,
    results: Vec<R>,
}

fn task_length(count: usize) -> usize {
    count.div_ceil(TASKS_PER_THREAD * rayon::current_num_threads()).max(1)
}

#[inline(never)]
fn run(tasks: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..tasks).into_par_iter().with_max_len(1).for_each(task);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order() {
        for count in [0, 1, 63, 10_001] {
            assert!((0..count).par_map(|k: usize| k * k).eq((0..count).map(|k| k * k)));
        }
    }
}
