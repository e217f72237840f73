//! The named matrices against those of `bio`.
#![cfg(feature = "matrices")]

use bio::scores;
use pairlane::{Aligner, Config, Scores, Scoring};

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
