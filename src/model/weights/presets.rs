//! The weights of well-known tools.

use super::bases::Codes;
use super::given::{Scores, ScoresKind};
use crate::model::error::Error;

#[derive(Clone, Copy)]
enum Pairs {
    /// A match and a mismatch, whatever the symbols.
    Plain(i32, i32),
    /// The same for A, C, G and T, with a tool's rule for the other symbols.
    Bases(i32, i32, Codes),
    #[cfg(feature = "matrices")]
    Matrix(&'static str),
}

/// Each name, its scores of two symbols, and the opening and extension of each piece of a gap's penalty.
const PRESETS: &[(&str, Pairs, &[[f64; 2]])] = &[
    ("blastn", Pairs::Bases(2, -3, Codes::Blast), &[[5.0, 2.0]]),
    ("megablast", Pairs::Bases(1, -2, Codes::Blast), &[[0.0, 2.5]]),
    #[cfg(feature = "matrices")]
    ("blastp", Pairs::Matrix("blosum62"), &[[11.0, 1.0]]),
    #[cfg(feature = "matrices")]
    ("emboss", Pairs::Matrix("ednafull"), &[[9.5, 0.5]]),
    #[cfg(feature = "matrices")]
    ("emboss-protein", Pairs::Matrix("blosum62"), &[[9.5, 0.5]]),
    ("bwa", Pairs::Bases(1, -4, Codes::MinusOne), &[[6.0, 1.0]]),
    ("map-ont", Pairs::Bases(2, -4, Codes::MinusOne), &[[4.0, 2.0], [24.0, 1.0]]),
    ("map-hifi", Pairs::Bases(1, -4, Codes::MinusOne), &[[6.0, 2.0], [26.0, 1.0]]),
    ("sr", Pairs::Bases(2, -8, Codes::MinusOne), &[[12.0, 2.0], [24.0, 1.0]]),
    ("asm5", Pairs::Bases(1, -19, Codes::MinusOne), &[[39.0, 3.0], [81.0, 1.0]]),
    ("wfa", Pairs::Plain(0, -4), &[[6.0, 2.0]]),
];

impl Scores {
    /// The weights of a well-known tool, such as `blastn` or `map-ont`, with its scores for N and the other codes.
    ///
    /// `megablast`, `emboss` and `emboss-protein` have a [`scale`](Self::scale) of 10.
    ///
    /// ```
    /// use pairlane::{Config, Scores};
    ///
    /// let config = Config::new().with_scoring(Scores::preset("map-ont")?);
    /// assert_eq!(pairlane::align("GATTNCA", "GATTACA", &config)?.unwrap().score(), 11);
    /// # Ok::<(), pairlane::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A name that is not one of the [`preset_names`](Self::preset_names), in any case.
    pub fn preset(name: &str) -> Result<Self, Error> {
        let Some(&(_, pairs, pieces)) = PRESETS.iter().find(|preset| preset.0.eq_ignore_ascii_case(name)) else {
            let names = Vec::from_iter(Self::preset_names()).join(", ");
            return Err(Error::Weights(format!("there is no preset {name:?}; choose one of {names}")));
        };
        let scores = match pairs {
            Pairs::Plain(matched, mismatched) => Self::uniform(matched, mismatched, 0),
            Pairs::Bases(matched, mismatched, codes) => Ok(Self::of_bases(matched, mismatched, codes)),
            #[cfg(feature = "matrices")]
            Pairs::Matrix(name) => Self::matrix(name, 0),
        };
        let [open, extend] = pieces[0];
        let mut affine = scores?.with_gap(-extend)?.with_gap_open(open)?;
        affine.is_nucleotide_preset = !matches!(&affine.kind, ScoresKind::Matrix(matrix) if matrix.is_for_proteins());
        pieces[1..].iter().try_fold(affine, |scores, &[open, extend]| scores.with_long_gap(open, extend))
    }

    /// The names that [`preset`](Self::preset) takes. Those with a matrix need the feature `matrices`.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|preset| preset.0)
    }
}
