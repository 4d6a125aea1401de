//! Verifies, corrects or asks again for frames, and stores what they carry.

fn main() -> std::process::ExitCode {
    linklab::cli::main(linklab::cli::receiver::run)
}
