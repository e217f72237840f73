//! The list of `--from`: any bytes are read or refused, and a stretch that is read lies within its sequence.
#![no_main]

use pairlane::internals::input::List;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(mut list) =
        List::open("list".into(), Box::new(std::io::Cursor::new(data.to_vec())), data.len().is_multiple_of(2))
    else {
        return;
    };
    let (is_paf, mut line) = (list.is_paf(), 0);
    while let Ok(Some(listed)) = list.read() {
        assert!(listed.line > line && !listed.query.is_empty() && !listed.reference.is_empty());
        assert_eq!(listed.mapping.is_some(), is_paf);
        let mut stretches = listed.mapping.into_iter().flat_map(|mapping| mapping.stretches);
        assert!(stretches.all(|stretch| stretch.start <= stretch.end && stretch.end <= stretch.length));
        line = listed.line;
    }
});
