//! The tie rules among the ends of alignments: which cells of a table are reported.

/// Which ends of a query in a reference are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    /// The last end in the leftmost run of consecutive best ends.
    Best,
    /// The rightmost best end. On reversed sequences, this is the smallest start.
    Rightmost,
    /// The last end of each run of equal costs that has higher costs, or the row's edge, on both sides.
    LocalMinima,
}

impl Pick {
    /// Whether only the least cost matters, so that an engine may drop what is above the best so far.
    pub fn wants_only_best(self) -> bool {
        match self {
            Self::Best | Self::Rightmost => true,
            Self::LocalMinima => false,
        }
    }
}

/// A search for the ends of the whole query in a reference: what the prefix and infix modes are to an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SemiGlobal {
    /// Whether an alignment may start anywhere in the reference at no cost.
    pub free_start: bool,
    /// Which ends are wanted.
    pub pick: Pick,
}

impl SemiGlobal {
    /// The search back from an end, on reversed sequences, that finds the smallest start.
    pub const BACK_TO_START: Self = Self { free_start: false, pick: Pick::Rightmost };
}

/// A cell where an alignment of substrings ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// The alignment's score.
    pub score: i64,
    /// How many symbols of the reference lie before the end.
    pub reference: usize,
    /// How many of the query.
    pub query: usize,
}

impl Cell {
    /// The tie rule, the preferred cell least. On reversed sequences, it picks the largest start.
    #[inline]
    pub fn preference(self) -> (i64, usize, usize) {
        (-self.score, self.reference, self.query)
    }
}

/// A place in a reference where an alignment ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    /// The task's place in its batch.
    pub task: usize,
    /// How many symbols of the reference lie before the end.
    pub position: usize,
    /// How many symbols of the query lie after it.
    pub overhang: usize,
    /// The alignment's cost.
    pub cost: u64,
}

/// Applies a [`Pick`] to one task's last row, offered from left to right.
#[derive(Clone, Debug)]
pub struct EndPicker {
    pick: Pick,
    task: usize,
    limit: u64,
    previous: Option<End>,
    candidate: Option<End>,
}

impl EndPicker {
    /// A picker of the ends of `task` that cost at most `bound`.
    pub fn new(pick: Pick, task: usize, bound: u64) -> Self {
        Self { pick, task, limit: bound, previous: None, candidate: None }
    }

    /// The largest cost that still matters. Positions that cost more need not be offered.
    pub fn limit(&self) -> u64 {
        self.limit
    }

    /// Takes the cost at `position`, which is past all positions offered before.
    #[inline]
    pub fn offer(&mut self, position: usize, cost: u64, ends: &mut Vec<End>) {
        if cost > self.limit {
            return;
        }
        let end = End { task: self.task, position, overhang: 0, cost };
        let just_before = |earlier: &End| earlier.position + 1 == position;
        let extends_candidate = self.candidate.as_ref().is_some_and(|run| just_before(run) && run.cost == cost);
        if self.pick == Pick::LocalMinima {
            let left = self.previous.replace(end).filter(just_before);
            let descends = left.is_none_or(|left| cost < left.cost);
            let candidate_stands = left.is_none_or(|left| cost > left.cost);
            ends.extend(self.candidate.take().filter(|_| candidate_stands));
            self.candidate = (descends || extends_candidate).then_some(end);
        } else if self.pick == Pick::Rightmost
            || extends_candidate
            || self.candidate.is_none_or(|best| cost < best.cost)
        {
            self.candidate = Some(end);
            self.limit = cost;
        }
    }

    /// Ends the row.
    pub fn finish(self, ends: &mut Vec<End>) {
        ends.extend(self.candidate);
    }
}
