//! The real binaries on real sockets, one module a topic.

mod channel;
mod codes;
mod demo;
mod docs;
mod ends;
mod install;
mod report;
mod support;
mod sweep;
mod working;
