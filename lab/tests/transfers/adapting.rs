//! The sender fitting itself to the line: code, window and timeout.

use linklab_channel::Burst;
use linklab_common::event::{Event, Role};
use linklab_lab::sim::Incident;

use super::*;

const SECOND: Duration = Duration::from_secs(1);

fn auto() -> Options {
    options("auto", Arq::SelectiveRepeat)
}

/// The share of the line's rate that carried payload.
fn goodput(scenario: &Scenario) -> f64 {
    let bits = 8.0 * scenario.data.len() as f64;
    let seconds = deliver(scenario).sender.seconds;
    bits / seconds / scenario.impairments.rate.unwrap()
}

/// The goodput in each second of a transfer that spends two seconds on each of `lines`.
fn goodput_by_second(options: Options, lines: &[Impairments], len: usize) -> Vec<f64> {
    let mut scenario = scenario(options, lines[0].clone(), len);
    for (index, line) in lines.iter().enumerate().skip(1) {
        let time = 2 * index as u32 * SECOND;
        scenario
            .incidents
            .push(Incident::Change(time, line.clone().into()));
    }
    // The bytes that had been delivered at the start of each second.
    let mut done = vec![0];
    let run = scenario.watch(|now, role, event| {
        if let (Role::Receiver, Event::Received(got)) = (role, event) {
            done.resize(now.as_secs() as usize + 2, *done.last().unwrap());
            *done.last_mut().unwrap() = got.done;
        }
    });
    assert_delivered(&scenario, &run);
    done.windows(2)
        .map(|pair| 8.0 * (pair[1] - pair[0]) as f64 / lines[0].rate.unwrap())
        .collect()
}

#[test]
#[ignore = "long"]
fn auto_keeps_a_high_goodput_at_each_error_rate() {
    for (ber, least) in [
        (0.0, 0.94),
        (1e-6, 0.93),
        (1e-4, 0.93),
        (1e-3, 0.9),
        (1e-2, 0.83),
        (0.1, 0.45),
    ] {
        let goodput = goodput(&scenario(auto(), line(1e7, 5 * MS, ber), 1 << 20));
        assert!(goodput > least, "seed 0, {ber}: {goodput}");
    }
}

#[test]
#[ignore = "long"]
fn auto_does_as_well_at_other_rates_speeds_and_delays() {
    for (rate, delay, len) in [(9600.0, 5, 100_000), (1e6, 50, 400_000)] {
        for (ber, least) in [(4e-5, 0.87), (4e-4, 0.87), (4e-3, 0.8), (2.5e-2, 0.6)] {
            let goodput = goodput(&scenario(auto(), line(rate, delay * MS, ber), len));
            assert!(goodput > least, "seed 0, {rate} bit/s, {ber}: {goodput}");
        }
    }
}

#[test]
fn auto_gets_through_one_wrong_bit_in_five() {
    deliver(&scenario(auto(), line(1e6, 5 * MS, 0.2), 20_000));
}

#[test]
#[ignore = "long"]
fn auto_corrects_bursts_that_would_hit_every_long_frame() {
    let mut line = line(1e7, 5 * MS, 0.0);
    line.burst = Some(Burst {
        bits: 200,
        rate: 1e-4,
    });
    // With a CRC alone, size / (size + 36) * exp(-8e-4 * (size + 36)) peaks at 0.70.
    let goodput = goodput(&scenario(auto(), line, 1 << 20));
    assert!(goodput > 0.72, "seed 0: {goodput}");
}

#[test]
fn auto_follows_the_line_up_and_down() {
    let lines = [0.0, 1e-2, 1e-4, 5e-2, 0.0].map(|ber| line(2e6, 5 * MS, ber));
    let seconds = goodput_by_second(auto(), &lines, 2_300_000);
    // The second that begins with a change already gets most of the way.
    for (pair, least) in seconds.chunks(2).zip([0.94, 0.6, 0.87, 0.3, 0.94]) {
        assert!(
            pair[0] > 0.6 * least && pair[1] > least,
            "seed 0: {seconds:.2?}"
        );
    }
}

