//! Scripted faults, and the transmissions that one works out for them on paper.
//!
//! Six frames go through a window of four. A frame takes 1 ms to send and 10 ms to cross, so a
//! whole window is out before the first answer, and the timeout is 100 ms.

use linklab_common::event::{Event, Role};
use linklab_common::wire::Kind;
use linklab_lab::sim::Incident;

use super::*;

/// The transfer described above, with these fault rules and any change to the options.
fn staged(arq: Arq, rules: &[&str], change: impl FnOnce(&mut Options)) -> Scenario {
    let mut options = options("crc32", arq);
    options.frame_size = Some(89);
    options.window = Some(if arq == Arq::StopAndWait { 1 } else { 4 });
    options.timeout = Some(100 * MS);
    change(&mut options);
    let line = with_rules(line(1e6, 10 * MS, 0.0), rules);
    scenario(options, line, 6 * 89)
}

/// The sequence numbers sent, with `N` for each NAK that the sender got and `T` for each timeout.
fn story(scenario: &Scenario) -> String {
    let mut story = Vec::new();
    let run = scenario.watch(|_, role, event| match event {
        Event::Sent(sent) if sent.frame.kind == Kind::Data => {
            story.push(sent.frame.seq.to_string())
        }
        Event::Received(got) if role == Role::Sender && got.frame.kind == Kind::Nak => {
            story.push("N".into())
        }
        Event::Timeout { .. } => story.push("T".into()),
        _ => {}
    });
    assert_delivered(scenario, &run);
    let count = |mark| story.iter().filter(|step| *step == mark).count() as u64;
    assert_eq!(run.sender.naks, count("N"));
    assert_eq!(run.sender.timeouts, count("T"));
    assert_eq!(
        run.sender.transmissions + count("N") + count("T"),
        story.len() as u64
    );
    story.join(" ")
}

/// `expected` is for stop-and-wait, Go-Back-N and Selective Repeat.
#[track_caller]
fn check(rules: &[&str], expected: [&str; 3]) {
    assert_eq!(
        Arq::ALL.map(|arq| story(&staged(arq, rules, |_| {}))),
        expected,
        "{rules:?}"
    );
}

#[test]
fn a_clean_line() {
    check(&[], ["0 1 2 3 4 5"; 3]);
}

#[test]
fn a_lost_frame() {
    let expected = [
        "0 1 T 1 2 3 4 5",
        "0 1 2 3 4 N 1 2 3 4 5",
        "0 1 2 3 4 N 1 5",
    ];
    check(&["drop data 2"], expected);
    check(&["flip data 2 header"], expected);
}

#[test]
fn a_damaged_frame() {
    check(
        &["flip data 2 bit 6"],
        [
            "0 1 N 1 2 3 4 5",
            "0 1 2 3 4 N 1 2 3 4 5",
            "0 1 2 3 4 N 1 5",
        ],
    );
}

#[test]
fn two_damaged_frames_in_one_window_cost_one_go_back() {
    let expected = [
        "0 1 N 1 N 1 2 3 4 5",
        "0 1 2 3 4 N 1 2 3 4 5",
        "0 1 2 3 4 N 1 N 2 5",
    ];
    check(&["flip data 2,3 bit 6"], expected);
}

#[test]
fn a_lost_last_frame() {
    check(&["drop data 6"], ["0 1 2 3 4 5 T 5"; 3]);
}

#[test]
fn a_lost_ack_is_made_up_for_by_the_next() {
    check(
        &["drop ack 2"],
        ["0 1 T 1 2 3 4 5", "0 1 2 3 4 5", "0 1 2 3 4 5"],
    );
}

#[test]
fn a_whole_window_of_lost_acks() {
    let expected = [
        "0 T 0 T 0 T 0 T 0 1 2 3 4 5",
        "0 1 2 3 T 0 1 2 3 4 5",
        "0 1 2 3 T T T T 0 1 2 3 4 5",
    ];
    check(&["drop ack 1-4"], expected);
}

#[test]
fn a_lost_nak() {
    let expected = [
        "0 1 T 1 2 3 4 5",
        "0 1 2 3 4 T 1 2 3 4 5",
        "0 1 2 3 4 T 1 5",
    ];
    check(&["flip data 2 bit 6", "drop nak 1"], expected);
}

#[test]
fn a_late_ack() {
    check(
        &["delay ack 1 110ms"],
        ["0 T 0 1 2 3 4 5", "0 1 2 3 4 5", "0 1 2 3 4 5"],
    );
}

#[test]
fn a_lost_last_ack() {
    check(&["drop ack 6"], ["0 1 2 3 4 5 T 5"; 3]);
}

