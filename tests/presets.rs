//! Presets, and scores with decimals.

use pairlane::{Aligner, Bound, Config, Error, Mode, References, Scores, Side, Strands, SymbolProblem};

fn config(scores: Scores) -> Config {
    Config::new().with_scoring(scores)
}

/// The score in the user's units.
fn score_with(config: &Config, query: &str, reference: &str) -> f64 {
    let pairlane::Scoring::Scores(scores) = &config.scoring else { panic!("not a score") };
    pairlane::align(query, reference, config).unwrap().unwrap().score() as f64 / f64::from(scores.scale())
}

fn score(preset: &str, query: &str, reference: &str) -> f64 {
    score_with(&config(Scores::preset(preset).unwrap()), query, reference)
}

fn refusal(scores: Result<Scores, Error>) -> String {
    let Err(Error::Weights(message)) = scores else { panic!("not refused: {scores:?}") };
    message
}

#[test]
fn each_preset_has_the_weights_of_its_tool() {
    // A against A and against C, then the penalties of gaps of 1, 2 and 100 symbols.
    let expected = [
        ("blastn", [2.0, -3.0, 7.0, 9.0, 205.0]),
        ("megablast", [1.0, -2.0, 2.5, 5.0, 250.0]),
        #[cfg(feature = "matrices")]
        ("blastp", [4.0, 0.0, 12.0, 13.0, 111.0]),
        #[cfg(feature = "matrices")]
        ("emboss", [5.0, -4.0, 10.0, 10.5, 59.5]),
        #[cfg(feature = "matrices")]
        ("emboss-protein", [4.0, 0.0, 10.0, 10.5, 59.5]),
        ("bwa", [1.0, -4.0, 7.0, 8.0, 106.0]),
        ("map-ont", [2.0, -4.0, 6.0, 8.0, 124.0]),
        ("map-hifi", [1.0, -4.0, 8.0, 10.0, 126.0]),
        ("sr", [2.0, -8.0, 14.0, 16.0, 124.0]),
        ("asm5", [1.0, -19.0, 42.0, 45.0, 181.0]),
        ("wfa", [0.0, -4.0, 8.0, 10.0, 206.0]),
    ];
    assert!(Scores::preset_names().eq(expected.map(|preset| preset.0)));
    for (name, weights) in expected {
        let gap = |length| -score(&name.to_uppercase(), "", &"A".repeat(length));
        assert_eq!([score(name, "a", "A"), score(name, "A", "C"), gap(1), gap(2), gap(100)], weights, "{name}");
    }
    assert!(refusal(Scores::preset("bowtie")).contains("map-ont"));
}

#[test]
fn bwa_and_minimap2_score_other_symbols_minus_one() {
    for name in ["bwa", "map-ont", "map-hifi", "sr", "asm5"] {
        for (one, other) in [("N", "N"), ("n", "A"), ("R", "A"), ("R", "C"), (".", "."), ("X", "G"), ("U", "N")] {
            assert_eq!([score(name, one, other), score(name, other, one)], [-1.0; 2], "{name} {one} {other}");
        }
    }
    assert_eq!([("U", "T"), ("u", "U"), ("U", "A")].map(|(a, b)| score("map-ont", a, b)), [2.0, 2.0, -4.0]);
    assert_eq!([("U", "T"), ("U", "U")].map(|(a, b)| score("bwa", a, b)), [1.0; 2]);
    assert_eq!([("N", "N"), ("N", "A")].map(|(a, b)| score("wfa", a, b)), [0.0, -4.0]);
}

#[test]
fn blast_scores_codes_by_the_bases_that_they_share() {
    let pairs =
        [("N", "N"), ("A", "N"), ("R", "A"), ("R", "C"), ("R", "R"), ("R", "Y"), ("C", "B"), ("U", "T"), (".", "A")];
    assert_eq!(pairs.map(|(a, b)| score("blastn", a, b)), [-2.0, -2.0, -1.0, -3.0, -1.0, -3.0, -1.0, 2.0, -2.0]);
    assert_eq!(pairs.map(|(a, b)| score("megablast", a, b)), [-1.0, -1.0, -1.0, -2.0, -1.0, -2.0, -1.0, 1.0, -1.0]);
}

#[test]
fn nucleotide_presets_take_both_strands_of_untidy_reads() {
    for name in Scores::preset_names().filter(|name| !["blastp", "emboss-protein"].contains(name)) {
        let both = config(Scores::preset(name).unwrap()).with_strands(Strands::Both);
        let reference = "GGATTACAGGCATTTTC";
        assert_eq!(
            score_with(&both, "GAAAAtg.CTGYANTCC", reference),
            score(name, "GGANTRCAG.caTTTTC", reference),
            "{name}"
        );
    }
}

#[test]
#[cfg(feature = "matrices")]
fn protein_presets_score_the_rare_letters_as_their_tools_do() {
    let pairs =
        [("U", "C"), ("U", "U"), ("U", "R"), ("O", "A"), ("X", "A"), ("J", "I"), ("J", "W"), ("B", "N"), ("Z", "Q")];
    assert_eq!(pairs.map(|(a, b)| score("blastp", a, b)), [9.0, 9.0, -3.0, -1.0, -1.0, 3.0, -2.0, 4.0, 4.0]);
    assert_eq!(pairs.map(|(a, b)| score("emboss-protein", a, b)), [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 3.0, 3.0]);
}

