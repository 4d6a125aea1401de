//! Tests of sweeps. The first ones compare the simulator with formulas that are worked out here.
//! The later ones check what is made of the results: the outcomes, the seeds and the plot.

use std::convert::Infallible;
use std::time::Duration;

use linklab_channel::{Burst, Impairments};
use linklab_common::arq::Arq::{self, GoBackN, SelectiveRepeat, StopAndWait};
use linklab_common::event::Direction;
use linklab_common::wire::Copies;
use linklab_lab::sweep::plot::{Axis, Plot, Trouble};
use linklab_lab::sweep::{Ending, Measurement, Sweep};

const MS: Duration = Duration::from_millis(1);

// On the line of `sweep`, a frame of 32 + 256 + 4 bytes takes 2.336 ms and an answer 0.256 ms.

/// The payload's share of a frame.
const EFFICIENCY: f64 = 256.0 / 292.0;
/// The time from a frame's first bit to its answer's last, in frame times.
const CYCLE: f64 = (2.336 + 0.256 + 2.0 * 10.0) / 2.336;

/// One point with three repeats, on a line of 1 Mbit/s with 10 ms each way.
fn sweep(code: &str, arq: Arq) -> Sweep {
    let mut line = Impairments::default();
    line.rate = Some(1e6);
    line.delay = 10 * MS;
    line.seed = 7;
    let mut sweep = Sweep::new(code.parse().unwrap(), line);
    sweep.arqs = vec![arq];
    sweep.repeats = 3;
    sweep
}

fn run(sweep: Sweep) -> (Vec<Measurement>, Plot) {
    let plan = sweep.plan().unwrap();
    let mut rows = Vec::new();
    let keep = |row| {
        rows.push(row);
        Ok::<_, Infallible>(())
    };
    let Ok(()) = plan.run(|| {}, keep);
    let plot = plan.plot(&rows);
    (rows, plot)
}

/// The result of a sweep that has one point.
fn measure(sweep: Sweep) -> Measurement {
    let (mut rows, _) = run(sweep);
    rows.remove(0)
}

/// The chance that a frame fails: it is lost, or one of its 2080 coded bits flips.
fn failure(ber: f64, loss: f64) -> f64 {
    1.0 - (1.0 - loss) * (1.0 - ber).powi(2080)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64, row: &Measurement) {
    assert!(
        (found / expected - 1.0).abs() < tolerance,
        "{found} is not {expected} in {row:#?}"
    );
}

/// Checks the simulator and the `theory` column against the utilisation that `formula` gives for a
/// bit error rate and a loss. The line is clean, then has bit errors, then loss, and then both.
#[track_caller]
fn assert_follows(mut sweep: Sweep, formula: impl Fn(f64, f64) -> f64) {
    for (ber, loss) in [(0.0, 0.0), (2e-5, 0.0), (0.0, 0.02), (1e-5, 0.01)] {
        sweep.bers = vec![ber];
        sweep.losses = vec![loss];
        let row = measure(sweep.clone());
        let expected = EFFICIENCY * formula(ber, loss);
        assert_eq!(row.outcome, Ending::Delivered, "{row:#?}");
        assert_near(row.goodput, expected, 0.05, &row);
        assert_near(row.theory.unwrap(), expected, 0.001, &row);
    }
}

#[test]
fn stop_and_wait_keeps_to_its_formula() {
    let mut sweep = sweep("crc32", StopAndWait);
    sweep.timeout = Some(100 * MS);
    assert_follows(sweep, |ber, loss| {
        let answered = (1.0 - loss) * (1.0 - loss);
        let attempt = answered * CYCLE + (1.0 - answered) * 100.0 / 2.336;
        (1.0 - failure(ber, loss)) * (1.0 - loss) / attempt
    });
}

#[test]
fn go_back_n_keeps_to_its_formula_with_a_small_window() {
    let mut sweep = sweep("crc32", GoBackN);
    sweep.windows = vec![4];
    assert_follows(sweep, |ber, loss| {
        let p = failure(ber, loss);
        4.0 * (1.0 - p) / (CYCLE * (1.0 - p + 4.0 * p))
    });
}

#[test]
#[ignore = "long"]
fn go_back_n_keeps_to_its_formula_with_a_window_that_fills_the_line() {
    for window in [10, 20] {
        let mut sweep = sweep("crc32", GoBackN);
        sweep.windows = vec![window];
        assert_follows(sweep, |ber, loss| {
            let p = failure(ber, loss);
            (1.0 - p) / (1.0 + (window - 1) as f64 * p)
        });
    }
}

