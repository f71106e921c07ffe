//! Tests that span several modules and need more than the public interface.

mod identities;
mod ranks;
mod splitting;
