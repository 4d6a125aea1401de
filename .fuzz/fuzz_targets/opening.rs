//! The body of an OPEN: what is accepted means the same when it is written out again.
#![no_main]

use linklab_common::wire::Opening;

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    if let Ok(opening) = Opening::parse(body) {
        let again = Opening::parse(&opening.emit()).unwrap();
        assert_eq!(
            (again.code, again.window, again.size),
            (opening.code, opening.window, opening.size)
        );
    }
});