#[test]
fn auto_keeps_a_crc_sends_a_rejected_frame_stronger_and_gives_reasons() {
    let line = with_rules(line(1e7, 5 * MS, 0.0), &["flip data 150 burst 30"]);
    let mut repeats = Vec::new();
    let mut changes = 0;
    scenario(auto(), line, 2 << 20).watch(|_, _, event| match event {
        Event::Sent(sent) => {
            let Some(payload) = &sent.payload else { return };
            assert!(payload.code.starts_with("crc32"), "{}", payload.code);
            if sent.frame.seq == 149 {
                repeats.push(payload.coded_bits);
            }
        }
        Event::Retuned { reason, .. } if !reason.is_empty() => changes += 1,
        _ => {}
    });
    assert!(
        matches!(repeats[..], [first, second] if second > first),
        "{repeats:?}"
    );
    assert!((1..20).contains(&changes), "{changes}");
}

#[test]
#[ignore = "long"]
fn the_window_fills_the_link_and_a_clean_one_has_no_timeouts() {
    let links = [
        (1200.0, 1, 256),
        (1e5, 300, 256),
        (1e7, 1, 256),
        (1e7, 100, 256),
        (1e6, 20, 16384),
    ];
    for (rate, delay, frame_size) in links {
        for arq in [Arq::GoBackN, Arq::SelectiveRepeat] {
            let mut options = options("crc32", arq);
            options.frame_size = Some(frame_size);
            let scenario = scenario(
                options,
                line(rate, delay * MS, 0.0),
                (rate as usize * 2).clamp(50_000, 8 << 20),
            );
            let run = deliver(&scenario);
            let busy = 8.0 * run.sender.wire_bytes as f64 / rate / run.sender.seconds;
            assert!(
                busy > 0.8 && run.sender.timeouts == 0,
                "{arq} {rate} {delay}: {busy} {:?}",
                run.sender
            );
            // A longer queue would delay every NAK: at most a second round trip, and a frame.
            let frame_ms = 8e3 * (frame_size + 36 + 32) as f64 / rate;
            let most = 2.0 * (2.0 * f64::from(delay) + 4.0 + frame_ms) + frame_ms;
            assert!(
                run.sender.rtt_ms.unwrap() < most,
                "{arq} {rate} {delay}: {:?}",
                run.sender
            );
        }
    }
}

#[test]
fn the_window_grows_when_the_delay_does() {
    let lines = [2, 30].map(|delay| line(2e6, delay * MS, 0.0));
    let seconds = goodput_by_second(options("crc32", Arq::SelectiveRepeat), &lines, 1 << 20);
    // 256 of every 292 bytes are payload.
    assert!(seconds[3] > 0.85, "{seconds:.2?}");
}

#[test]
fn a_transfer_goes_on_after_the_line_was_dead() {
    let mut lines = [(); 3].map(|()| line(1e6, 5 * MS, 0.0));
    lines[1].loss = 1.0;
    for arq in [Arq::GoBackN, Arq::SelectiveRepeat] {
        let seconds = goodput_by_second(options("crc32", arq), &lines, 600_000);
        assert!(
            seconds[3] == 0.0 && seconds[5] > 0.85,
            "{arq}: {seconds:.2?}"
        );
    }
}

#[test]
fn the_window_keeps_within_a_busy_receivers_memory() {
    let mut scenario = scenario(
        options("crc32", Arq::SelectiveRepeat),
        line(1e7, 20 * MS, 1e-4),
        300_000,
    );
    scenario.limits.held_bytes = 16 << 10;
    let receiver = deliver(&scenario).receiver;
    assert!(
        receiver.rejected > 100 && receiver.discarded == 0,
        "seed 0: {receiver:?}"
    );
}
