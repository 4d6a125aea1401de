//! The receiving end of linklab.
//!
//! [`Receiver`] is the protocol, with no socket, file or clock. [`run`] serves many senders with
//! tokio, and puts what they send in a [`Destination`].

mod connection;
mod machine;
mod message;
mod server;
mod storage;
mod window;

pub use machine::{Limits, Receiver, Request};
pub use server::{Options, run};
pub use storage::Destination;
