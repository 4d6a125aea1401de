//! Runs the demo, shows textbook working, runs experiments and draws them.

fn main() -> std::process::ExitCode {
    linklab::cli::main(linklab::cli::linklab::run)
}
