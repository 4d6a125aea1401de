//! The speed of a copy on plain loopback, where the processor is the only limit.
//!
//! Each way of copying is compared with the first, in which three socats do nothing but pass the
//! bytes on. The files are in memory, so that the disk is not what is measured.
//!
//! Each way is judged by its best run, and not by its median. A virtual machine gives free memory
//! back to its host every few seconds, and the next file that is written there takes several times
//! as long. That can disturb half of the runs, and then their median is a matter of luck.

use std::fs;
use std::path::Path;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::programs::{channel, linklab_copy, socat_copy, socat_relay};
use super::samples::Samples;
use crate::support::random_bytes;

const FILE_MIB: usize = 1024;
const ROUNDS: usize = 15;

/// One way to copy a file.
struct Job {
    name: &'static str,
    /// Copies the file, and returns the seconds that this took.
    copy: fn(&Path) -> f64,
}

const JOBS: [Job; 5] = [
    Job {
        name: "socat, socat relay, socat",
        copy: |file| socat_copy(file, socat_relay),
    },
    Job {
        name: "socat, channel, socat",
        copy: |file| socat_copy(file, |to| channel(to, "")),
    },
    Job {
        name: "socat, channel at 1e-3, socat",
        copy: |file| socat_copy(file, |to| channel(to, "--ber 1e-3")),
    },
    Job {
        name: "sender with auto, channel, receiver",
        copy: |file| linklab_copy(file, "--code auto", "").unwrap(),
    },
    Job {
        name: "sender with its defaults, channel, receiver",
        copy: |file| linklab_copy(file, "", "").unwrap(),
    },
];

pub fn run() {
    let folder = tempfile::tempdir_in("/dev/shm").unwrap();
    let file = folder.path().join("data");
    fs::write(&file, random_bytes(FILE_MIB << 20, 0)).unwrap();

    // The jobs take turns, so that a slow spell of the machine affects them all alike. Their order
    // is shuffled, because a job's speed also depends on which one ran before it.
    let mut speeds: [Samples; JOBS.len()] = Default::default();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..ROUNDS {
        let mut turns: Vec<_> = JOBS.iter().zip(&mut speeds).collect();
        turns.shuffle(&mut rng);
        for (job, speed) in turns {
            let seconds = (job.copy)(&file);
            speed.add(FILE_MIB as f64 / seconds);
        }
    }

    let best_speeds = speeds.map(|speed| speed.range().1);
    println!("{FILE_MIB} MiB, best of {ROUNDS}");
    println!("{:>6} {:>6}", "MiB/s", "ratio");
    for (job, speed) in JOBS.iter().zip(best_speeds) {
        let ratio = speed / best_speeds[0];
        println!("{speed:6.0} {ratio:6.2}  {}", job.name);
    }
}
