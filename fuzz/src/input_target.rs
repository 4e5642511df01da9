//! Feeds any bytes to the parsers of `src/input`, which are private and so are built in here.
#![no_main]
#![allow(dead_code, unused_imports)]

#[path = "../../src/input"]
mod input {
    mod error;
    mod format;
    mod limits;
    mod lines;
    mod native;
    mod nl;
    mod osil;
    pub mod properties;
    mod rewrite;
    mod settings;
    mod solution;
    mod source;
    mod text;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    input::properties::assert_for(bytes);
});