#[test]
fn a_preset_refuses_the_other_alphabet() {
    let dna = "GATTACAGGCATTTTCNAGR";
    let protein = "MKVLAAGIVGLLLAQWERT";
    for name in Scores::preset_names().filter(|&name| name != "wfa") {
        let is_for_proteins = ["blastp", "emboss-protein"].contains(&name);
        let (own, other, expected) = match is_for_proteins {
            true => (protein, dna, SymbolProblem::PresetForProteins),
            false => (dna, protein, SymbolProblem::PresetForNucleotides),
        };
        for (mode, iupac) in [(Mode::Global, false), (Mode::Local, false), (Mode::Global, true), (Mode::Infix, true)] {
            let config = config(Scores::preset(name).unwrap()).with_mode(mode).with_iupac(iupac && !is_for_proteins);
            let mut aligner = Aligner::new(&config).unwrap();
            for (pair, at) in
                [((other, own), Side::Query), ((own, other), Side::Reference), ((other, other), Side::Query)]
            {
                let error = aligner.pairs([(own, own), pair]).unwrap_err();
                assert!(
                    matches!(error, Error::Symbol { side, index: 1, problem, .. } if (side, problem) == (at, expected))
                );
            }
            assert!(References::new(&config).unwrap().push(other.as_bytes()).is_err(), "{name}");
        }
    }
    // Short peptides and the repeats of real proteins can be spelt in nucleotide codes.
    #[cfg(feature = "matrices")]
    assert_eq!(["GATTACA", &"GA".repeat(20)].map(|peptide| score("blastp", peptide, peptide)), [37.0, 200.0]);
}

#[test]
fn the_rounding_of_floating_point_is_no_decimal() -> Result<(), Error> {
    let scores = Scores::decimal(0.1 + 0.2, -1.0, -1.0)?.with_gap_open(0.3 - 0.1)?;
    assert_eq!((scores.scale(), scores.scale_bound(0.1 + 0.2)), (10, 3));
    assert_eq!(score_with(&config(scores), "AC", "A"), -0.9);
    Ok(())
}

#[test]
fn iupac_and_case_apply_to_a_preset() {
    let preset = config(Scores::preset("map-ont").unwrap());
    let iupac = preset.clone().with_iupac(true);
    assert_eq!([("N", "A"), ("R", "G"), ("R", "C")].map(|(a, b)| score_with(&iupac, a, b)), [2.0, 2.0, -4.0]);
    let cased = preset.with_case_sensitive(true);
    assert_eq!([("a", "a"), ("a", "A"), ("n", "A")].map(|(a, b)| score_with(&cased, a, b)), [2.0, -4.0, -1.0]);
}

#[test]
fn decimals_equal_whole_weights_scaled_up() -> Result<(), Error> {
    let fine = Scores::uniform(2, -3, -1)?.with_gap_open(-4.1)?.with_long_gap(9, 0.07)?;
    let whole = Scores::uniform(200, -300, -100)?.with_gap_open(410)?.with_long_gap(900, 7)?;
    assert_eq!([fine.scale(), whole.scale(), Scores::decimal(1.0, -0.5, -2.0)?.scale()], [100, 1, 10]);
    let (mut fine, mut whole) = (Aligner::new(&config(fine))?, Aligner::new(&config(whole))?);
    let mut random = fastrand::Rng::with_seed(1);
    let mut sequence = || Vec::from_iter((0..random.usize(..40)).map(|_| b"ACGT"[random.usize(..4)]));
    for _ in 0..200 {
        let (query, reference) = (sequence(), sequence());
        assert_eq!(fine.align(&query, &reference)?.unwrap().score(), whole.align(&query, &reference)?.unwrap().score());
    }
    let finer = config(Scores::preset("sr")?.with_gap(-1.25)?);
    let pairs = [("A", "A"), ("A", "N"), ("A", ""), (&"A".repeat(100), "")];
    assert_eq!(pairs.map(|(a, b)| score_with(&finer, a, b)), [2.0, -1.0, -13.25, -124.0]);
    Ok(())
}

#[test]
fn a_bound_is_scaled_exactly() -> Result<(), Error> {
    let scores = Scores::decimal(0.07, -1.0, -1.0)?;
    for hundredths in -2000..2000 {
        let least = f64::from(hundredths) / 100.0;
        assert_eq!([least, least - 0.004].map(|least| scores.scale_bound(least)), [i64::from(hundredths); 2]);
    }
    let within = |least| {
        let config = config(scores.clone()).with_bound(Bound::MinScore(scores.scale_bound(least)));
        pairlane::align("A", "A", &config).unwrap().is_some()
    };
    assert_eq!([-1e30, 0.07, 0.071, 1e30].map(within), [true, true, false, false]);
    Ok(())
}

#[test]
fn weights_that_cannot_be_exact_are_refused() -> Result<(), Error> {
    assert!(refusal(Scores::decimal(1.0, -0.125, -1.0)).contains("two decimals"));
    assert!(refusal(Scores::decimal(f64::NAN, -1.0, -1.0)).contains("two decimals"));
    assert!(refusal(Scores::decimal(1.0, -1.0, 0.5)).contains("-0.5"));
    assert!(refusal(Scores::uniform(1, -1, -1)?.with_gap_open(f64::INFINITY)).contains("overflow"));
    assert!(refusal(Scores::uniform(1 << 28, -1, -1)?.with_gap_open(0.5)).contains("with these decimals"));
    Ok(())
}
