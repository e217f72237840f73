//! The list of `--from`: any bytes are read or refused, and a range that is read lies within its sequence.
#![no_main]

use pairlane::internals::input::{ListFile, Source};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let source = Source { name: "list".into(), bytes: Box::new(std::io::Cursor::new(data.to_vec())), file: None };
    let Ok(file) = ListFile::open(source, data.len().is_multiple_of(2)) else { return };
    let is_paf = file.has_mappings();
    let ListFile::Pairs(mut list) = file else { return };
    let mut line = 0;
    while let Ok(Some(listed)) = list.read() {
        assert!(listed.line > line && !listed.query.is_empty() && !listed.reference.is_empty());
        assert_eq!(listed.mapping.is_some(), is_paf);
        let mut ranges = listed.mapping.into_iter().flat_map(|mapping| mapping.ranges);
        assert!(ranges.all(|range| range.start <= range.end && range.end <= range.length));
        line = listed.line;
    }
});
