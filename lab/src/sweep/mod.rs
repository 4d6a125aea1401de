//! Experiments over a grid of settings, on virtual time.
//!
//! A [`Sweep`] lists the values to try. Its [`Plan`] runs each point through the real cores and
//! gives a [`Measurement`], with the textbook's value beside it.

mod figure;
mod grid;
mod list;
mod measure;
pub mod plot;
mod survival;
mod table;
mod theory;

use std::collections::BTreeMap;
use std::sync::mpsc;
use std::thread;

use bytes::Bytes;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::iter::{ParallelBridge, ParallelIterator};

pub use self::grid::{BadSweep, Plan, Sweep};
pub use self::list::List;
pub use self::measure::{Ending, Measurement};
pub use self::table::csv;

impl Plan {
    /// Measures the points on all cores, and gives each to `deliver` in the grid's order.
    ///
    /// `progress` is called as each point is done. An error from `deliver` ends the run early.
    pub fn run<E>(
        &self,
        progress: impl Fn() + Sync,
        mut deliver: impl FnMut(Measurement) -> Result<(), E>,
    ) -> Result<(), E> {
        let data = self.data();
        let (finished, results) = mpsc::channel();
        let measure = |finished: &mut mpsc::Sender<_>, (index, point)| {
            let measurement = self.measure(point, &data);
            progress();
            finished.send((index, measurement)).ok()
        };
        // The bridge hands points out in order, so that results can be shown while others run.
        let points = self.points.iter().enumerate().par_bridge();
        thread::scope(|scope| {
            scope.spawn(|| points.try_for_each_with(finished, measure));
            let (mut early, mut next) = (BTreeMap::new(), 0);
            for (index, measurement) in results {
                early.insert(index, measurement);
                while let Some(measurement) = early.remove(&next) {
                    deliver(measurement)?;
                    next += 1;
                }
            }
            Ok(())
        })
    }

    fn data(&self) -> Bytes {
        let mut data = vec![0; self.sweep.size as usize];
        Xoshiro256PlusPlus::seed_from_u64(self.sweep.line.seed).fill_bytes(&mut data);
        data.into()
    }
}

/// Each item once, in the order in which they first appear.
fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

/// The value that lies this share of the way from `low` to `high` on a logarithmic scale.
fn between(low: f64, high: f64, share: f64) -> f64 {
    low.powf(1.0 - share) * high.powf(share)
}
