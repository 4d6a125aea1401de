//! linklab's receiving state machine, its server and its storage.
