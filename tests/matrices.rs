//! The named matrices, and matrices read from text.
#![cfg(feature = "matrices")]

use bio::scores;
use pairlane::{Aligner, Config, Error, Scores, Scoring, Strands};

#[test]
fn every_cell_is_as_in_bio() {
    let oracles = [
        ("blosum30", scores::blosum30 as fn(u8, u8) -> i32),
        ("blosum45", scores::blosum45),
        ("blosum62", scores::blosum62),
        ("pam40", scores::pam40),
        ("pam120", scores::pam120),
        ("pam200", scores::pam200),
        ("pam250", scores::pam250),
    ];
    let symbols = || (b'A'..=b'Z').chain(b'a'..=b'z').chain([b'*']);
    for (name, oracle) in oracles {
        let mut config = Config::default();
        // Two such gaps score less than any cell.
        config.scoring = Scoring::Scores(Scores::matrix(name, -20).unwrap());
        let mut aligner = Aligner::new(&config).unwrap();
        for (query, reference) in symbols().flat_map(|query| symbols().map(move |reference| (query, reference))) {
            let score = aligner.align(&[query], &[reference]).unwrap().unwrap().score();
            let expected = oracle(query.to_ascii_uppercase(), reference.to_ascii_uppercase());
            assert_eq!(score, i64::from(expected), "{name} {} {}", char::from(query), char::from(reference));
        }
    }
}

/// The score of each two of `symbols`, row by row, where gaps never pay.
fn cells(scores: Scores, symbols: &[u8]) -> Vec<i64> {
    let mut aligner = Aligner::new(&Config::new().with_scoring(scores.with_gap(-50).unwrap())).unwrap();
    let pairs = symbols.iter().flat_map(|&query| symbols.iter().map(move |&reference| (query, reference)));
    pairs.map(|(query, reference)| aligner.align(&[query], &[reference]).unwrap().unwrap().score()).collect()
}

fn named(name: &str, symbols: &[u8]) -> Vec<i64> {
    cells(Scores::matrix(name, 0).unwrap(), symbols)
}

#[test]
fn the_further_matrices_have_their_published_cells() {
    for (name, [alanine, between, tryptophan]) in [
        ("BLOSUM50", [5, -3, 15]),
        ("blosum80", [5, -3, 11]),
        ("blosum90", [5, -4, 11]),
        ("pam30", [6, -13, 13]),
        ("pam70", [5, -9, 13]),
    ] {
        assert_eq!(named(name, b"AW"), [alanine, between, between, tryptophan], "{name}");
        assert_eq!(named(name, b"OUA*"), named(name, b"XXA*"), "{name}");
    }
    assert_eq!(named("ednafull", b"ARN"), [5, 1, -2, 1, -1, -1, -2, -1, -1]);
    assert_eq!(named("ednafull", b"u.XAT"), named("ednafull", b"TNNAT"));
}

#[test]
fn only_a_nucleotide_matrix_has_a_reverse_strand() {
    let align = |scores: Result<Scores, Error>| {
        let config = Config::new().with_scoring(scores.unwrap()).with_strands(Strands::Both);
        pairlane::align("AAT", "ATT", &config).map(|pair| pair.unwrap().score())
    };
    assert_eq!(align(Scores::matrix("ednafull", -4)), Ok(15));
    assert_eq!(align(Scores::parse_matrix(b"  A T\nA 2 -1\nT -1 2", -4)), Ok(6));
    assert!(matches!(align(Scores::matrix("pam30", -4)), Err(Error::Unsupported(_))));
}

#[test]
fn a_matrix_is_read_however_it_was_saved() {
    let plain = "# A comment\n   A    C  *\nA  1.5 -2 -4\nC -0.25  3 -4\n* -4   -4  1\n";
    let utf16 = Vec::from_iter("\u{FEFF}".encode_utf16().chain(plain.encode_utf16()).flat_map(u16::to_le_bytes));
    let texts = [
        plain,
        "\u{FEFF},A,C,*\r\nA,1.5,-2,-4\r\nC,-0.25,3,-4\r\n*,-4,-4,1\r\n,,,\r\n",
        "My matrix 2;;;\r;;;\rbase;A;C;*\rA;1,5;−2;−4\rC;−0,25;3;−4\r*;−4;−4;1",
        "\"\"\t\"a\"\t\"c\"\t\"*\"\n\"*\"\t-4\t-4\t+1\n\"c\"\t-.25\t3\t-4\n\"a\"\t1.50\t-2\t-4 # last\n",
        "A C *\nA 1.500 -2.000 -4.000\nC -0.250 3.000 -4.000\n* -4.000 -4.000 1.000\n",
    ];
    for text in texts.map(str::as_bytes).into_iter().chain([&utf16[..]]) {
        let scores = Scores::parse_matrix(text, -1).unwrap();
        assert_eq!(scores.scale(), 100);
        assert_eq!(cells(scores, b"AC*"), [150, -200, -400, -25, 300, -400, -400, -400, 100]);
    }
}

#[test]
fn a_gap_with_decimals_scales_a_whole_matrix() {
    let scores = Scores::parse_matrix(b"  A C\nA 2 -1\nC -3 4\n", -0.5).unwrap();
    assert_eq!((scores.scale(), cells(scores, b"AC")), (10, vec![20, -10, -30, 40]));
}

#[test]
fn a_broken_matrix_is_refused_with_its_line_and_cause() {
    for (text, line, cause) in [
        ("", 1, "expected a table of scores"),
        ("A 1 -1\nC -1 1\n", 1, "expected a header"),
        ("# Title\n  A C\nA 1 -1\nC -1\n", 4, "1 score, but the header has 2"),
        ("  A C\nA 1 -1\nC -1 one\n", 3, "\"one\" is not a number"),
        ("  A C\nA 1 -\nC -1 1\n", 2, "\"-\" is not a number"),
        ("  A C\nA (1) (2)\nC (2) (1)\n", 2, "\"(1)\" is not a number"),
        ("  A C\nA 1 -1\n", 1, "no row has that label"),
        ("  A C\nA 1 -1\nA -1 1\n", 3, "a second row for 'A'"),
        ("  A C\nA 1 -1\nG -1 1\n", 3, "'G' is not in the header"),
        ("  A A\nA 1 -1\nA -1 1\n", 1, "'A' twice"),
        ("  A C\nA 1 -0.333\nC -1 1\n", 2, "more than two decimals"),
        (";A;C\nA;1,250;-1\nC;-1;1\n", 2, "two ways"),
        ("  A C\nA 1 -1\nC -1e10 1\n", 3, "overflow"),
        ("  A C\nA 1 -0.01\nC -1 3000000\n", 3, "with these decimals"),
        ("  A -\nA 0 1\n- 1 0\n", 1, "cost table"),
    ] {
        let message = Scores::parse_matrix(text.as_bytes(), -1).unwrap_err().to_string();
        assert!(message.starts_with(&format!("line {line}: ")) && message.contains(cause), "{text:?}: {message}");
    }
}
