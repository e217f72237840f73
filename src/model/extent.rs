//! A mode, lowered to what the engines need. Nothing below this looks at a [`Mode`].

use super::config::{Config, Mode};
use super::ends::{Pick, SemiGlobal};

/// How much of each sequence an alignment covers. Match on it with no wildcard, so that a new kind cannot be missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Both, whole.
    Global,
    /// The whole query, and the reference up to an end that is searched for.
    SemiGlobal(SemiGlobal),
}

impl Extent {
    /// The extent of the mode of `config`.
    pub fn of(config: &Config) -> Self {
        let pick = if config.all_hits { Pick::LocalMinima } else { Pick::Best };
        match config.mode {
            Mode::Global => Self::Global,
            Mode::Prefix => Self::SemiGlobal(SemiGlobal { free_start: false, pick }),
            Mode::Infix => Self::SemiGlobal(SemiGlobal { free_start: true, pick }),
        }
    }

    /// Whether both sequences are aligned whole.
    #[inline]
    pub fn is_global(self) -> bool {
        match self {
            Self::Global => true,
            Self::SemiGlobal(_) => false,
        }
    }

    /// Whether an alignment may start anywhere in the reference, so that its start must be searched for.
    #[inline]
    pub fn has_free_start(self) -> bool {
        match self {
            Self::Global => false,
            Self::SemiGlobal(search) => search.free_start,
        }
    }
}
