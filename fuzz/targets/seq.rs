//! The `.seq` format: any bytes are read or refused, and an untidy file reads as the clean one.
#![no_main]

mod reading;

use reading::{Record, check_lines, generator, read, read_with_any_options, sequence, spaced};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = read(data, true);

    let rng = &mut generator(data);
    read_with_any_options(rng, data, true);
    let (mut records, mut lines) = (Vec::new(), Vec::new());
    for pair in 1..=rng.usize(..8) {
        for marker in [b">", b"<"] {
            let sequence = sequence(rng);
            lines.push([marker.to_vec(), spaced(rng, &sequence)].concat());
            records.push(Record { name: pair.to_string().into_bytes(), sequence, quality: Vec::new() });
        }
        lines.extend((rng.u8(..4) == 0).then(Vec::new));
    }
    check_lines(rng, &lines, true, &records);
});
