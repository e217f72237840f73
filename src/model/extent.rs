//! A mode, lowered to what the engines need. Nothing below this looks at a [`Mode`].

use super::config::{Config, FreeEnds, Mode};
use super::ends::{Pick, SemiGlobal};
use super::error::Side;

/// How much of each sequence an alignment covers. Match on it with no wildcard, so that a new kind cannot be missed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Both, whole.
    Global,
    /// The whole query, and the reference up to an end that is searched for.
    SemiGlobal(SemiGlobal),
    /// A substring of each, with both its start and its end searched for.
    Partial(Partial),
}

/// Where in the table an alignment of substrings may start, and where it may end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Partial {
    /// What may be left out before it.
    pub start: Overhang,
    /// What may be left out after it.
    pub end: Overhang,
}

/// What may be left out at one end of an alignment, at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overhang {
    /// Nothing: the end is at the table's corner.
    Neither,
    /// Symbols of the query.
    Query,
    /// Symbols of the reference.
    Reference,
    /// Symbols of one of the two: the end is on an edge of the table.
    Either,
    /// Symbols of both: the end is anywhere.
    Both,
}

impl Overhang {
    fn of(query: bool, reference: bool) -> Self {
        match (query, reference) {
            (false, false) => Self::Neither,
            (true, false) => Self::Query,
            (false, true) => Self::Reference,
            (true, true) => Self::Either,
        }
    }

    /// Whether the sequence on `side` may overhang.
    #[inline]
    pub fn frees(self, side: Side) -> bool {
        match side {
            Side::Query => self.frees_query(),
            Side::Reference => self.frees_reference(),
        }
    }

    /// Whether the query may overhang.
    #[inline]
    pub fn frees_query(self) -> bool {
        !matches!(self, Self::Neither | Self::Reference)
    }

    /// Whether the reference may overhang.
    #[inline]
    pub fn frees_reference(self) -> bool {
        !matches!(self, Self::Neither | Self::Query)
    }
}

impl Partial {
    /// The search back from the best end, on the reversed sequences up to it, whose best end is the start.
    ///
    /// No local alignment there scores as much unless it has that end, so the search may be local itself.
    pub fn back_to_start(self) -> Self {
        Self { start: if self.start == Overhang::Both { Overhang::Both } else { Overhang::Neither }, end: self.start }
    }
}

impl Extent {
    /// The extent of the mode of `config`.
    pub fn of(config: &Config) -> Self {
        let pick = if config.all_hits { Pick::LocalMinima } else { Pick::Best };
        let partial = |start, end| Self::Partial(Partial { start, end });
        let free = config.free_ends;
        match config.mode {
            Mode::Global if free == FreeEnds::default() => Self::Global,
            Mode::Global => partial(
                Overhang::of(free.query_start, free.reference_start),
                Overhang::of(free.query_end, free.reference_end),
            ),
            Mode::Local => partial(Overhang::Both, Overhang::Both),
            Mode::Overlap => partial(Overhang::Either, Overhang::Either),
            Mode::Extend => partial(Overhang::Neither, Overhang::Both),
            Mode::Prefix => Self::SemiGlobal(SemiGlobal { free_start: false, pick }),
            Mode::Infix => Self::SemiGlobal(SemiGlobal { free_start: true, pick }),
        }
    }

    /// The extent of `mode` with no free ends.
    pub fn of_mode(mode: Mode) -> Self {
        Self::of(&Config::new().with_mode(mode))
    }

    /// The search for an end, where the whole query is aligned to a part of the reference.
    #[inline]
    pub fn semi_global(self) -> Option<SemiGlobal> {
        match self {
            Self::SemiGlobal(search) => Some(search),
            Self::Global | Self::Partial(_) => None,
        }
    }

    /// The overhangs, where a substring of each sequence is aligned.
    #[inline]
    pub fn partial(self) -> Option<Partial> {
        match self {
            Self::Partial(partial) => Some(partial),
            Self::Global | Self::SemiGlobal(_) => None,
        }
    }

    /// Whether any two sequences may be aligned by no columns at all.
    #[cfg(feature = "cli")]
    pub fn may_be_empty(self) -> bool {
        self.partial().is_some_and(|Partial { start, end }| {
            [start, end].contains(&Overhang::Both)
                || (start.frees_query() && end.frees_reference())
                || (start.frees_reference() && end.frees_query())
        })
    }

    /// Whether both sequences are aligned whole.
    #[inline]
    pub fn is_global(self) -> bool {
        match self {
            Self::Global => true,
            Self::SemiGlobal(_) | Self::Partial(_) => false,
        }
    }

    /// Whether the whole query is aligned to any substring of the reference.
    #[inline]
    pub fn is_infix(self) -> bool {
        self.semi_global().is_some_and(|search| search.free_start)
    }
}
