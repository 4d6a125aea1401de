//! The `channel` program.
