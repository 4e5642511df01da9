//! Feeds any bytes to the parsers of `src/runner/input`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    espcuts::assert_input_properties(bytes);
});
