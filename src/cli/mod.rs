//! One module for each program or group of commands, and the way they all start and end.

pub mod channel;
mod codes;
pub mod linklab;
mod output;
mod working;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// How a program ends. The numbers are the exit codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Damaged = 3,
}

/// An error in what the user gave, as opposed to a failure along the way.
#[derive(Debug)]
struct BadInput(String);

impl Display for BadInput {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for BadInput {}

/// An error that ends the program with [`Exit::BadInput`].
fn bad_input(message: impl Display) -> anyhow::Error {
    BadInput(message.to_string()).into()
}

/// Parses the arguments, runs a program, and turns its result into an exit code.
pub fn main<A: clap::Parser>(run: fn(A) -> anyhow::Result<Exit>) -> ExitCode {
    let exit = match run(A::parse()) {
        Ok(exit) => exit,
        Err(error) if error.is::<output::Closed>() => Exit::Done,
        Err(error) => {
            // There is nowhere left to report a failure of stderr.
            let _ = writeln!(io::stderr(), "error: {error:#}");
            if error.is::<BadInput>() { Exit::BadInput } else { Exit::Failed }
        }
    };
    ExitCode::from(exit as u8)
}
