//! The channel on its own, between plain sockets.
