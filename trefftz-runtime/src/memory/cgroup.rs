//! The memory limits of Linux's control groups, through which containers, Slurm and systemd confine a job.

use std::fs::read_to_string;
use std::path::Path;

/// The least limit on this process, in bytes.
pub(super) fn limit() -> f64 {
    least_limit(&read_to_string("/proc/self/cgroup").unwrap_or_default(), Path::new("/sys/fs/cgroup"))
}

/// `memberships` has lines of `number:controllers:group`. A limit on any ancestor of a group binds it too.
fn least_limit(memberships: &str, mount: &Path) -> f64 {
    let mut least = f64::INFINITY;
    for line in memberships.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let file = match controllers {
            "" => "memory.max",
            _ if controllers.split(',').any(|name| name == "memory") => "memory.limit_in_bytes",
            _ => continue,
        };
        for ancestor in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = read_to_string(mount.join(controllers).join(ancestor).join(file)).unwrap_or_default();
            if let Ok(bytes @ 1..) = text.trim().parse::<u64>() {
                least = least.min(bytes as f64);
            }
        }
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_an_ancestor_counts_in_both_versions() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("slurm/job/memory.max", "4000\n"),
            ("slurm/job/step/memory.max", "max\n"),
            ("slurm/other/memory.max", "10\n"),
            ("memory/job/memory.limit_in_bytes", "3000\n"),
            ("memory/job/step/memory.limit_in_bytes", "9223372036854771712\n"),
        ] {
            let path = mount.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        assert_eq!(least_limit("0::/slurm/job/step/task\n", mount.path()), 4000.0);
        assert_eq!(least_limit("5:cpu:/slurm/other\n4:memory:/job/step\n0::/\n", mount.path()), 3000.0);
        assert_eq!(least_limit("0::/slurm\n", mount.path()), f64::INFINITY);
    }
}
