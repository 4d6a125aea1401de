//! One HTML page from the traces of a transfer.
