//! The `channel` program.

mod impairments;

pub use impairments::{ImpairmentArgs, OtherImpairmentArgs};
