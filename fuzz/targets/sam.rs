//! SAM and BAM: any bytes after either header are read or refused, and what is read can be written again.
#![no_main]

#[allow(dead_code, reason = "the targets share it")]
mod reading;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // A header line alone may be that of a FASTQ read, so a secondary record follows it.
    for header in
        [b"@HD\tVN:1.6\nr\t256\t*\t0\t0\t*\t*\t0\t0\t*\t*\n".as_slice(), b"BAM\x01\0\0\0\0\0\0\0\0", b"BAM\x01"]
    {
        for record in reading::read(&[header, data].concat(), data.len().is_multiple_of(4)).into_iter().flatten() {
            assert!(
                !record.sequence.is_empty() && record.sequence.iter().all(|base| b"ACMGRSVTWYHKDBN".contains(base))
            );
            assert!(record.quality.is_empty() || record.quality.len() == record.sequence.len());
            assert!(record.quality.iter().all(u8::is_ascii_graphic) && !record.name.iter().any(u8::is_ascii_control));
        }
    }
});
