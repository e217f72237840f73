//! The weights of well-known tools, and the alphabet that each is for.

use wide::u8x16;

use super::bases::Codes;
use super::given::Scores;
#[cfg(feature = "matrices")]
use super::{matrices, table::WeightTable};
use crate::model::alphabet::are_nucleotides;
use crate::model::error::Error;

/// What a preset's weights are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// U is T, and a letter that only proteins have is an error.
    Nucleotides,
    /// A sequence that [is plainly DNA or RNA](is_plainly_nucleotides) is an error.
    Proteins,
}

/// The scores of two symbols.
#[derive(Clone, Copy)]
enum Pairs {
    /// A match and a mismatch, whatever the symbols.
    Plain(i32, i32),
    /// The same for A, C, G and T, with a tool's rule for the other symbols.
    Bases(i32, i32, Codes),
    #[cfg(feature = "matrices")]
    Matrix(fn() -> Result<WeightTable, Error>),
}

struct Preset {
    name: &'static str,
    pairs: Pairs,
    /// The opening and the extension of each piece of a gap's penalty.
    gaps: &'static [[f64; 2]],
}

const PRESETS: &[Preset] = &[
    Preset { name: "blastn", pairs: Pairs::Bases(2, -3, Codes::Blast), gaps: &[[5.0, 2.0]] },
    Preset { name: "megablast", pairs: Pairs::Bases(1, -2, Codes::Blast), gaps: &[[0.0, 2.5]] },
    #[cfg(feature = "matrices")]
    Preset { name: "blastp", pairs: Pairs::Matrix(matrices::of_blastp), gaps: &[[11.0, 1.0]] },
    #[cfg(feature = "matrices")]
    Preset { name: "emboss", pairs: Pairs::Matrix(|| matrices::named("ednafull")), gaps: &[[9.5, 0.5]] },
    #[cfg(feature = "matrices")]
    Preset { name: "emboss-protein", pairs: Pairs::Matrix(matrices::of_emboss_protein), gaps: &[[9.5, 0.5]] },
    Preset { name: "bwa", pairs: Pairs::Bases(1, -4, Codes::MinusOne), gaps: &[[6.0, 1.0]] },
    Preset { name: "map-ont", pairs: Pairs::Bases(2, -4, Codes::MinusOne), gaps: &[[4.0, 2.0], [24.0, 1.0]] },
    Preset { name: "map-hifi", pairs: Pairs::Bases(1, -4, Codes::MinusOne), gaps: &[[6.0, 2.0], [26.0, 1.0]] },
    Preset { name: "sr", pairs: Pairs::Bases(2, -8, Codes::MinusOne), gaps: &[[12.0, 2.0], [24.0, 1.0]] },
    Preset { name: "asm5", pairs: Pairs::Bases(1, -19, Codes::MinusOne), gaps: &[[39.0, 3.0], [81.0, 1.0]] },
    Preset { name: "wfa", pairs: Pairs::Plain(0, -4), gaps: &[[6.0, 2.0]] },
];

impl Scores {
    /// The weights of a well-known tool, such as `blastn` or `map-ont`, with its scores for N and the other codes.
    ///
    /// A sequence of the other alphabet is an error when it is aligned. `megablast`, `emboss` and `emboss-protein`
    /// have a [`scale`](Self::scale) of 10.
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
        let Some(preset) = PRESETS.iter().find(|preset| preset.name.eq_ignore_ascii_case(name)) else {
            let names = Vec::from_iter(Self::preset_names()).join(", ");
            return Err(Error::Weights(format!("there is no preset {name:?}; choose one of {names}")));
        };
        let (mut scores, alphabet) = match preset.pairs {
            Pairs::Plain(matched, mismatched) => (Self::uniform(matched, mismatched, 0)?, Alphabet::Nucleotides),
            Pairs::Bases(matched, mismatched, codes) => {
                (Self::of_bases(matched, mismatched, codes), Alphabet::Nucleotides)
            }
            #[cfg(feature = "matrices")]
            Pairs::Matrix(table) => {
                let table = table()?;
                let alphabet = if table.is_for_proteins() { Alphabet::Proteins } else { Alphabet::Nucleotides };
                (Self::of_table(table, 1), alphabet)
            }
        };
        scores.alphabet = Some(alphabet);
        let [open, extend] = preset.gaps[0];
        let affine = scores.with_gap(-extend)?.with_gap_open(open)?;
        preset.gaps[1..].iter().try_fold(affine, |scores, &[open, extend]| scores.with_long_gap(open, extend))
    }

    /// The names that [`preset`](Self::preset) takes. Those with a matrix need the feature `matrices`.
    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|preset| preset.name)
    }
}

/// Whether `sequence` cannot be meant as a protein, though each of its letters is an amino acid too.
///
/// A, C, G, T and N make up about a quarter of a protein, so fewer than one peptide of 16 in ten million has nine tenths of
/// them. Asking for all four bases spares the repeats that real proteins have, such as those of G and A.
pub fn is_plainly_nucleotides(sequence: &[u8]) -> bool {
    const SHORTEST: usize = 16;
    // A protein is told by its first few letters. Most of those are codes too, so a look at each in turn would mispredict.
    // These five are no codes, unlike I, which is inosine.
    let has_amino_acid = |first: &[u8; SHORTEST]| {
        let lower = u8x16::from_array(*first) | u8x16::splat(0x20);
        b"eflpq".iter().fold(u8x16::ZERO, |any, &letter| any | lower.simd_eq(u8x16::splat(letter))).any()
    };
    if !sequence.first_chunk().is_some_and(|first| !has_amino_acid(first) && are_nucleotides(first))
        || !are_nucleotides(sequence)
    {
        return false;
    }
    let count =
        |letters: &[u8]| sequence.iter().filter(|symbol| letters.contains(&symbol.to_ascii_uppercase())).count();
    let bases = [&b"A"[..], b"C", b"G", b"TU"].map(count);
    !bases.contains(&0) && 10 * (bases.iter().sum::<usize>() + count(b"N")) >= 9 * sequence.len()
}
