//! The sender fitting itself to the line.
