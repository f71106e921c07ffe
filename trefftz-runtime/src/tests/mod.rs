//! Tests that span several modules and need more than the public interface.

mod identities;
mod random;
mod ranks;
mod splitting;
mod tiny_cells;
