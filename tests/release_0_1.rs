//! Release 0.1.0 (commit 4c28c00), as its users rely on it.
//!
//! FROZEN: never edit this file. If it fails, or stops compiling, the product has broken a promise.
//!
//! It uses every public item, feature, subcommand, flag, default column and exit code of the release. It asserts
//! nothing about what may be added, about standard error, or about the words of help and messages.

// A feature that is gone is an unexpected `cfg`. Later lints and deprecations must not call for an edit.
#![deny(unexpected_cfgs)]
#![allow(deprecated, clippy::all)]

use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use pairlane::{
    Aligner, Alignment, Bound, Cigar, Config, Costs, DynamicTable, Edge, Engine, Error, Mode, Op, References, Results,
    Rotator, Scores, Scoring, Selection, Side, Simd, Strands, SymbolProblem, TableForm, TableOptions,
    reverse_complement,
};

type Outcome<T = ()> = Result<T, Error>;

fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}

/// Every field of an alignment: query, reference, distance, score, similarity, strand, range, rotation and CIGAR.
fn row(hit: Alignment) -> String {
    let shown = |value: Option<String>| value.unwrap_or("NA".into());
    format!(
        "{} {} {} {} {} {} {:?} {} {}",
        hit.query(),
        hit.reference(),
        shown(hit.distance().map(|distance| distance.to_string())),
        hit.score(),
        shown(hit.similarity().map(|similarity| format!("{similarity:.3}"))),
        if hit.is_reverse() { '-' } else { '+' },
        hit.reference_range(),
        hit.rotation(),
        shown(hit.cigar().map(|cigar| cigar.to_string())),
    )
}

fn rows(results: &Results) -> Vec<String> {
    results.iter().map(row).collect()
}

fn align(query: &str, reference: &str, change: impl FnOnce(&mut Config)) -> Outcome<String> {
    let mut results = Results::new();
    Aligner::new(&config(change))?.align_batch(&[(query.as_bytes(), reference.as_bytes())], &mut results)?;
    Ok(rows(&results).join(", "))
}

#[test]
fn features() {
    let manifest = include_str!("../Cargo.toml");
    let default = manifest.split_once("\ndefault = [").unwrap().1.split_once(']').unwrap().0;
    assert!(default.contains("\"cli\"") && default.contains("\"matrices\""));
    #[cfg(feature = "internals")]
    #[allow(unused_imports)]
    use pairlane::internals;
}

#[test]
fn traits() {
    macro_rules! implement {
        ($($bounds:path),+ => $($type:ty),+) => {{
            fn check<T: $($bounds+)+>() {}
            $(check::<$type>();)+
        }};
    }
    implement!(Debug, Send, Unpin => Aligner, Rotator, References, DynamicTable);
    implement!(Sync => References, DynamicTable);
    implement!(UnwindSafe, RefUnwindSafe => References);
    implement!(Debug, Clone, Send, Sync, Unpin, UnwindSafe, RefUnwindSafe =>
        Alignment, Bound, Cigar, Config, Costs, Edge, Engine, Error, Mode, Op, Results, Scores, Scoring, Selection,
        Side, Simd, Strands, SymbolProblem, TableForm, TableOptions);
    implement!(Copy => Alignment, TableOptions);
    implement!(Copy, PartialEq => Bound);
    implement!(Copy, Eq => Cigar, Edge, Engine, Mode, Op, Side, Simd, Strands, SymbolProblem, TableForm);
    implement!(Default => Bound, Config, Engine, Mode, Results, Scoring, Selection, Simd, Strands, TableOptions);
    implement!(Display => Cigar, Engine, Side, Simd);
    implement!(Eq, std::error::Error => Error, SymbolProblem);
}

