//! A proxy that damages what passes through it.

fn main() {}
