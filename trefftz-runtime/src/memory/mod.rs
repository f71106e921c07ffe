//! How much memory this process may use.

mod address_space;
mod cgroup;

pub(crate) use address_space::AddressSpace;
pub use address_space::max_threads;

/// The bytes that this process may use: the least of the machine's memory, the limits of its control group
/// and of those above it, and its resource limits. Infinite where none is known.
pub fn memory_limit() -> f64 {
    shared_limit().min(address_space::limit())
}

/// The bytes that this process shares with the other ranks on its machine.
pub(crate) fn shared_limit() -> f64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = match system.total_memory() {
        0 => f64::INFINITY,
        bytes => bytes as f64,
    };
    machine.min(cgroup::limit())
}
