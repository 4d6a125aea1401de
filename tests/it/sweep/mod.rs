//! Runs `linklab sweep` as a user would, and reads its table, JSON, CSV and plot.

use std::fs;

use crate::support::{Finished, Running, program, run};

fn sweep(args: &str) -> Finished {
    run("linklab", &words(args))
}

fn words(args: &str) -> Vec<&str> {
    ["sweep"]
        .into_iter()
        .chain(args.split_whitespace())
        .collect()
}

#[test]
#[ignore = "long"]
fn with_no_list_it_compares_codes_as_the_noise_grows() {
    let rows = sweep("--json --size 128KiB --repeats 1 --effort 2")
        .exits(0)
        .json_lines();
    let goodput = |code: &str, ber: f64| {
        let row = rows
            .iter()
            .find(|row| row["code"] == code && row["ber"] == ber);
        row.unwrap()["goodput"].as_f64().unwrap()
    };
    assert!(goodput("crc32", 0.0) > goodput("crc32+rs", 0.0));
    assert!(goodput("crc32", 1e-3) < goodput("crc32+rs", 1e-3));
    assert!(goodput("crc32+rs", 3e-2) < goodput("auto", 3e-2));
}

/// A cycle is 292 + 32 bytes at 10 Mbit/s and 10 ms, in which 256 bytes get through.
#[test]
fn json_has_the_settings_and_the_figures() {
    let row = sweep("--arq sw --json --size 256KiB").exits(0).json();
    let settings = serde_json::json!({
        "code": "crc32", "arq": "stop-and-wait", "ber": 0.0, "loss": 0.0, "window": 1,
        "frame_size": 256, "rate": 1e7, "delay_ms": 5.0, "seed": 1, "outcome": "delivered",
        "ci95": 0.0, "transmissions_per_frame": 1.0, "undetected_frames": 0, "repeats": 5,
    });
    for (key, value) in settings.as_object().unwrap() {
        assert_eq!(&row[key], value);
    }
    for key in ["goodput", "theory"] {
        assert!(
            (row[key].as_f64().unwrap() - 2048.0 / 102_592.0).abs() < 1e-4,
            "{row}"
        );
    }
}

/// The table, the CSV and the plot of one sweep of 16 points.
fn outputs_with_threads(threads: &str) -> [String; 3] {
    let folder = tempfile::tempdir().unwrap();
    let args = "--code crc32 auto --arq gbn,sr --ber 1e-5,1e-4 --loss 0,0.02 --size 32KiB \
                --seed 9 --csv a.csv --plot a.svg";
    let mut command = program("linklab");
    command
        .args(words(args))
        .env("RAYON_NUM_THREADS", threads)
        .current_dir(&folder);
    let table = Running::spawn(&mut command).finish().exits(0).text();
    let csv = fs::read_to_string(folder.path().join("a.csv")).unwrap();
    let svg = fs::read_to_string(folder.path().join("a.svg")).unwrap();
    [table, csv, svg]
}

#[test]
#[ignore = "long"]
fn the_number_of_threads_changes_no_byte() {
    let with_one_thread = outputs_with_threads("1");
    let [_, csv, _] = &with_one_thread;
    assert_eq!(csv.lines().count(), 1 + 16);
    assert_eq!(outputs_with_threads("2"), with_one_thread);
    assert_eq!(outputs_with_threads("7"), with_one_thread);
}

/// The last cell of the table's row for this code and bit error rate.
fn last_cell<'a>(table: &'a str, code: &str, ber: &str) -> &'a str {
    for line in table.lines() {
        if line.split_whitespace().take(2).eq([code, ber]) {
            return line.rsplit("  ").next().unwrap();
        }
    }
    panic!("no row for {code} at {ber} in {table}");
}

#[test]
fn the_table_and_the_plot_say_what_went_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let args = "--code none crc32 --ber 0,1e-4,3e-3,0.02,0.5 --size 64KiB --effort 2 --plot a.svg";
    let mut command = program("linklab");
    command.args(words(args)).current_dir(&folder);
    let table = Running::spawn(&mut command).finish().exits(0).text();
    assert_eq!(last_cell(&table, "none", "1e-4"), "damaged", "{table}");
    assert_eq!(last_cell(&table, "crc32", "5e-1"), "failed", "{table}");
    assert_eq!(last_cell(&table, "crc32", "2e-2"), "failed", "{table}");
    assert!(
        last_cell(&table, "crc32", "3e-3").starts_with("too slow"),
        "{table}"
    );
    assert!(
        table.lines().skip(1).all(|line| line.chars().count() <= 80),
        "{table}"
    );

    let svg = fs::read_to_string(folder.path().join("a.svg")).unwrap();
    assert!(
        svg.starts_with("<svg ") && svg.ends_with("</svg>\n"),
        "{svg}"
    );
    let labels = [
        "Bit error rate",
        "Goodput (share",
        "Shannon",
        "theory",
        "95% confidence",
    ];
    for label in labels.into_iter().chain(["damaged", "failed", "too slow"]) {
        assert!(svg.contains(&format!(">{label}")), "no {label} in {svg}");
    }
}

