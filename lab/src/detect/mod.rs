//! Codes against kinds of error, as a table.