#[test]
fn signatures() {
    let _: fn(&Config) -> Outcome<Aligner> = Aligner::new;
    let _: fn(&Aligner) -> Simd = Aligner::simd;
    let _: for<'a> fn(&'a mut Aligner, &[u8], &[u8]) -> Outcome<Option<Alignment<'a>>> = Aligner::align;
    let _: fn(&mut Aligner, &[(&[u8], &[u8])], &mut Results) -> Outcome = Aligner::align_batch;
    let _: fn(&mut Aligner, &[&[u8]], &References, &Selection, &mut Results) -> Outcome = Aligner::cross;

    let _: fn() -> Results = Results::new;
    let _: fn(&Results) -> usize = Results::len;
    let _: fn(&Results) -> bool = Results::is_empty;
    let _: fn(&Results, usize) -> Option<Alignment<'_>> = Results::get;

    let _: fn(&Config) -> Outcome<References> = References::new;
    let _: fn(&mut References, &[u8]) -> Outcome = References::push;
    let _: fn(&References) -> usize = References::len;
    let _: fn(&References) -> bool = References::is_empty;
    let _: fn(&References, usize) -> Option<&[u8]> = References::get;

    let _: fn(&Config) -> Outcome<Rotator> = Rotator::new;
    let _: fn(&mut Rotator, u64) = Rotator::set_memory_limit;
    let _: fn(&mut Rotator, &[(&[u8], &[u8])], &mut Results) -> Outcome = Rotator::rotate_batch;
    let _: fn(&mut Rotator, &[(&[u8], &[u8])], &mut Results) -> Outcome = Rotator::all_rotations;

    let _: fn(&Config, &[u8], &[u8], TableOptions) -> Outcome<DynamicTable> = DynamicTable::new;
    let _: fn(&DynamicTable) -> u64 = DynamicTable::distance;
    let _: fn(&mut DynamicTable, Side, Edge, u8) -> Outcome = DynamicTable::push;
    let _: fn(&mut DynamicTable, Side, Edge) -> Option<u8> = DynamicTable::pop;
    let _: fn(&mut DynamicTable, Side, Edge, u8) -> Outcome<Option<u8>> = DynamicTable::substitute;
    let _: fn(&DynamicTable) -> TableForm = DynamicTable::form;
    let _: fn(&DynamicTable) -> u64 = DynamicTable::memory;

    let _: fn(u32, u32, u32) -> Outcome<Costs> = Costs::uniform;
    let _: fn(&[u8]) -> Outcome<Costs> = Costs::parse;
    let _: fn(i32, i32, i32) -> Outcome<Scores> = Scores::uniform;
    let _: fn(&[u8], &mut Vec<u8>) -> Outcome = reverse_complement;
    let _: fn(Op) -> u8 = Op::symbol;
    let _: fn(Engine) -> &'static str = Engine::name;
    let _: fn(Simd) -> &'static str = Simd::name;
    let _: &'static [Engine] = Engine::FORCED;

    let _: fn(u64) -> Bound = Bound::MaxDistance;
    let _: fn(f64) -> Bound = Bound::MinSimilarity;
    let _: fn(i64) -> Bound = Bound::MinScore;
    let _: fn(Costs) -> Scoring = Scoring::Costs;
    let _: fn(Scores) -> Scoring = Scoring::Scores;
    let _: fn(Simd) -> Error = Error::MissingSimd;
    let _: [fn(String) -> Error; 2] = [Error::Unsupported, Error::Weights];

    fn views<'a, 'long: 'a>(_: &'a &'long ()) {
        let _: [fn(Alignment<'a>) -> usize; 3] = [Alignment::query, Alignment::reference, Alignment::rotation];
        let _: fn(Alignment<'a>) -> Option<u64> = Alignment::distance;
        let _: fn(Alignment<'a>) -> i64 = Alignment::score;
        let _: fn(Alignment<'a>) -> Option<f64> = Alignment::similarity;
        let _: fn(Alignment<'a>) -> bool = Alignment::is_reverse;
        let _: fn(Alignment<'a>) -> Range<usize> = Alignment::reference_range;
        let _: fn(Alignment<'a>) -> Option<Cigar<'a>> = Alignment::cigar;
        let _: fn(Cigar<'a>, Op) -> usize = Cigar::count;
        let _: fn(Alignment<'long>, Cigar<'long>) -> (Alignment<'a>, Cigar<'a>) = |hit, cigar| (hit, cigar);
    }
    views(&&());
}

#[test]
fn defaults_and_names() {
    let Config { scoring, mode, bound, strands, iupac, case_sensitive, cigar, all_hits, engine, simd, .. } =
        Config::default();
    assert!(matches!((scoring, Scoring::default()), (Scoring::Edit, Scoring::Edit)));
    let defaults = (Mode::Global, Bound::None, Strands::Forward, Engine::Auto, Simd::Auto);
    assert_eq!((mode, bound, strands, engine, simd), defaults);
    assert_eq!(defaults, Default::default());
    assert_eq!([iupac, case_sensitive, cigar, all_hits], [false; 4]);

    let Selection { references, after, top, .. } = Selection::default();
    assert_eq!((references, after, top), (None::<Range<usize>>, None::<Vec<usize>>, None::<NonZeroUsize>));
    let TableOptions { form, memory_limit, .. } = TableOptions::default();
    assert_eq!((form, memory_limit), (None::<TableForm>, 1u64 << 30));

    // These three are exhaustive: users match on them with no wildcard.
    let (Op::Match | Op::Mismatch | Op::Insertion | Op::Deletion) = Op::Match;
    let (Side::Query | Side::Reference) = Side::Query;
    let (Edge::Front | Edge::Back) = Edge::Front;
    let ops = [Op::Match, Op::Mismatch, Op::Insertion, Op::Deletion];
    assert_eq!(ops.map(|op| (op as u8, op.symbol())), [(0, b'='), (1, b'X'), (2, b'I'), (3, b'D')]);
    assert_eq!([Side::Query as u8, Side::Reference as u8, Edge::Front as u8, Edge::Back as u8], [0, 1, 0, 1]);
    assert_eq!(format!("{} {}", Side::Query, Side::Reference), "query reference");
}

#[test]
fn engines_and_instruction_sets() -> Outcome {
    let engines = [
        (Engine::Auto, "auto"),
        (Engine::Bitvector, "bitvector"),
        (Engine::Wavefront, "wavefront"),
        (Engine::Onp, "onp"),
        (Engine::Bytes, "bytes"),
        (Engine::Bitpal, "bitpal"),
        (Engine::Runs, "runs"),
    ];
    for (engine, name) in engines {
        assert_eq!([engine.name(), &engine.to_string()], [name; 2]);
        assert_eq!(Engine::FORCED.contains(&engine), engine != Engine::Auto);
        let mut results = Results::default();
        Aligner::new(&config(|c| c.engine = engine))?.align_batch(&[(b"kitten", b"sitting")], &mut results)?;
        assert_eq!(rows(&results), ["0 0 3 -3 0.571 + 0..7 0 NA"]);
        let counts: Vec<(Engine, u64)> = shared(results.engine_counts()).filter(|count| count.1 > 0).collect();
        assert!(engine == Engine::Auto || counts == [(engine, 1)]);
    }

    let available: Vec<Simd> = shared(Simd::available()).collect();
    assert!(available.contains(&Simd::Portable));
    assert_eq!(Aligner::new(&Config::default())?.simd(), available[0]);
    assert_eq!([Simd::Auto.name(), &Simd::Auto.to_string()], ["auto"; 2]);
    for (simd, name) in [(Simd::Avx512, "avx512"), (Simd::Avx2, "avx2"), (Simd::Portable, "portable")] {
        assert_eq!([simd.name(), &simd.to_string()], [name; 2]);
        let expected = if available.contains(&simd) { Ok(simd) } else { Err(Error::MissingSimd(simd)) };
        assert_eq!(Aligner::new(&config(|c| c.simd = simd)).map(|aligner| aligner.simd()), expected);
    }
    Ok(())
}

/// The auto traits of an `impl Iterator` are part of its signature.
fn shared<T: Send + Sync + Unpin>(value: T) -> T {
    value
}

#[test]
fn settings() -> Outcome {
    let (costs, scores) = (Scoring::Costs(Costs::uniform(5, 1, 2)?), Scoring::Scores(Scores::uniform(2, -3, -5)?));
    let table = Scoring::Costs(Costs::parse(b",A,G,-\nA,0,1,3\nG,1,0,3\n-,4,4,0\n")?);
    assert_eq!(align("kitten", "SITTING", |c| c.cigar = true)?, "0 0 3 -3 0.571 + 0..7 0 1X3=1X1=1D");
    assert_eq!(align("", "", |c| c.cigar = true)?, "0 0 0 0 1.000 + 0..0 0 *");
    assert_eq!(align("kitten", "sitting", |c| c.scoring = Scoring::Indel)?, "0 0 5 -5 0.615 + 0..7 0 NA");
    assert_eq!(align("kitten", "sitting", |c| c.scoring = costs)?, "0 0 8 -8 NA + 0..7 0 NA");
    assert_eq!(align("AGA", "GG", |c| c.scoring = table)?, "0 0 4 -4 NA + 0..2 0 NA");
    assert_eq!(align("kitten", "sitting", |c| c.scoring = scores.clone())?, "0 0 NA -3 NA + 0..7 0 NA");

    assert_eq!(align("ACT", "CGACTGAC", |c| c.mode = Mode::Prefix)?, "0 0 2 -2 0.333 + 0..2 0 NA");
    assert_eq!(align("ACGT", "TTACGA", |c| (c.mode, c.cigar) = (Mode::Infix, true))?, "0 0 1 -1 0.750 + 2..6 0 3=1X");
    let all_hits = |c: &mut Config| (c.mode, c.bound, c.all_hits) = (Mode::Infix, Bound::MaxDistance(0), true);
    assert_eq!(align("ACG", "ACGTTACG", all_hits)?, "0 0 0 0 1.000 + 0..3 0 NA, 0 0 0 0 1.000 + 5..8 0 NA");

    assert_eq!(align("AACG", "AACG", |c| c.strands = Strands::Reverse)?, "0 0 4 -4 0.000 - 0..4 0 NA");
    assert_eq!(align("AACG", "CGTT", |c| c.strands = Strands::Both)?, "0 0 0 0 1.000 - 0..4 0 NA");
    assert_eq!(align("ACGT", "ACGT", |c| c.strands = Strands::Both)?, "0 0 0 0 1.000 + 0..4 0 NA");
    assert_eq!(align("ANRU", "ACCT", |c| c.iupac = true)?, "0 0 1 -1 0.750 + 0..4 0 NA");
    assert_eq!(align("ACgt", "ACGT", |c| c.case_sensitive = true)?, "0 0 2 -2 0.500 + 0..4 0 NA");

    for (scoring, within, beyond) in [
        (Scoring::Edit, Bound::MaxDistance(1), Bound::MaxDistance(0)),
        (Scoring::Edit, Bound::MinSimilarity(0.75), Bound::MinSimilarity(0.76)),
        (scores, Bound::MinScore(3), Bound::MinScore(4)),
    ] {
        let bounded = |bound| align("ACGT", "ACGA", |c| (c.scoring, c.bound) = (scoring.clone(), bound));
        assert_eq!([bounded(within)?, bounded(beyond)?], [bounded(Bound::None)?, String::new()]);
    }
    Ok(())
}

#[test]
fn batches_and_cigars() -> Outcome {
    let mut aligner = Aligner::new(&config(|c| (c.cigar, c.bound) = (true, Bound::MaxDistance(3))))?;
    let mut results = Results::new();
    // Arrays of unlike lengths, and an empty batch, need the parameter's type to be known.
    aligner.align_batch(&[(b"GATTACA", b"GATACA"), (b"AAAA", b"C"), (b"kitten", b"sitting")], &mut results)?;
    assert_eq!(rows(&results), ["0 0 1 -1 0.857 + 0..6 0 2=1I4=", "2 2 3 -3 0.571 + 0..7 0 1X3=1X1=1D"]);
    assert_eq!((results.len(), results.is_empty(), results.get(2).is_none()), (2, false, true));
    let hits = shared(results.iter());
    assert_eq!((hits.len(), hits.clone().next_back().map(Alignment::query)), (2, Some(2)));
    drop(hits);

    let cigar = results.get(1).unwrap().cigar().unwrap();
    let runs = shared(cigar.runs());
    assert_eq!((runs.len(), runs.clone().next_back()), (5, Some((Op::Deletion, 1usize))));
    assert_eq!([Op::Match, Op::Mismatch, Op::Insertion, Op::Deletion].map(|op| cigar.count(op)), [4, 2, 0, 1]);
    drop(runs);

    aligner.align_batch(&[], &mut results)?;
    assert!(results.is_empty());
    assert_eq!(aligner.align(b"GATTACA", b"GATACA")?.map(row).unwrap(), "0 0 1 -1 0.857 + 0..6 0 2=1I4=");
    assert!(aligner.align(b"AAAA", b"C")?.is_none());

    let mut reverse = b"x".to_vec();
    reverse_complement(b"AACgRU.", &mut reverse)?;
    assert_eq!(reverse, b"x.AYcGTT");
    Ok(())
}

#[test]
fn cross() -> Outcome {
    let mut references = References::new(&Config::default())?;
    assert!(references.is_empty());
    for sequence in ["TTTTTTTT", "acgtACGA", "ACGT"] {
        references.push(sequence.as_bytes())?;
    }
    assert_eq!((references.len(), references.get(1), references.get(3)), (3, Some(&b"acgtACGA"[..]), None));
    let cross = |change: fn(&mut Selection)| -> Outcome<Vec<(usize, usize, i64)>> {
        let (mut selection, mut results) = (Selection::default(), Results::new());
        change(&mut selection);
        Aligner::new(&Config::default())?.cross(&[b"ACGTACGT", b"TTT"], &references, &selection, &mut results)?;
        Ok(results.iter().map(|hit| (hit.query(), hit.reference(), hit.score())).collect())
    };
    assert_eq!(cross(|_| ())?, [(0, 0, -6), (0, 1, -1), (0, 2, -4), (1, 0, -5), (1, 1, -7), (1, 2, -3)]);
    assert_eq!(cross(|s| s.top = NonZeroUsize::new(2))?, [(0, 1, -1), (0, 2, -4), (1, 2, -3), (1, 0, -5)]);
    assert_eq!(cross(|s| s.references = Some(1..2))?, [(0, 1, -1), (1, 1, -7)]);
    assert_eq!(cross(|s| s.after = Some(vec![0, 1]))?, [(0, 1, -1), (0, 2, -4), (1, 2, -3)]);
    assert!(matches!(cross(|s| s.references = Some(0..4)), Err(Error::Unsupported(_))));
    Ok(())
}

#[test]
fn rotations() -> Outcome {
    let (mut rotator, mut results) = (Rotator::new(&config(|c| c.cigar = true))?, Results::new());
    rotator.rotate_batch(&[(b"GATTACA", b"ACTGATT"), (b"AC", b"CA")], &mut results)?;
    assert_eq!(rows(&results), ["0 0 1 -1 0.857 + 0..7 3 6=1X", "1 1 0 0 1.000 + 0..2 1 2="]);
    for limit in [1 << 20, 0] {
        rotator.set_memory_limit(limit);
        rotator.all_rotations(&[(b"ACG", b"CGA")], &mut results)?;
        let found: Vec<_> = results.iter().map(|hit| (hit.rotation(), hit.score())).collect();
        assert_eq!(found, [(0, -2), (1, -2), (2, 0)]);
    }
    Ok(())
}

#[test]
fn dynamic_tables() -> Outcome {
    for form in [TableForm::Full, TableForm::Sparse] {
        let mut options = TableOptions::default();
        options.form = Some(form);
        let mut table = DynamicTable::new(&Config::default(), b"apple", b"carpe", options)?;
        assert_eq!((table.form(), table.distance(), table.memory() > 0), (form, 3, true));
        assert_eq!((table.pop(Side::Reference, Edge::Front), table.distance()), (Some(b'C'), 2));
        table.push(Side::Query, Edge::Back, b's')?;
        assert_eq!(table.distance(), 3);
        assert_eq!((table.substitute(Side::Query, Edge::Front, b'u')?, table.distance()), (Some(b'A'), 4));
        let query = shared(table.sequence(Side::Query));
        assert_eq!((query.len(), query.rev().collect::<Vec<u8>>()), (6, b"SELPPU".to_vec()));

        options.memory_limit = 1;
        let refused = DynamicTable::new(&Config::default(), b"apple", b"carpe", options);
        assert!(matches!(refused, Err(Error::MemoryLimit { needed: 2u64.., limit: 1u64, .. })));
    }
    Ok(())
}

#[test]
fn errors() -> Outcome {
    let fault = |outcome: Outcome<String>| -> (Side, usize, usize, u8, SymbolProblem) {
        let Err(Error::Symbol { side, index, position, byte, problem, .. }) = outcome else { panic!("{outcome:?}") };
        (side, index, position, byte, problem)
    };
    let table = Scoring::Costs(Costs::parse(b",A,G,-\nA,0,1,3\nG,1,0,3\n-,4,4,0\n")?);
    let outcomes = [
        align("AC", "A\x01", |_| ()),
        align("AGC", "A", |c| c.scoring = table.clone()),
        align("A", "A", |c| (c.scoring, c.strands) = (table.clone(), Strands::Both)),
        align("AE", "A", |c| c.strands = Strands::Reverse),
    ];
    let faults = [
        (Side::Reference, 0, 1, 1, SymbolProblem::NotPrintable),
        (Side::Query, 0, 2, b'C', SymbolProblem::NotInTable),
        (Side::Query, 0, 0, b'A', SymbolProblem::ComplementNotInTable),
        (Side::Query, 0, 1, b'E', SymbolProblem::NotNucleotide),
    ];
    assert_eq!(outcomes.map(fault), faults);

    let _ = |error| matches!(error, Error::TooLong { side: Side::Query, index: 0usize, .. });
    assert!(matches!(Aligner::new(&config(|c| c.all_hits = true)), Err(Error::Unsupported(_))));
    assert!(matches!(Scores::uniform(1, -1, 1), Err(Error::Weights(_))));
    assert!(matches!(Costs::uniform(u32::MAX, 1, 1), Err(Error::Weights(_))));
    assert!(matches!(Costs::parse(b"no table"), Err(Error::Weights(_))));
    Costs::uniform(1 << 28, 1 << 28, 1 << 28)?;
    Scores::uniform(1 << 28, -(1 << 28), -(1 << 28))?;
    Ok(())
}

#[cfg(feature = "matrices")]
#[test]
fn matrices() -> Outcome {
    let _: fn(&str, i32) -> Outcome<Scores> = Scores::matrix;
    let checksums = [
        ("blosum30", 0xB278248477271275),
        ("blosum45", 0x0C847910B36EF94D),
        ("blosum62", 0x21980F1EBA7DE435),
        ("pam40", 0xD6273DC5F21BC8B6),
        ("pam120", 0x45FA96E11146A5D7),
        ("pam200", 0x60607FA13708E82E),
        ("pam250", 0x8FAF830CB967CBF2),
    ];
    let symbols = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ*";
    for (name, expected) in checksums {
        assert!(shared(Scores::matrix_names()).any(|known: &'static str| known == name));
        let scores = Scores::matrix(&name.to_uppercase(), -100)?;
        let mut aligner = Aligner::new(&config(|c| c.scoring = Scoring::Scores(scores)))?;
        let mut checksum = 0u64;
        for &query in symbols {
            for &reference in symbols {
                let score = aligner.align(&[query], &[reference])?.unwrap().score();
                checksum = checksum.wrapping_mul(1_000_003).wrapping_add_signed(score);
            }
        }
        assert_eq!(checksum, expected, "{name}");
    }
    assert!(matches!(Scores::matrix("no such matrix", -4), Err(Error::Weights(_))));
    Ok(())
}

#[cfg(feature = "cli")]
mod command {
    use std::fs::{self, File};
    use std::path::PathBuf;
    use std::process::{self, Command, Stdio};

    use serde_json::Value;

    const FILES: &[(&str, &[u8])] = &[
        ("q.fq", b"@a\nGATTACA\n+\nABCDEFG\n@b\nCGTT\n+\nIIII\n@c\ngatNACA\n+\nIIIIIII\n"),
        ("r.fa", b">a\nGATACA\n>b\nTTAACGGAACGT\n>c\nACTGATT\n"),
        ("both.fa", b">a\nGATTACA\n>a\nGATACA\n>b\nCGTT\n>b\nTTAACGGAACGT\n>c\ngatNACA\n>c\nACTGATT\n"),
        ("protein.fa", b">p\nHEAGAWGHEE\n>q\nPAWHEAE\n"),
        ("cut.fq", b"@a\nGATTACA\n+\nABC"),
        ("costs.csv", b",A,C,G,T,-\nA,0,2,1,2,3\nC,2,0,2,1,3\nG,1,2,0,2,3\nT,2,1,2,0,3\n-,4,4,4,4,0\n"),
        (
            "r.gz",
            b"\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\xB3\x4B\xE4\x72\x77\x0C\x71\x74\x76\xE4\xB2\x4B\xE2\x0A\x09\
              \x71\x74\x74\x76\x77\x07\x11\x21\x5C\x76\xC9\x5C\x8E\xCE\x21\x40\xC9\x10\x2E\x00\x67\xE5\xEA\xF8\x25\
              \x00\x00\x00",
        ),
        (
            "r.bz2",
            b"\x42\x5A\x68\x39\x31\x41\x59\x26\x53\x59\xDC\xC1\x36\xB0\x00\x00\x03\x4F\x00\x00\x10\x00\x01\x28\x80\
              \x04\x00\x38\x00\x20\x00\x31\x06\x4C\x40\xD3\x4C\x53\x6A\x44\x6F\x59\x9D\x29\xE0\xD0\xD0\x0E\xA6\x0A\
              \x2D\x17\x73\xE2\xEE\x48\xA7\x0A\x12\x1B\x98\x26\xD6\x00",
        ),
        (
            "r.xz",
            b"\xFD\x37\x7A\x58\x5A\x00\x00\x04\xE6\xD6\xB4\x46\x02\x00\x21\x01\x16\x00\x00\x00\x74\x2F\xE5\xA3\x01\
              \x00\x24\x3E\x61\x0A\x47\x41\x54\x41\x43\x41\x0A\x3E\x62\x0A\x54\x54\x41\x41\x43\x47\x47\x41\x41\x43\
              \x47\x54\x0A\x3E\x63\x0A\x41\x43\x54\x47\x41\x54\x54\x0A\x00\x00\x00\x00\xA3\x82\x00\x04\x6B\x05\x40\
              \x8A\x00\x01\x3D\x25\xD2\x29\x6A\x01\x1F\xB6\xF3\x7D\x01\x00\x00\x00\x00\x04\x59\x5A",
        ),
        (
            "r.zst",
            b"\x28\xB5\x2F\xFD\x04\x58\x29\x01\x00\x3E\x61\x0A\x47\x41\x54\x41\x43\x41\x0A\x3E\x62\x0A\x54\x54\x41\
              \x41\x43\x47\x47\x41\x41\x43\x47\x54\x0A\x3E\x63\x0A\x41\x43\x54\x47\x41\x54\x54\x0A\x00\x58\x42\xFC",
        ),
    ];

    /// A folder with the [`FILES`], in which the command runs with `both.fa` as its standard input.
    struct Folder(PathBuf);

    impl Folder {
        fn new(name: &str) -> Self {
            let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("release-{}-{name}", process::id()));
            fs::create_dir_all(&path).unwrap();
            for (name, content) in FILES {
                fs::write(path.join(name), content).unwrap();
            }
            Self(path)
        }

        fn command(&self, line: &str) -> Command {
            let mut command = Command::new(env!("CARGO_BIN_EXE_pairlane"));
            let input = File::open(self.0.join("both.fa")).unwrap();
            command.args(line.split_whitespace()).current_dir(&self.0).stdin(input);
            command
        }

        fn ok(&self, line: &str) -> String {
            let output = self.command(line).output().unwrap();
            assert_eq!(output.status.code(), Some(0), "{line}: {}", String::from_utf8_lossy(&output.stderr));
            String::from_utf8(output.stdout).unwrap()
        }

        fn read(&self, name: &str) -> Vec<u8> {
            fs::read(self.0.join(name)).unwrap()
        }

        fn json(&self, name: &str) -> Value {
            serde_json::from_slice(&self.read(name)).unwrap()
        }
    }

    impl Drop for Folder {
        fn drop(&mut self) {
            let _ = fs::remove_dir_all(&self.0);
        }
    }

    /// Runs each `$` line, and compares its output with the lines below it, in which a space stands for a tab.
    fn transcript(name: &str, text: &str) {
        let folder = Folder::new(name);
        for case in text.split("$ ").skip(1) {
            let (line, expected) = case.split_once('\n').unwrap();
            assert_eq!(folder.ok(line), expected.replace(' ', "\t"), "{line}");
        }
    }

    /// Asserts that `found` has every field of `expected`. It may have more.
    fn assert_holds(found: &Value, expected: &Value, path: &str) {
        let Some(fields) = expected.as_object() else { return assert_eq!(found, expected, "{path}") };
        for (name, value) in fields {
            let path = format!("{path}/{name}");
            assert_holds(found.get(name).expect(&path), value, &path);
        }
    }

    #[test]
    fn tables() {
        transcript("tables", TABLES);
    }

    #[cfg(feature = "matrices")]
    #[test]
    fn matrices() {
        transcript("matrices", MATRICES);
    }

    #[test]
    fn options_that_change_no_row() {
        let folder = Folder::new("same");
        let options = "--metric edit, --mode global, --strand forward, --format tsv, --format TSV, --check-names, \
            -t 1, --threads 3, -q, --quiet, --simd auto, --simd portable, --max-length 12, --max-length 1k, \
            --max-length 1.5M, --max-length 1G, --engine auto, --engine bitvector, --engine wavefront, --engine onp, \
            --engine bytes, --engine bitpal, --engine runs, -o -, --output /dev/stdout";
        let expected = folder.ok("pairs q.fq r.fa");
        let sets = pairlane::Simd::available().map(|simd| format!("--simd {simd}"));
        for option in options.split(", ").map(String::from).chain(sets) {
            assert_eq!(folder.ok(&format!("pairs q.fq r.fa {option}")), expected, "{option}");
        }
        for inputs in ["both.fa", "-", "q.fq r.gz", "q.fq r.bz2", "q.fq r.xz", "q.fq r.zst"] {
            assert_eq!(folder.ok(&format!("pairs {inputs}")), expected, "{inputs}");
        }
    }

    #[test]
    fn every_comparison_takes_the_shared_options() {
        let folder = Folder::new("shared");
        let options = [
            "--metric indel --mode global --strand both --iupac --case-sensitive -k 9 --cigar --format tsv -t 1 -q",
            "--costs 1,2,2 --max-distance 9 --columns query --no-header -o out --summary s.json --shard 1/2",
            "--min-similarity 0.5 --output out --threads 2 --simd auto --engine auto --max-length 20k --quiet",
        ];
        for command in ["pairs", "cross", "rotate"] {
            options.iter().for_each(|options| drop(folder.ok(&format!("{command} q.fq r.fa {options}"))));
        }
    }

    #[test]
    fn formats() {
        let folder = Folder::new("formats");
        let sam = folder.ok("pairs q.fq r.fa --format sam");
        assert!(sam.starts_with("@HD\t") && sam.contains("@SQ\tSN:a\tLN:6\n@SQ\tSN:b\tLN:12\n@SQ\tSN:c\tLN:7\n"));
        assert!(sam.ends_with(&folder.ok("pairs q.fq r.fa --format sam --no-header")));
        // Tags may be added.
        for case in RECORDS.split("$ ").skip(1) {
            let (line, expected) = case.split_once('\n').unwrap();
            let (found, fixed) = (folder.ok(line), if line.contains("sam") { 11 } else { 12 });
            assert_eq!(found.lines().count(), expected.lines().count(), "{line}");
            for (found, expected) in found.lines().zip(expected.lines()) {
                let (found, expected) = (Vec::from_iter(found.split('\t')), Vec::from_iter(expected.split(' ')));
                assert_eq!(found[..fixed], expected[..fixed], "{line}");
                assert!(expected[fixed..].iter().all(|tag| found[fixed..].contains(tag)), "{line}: {found:?}");
            }
        }
        assert_eq!(
            folder.ok("cross r.fa --format phylip"),
            "3\na          0 9 5\nb          9 0 7\nc          5 7 0\n"
        );
        let pretty = folder.ok("pairs q.fq r.fa --format pretty");
        assert!(["GATTACA", "|| ||||", "GA-TACA"].iter().all(|line| pretty.contains(line)), "{pretty}");
        folder.ok("rotate q.fq r.fa --rotated rotated.fa");
        assert_eq!(
            folder.read("rotated.fa"),
            b">a rotation=0 strand=+\nGATACA\n>b rotation=1 strand=+\nTAACGGAACGTT\n>c rotation=3 strand=+\nGATTACT\n"
        );
    }

    #[test]
    fn files_shards_and_summaries() {
        let folder = Folder::new("files");
        assert_eq!(folder.ok("pairs q.fq r.fa -o whole.tsv --summary whole.json"), "");
        let whole = String::from_utf8(folder.read("whole.tsv")).unwrap();
        assert_eq!(whole, folder.ok("pairs q.fq r.fa"));
        folder.ok("pairs q.fq r.fa --shard 1/2 -o 1.gz --summary 1.json");
        folder.ok("pairs q.fq r.fa --shard 2/2 -o 2.zst --summary 2.json");
        assert!(folder.read("1.gz").starts_with(b"\x1F\x8B") && folder.read("2.zst").starts_with(b"\x28\xB5\x2F\xFD"));
        assert_eq!(folder.ok("gather 2.zst 1.gz 1.json 2.json --summary joined.json"), whole);

        // The release wrote these two files.
        fs::write(folder.0.join("stored.json"), STORED_SUMMARY.trim_start()).unwrap();
        fs::write(folder.0.join("stored.tsv"), STORED_TABLE.replace(' ', "\t")).unwrap();
        folder.ok("gather stored.tsv stored.json -o a.tsv --summary stored.whole.json");
        folder.ok("gather stored.tsv stored.json --output b.tsv");
        assert_eq!([folder.read("a.tsv"), folder.read("b.tsv")], [whole.as_bytes(); 2]);

        let mut expected = folder.json("stored.json");
        for varying in ["/pairlane_version", "/run/threads", "/run/simd", "/run/seconds", "/pairs_per_engine"] {
            assert!(folder.json("whole.json").pointer(varying).is_some(), "{varying}");
            let (parent, field) = varying.rsplit_once('/').unwrap();
            expected.pointer_mut(parent).unwrap().as_object_mut().unwrap().remove(field);
        }
        let inputs = expected["run"].as_object_mut().unwrap().remove("inputs").unwrap();
        expected["run"]["shard"] = Value::Null;
        expected.as_object_mut().unwrap().remove("table");
        for name in ["whole.json", "joined.json", "stored.whole.json"] {
            let found = folder.json(name);
            assert_holds(&found, &expected, name);
            (0..2).for_each(|input| assert_holds(&found["run"]["inputs"][input], &inputs[input], name));
        }

        assert!(folder.ok("report stored.json whole.json").contains("<html"));
        folder.ok("report stored.json --format html -o page.html");
        assert_eq!(folder.read("page.html"), folder.ok("report stored.json").as_bytes());
        folder.ok("report whole.json --format multiqc --output pairlane_mqc.json");
        let section = serde_json::json!({"id": "pairlane", "plot_type": "table", "data": {"whole": {
            "mean_distance": 5.0, "mean_similarity": 0.4642856666666667, "median_distance": 5.0,
            "median_similarity": 0.285, "no_result": 0.0, "pairs": 3.0, "queries": 3.0, "results": 3.0
        }}});
        assert_holds(&folder.json("pairlane_mqc.json"), &section, "multiqc");
    }

    #[test]
    fn help_and_version() {
        let folder = Folder::new("help");
        for command in ["", "pairs", "cross", "rotate", "gather", "report", "completions", "man"] {
            for line in [format!("{command} -h"), format!("{command} --help"), format!("help {command}")] {
                assert!(folder.ok(&line).contains("pairlane"), "{line}");
            }
        }
        for flag in ["-V", "--version"] {
            assert!(folder.ok(flag).starts_with(concat!("pairlane ", env!("CARGO_PKG_VERSION"))));
        }
        for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
            assert!(folder.ok(&format!("completions {shell}")).contains("max-distance"), "{shell}");
        }
        assert!(folder.ok("man").contains(".TH"));
    }

    #[test]
    fn exit_codes() {
        let folder = Folder::new("codes");
        for (code, line) in [
            (1, "pairs missing.fa r.fa"),
            (1, "pairs q.fq both.fa"),
            (1, "pairs r.fa"),
            (1, "pairs cut.fq r.fa"),
            (1, "pairs protein.fa --check-names"),
            (1, "pairs protein.fa --strand reverse"),
            (1, "pairs q.fq r.fa --max-length 11"),
            (1, "pairs q.fq r.fa --costs missing.tsv"),
            (1, "pairs q.fq r.fa -o r.fa"),
            (1, "pairs q.fq r.fa -o missing/out.tsv"),
            (1, "gather r.fa"),
            (1, "report r.fa"),
            (2, ""),
            (2, "no-such-command"),
            (2, "pairs q.fq r.fa --no-such-option"),
            (2, "pairs q.fq r.fa --mode no-such-mode"),
            (2, "pairs q.fq r.fa -k -1"),
            (2, "pairs q.fq r.fa --shard 3/2"),
            (2, "pairs q.fq r.fa --metric edit --scores 2,-3,-5"),
            (2, "pairs q.fq r.fa --costs 4000000000,1,1"),
            (2, "pairs - -"),
        ] {
            assert_eq!(folder.command(line).output().unwrap().status.code(), Some(code), "{line}");
        }
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let status = folder.command("pairs q.fq r.fa").stdout(Stdio::from(closed)).status().unwrap();
        assert_eq!(status.code(), Some(0));
    }

    const TABLES: &str = "
$ pairs q.fq r.fa
query reference query_length reference_length distance similarity
a a 7 6 1 0.857143
b b 4 12 9 0.250000
c c 7 7 5 0.285714
$ pairs q.fq r.fa --metric indel
query reference query_length reference_length distance similarity
a a 7 6 1 0.923077
b b 4 12 10 0.375000
c c 7 7 8 0.428571
$ pairs q.fq r.fa --costs 3,1,2
query reference query_length reference_length distance
a a 7 6 1
b b 4 12 19
c c 7 7 12
$ pairs q.fq r.fa --costs costs.csv --iupac
query reference query_length reference_length distance
a a 7 6 3
b b 4 12 33
c c 7 7 6
$ pairs q.fq r.fa --scores 2,-3,-5
query reference query_length reference_length score
a a 7 6 7
b b 4 12 -37
c c 7 7 -11
$ pairs q.fq r.fa --mode prefix
query reference query_length reference_length distance similarity reference_start reference_end
a a 7 6 1 0.857143 0 6
b b 4 12 2 0.500000 0 2
c c 7 7 5 0.285714 0 3
$ pairs q.fq r.fa --mode infix --strand both --cigar
query reference query_length reference_length distance similarity strand reference_start reference_end cigar
a a 7 6 1 0.857143 + 0 6 2=1I4=
b b 4 12 0 1.000000 - 2 6 4=
c c 7 7 3 0.571429 - 2 7 2=2I2=1X
$ pairs q.fq r.fa --strand reverse
query reference query_length reference_length distance similarity strand
a a 7 6 5 0.285714 -
b b 4 12 8 0.333333 -
c c 7 7 4 0.428571 -
$ pairs q.fq r.fa --no-header --iupac
a a 7 6 1 0.857143
b b 4 12 9 0.250000
c c 7 7 4 0.428571
$ pairs q.fq r.fa --no-header --case-sensitive
a a 7 6 1 0.857143
b b 4 12 9 0.250000
c c 7 7 6 0.142857
$ pairs q.fq r.fa --no-header -k 1 --cigar
a a 7 6 1 0.857143 2=1I4=
b b 4 12 NA NA NA
c c 7 7 NA NA NA
$ pairs q.fq r.fa --no-header --max-distance 6
a a 7 6 1 0.857143
b b 4 12 NA NA
c c 7 7 5 0.285714
$ pairs q.fq r.fa --no-header --min-similarity 0.8
a a 7 6 1 0.857143
b b 4 12 NA NA
c c 7 7 NA NA
$ pairs q.fq r.fa --scores -1,-3,-5 --min-score -11 --mode infix
query reference query_length reference_length score reference_start reference_end
a a 7 6 -11 0 6
b b 4 12 -8 4 8
c c 7 7 NA NA NA
$ pairs q.fq r.fa --mode infix --strand both -k 0 --all-hits
query reference query_length reference_length distance similarity strand reference_start reference_end
a a 7 6 NA NA NA NA NA
b b 4 12 0 1.000000 - 2 6
b b 4 12 0 1.000000 - 7 11
c c 7 7 NA NA NA NA NA
$ pairs q.fq r.fa --shard 1/2
index query reference query_length reference_length distance similarity
0 a a 7 6 1 0.857143
2 c c 7 7 5 0.285714
$ pairs q.fq r.fa --no-header --shard 2/2 --columns index,distance
1 1 9
$ pairs q.fq r.fa --columns index,query,reference,query_length,reference_length,distance,similarity,strand
index query reference query_length reference_length distance similarity strand
0 a a 7 6 1 0.857143 +
1 b b 4 12 9 0.250000 +
2 c c 7 7 5 0.285714 +
$ pairs q.fq r.fa --columns reference_start,reference_end,cigar,matches,mismatches,insertions,deletions,identity
reference_start reference_end cigar matches mismatches insertions deletions identity
0 6 2=1I4= 6 0 1 0 0.857143
0 12 4D1=1D1=3D1X1= 3 1 0 8 0.250000
0 7 2X1=1X1=2X 2 5 0 0 0.285714
$ pairs q.fq r.fa --scores 1,-1,-1 --columns score,query
score query
5 a
-6 b
-2 c
$ cross q.fq r.fa
query reference query_length reference_length distance similarity
a a 7 6 1 0.857143
a b 7 12 9 0.250000
a c 7 7 5 0.285714
b a 4 6 5 0.166667
b b 4 12 9 0.250000
b c 4 7 3 0.571429
c a 7 6 1 0.857143
c b 7 12 9 0.250000
c c 7 7 5 0.285714
$ cross r.fa
query reference query_length reference_length distance similarity
a b 6 12 9 0.250000
a c 6 7 5 0.285714
b c 12 7 7 0.416667
$ cross q.fq r.fa --no-header --top 2 -k 4
a a 7 6 1 0.857143
b c 4 7 3 0.571429
c a 7 6 1 0.857143
$ cross q.fq r.fa --scores 2,-3,-5 --min-score 8 --mode infix --strand both --all-hits --cigar
query reference query_length reference_length score strand reference_start reference_end cigar
b b 4 12 8 - 2 6 4=
b b 4 12 8 - 7 11 4=
$ rotate q.fq r.fa
query reference query_length reference_length distance similarity rotation
a a 7 6 1 0.857143 0
b b 4 12 8 0.333333 1
c c 7 7 2 0.714286 3
$ rotate q.fq r.fa --costs 1,2,2 --strand both --cigar
query reference query_length reference_length distance strand rotation cigar
a a 7 6 2 + 0 2=1I4=
b b 4 12 16 + 1 8D4=
c c 7 7 2 + 3 3=1X2=1X
$ rotate protein.fa protein.fa --all-rotations -k 2 --columns query,rotation,distance
query rotation distance
p 0 0
p 1 2
p 2 NA
p 3 NA
p 4 NA
p 5 NA
p 6 NA
p 7 NA
p 8 NA
p 9 2
q 0 0
q 1 2
q 2 NA
q 3 NA
q 4 NA
q 5 NA
q 6 2
";

    #[cfg(feature = "matrices")]
    const MATRICES: &str = "
$ pairs protein.fa --matrix BLOSUM62 --gap -4 --cigar
query reference query_length reference_length score cigar
p q 10 7 12 2I1X1I2=1I2=1D1=
$ cross protein.fa --matrix blosum30 --gap -8 --no-header
p q 10 7 11
$ cross protein.fa --matrix blosum45 --gap -8 --no-header
p q 10 7 2
$ cross protein.fa --matrix blosum62 --gap -8 --no-header
p q 10 7 -8
$ cross protein.fa --matrix pam40 --gap -8 --no-header
p q 10 7 1
$ cross protein.fa --matrix pam120 --gap -8 --no-header
p q 10 7 -7
$ cross protein.fa --matrix pam200 --gap -8 --no-header
p q 10 7 0
$ cross protein.fa --matrix pam250 --gap -8 --no-header
p q 10 7 -1
";

    const RECORDS: &str = "
$ pairs q.fq r.fa --format sam --no-header --mode infix --strand both -k 1
a 0 a 1 255 2=1I4= * 0 0 GATTACA ABCDEFG NM:i:1 AS:i:-1
b 16 b 3 255 4= * 0 0 AACG IIII NM:i:0 AS:i:0
c 4 * 0 0 * * 0 0 gatNACA IIIIIII
$ cross q.fq r.fa --format sam --no-header --top 2
a 0 a 1 255 2=1I4= * 0 0 GATTACA ABCDEFG NM:i:1 AS:i:-1
a 256 c 1 255 2X1=1X1=2X * 0 0 GATTACA ABCDEFG NM:i:5 AS:i:-5
b 0 c 1 255 1D1=1D1=1D2= * 0 0 CGTT IIII NM:i:3 AS:i:-3
b 256 a 1 255 2X1=2D1X * 0 0 CGTT IIII NM:i:5 AS:i:-5
c 0 a 1 255 3=1I3= * 0 0 gatNACA IIIIIII NM:i:1 AS:i:-1
c 256 c 1 255 2X1=1X1=2X * 0 0 gatNACA IIIIIII NM:i:5 AS:i:-5
$ rotate q.fq r.fa --format sam --no-header -k 2
a 0 a 1 255 2=1I4= * 0 0 GATTACA ABCDEFG NM:i:1 AS:i:-1 ro:i:0
b 4 * 0 0 * * 0 0 CGTT IIII
c 0 c 1 255 3=1X2=1X * 0 0 gatNACA IIIIIII NM:i:2 AS:i:-2 ro:i:3
$ pairs q.fq r.fa --format paf --mode infix --strand both --scores 2,-3,-5
a 7 0 7 + a 6 0 6 6 7 255 NM:i:1 AS:i:7 cg:Z:2=1I4=
b 4 0 4 - b 12 2 6 4 4 255 NM:i:0 AS:i:8 cg:Z:4=
c 7 0 7 - c 7 2 7 4 7 255 NM:i:3 AS:i:-5 cg:Z:2=2I2=1X
$ rotate q.fq r.fa --format paf -k 2
a 7 0 7 + a 6 0 6 6 7 255 NM:i:1 AS:i:-1 ro:i:0 cg:Z:2=1I4=
c 7 0 7 + c 7 0 7 5 7 255 NM:i:2 AS:i:-2 ro:i:3 cg:Z:3=1X2=1X
";

    const STORED_TABLE: &str = "\
index query reference query_length reference_length distance similarity
0 a a 7 6 1 0.857143
1 b b 4 12 9 0.250000
2 c c 7 7 5 0.285714
";

    const STORED_SUMMARY: &str = r#"
{"format_version": 1, "pairlane_version": "0.1.0", "run": {"command": "pairs", "inputs": [{"path": "q.fq", "records":
3, "symbols": 18, "checksum": "e4311d389b1cb2e0"}, {"path": "r.fa", "records": 3, "symbols": 25, "checksum":
"0fcd3ff468592929"}], "measure": "distance", "settings": {"all_hits": false, "case_sensitive": false, "columns":
["query", "reference", "query_length", "reference_length", "distance", "similarity"], "format": "tsv", "iupac": false,
"metric": "edit", "mode": "global", "strand": "forward"}, "shard": {"number": 1, "count": 1, "header": true},
"threads": 1, "simd": "avx512", "seconds": 0.00083583}, "table": {"rows": 3, "checksum": "1cbd0dab4629a90f"},
"counts": {"queries": 3, "queries_without_result": 0, "pairs": 3, "results": 3}, "distance": {"mean": 5.0, "min": 1,
"max": 9, "quantiles": {"p01": 1, "p05": 1, "p25": 1, "p50": 5, "p75": 9, "p95": 9, "p99": 9}}, "similarity": {"mean":
0.4642856666666667, "min": 0.25, "max": 0.857143, "quantiles": {"p01": 0.25, "p05": 0.25, "p25": 0.25, "p50": 0.285,
"p75": 0.857, "p95": 0.857, "p99": 0.857}}, "pairs_per_engine": {"wavefront": 3}, "histograms": {"value": {"sum": 15,
"min": 1, "max": 9, "histogram": [[1, 1, 1], [5, 5, 1], [9, 9, 1]]}, "similarity_millionths": {"sum": 1392857, "min":
250000, "max": 857143, "histogram": [[250000, 250999, 1], [285000, 285999, 1], [857000, 857999, 1]]},
"value_by_query_length": [[[4, 4], [9, 9], 1], [[7, 7], [1, 1], 1], [[7, 7], [5, 5], 1]]}}"#;
}
