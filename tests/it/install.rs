//! What an installed copy offers: help, versions, completions and man pages.

use crate::support::run;

const PROGRAMS: [&str; 4] = ["linklab", "sender", "channel", "receiver"];

#[test]
fn every_program_has_a_version() {
    for name in PROGRAMS {
        assert_eq!(
            run(name, &["--version"]).exits(0).text(),
            format!("{name} {}\n", env!("CARGO_PKG_VERSION"))
        );
    }
}

/// Follows the list of commands in each help text.
fn assert_examples(name: &str, path: &[&str]) {
    let help = run(name, &[path, &["--help"]].concat()).exits(0).text();
    assert!(help.contains("Example"), "{name} {path:?}:\n{help}");
    let list = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands = list.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    for command in commands.filter(|command| !["", "help"].contains(command)) {
        assert_examples(name, &[path, &[command]].concat());
    }
}

#[test]
fn every_help_has_examples() {
    PROGRAMS.iter().for_each(|name| assert_examples(name, &[]));
}

#[test]
fn completions_cover_the_four_programs() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = run("linklab", &["completions", shell]).exits(0).text();
        for flag in ["generator", "seq-bits", "framing", "overwrite"] {
            assert!(script.contains(flag), "{shell} lacks {flag}");
        }
    }
}

#[test]
fn man_pages_cover_the_four_programs() {
    let dir = tempfile::tempdir().unwrap();
    run("linklab", &["man", "--out", dir.path().to_str().unwrap()]).exits(0);
    for name in PROGRAMS.into_iter().chain(["linklab-demo"]) {
        let page = std::fs::read_to_string(dir.path().join(format!("{name}.1"))).unwrap();
        assert!(page.contains(".SH SYNOPSIS"), "{page}");
    }
}
