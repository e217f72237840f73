//! Lists and tables: any bytes are read or refused with any columns, and every saved form gives the same records.
#![no_main]

#[allow(dead_code, reason = "the targets share it")]
mod reading;

use pairlane::internals::input::{Columns, ReadOptions, Reader, Records, Source};
use reading::{Record, check_lines, generator, read_with_any_options};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let rng = &mut generator(data);
    read_with_any_options(rng, data, false);
    let mut some = || {
        Vec::from_iter(
            (0..rng.usize(..3)).map(|_| ["1", "2", "9", "seq", "name", "", "1+2", "seq+3"][rng.usize(..8)].to_owned()),
        )
    };
    let columns = Columns { sequences: some(), names: some(), others: None };
    let (options, source) =
        (ReadOptions { max_length: 1000, ..ReadOptions::default() }, std::io::Cursor::new(data.to_vec()));
    let _ = Reader::open(Source { name: "file".into(), bytes: Box::new(source), file: None }, options)
        .with_columns(columns)
        .read(&mut Records::default(), 1 << 20);

    let separator = ["\t", ",", ";"][rng.usize(..3)];
    let [has_title, has_header, has_notes, is_quoted, is_indented, is_turned] = [(); 6].map(|()| rng.bool());
    let line = |mut cells: Vec<&str>| {
        cells.truncate(2 + usize::from(has_notes));
        cells.swap(0, usize::from(is_turned));
        let quoted = |cell: &str| format!("\"{}\"", cell.replace('"', "\"\""));
        let cell = |cell: &&str| if is_quoted || cell.contains(separator) { quoted(cell) } else { cell.to_string() };
        let cells = is_indented.then(String::new).into_iter().chain(cells.iter().map(cell));
        Vec::from_iter(cells).join(separator).into_bytes()
    };
    let (mut lines, mut records) = (Vec::from_iter(has_title.then(|| b"Our plate of March".to_vec())), Vec::new());
    lines.extend(has_header.then(|| line(vec!["Name", ["Sequence", "PRIMER", "DNA"][rng.usize(..3)], "Notes"])));
    for at in 0..rng.usize(1..20) {
        let bases = String::from_iter((0..rng.usize(6..90)).map(|_| ['A', 'C', 'g', 'T'][rng.usize(..4)]));
        let name = format!("{}{at}", ["s", "well ", "a,b;"][rng.usize(..3)]);
        lines.push(line(vec![&name, &bases, ["", "12", "5\" tube", "new, or not; ask"][rng.usize(..4)]]));
        lines.extend((rng.u8(..8) == 0).then(|| separator.repeat(rng.usize(..4)).into_bytes()));
        records.push(Record { name: name.into(), sequence: bases.into(), quality: Vec::new() });
    }
    check_lines(rng, &lines, false, &records);
});
