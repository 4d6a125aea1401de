//! `linklab report`.

use anyhow::Result;
use clap::Subcommand;

use super::Exit;

#[derive(Debug, Subcommand)]
pub enum Command {}

pub fn run(command: Command, _json: bool) -> Result<Exit> {
    match command {}
}
