//! The library's errors.

use std::fmt;

use super::choice::Simd;

/// The longest sequence that the library takes.
pub const MAX_LENGTH: usize = (1 << 30) - 1;

/// The largest size of a weight. With it, no total over the longest sequences can overflow.
pub const MAX_WEIGHT: u32 = 1 << 28;

/// Why a call could not be answered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A sequence holds a byte that cannot be scored.
    #[error("{side} {index}, position {position}: {} {problem}", Shown(*byte))]
    #[non_exhaustive]
    Symbol {
        /// Which sequence of the pair.
        side: Side,
        /// The sequence's place in its batch, from 0.
        index: usize,
        /// The byte's place in the sequence, from 0.
        position: usize,
        /// The byte.
        byte: u8,
        /// What is wrong with it.
        problem: SymbolProblem,
    },
    /// A sequence has 2³⁰ symbols or more.
    #[error("{side} {index} is longer than {MAX_LENGTH} symbols")]
    #[non_exhaustive]
    TooLong {
        /// Which sequence of the pair.
        side: Side,
        /// The sequence's place in its batch, from 0.
        index: usize,
    },
    /// The CPU lacks the instruction set that was forced.
    #[error("this CPU cannot run the {0} kernels; choose auto")]
    MissingSimd(Simd),
    /// The settings contradict each other, or the forced engine cannot do the job.
    #[error("{0}")]
    Unsupported(String),
    /// The weights or their table are not valid.
    #[error("{0}")]
    Weights(String),
    /// A table would pass its memory limit. Nothing was allocated.
    #[error("the table needs {needed} bytes, over its limit of {limit}")]
    #[non_exhaustive]
    MemoryLimit {
        /// The bytes that the table would take.
        needed: u64,
        /// The bytes that it may take.
        limit: u64,
    },
}

/// Whose fault an [`Error`] is: all that a binding needs to choose an exception or a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A sequence cannot be scored: the one on this side, at this place in its batch.
    Sequence(Side, usize),
    /// The settings or arguments contradict each other.
    Settings,
    /// The weights are not valid.
    Weights,
    /// The machine lacks what was asked for.
    Machine,
    /// A limit on memory would be passed.
    Memory,
}

impl Error {
    /// The kind of the error.
    pub fn kind(&self) -> ErrorKind {
        match *self {
            Self::Symbol { side, index, .. } | Self::TooLong { side, index } => ErrorKind::Sequence(side, index),
            Self::Unsupported(_) => ErrorKind::Settings,
            Self::Weights(_) => ErrorKind::Weights,
            Self::MissingSimd(_) => ErrorKind::Machine,
            Self::MemoryLimit { .. } => ErrorKind::Memory,
        }
    }
}

/// One of the two sequences of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first: the rows of the table.
    Query,
    /// The second: the columns of the table.
    Reference,
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Query => "query",
            Self::Reference => "reference",
        })
    }
}

/// What is wrong with a byte of a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SymbolProblem {
    /// It is not one of the 94 printable ASCII characters.
    #[error("is not a printable ASCII character")]
    NotPrintable,
    /// The cost table or matrix lacks it.
    #[error("is not in the table of weights")]
    NotInTable,
    /// A reverse strand was asked for, and the cost table or matrix lacks its complement.
    #[error("has a complement that is not in the table of weights")]
    ComplementNotInTable,
    /// A reverse strand was asked for, and it has no complement.
    #[error("is not a nucleotide code, so the sequence has no reverse strand")]
    NotNucleotide,
    /// The preset is for nucleotides, and it is none.
    #[error("is not a nucleotide code, and this preset is for nucleotides; for proteins use the preset blastp")]
    PresetForNucleotides,
    /// The preset is for proteins, and it is the first of a sequence that is plainly DNA or RNA.
    #[error(
        "starts a sequence of nucleotides, and this preset is for proteins; use the preset blastn, or for a true protein the matrix blosum62"
    )]
    PresetForProteins,
}

/// A byte as a message shows it.
struct Shown(u8);

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_ascii_graphic() {
            write!(f, "'{}'", char::from(self.0))
        } else {
            write!(f, "byte 0x{:02X}", self.0)
        }
    }
}

/// A kernel met a byte that it cannot score. Finding which is left to the slow path that builds the [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadSymbol;
