//! Compares `linklab analyze` with published figures, and with counts that are worked on paper.

use serde_json::{Value, json};

use super::{gives, json};

#[test]
fn missed_patterns_at_48_data_bits() {
    let ccitt = json!({"1": 0, "2": 0, "3": 0, "4": 84, "5": 0, "6": 2430});
    gives(
        "analyze crc:x^16+x^12+x^5+1 --data-bits 48",
        json!({"undetected": ccitt, "distance": 4}),
    );
    let atm = json!({"1": 0, "2": 0, "3": 0, "4": 2937, "5": 0, "6": 253_321});
    gives(
        "analyze crc:x^8+x^2+x+1 --data-bits 48",
        json!({"undetected": atm, "all_odd": true}),
    );
}

/// Koopman's table gives the longest data for each distance.
#[test]
#[ignore = "long"]
fn the_distance_of_crc32_drops_where_it_should() {
    for (longest, distance) in [(171, 7), (268, 6), (2974, 5), (91_607, 4)] {
        for (bits, distance) in [(longest, distance), (longest + 1, distance - 1)] {
            gives(
                &format!("analyze crc32 --data-bits {bits} --max-weight 2"),
                json!({"distance": distance}),
            );
        }
    }
}

/// Koopman counts 223,059 missed patterns of four flips in a full Ethernet frame.
#[test]
#[ignore = "long"]
fn crc32_on_an_ethernet_frame() {
    let undetected = json!({"1": 0, "2": 0, "3": 0, "4": 223_059});
    let figures = json!({
        "distance": 4, "undetected": undetected, "uncounted": [5, 6], "burst": 32, "all_odd": false,
    });
    gives("analyze crc32 --data-bits 12112", figures);
}

#[test]
fn textbook_codes() {
    let seven_four = json!({"1": 0, "2": 0, "3": 7, "4": 7, "5": 0, "6": 0});
    gives(
        "analyze hamming --data-bits 4",
        json!({"distance": 3, "undetected": seven_four}),
    );
    gives(
        "analyze crc:1011 --data-bits 4",
        json!({"distance": 3, "burst": 3, "rate": 4.0 / 7.0}),
    );
    gives("analyze crc:1011 --data-bits 5", json!({"distance": 2}));
    gives(
        "analyze secded --data-bits 64",
        json!({"distance": 4, "all_odd": true}),
    );
    gives(
        "analyze checksum --data-bits 64",
        json!({"distance": 2, "burst": 15, "all_odd": false}),
    );
    // Two of 5 rows and two of 8 columns make a rectangle.
    assert_eq!(
        json("analyze parity2d:4x7 --data-bits 28")["undetected"]["4"],
        10 * 28
    );
    // Any two of the 9 bits in each of 131,072 units.
    assert_eq!(
        json("analyze parity --data-bits 1048576")["undetected"]["2"],
        36 * 131_072
    );
}

/// What the analysis says about the generator of the first CRC in a stack.
fn generator(spec: &str) -> Value {
    json(&format!("analyze {spec} --data-bits 8"))["generators"][0].take()
}

fn warning(spec: &str) -> String {
    generator(spec)["warning"].as_str().unwrap().to_owned()
}

#[test]
fn generators_are_described() {
    let arc = json!({
        "polynomial": "x^16+x^15+x^2+1",
        "full": "0x18005", "normal": "0x8005", "reversed": "0xA001", "koopman": "0xC002",
        "factor_x": false, "factor_x_plus_1": true, "period": 32_767, "period_text": "32767", "warning": null,
    });
    assert_eq!(generator("crc16"), arc);
    assert_eq!(generator("crc32")["factor_x_plus_1"], false);
    assert_eq!(generator("crc32")["period"], u32::MAX);
    assert_eq!(generator("crc:1011+hamming")["period"], 7);
}

#[test]
fn a_generator_with_no_constant_term_gets_a_warning() {
    assert!(warning("crc:100").contains("degenerate"));
    assert!(warning("crc:10110").contains("1011 catches"));
    gives(
        "analyze crc:100 --data-bits 8",
        json!({"distance": 1, "burst": 0}),
    );
    gives("analyze crc:10110 --data-bits 8", json!({"burst": 3}));
}

#[test]
fn figures_that_are_too_large_to_count_are_left_open() {
    let unknown = json!({"distance": null, "distance_at_least": 33, "burst": null});
    gives("analyze rs+interleave:8 --data-bits 1e6", unknown);
    let text = super::linklab("analyze rs+interleave:8 --data-bits 1e6").text();
    assert!(text.contains("too large to count"), "{text}");
}

/// One parity bit misses all C(1801, 6) errors of weight 6, a number that no `f64` holds exactly.
#[test]
fn large_counts_are_also_given_as_text() {
    let found = json("analyze parity:frame --data-bits 1800");
    assert_eq!(found["undetected_text"]["6"], "47003368378383060");
}

/// C(12001, 6) does not fit in a `u64` either.
#[test]
#[ignore = "long"]
fn counts_of_more_than_64_bits_are_exact() {
    let found = json("analyze parity:frame --data-bits 12000");
    assert_eq!(found["undetected_text"]["6"], "4144090319963994800400");
}

#[test]
fn hamming_says_what_one_block_would_be() {
    let text = super::linklab("analyze hamming --data-bits 20").text();
    let text = text.replace('\n', " ");
    assert!(text.contains("5 blocks of the (7,4) code"), "{text}");
    assert!(
        text.contains("25 bits; that code is hamming:25,20"),
        "{text}"
    );
}
