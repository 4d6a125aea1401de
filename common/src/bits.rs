//! Words of any number of bits.
