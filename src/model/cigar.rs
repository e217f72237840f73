//! Alignments as runs of operations.

use std::fmt;

/// One column of an alignment, as in SAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// `=`: the two symbols match.
    Match,
    /// `X`: they differ.
    Mismatch,
    /// `I`: a symbol only in the query.
    Insertion,
    /// `D`: a symbol only in the reference.
    Deletion,
}

impl Op {
    /// The operation's character in a CIGAR.
    pub fn symbol(self) -> u8 {
        b"=XID"[self as usize]
    }
}

/// A run of one operation: its length above two bits of [`Op`].
pub type Run = u32;

/// An alignment, in the reference's direction.
///
/// It displays as in SAM, and as `*` where both sequences are empty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cigar<'a>(pub(crate) &'a [Run]);

impl<'a> Cigar<'a> {
    /// Each run's operation and length. Neighbouring runs differ in operation.
    pub fn runs(self) -> impl DoubleEndedIterator<Item = (Op, usize)> + ExactSizeIterator + Clone + 'a {
        const OPS: [Op; 4] = [Op::Match, Op::Mismatch, Op::Insertion, Op::Deletion];
        self.0.iter().map(|&run| (OPS[run as usize & 3], run as usize >> 2))
    }

    /// How many columns have the operation `op`.
    pub fn count(self, op: Op) -> usize {
        self.runs().filter(|run| run.0 == op).map(|run| run.1).sum()
    }
}

impl fmt::Display for Cigar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("*");
        }
        self.runs().try_for_each(|(op, length)| write!(f, "{length}{}", char::from(op.symbol())))
    }
}

impl fmt::Debug for Cigar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// An alignment that a traceback builds from its end.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The run that is still growing. Its length is 0 only in an empty trace.
    first: Run,
    /// The runs after it, the last one first. Only grows; `closed` of them are in use.
    rest: Vec<Run>,
    closed: usize,
}

impl Trace {
    /// Forgets the alignment.
    #[inline]
    pub fn clear(&mut self) {
        (self.first, self.closed) = (0, 0);
    }

    /// Puts `length` columns of `op` before those that are there. It has no branch that depends on them.
    #[inline(always)]
    pub fn prepend(&mut self, op: Op, length: usize) {
        if self.closed >= self.rest.len() {
            self.grow();
        }
        let opens = (self.first & 3 != op as Run) & (length > 0);
        self.rest[self.closed] = self.first;
        self.closed += usize::from(opens & (self.first > 3));
        self.first = std::hint::select_unpredictable(opens, op as Run, self.first) + ((length as Run) << 2);
    }

    #[cold]
    fn grow(&mut self) {
        self.rest.resize(2 * self.closed + 64, 0);
    }

    /// The runs, from the alignment's start.
    #[inline]
    pub fn runs(&self) -> impl Iterator<Item = Run> + '_ {
        (self.first > 3).then_some(self.first).into_iter().chain(self.rest[..self.closed].iter().rev().copied())
    }

    /// Puts `runs` before those that are there, the first of them next to those. None is empty, and neighbours differ.
    #[inline]
    pub fn prepend_runs(&mut self, runs: &[Run]) {
        let Some((op, length)) = Cigar(runs).runs().next() else { return };
        self.prepend(op, length);
        if let [_, between @ .., first] = runs {
            self.rest.truncate(self.closed);
            self.rest.push(self.first);
            self.rest.extend_from_slice(between);
            self.closed = self.rest.len();
            self.first = *first;
        }
    }
}

/// The run of `length` columns of `op`.
#[inline(always)]
pub fn run_of(op: Op, length: usize) -> Run {
    (length as Run) << 2 | op as Run
}
