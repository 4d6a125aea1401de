//! The real binaries on real sockets, one module a topic.

mod channel;
mod codes;
mod support;
mod working;
