#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| bifil::fuzz_checkpoint(input));
