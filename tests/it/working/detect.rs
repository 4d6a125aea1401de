//! Compares `linklab detect` with counts and formulas that are worked on paper.

use serde_json::json;

use super::{gives, json, linklab, refuses};
use crate::support::{Running, program};

#[test]
fn small_cells_are_exhaustive() {
    // The counts are the trials, and then those detected, corrected, miscorrected and undetected.
    let cases = [
        ("hamming", "single", [7, 0, 7, 0, 0]),
        ("hamming", "double", [21, 0, 0, 21, 0]),
        ("hamming", "triple", [35, 0, 0, 28, 7]),
        ("hamming:detect", "double", [21, 21, 0, 0, 0]),
        ("secded:8,4", "double", [28, 28, 0, 0, 0]),
        ("parity", "double", [10, 0, 0, 0, 10]),
        ("parity", "odd", [11, 11, 0, 0, 0]),
        ("crc:1011", "burst:3", [10, 10, 0, 0, 0]),
        ("crc:1011", "burst:4", [16, 12, 0, 0, 4]),
        ("crc:1011", "burst:8", [0; 5]),
        // Six bits on each of 16 words of data.
        ("checksum:2", "single", [96, 96, 0, 0, 0]),
    ];
    for (code, errors, [trials, detected, corrected, miscorrected, undetected]) in cases {
        let cell = json!({
            "code": code, "errors": errors, "exhaustive": true, "trials": trials,
            "detected": detected, "corrected": corrected,
            "miscorrected": miscorrected, "undetected": undetected,
        });
        gives(
            &format!("detect --code {code} --errors {errors} --data-bits 4"),
            cell,
        );
    }
}

#[test]
fn a_cell_is_sampled_exactly_when_it_has_more_cases_than_trials() {
    let line = "detect --code hamming --errors double --data-bits 4 --trials";
    gives(
        &format!("{line} 21"),
        json!({"exhaustive": true, "trials": 21}),
    );
    gives(
        &format!("{line} 20"),
        json!({"exhaustive": false, "trials": 20, "miscorrected": 20}),
    );
}

/// With r check bits a CRC misses no burst up to r, 2^-(r-1) of those of r+1, and 2^-r of longer.
#[test]
#[ignore = "long"]
fn a_crc_misses_bursts_as_the_formula_says() {
    for code in ["crc8", "crc:CRC-8/MAXIM"] {
        for (burst, one_in) in [(8, None), (9, Some(128)), (12, Some(256))] {
            let cell = json(&format!(
                "detect --code {code} --errors burst:{burst} --data-bits 64"
            ));
            let missed = one_in.map_or(0, |one_in| cell["trials"].as_u64().unwrap() / one_in);
            assert!(
                cell["exhaustive"] == true && cell["undetected"] == missed,
                "{cell}"
            );
        }
        let cell = json(&format!(
            "detect --code {code} --errors burst:100 --trials 512000"
        ));
        let missed = cell["undetected"].as_f64().unwrap();
        let expected = 512_000.0 / 256.0;
        // The standard deviation of a count of rare events is the square root of its mean.
        assert!(
            (missed - expected).abs() < 4.0 * f64::sqrt(expected),
            "{cell}"
        );
    }
}

#[test]
fn detect_and_analyze_agree() {
    for code in [
        "lrc:4+hamming",
        "crc:CRC-5/USB",
        "parity2d:3x4+interleave:5",
    ] {
        let counted = json(&format!("analyze {code} --data-bits 12"))["undetected"]["4"].take();
        gives(
            &format!("detect --code {code} --data-bits 12 --errors flips:4"),
            json!({"undetected": counted}),
        );
    }
}

/// The CSV of a sampled experiment, without the seed at the end of each row.
fn sampled_counts(threads: &str, seed: &str) -> String {
    let mut command = program("linklab");
    command
        .args("detect --code checksum:4 --trials 20000 --csv -".split(' '))
        .args(["--seed", seed])
        .env("RAYON_NUM_THREADS", threads);
    let csv = Running::spawn(&mut command).finish().exits(0).text();
    csv.replace(&format!(",{seed}\n"), "\n")
}

#[test]
fn only_the_seed_changes_a_sample() {
    let counts = sampled_counts("1", "7");
    assert_eq!(sampled_counts("5", "7"), counts);
    assert_ne!(sampled_counts("1", "8"), counts);
}

#[test]
fn csv_quotes_specs_and_holds_no_formula() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("table.csv");
    let line = format!(
        "detect --code '\thamming:7,4' --errors single --data-bits 4 --csv '{}'",
        path.display()
    );
    assert!(linklab(&line).exits(0).text().contains("exhaustive"));
    let expected = "code,errors,trials,detected,corrected,miscorrected,undetected,exhaustive,\
                    data_bits,word_bits,low_bit_first,seed\n\
                    \"hamming:7,4\",single,7,0,7,0,0,true,4,7,false,1\n";
    assert_eq!(std::fs::read_to_string(path).unwrap(), expected);
    for spec in ["=crc8", "+crc8", "@crc8"] {
        refuses(&format!("detect --code {spec} --csv -"), &[spec]);
    }
}
