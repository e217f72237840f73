//! The value of a numeric column, as an alignment, a table and a matrix all give it.

use std::fmt;

use pairlane::Side;
use pairlane::columns::{Cell, Column, Kind};

/// The type of a column's values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dtype {
    Int64,
    Float64,
    Text,
}

impl Dtype {
    /// That of `column`, where scores have been multiplied by `scale`.
    pub fn of(column: Column, scale: u32) -> Self {
        match column.kind() {
            Kind::Score if scale > 1 => Self::Float64,
            Kind::Whole | Kind::Score => Self::Int64,
            Kind::Fraction | Kind::Quality => Self::Float64,
            Kind::Text => Self::Text,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Number {
    Whole(i64),
    Real(f64),
}

impl Number {
    /// The number in `cell`, if it has one. `index` gives the place of a sequence in its list.
    #[inline(always)]
    pub fn of(cell: Cell, scale: u32, index: impl FnOnce(Side) -> usize) -> Option<Self> {
        match cell {
            Cell::Record(side) => Some(Self::Whole(index(side) as i64)),
            Cell::Score(score) if scale > 1 => Some(Self::Real(score as f64 / f64::from(scale))),
            Cell::Whole(whole) | Cell::Score(whole) => Some(Self::Whole(whole)),
            Cell::Fraction(real) | Cell::Quality(real) => Some(Self::Real(real)),
            Cell::Missing | Cell::Index | Cell::Description(_) | Cell::Text => None,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Whole(whole) => whole.fmt(f),
            Self::Real(real) => real.fmt(f),
        }
    }
}
