//! The codes against known values, against other implementations, and against their guarantees.

mod bits;
mod crc;
mod guarantees;
mod known_values;
mod specs;
mod stacks;
mod strong_codes;
mod support;
mod working;
