//! Trace files, read and drawn.
#![no_main]

use linklab_lab::report::Report;

libfuzzer_sys::fuzz_target!(|trace: &[u8]| {
    let mut report = Report::default();
    if report.read("trace", trace).is_ok() {
        report.finish();
    }
});
