//! linklab's demo, textbook working, experiments and reports.

#[doc(hidden)]
pub mod detect;
#[doc(hidden)]
pub mod working;
