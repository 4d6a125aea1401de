//! linklab's demo, textbook working, experiments and reports.
