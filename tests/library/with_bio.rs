//! The conversions of the feature `bio`.

use bio::alignment::pairwise::{Aligner, Scoring};
use pairlane::{Config, FreeEnds, Mode, Scores, Strands};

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

#[test]
fn an_empty_stretch_of_a_reversed_query_keeps_its_place() {
    let config = Config::new().with_scoring(Scores::uniform(1, -10, -1).unwrap()).with_strands(Strands::Reverse);
    let config = config.with_free_ends(FreeEnds { query_start: true, ..FreeEnds::default() }).with_cigar(true);
    let ours = pairlane::align("AAAA", "C", &config).unwrap().unwrap();
    let theirs = ours.as_alignment().to_bio(4, 1).unwrap();
    assert_eq!((theirs.xstart..theirs.xend, theirs.ystart..theirs.yend), (4..4, 0..1));
}
