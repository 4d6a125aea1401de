//! The real binaries on real sockets, one module a topic.

mod codes;
mod support;
