//! Runs a program over points, a batch at a time, in memory that each thread keeps between calls.

use std::cell::RefCell;
use std::mem;

use num_complex::Complex64;

use crate::kernel::{self, Lanes, Operand, Target};
use crate::operation::Operation;
use crate::program::{Program, Slot, TIME};

#[derive(Default)]
struct Memory {
    scalars: Vec<Complex64>,
    real: Vec<Vec<f64>>,
    complex: Vec<Vec<Complex64>>,
}

thread_local! {
    static MEMORY: RefCell<Memory> = RefCell::default();
}

/// Writes the results of `program`, point after point. `points` holds `dim` coordinates a point.
pub fn run(program: &Program, dim: usize, points: &[f64], t: f64, out: &mut [Complex64]) {
    let width = program.results.len();
    debug_assert_eq!(points.len() * width, out.len() * dim, "the points and the output differ in number");
    if width == 0 {
        return;
    }
    MEMORY.with_borrow_mut(|memory| {
        reserve(&mut memory.real, program.real_registers, program.batch);
        reserve(&mut memory.complex, program.complex_registers, program.batch);
        memory.scalars.clone_from(&program.scalars);
        memory.scalars[TIME] = t.into();
        memory.execute(&program.prelude, program, 1);

        for (batch, out) in out.chunks_mut(program.batch * width).enumerate() {
            let points = &points[batch * program.batch * dim..];
            let count = out.len() / width;
            for &(axis, register) in &program.axes {
                for (coordinate, point) in memory.real[register][..count].iter_mut().zip(points.chunks_exact(dim)) {
                    // A table's bare name reads all three axes, whatever the dimension.
                    *coordinate = point.get(axis).copied().unwrap_or(0.0);
                }
            }
            memory.execute(&program.body, program, count);
            for (component, &slot) in program.results.iter().enumerate() {
                let result = memory.operand(slot);
                for (point, out) in out.chunks_exact_mut(width).enumerate() {
                    out[component] = result.at(point);
                }
            }
        }
    });
}

/// Makes sure of `count` registers with at least `length` entries each.
fn reserve<T: Clone + Default>(registers: &mut Vec<Vec<T>>, count: usize, length: usize) {
    registers.resize_with(count.max(registers.len()), Vec::new);
    for register in registers[..count].iter_mut().filter(|register| register.len() < length) {
        register.resize(length, T::default());
    }
}

impl Memory {
    fn operand(&self, slot: Slot) -> Operand<'_> {
        match slot {
            Slot::Scalar { index, is_complex } => Operand::scalar(self.scalars[index], is_complex),
            Slot::Real(register) => Operand::Real(Lanes::Each(&self.real[register])),
            Slot::Complex(register) => Operand::Complex(Lanes::Each(&self.complex[register])),
        }
    }

    fn operands(&self, operation: Operation<Slot>) -> Operation<Operand<'_>> {
        operation.map(|slot| self.operand(slot))
    }

    /// Runs `steps` on the first `count` entries of the registers.
    fn execute(&mut self, steps: &[(Operation<Slot>, Slot)], program: &Program, count: usize) {
        let tables = program.tables.as_deref();
        for &(operation, target) in steps {
            match target {
                Slot::Scalar { index, is_complex } => {
                    self.scalars[index] =
                        kernel::scalar(self.operands(operation), tables, &program.polygons, is_complex);
                }
                Slot::Real(register) => {
                    let mut out = mem::take(&mut self.real[register]);
                    kernel::apply(self.operands(operation), tables, &program.polygons, Target::Real(&mut out[..count]));
                    self.real[register] = out;
                }
                Slot::Complex(register) => {
                    let mut out = mem::take(&mut self.complex[register]);
                    kernel::apply(
                        self.operands(operation),
                        tables,
                        &program.polygons,
                        Target::Complex(&mut out[..count]),
                    );
                    self.complex[register] = out;
                }
            }
        }
    }
}