#[test]
fn a_duplicate_is_dropped() {
    for arq in Arq::ALL {
        let run = deliver(&staged(arq, &["duplicate data 3"], |_| {}));
        assert_eq!(run.sender.transmissions, 6, "{arq}");
        assert_eq!(run.receiver.clean, 6, "{arq}");
        assert_eq!(run.receiver.duplicates, 1, "{arq}");
    }
}

#[test]
fn sequence_numbers_wrap() {
    for (arq, seq_bits, window, expected) in [
        (Arq::StopAndWait, 1, 1, "0 1 0 1 T 1 0 1"),
        (Arq::GoBackN, 2, 3, "0 1 2 3 0 1 N 3 0 1"),
        (Arq::SelectiveRepeat, 2, 2, "0 1 2 3 0 N 3 1"),
    ] {
        let scenario = staged(arq, &["drop data 4"], |options| {
            options.seq_bits = Some(seq_bits);
            options.window = Some(window);
        });
        assert_eq!(story(&scenario), expected, "{arq}");
    }
}

#[test]
fn a_window_one_too_large_fails_when_its_acks_are_lost() {
    for (arq, safe) in [(Arq::GoBackN, 3), (Arq::SelectiveRepeat, 2)] {
        let with_window = |window| {
            staged(arq, &[&format!("drop ack 1-{window}")], |options| {
                options.seq_bits = Some(2);
                options.window = Some(window);
                options.allow_unsafe_window = true;
            })
        };
        deliver(&with_window(safe));
        let run = with_window(safe + 1).run();
        assert_eq!(
            [run.sender.outcome, run.receiver.outcome],
            [Outcome::Damaged; 2],
            "{arq}"
        );
        assert!(run.sender.advice.unwrap().contains("window is too large"));
    }
}

#[test]
fn both_ends_agree_when_the_opening_and_closing_frames_are_lost() {
    // Forward: OPEN twice lost and twice through, six frames, then two lost CLOSEs. In reverse: the
    // first ACCEPT and the first VERDICT.
    let rules = ["drop forward 1,2,11,12", "drop reverse 1,9"];
    for arq in Arq::ALL {
        let run = deliver(&staged(arq, &rules, |_| {}));
        let [forward, reverse] = run.line;
        assert_eq!(run.sender.transmissions, 6, "{arq}");
        assert_eq!(forward.frames, 14, "{arq}");
        assert_eq!(reverse.frames, 10, "{arq}");
    }
}

#[test]
fn a_weak_code_lets_two_flips_through_and_the_digest_catches_them() {
    let weak = |options: &mut Options| options.code = "parity".parse().unwrap();
    let scenario = staged(Arq::SelectiveRepeat, &["flip data 1 bits 1,2"], weak);
    let run = scenario.run();
    assert_eq!(
        [run.sender.outcome, run.receiver.outcome],
        [Outcome::Damaged; 2]
    );
    assert_eq!(run.undetected_frames, 1);
    assert_eq!(run.stored.unwrap()[0] ^ scenario.data[0], 0b1100_0000);
}

#[test]
fn a_sync_that_outlasts_the_senders_patience_is_no_failure() {
    let mut scenario = staged(Arq::GoBackN, &[], |_| {});
    scenario
        .incidents
        .push(Incident::SlowSync(Duration::from_secs(100)));
    assert!(deliver(&scenario).sender.seconds > 100.0);
}

#[test]
fn giving_up_says_what_was_seen_and_what_to_try() {
    let run = staged(Arq::StopAndWait, &["flip data every 1 bit 1"], |_| {}).run();
    assert_eq!(
        [run.sender.outcome, run.receiver.outcome],
        [Outcome::Failed; 2]
    );
    assert!((30.0..30.1).contains(&run.sender.seconds));
    assert!(
        run.sender
            .reason
            .unwrap()
            .contains(&format!("{} NAKs", run.sender.naks))
    );
    assert!(run.sender.advice.unwrap().contains("a correcting code"));
    assert!(
        run.receiver
            .reason
            .unwrap()
            .contains("the sender says: gave up")
    );
}

/// Go-Back-3 sends ten frames, and every fifth transmission is lost. On paper that makes 18
/// transmissions. On a line with no rate the replies to a whole window arrive together, and the
/// count must not change for that.
#[test]
fn a_run_is_the_same_with_or_without_a_rate() {
    for rate in [None, Some(1e5)] {
        let mut options = options("crc32", Arq::GoBackN);
        options.frame_size = Some(1);
        options.window = Some(3);
        options.timeout = Some(200 * MS);
        let mut line = line(1e5, 20 * MS, 0.0);
        line.rate = rate;
        line.rules = vec!["drop data every 5".parse().unwrap()];
        let run = deliver(&scenario(options, line, 10));
        assert_eq!(run.sender.transmissions, 18, "{rate:?}");
    }
}