#[test]
fn selective_repeat_keeps_to_its_formula() {
    let sweep = sweep("crc32", SelectiveRepeat);
    assert_follows(sweep, |ber, loss| 1.0 - failure(ber, loss));
}

#[test]
fn selective_repeat_sends_each_frame_one_over_one_minus_p_times() {
    let mut sweep = sweep("crc32", SelectiveRepeat);
    sweep.bers = vec![2e-4];
    let row = measure(sweep);
    let expected = 1.0 / (1.0 - failure(2e-4, 0.0));
    assert_near(row.transmissions_per_frame.unwrap(), expected, 0.02, &row);
}

#[test]
fn a_small_selective_window_reaches_its_formula_only_on_a_clean_line() {
    let mut sweep = sweep("crc32", SelectiveRepeat);
    sweep.windows = vec![8];
    sweep.bers = vec![0.0, 5e-5];
    let (rows, _) = run(sweep);
    let formula = |ber| EFFICIENCY * 8.0 * (1.0 - failure(ber, 0.0)) / CYCLE;
    assert_near(rows[0].goodput, formula(0.0), 0.01, &rows[0]);
    assert_near(rows[1].theory.unwrap(), formula(5e-5), 0.001, &rows[1]);
    assert!(rows[1].goodput < 0.9 * formula(5e-5), "{rows:#?}");
}

/// Where the user fixes no timeout or window, the theory must assume the one that the sender picks.
#[test]
#[ignore = "long"]
fn the_theory_follows_what_adapts() {
    let mut lossy = sweep("crc32", StopAndWait);
    lossy.losses = vec![0.1];

    let mut lossy_one_way = lossy.clone();
    lossy_one_way.line.direction = Some(Direction::Forward);

    let mut noisy_way_back = sweep("crc32", StopAndWait);
    noisy_way_back.line.reverse_ber = Some(3e-3);
    noisy_way_back.header_copies = Some(Copies::One);

    let mut adaptive_window = sweep("crc32", GoBackN);
    adaptive_window.bers = vec![5e-5];

    let mut long_window = adaptive_window.clone();
    long_window.windows = vec![100];
    long_window.repeats = 5;

    for sweep in [
        lossy,
        lossy_one_way,
        noisy_way_back,
        adaptive_window,
        long_window,
    ] {
        let row = measure(sweep);
        assert_near(row.goodput, row.theory.unwrap(), 0.07, &row);
    }
}

/// At these rates a fifth to a half of the frames are beyond repair.
#[test]
fn the_theory_covers_correcting_codes() {
    for (code, ber) in [
        ("crc32+hamming", 6e-3),
        ("crc32+secded", 3e-3),
        ("crc32+rs:255,239", 4e-3),
    ] {
        let mut sweep = sweep(code, SelectiveRepeat);
        sweep.bers = vec![ber];
        sweep.repeats = 1;
        let row = measure(sweep);
        assert!(row.transmissions_per_frame.unwrap() > 1.2, "{row:#?}");
        assert_near(row.goodput, row.theory.unwrap(), 0.05, &row);
    }
}

/// A short transfer with a few bit errors.
fn noisy(code: &str) -> Sweep {
    let mut sweep = sweep(code, SelectiveRepeat);
    sweep.bers = vec![1e-4];
    sweep.size = 4096;
    sweep
}

#[test]
fn there_is_no_theory_where_no_formula_applies() {
    assert!(measure(noisy("crc32")).theory.is_some());

    let mut bursts = noisy("crc32");
    bursts.line.burst = Some(Burst {
        bits: 12,
        rate: 1e-5,
    });
    let mut short_timeout = noisy("crc32");
    short_timeout.timeout = Some(20 * MS);
    for sweep in [
        noisy("auto"),
        noisy("crc32+conv"),
        noisy("none"),
        bursts,
        short_timeout,
    ] {
        let row = measure(sweep);
        assert_eq!(row.theory, None, "{row:#?}");
    }
}

#[test]
fn a_damaged_transfer_earns_no_goodput() {
    let mut sweep = sweep("none", SelectiveRepeat);
    sweep.bers = vec![1e-4];
    let row = measure(sweep);
    assert_eq!(row.outcome, Ending::Damaged);
    assert_eq!(row.goodput, 0.0);
    assert_eq!(row.delivered, 0);
    // There are three repeats of 4096 frames, and each frame has 2048 bits.
    let expected = 3.0 * 4096.0 * (1.0 - (1.0 - 1e-4f64).powi(2048));
    assert_near(row.undetected_frames as f64, expected, 0.06, &row);
}

