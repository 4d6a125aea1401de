//! The sending end of linklab.
//!
//! [`Sender`] is the protocol, with no socket, file or clock. [`run`] drives it with tokio.

mod backlog;
mod diagnosis;
mod flight;
mod machine;
mod outbox;
mod reader;
mod rtt;
mod run;
mod settings;
mod source;
mod tuner;
mod window;

pub use machine::{Message, Sender};
pub use run::run;
pub use settings::{Code, Options, Settings, SettingsError};
pub use source::Source;
