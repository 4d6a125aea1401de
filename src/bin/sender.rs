//! Sends files in coded frames, and sends again what is lost.

fn main() -> std::process::ExitCode {
    linklab::cli::main(linklab::cli::sender::run)
}
