//! linklab's sending state machine and the task that drives it.