#[test]
fn every_shape_of_grid_has_a_plot() {
    let grids = [
        "--ber 0",
        "--ber 1",
        "--ber 0,1",
        "--ber 0,1e-320,1e-3",
        "--loss 0,0.1,0.2",
        "--arq sw,sr --window 1..64",
        "--code auto crc8 --frame-size 1,64KiB",
        "--ber 0,1e-5 --loss 0,0.1 --window 2,4 --frame-size 64,128 --arq sw,gbn,sr",
    ];
    for grid in grids {
        let svg = sweep(&format!("{grid} --size 300 --repeats 2 --plot -"))
            .exits(0)
            .text();
        assert!(
            svg.starts_with("<svg ") && svg.ends_with("</svg>\n"),
            "{grid}"
        );
        assert!(
            svg.contains("Goodput") && !svg.contains("NaN") && !svg.contains("inf"),
            "{grid}"
        );
    }
}

#[test]
fn no_field_of_the_csv_starts_a_formula() {
    let csv = sweep("--code rs:255,239 NONE --ber 1e-3,0.5 --size 4KiB --csv -")
        .exits(0)
        .text();
    assert!(
        csv.starts_with("code,arq,ber,loss,window,frame_size,"),
        "{csv}"
    );
    assert!(
        csv.contains("\n\"rs:255,239\",") && csv.contains("\nnone,"),
        "{csv}"
    );
    for field in csv.split([',', '\n']) {
        let text = field.trim_start_matches('"');
        assert!(!text.starts_with(['=', '+', '-', '@']), "{csv}");
    }
    for spec in ["=1+1", "+crc32", "@crc32"] {
        sweep(&format!("--code {spec} --csv -")).exits(2);
    }
}

#[test]
fn bad_input_gets_one_line() {
    let cases = [
        ("--ber 0..1e-2", "must start above 0, as in 0,1e-6..1e-2"),
        ("--loss 0.1,2", "\"2\" is not a probability"),
        ("--ber -1e-3", "\"-1e-3\" is not a probability"),
        ("--arq sw,tcp", "\"tcp\" is not a protocol"),
        ("--window 4,0", "a window of 0"),
        ("--frame-size 1MiB", "frame size"),
        ("--frame-size 8GiB", "--frame-size is at most"),
        ("--timeout 0s", "--timeout and --give-up must be at least"),
        ("--size 0", "--size 0 B is not from 1 byte"),
        ("--size 1TiB", "to 256 MiB"),
        ("--repeats 0", "--repeats 0"),
        ("--effort 1", "--effort 1"),
        ("--ber 1e-9..1:1000 --loss 1e-9..1:1000", "1000000 points"),
        ("--direction reverse", "--reverse-ber"),
        ("--plot a.png", "\"a.svg\""),
        ("--csv - --json", "one place"),
    ];
    for (args, message) in cases {
        assert_eq!(
            sweep(args).exits(2).says(message).stderr.lines().count(),
            1,
            "{args}"
        );
    }
}

#[test]
fn a_file_that_cannot_be_written_is_found_before_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = program("linklab");
    command
        .args(words("--json --csv a.csv --plot missing/a.svg"))
        .current_dir(&folder);
    let finished = Running::spawn(&mut command).finish();
    assert_eq!(finished.exits(1).says("cannot write").text(), "");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_short_file_at_high_loss_has_digits_and_a_reason() {
    let lossy = sweep("--size 1KiB --ber 0 --loss 0.5 --repeats 3");
    let table = lossy.exits(0).text();
    let row = table.lines().nth(3).unwrap();
    let goodput = row.split_whitespace().next().unwrap();
    assert_eq!(goodput.trim_start_matches(['0', '.']).len(), 3, "{table}");
    assert!(table.contains("stands idle until a timeout"), "{table}");

    let clean = sweep("--size 1KiB --ber 0 --repeats 1").exits(0).text();
    assert!(!clean.contains("timeout"), "{clean}");
}
