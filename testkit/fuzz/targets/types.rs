#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| fift_fuzz::types::check(input));
