//! A proxy that damages what passes through it.

fn main() -> std::process::ExitCode {
    linklab::cli::main(linklab::cli::channel::run)
}
