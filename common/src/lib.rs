//! What linklab's programs agree on: bits, codes, frames and events.

pub mod bits;
pub mod codes;
pub mod text;
