//! The fuzz target. `EQKIT_FUZZ` is `session`, or the ending of a format.
#![no_main]

use std::sync::LazyLock;

static SUBJECT: LazyLock<String> = LazyLock::new(|| std::env::var("EQKIT_FUZZ").expect("EQKIT_FUZZ is not set"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match SUBJECT.as_str() {
    "session" => eqkit_fuzz::session(bytes),
    ending => eqkit_fuzz::file(ending, &String::from_utf8_lossy(bytes)),
});
