//! What `auto` sends in place of a whole frame: more parity, a query, or a part.

use linklab_common::event::{Event, Fate, Piece, Role, Transmission};
use linklab_lab::sim::Incident;

use super::*;

fn auto() -> Options {
    options("auto", Arq::SelectiveRepeat)
}

/// Frames that are long beside the flips of a fault rule.
fn with_4_kib_frames(arq: Arq) -> Options {
    let mut options = options("auto", arq);
    options.frame_size = Some(4 << 10);
    options
}

/// Runs a transfer that must succeed, and gives the data frames that were sent.
fn data_sent(scenario: &Scenario) -> (Run, Vec<Transmission>) {
    let mut frames = Vec::new();
    let run = scenario.watch(|_, _, event| {
        if let Event::Sent(sent) = event
            && sent.payload.is_some()
        {
            frames.push(sent.clone());
        }
    });
    assert_delivered(scenario, &run);
    assert_eq!(run.undetected_frames, 0);
    (run, frames)
}

fn piece(sent: &Transmission) -> Option<Piece> {
    sent.payload.as_ref()?.piece
}

#[test]
fn a_frame_that_fails_gets_only_more_parity_under_every_arq() {
    for arq in Arq::ALL {
        let line = with_rules(line(1e6, 5 * MS, 1e-2), &["flip data 1 bits 20001-20400"]);
        let (run, frames) = data_sent(&scenario(with_4_kib_frames(arq), line, 20_000));
        let tries: Vec<_> = frames.iter().filter(|sent| sent.frame.seq == 0).collect();
        let (first, later) = tries.split_first().unwrap();
        assert!(!later.is_empty() && run.receiver.kept > 0, "seed 0, {arq}");
        assert!(later.iter().all(|sent| piece(sent) == Some(Piece::Parity)));
        let added: usize = later.iter().map(|sent| sent.wire_bytes).sum();
        assert!(added < first.wire_bytes / 2, "seed 0, {arq}: {added}");
    }
}

#[test]
fn lost_parity_and_a_lost_nak_are_made_up_for() {
    for fault in ["drop data 2", "drop nak 2", "duplicate data 2"] {
        let rules = ["flip data 1 bits 1-3000", fault];
        let line = with_rules(line(1e6, 5 * MS, 1e-2), &rules);
        let (_, frames) = data_sent(&scenario(with_4_kib_frames(Arq::StopAndWait), line, 8000));
        let whole = |sent: &&Transmission| sent.frame.seq == 0 && piece(sent).is_none();
        assert_eq!(frames.iter().filter(whole).count(), 1, "seed 0, {fault}");
    }
}

#[test]
fn a_lossy_line_is_asked_before_a_frame_is_sent_again() {
    let mut line = line(1e7, 5 * MS, 0.0);
    line.loss = 0.3;
    let run = deliver(&scenario(auto(), line, 1 << 20));
    // If every lost ACK cost a frame, the share would be 0.7 x 0.7 at the most.
    let share = run.sender.bytes as f64 / run.sender.wire_bytes as f64;
    assert!(share > 0.58 && run.sender.queries > 0, "seed 0: {share}");
}

#[test]
fn a_long_frame_gets_through_in_parts_when_the_line_starts_losing_bytes() {
    for arq in Arq::ALL {
        let mut options = options("auto", arq);
        options.frame_size = Some(32 << 10);
        let clean = line(1e7, MS, 0.0);
        let mut slipping = clean.clone();
        slipping.slip = 1e-3;
        // Such a frame would meet no slip once in e^33 tries.
        let mut scenario = scenario(options, clean, 100_000);
        let change = Incident::Change(30 * MS, slipping.into());
        scenario.incidents.push(change);
        let (_, frames) = data_sent(&scenario);
        let is_part = |sent| matches!(piece(sent), Some(Piece::Part { .. }));
        assert!(frames.iter().any(is_part), "seed 0, {arq}");
    }
}

#[test]
fn slips_are_found_on_a_line_so_noisy_that_the_receiver_reports_none() {
    let mut line = line(1e6, 5 * MS, 5e-2);
    line.slip = 1e-3;
    let (_, frames) = data_sent(&scenario(auto(), line, 100_000));
    // A transmission of 1,000 bytes meets no slip only once in e tries.
    let is_new_and_short = |sent: &&Transmission| sent.cause.is_none() && sent.wire_bytes < 1000;
    let short_frames = frames.iter().filter(is_new_and_short).count();
    assert!(short_frames > 20, "seed 0: {short_frames}");
}

#[test]
fn kept_frames_count_against_the_receivers_memory() {
    // Three frames of 4 KiB arrive before any answer can, and none of them can be decoded.
    let kept_at_first = |held_bytes| {
        let line = with_rules(line(1e7, 50 * MS, 1e-2), &["flip data 1-3 bits 1-3000"]);
        let mut options = with_4_kib_frames(Arq::SelectiveRepeat);
        options.window = Some(3);
        let mut scenario = scenario(options, line, 30_000);
        scenario.limits.held_bytes = held_bytes;
        let mut fates = Vec::new();
        let run = scenario.watch(|_, role, event| {
            if let (Role::Receiver, Event::Received(got)) = (role, event)
                && got.payload.is_some()
            {
                fates.push(got.fate);
            }
        });
        assert_delivered(&scenario, &run);
        fates[..3].to_vec()
    };
    assert_eq!(kept_at_first(1 << 20), [Fate::Kept; 3]);
    assert_eq!(
        kept_at_first(8000),
        [Fate::Kept, Fate::Kept, Fate::Discarded]
    );
}

#[test]
fn a_line_far_faster_than_the_ldpc_decoder_gets_a_cheaper_code() {
    let (_, frames) = data_sent(&scenario(auto(), line(1e9, MS, 3e-3), 1 << 20));
    let last_new_frame = frames.iter().rfind(|sent| sent.cause.is_none());
    let code = &last_new_frame.unwrap().payload.as_ref().unwrap().code;
    assert!(code.starts_with("crc32+rs"), "seed 0: {code}");
}

#[test]
#[ignore = "long"]
fn a_long_message_measures_the_line_before_it_uses_the_ldpc_code() {
    let ldpc_share = |rate| {
        let (_, frames) = data_sent(&scenario(auto(), line(rate, 5 * MS, 1e-4), 4 << 20));
        let payloads = frames.iter().filter_map(|sent| sent.payload.as_ref());
        let under_ldpc = payloads.filter(|payload| payload.code.contains("ldpc"));
        under_ldpc.count() as f64 / frames.len() as f64
    };
    assert_eq!(ldpc_share(100e6), 0.0, "seed 0");
    assert!(ldpc_share(10e6) > 0.5, "seed 0");
}