#[test]
fn points_that_cannot_finish_are_reported_beside_those_that_can() {
    let mut sweep = sweep("crc32", GoBackN);
    sweep.losses = vec![1.0, 0.3, 0.0];
    sweep.windows = vec![32768];
    let (rows, plot) = run(sweep);
    let [all_lost, many_lost, clean] = &rows[..] else {
        panic!("there should be three rows: {rows:#?}");
    };

    assert_eq!(all_lost.outcome, Ending::Failed);
    assert_eq!(all_lost.repeats, 1);
    assert_eq!(all_lost.goodput, 0.0);
    let reason = all_lost.reason.as_ref().unwrap();
    assert!(reason.contains("gave up"), "{reason}");

    assert_eq!(many_lost.outcome, Ending::TooSlow);
    assert_eq!(many_lost.repeats, 1);
    assert!(many_lost.goodput > 0.0, "{many_lost:#?}");
    assert!(many_lost.progress < 1.0, "{many_lost:#?}");

    assert_eq!(clean.outcome, Ending::Delivered);
    assert_eq!(clean.repeats, 3);

    let marks = &plot.series[0].marks;
    let troubles: Vec<_> = marks.iter().map(|mark| mark.trouble).collect();
    assert_eq!(
        troubles,
        [None, Some(Trouble::TooSlow), Some(Trouble::Failed)]
    );
}

#[test]
fn a_point_depends_on_the_seed_and_not_on_the_rest_of_the_grid() {
    let mut alone = noisy("crc32");
    alone.size = 64 << 10;
    let row = measure(alone.clone());

    let mut among_others = alone.clone();
    among_others.bers = vec![1e-5, 1e-4];
    let (rows, _) = run(among_others);
    assert_eq!(rows[1], row);

    let mut reseeded = alone;
    reseeded.line.seed += 1;
    assert_ne!(measure(reseeded).goodput, row.goodput);
}

/// One tiny transfer with each protocol.
fn all_protocols() -> Sweep {
    let mut sweep = sweep("crc32", GoBackN);
    sweep.arqs = Arq::ALL.into();
    sweep.size = 1024;
    sweep.repeats = 1;
    sweep
}

/// Each series of a plot as `panel/name`.
fn labels(plot: &Plot) -> Vec<String> {
    let mut labels = Vec::new();
    for series in &plot.series {
        labels.push(format!("{}/{}", series.panel, series.name));
    }
    labels
}

#[test]
fn a_plot_in_which_no_quantity_varies_has_bars() {
    let (_, plot) = run(all_protocols());
    assert_eq!(plot.axis, None);
    assert_eq!(
        labels(&plot),
        ["/stop-and-wait", "/go-back-n", "/selective-repeat"]
    );
}

#[test]
fn stop_and_wait_is_run_once_however_many_windows_there_are() {
    let mut sweep = all_protocols();
    sweep.windows = vec![2, 4, 8];
    let (rows, plot) = run(sweep);
    assert_eq!(rows.len(), 1 + 3 + 3);
    assert_eq!(plot.axis, Some(Axis::Window));
}

#[test]
fn too_many_codes_for_one_legend_get_a_panel_each() {
    let mut sweep = all_protocols();
    sweep.codes = (1..=9)
        .map(|n| format!("parity:{n}0").parse().unwrap())
        .collect();
    sweep.losses = vec![0.0, 0.1];
    let (_, plot) = run(sweep);
    assert_eq!(
        labels(&plot)[2..4],
        ["parity:10/selective-repeat", "parity:20/stop-and-wait"]
    );
}

#[test]
fn the_plot_runs_along_the_longest_list() {
    let mut sweep = all_protocols();
    sweep.bers = vec![0.0, 1e-6, 1e-5];
    sweep.frame_sizes = vec![32, 64, 128, 256];
    let (_, plot) = run(sweep);
    assert_eq!(plot.axis, Some(Axis::FrameSize));
    assert_eq!(plot.series.len(), 9);
    assert_eq!(
        labels(&plot)[..2],
        ["ber 0/stop-and-wait", "ber 1e-6/stop-and-wait"]
    );
}
