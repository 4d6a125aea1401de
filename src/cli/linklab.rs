//! The `linklab` program: its list of commands.

use anyhow::Result;
use clap::{Parser, Subcommand};

use super::{Exit, codes, working};

/// Demonstrate, explain and measure error detection, correction and retransmission
#[derive(Debug, Parser)]
#[command(name = "linklab", version)]
pub struct Args {
    /// Print results as one JSON object a line
    #[arg(long, global = true)]
    json: bool,

    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    #[command(flatten)]
    Codes(codes::Command),
    #[command(flatten)]
    Working(working::Command),
}

pub fn run(Args { json, command }: Args) -> Result<Exit> {
    match command {
        Command::Codes(command) => codes::run(command, json),
        Command::Working(command) => working::run(command, json),
    }
}
