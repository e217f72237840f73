//! The conversions of the feature `bio`.

use bio::alignment::pairwise::{Aligner, Scoring};
use pairlane::{Config, Mode, Scores};

#[test]
fn a_scoring_and_an_alignment_go_there_and_back() {
    let (query, reference) = (b"HEAGAWGHEE", b"MKLHEAGWGHDEKK");
    let scoring = Scoring::new(-6, -1, bio::scores::blosum62);
    let config = Config::new().with_scoring(Scores::from_bio(&scoring, b"ADEGHKLMW").unwrap()).with_cigar(true);
    let ours = pairlane::align(query, reference, &config.with_mode(Mode::Infix)).unwrap().unwrap();
    let theirs = Aligner::with_scoring(scoring).semiglobal(query, reference);
    assert_eq!(ours.as_alignment().to_bio(query.len(), reference.len()), Some(theirs));

    let plain = Config::new().with_scoring(Scores::from_bio(&Scoring::from_scores(-2, -2, 1, -1), b"").unwrap());
    assert_eq!(pairlane::align("GATTACA", "GATACA", &plain).unwrap().unwrap().score(), 4);
    assert!(Scores::from_bio(&Scoring::from_scores(-2, -2, 1, -1).xclip(0), b"").is_err());
}
