//! linklab's noise and fault models, and the proxy that applies them.
