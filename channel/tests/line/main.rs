//! The pure line, on virtual time.

mod faults;
mod framing;
mod noise;
mod replay;
mod rules;
mod support;
mod timing;
