//! The best cell of Gotoh's table, for alignments of stretches.

use crate::engine::symbols;
use crate::model::ends::Cell;
use crate::model::error::{BadSymbol, Side};
use crate::model::extent::{Overhang, Partial};
use crate::model::weights::Weights;
use crate::simd::Cpu;

/// A pair, and the least score that is wanted of it.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    /// The columns of the table.
    pub query: &'a [u8],
    /// The rows of the table.
    pub reference: &'a [u8],
    /// A pair that scores less has no cell.
    pub least: i64,
}

/// What is wanted of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The best score, in a cell whose place may be any.
    Score,
    /// The best cell.
    End,
    /// The best cell of the reversed sequences, which is known to score the least that is wanted.
    Start,
}

/// The engine.
#[derive(Debug)]
pub struct Local(Cpu, Weights);

impl Local {
    /// An engine for the weights of scores.
    pub fn new(cpu: Cpu, weights: &Weights) -> Self {
        Self(cpu, weights.clone())
    }

    /// Replaces `cells` with that of each search. Checks every symbol.
    pub fn run(
        &mut self,
        extent: Partial,
        goal: Goal,
        searches: &[Search],
        cells: &mut Vec<Option<Cell>>,
    ) -> Result<(), BadSymbol> {
        cells.clear();
        let weights = &self.1;
        for search in searches {
            symbols::check(self.0, &weights.known(), search.query)?;
            symbols::check(self.0, &weights.known(), search.reference)?;
            let (mut query, mut reference) = (search.query.to_vec(), search.reference.to_vec());
            if goal == Goal::Start {
                query.reverse();
                reference.reverse();
            }
            let symbol = weights.symbols().next().unwrap_or(0);
            let each = i64::from(weights.deletion(symbol));
            let pieces = [weights.gaps.0.first(), weights.gaps.0.last()].map(|piece| {
                piece.map_or((0, each), |piece| {
                    (piece.open.into(), each + i64::from(piece.extra(Side::Reference, symbol)))
                })
            });
            let mut row = vec![(i64::MIN / 2, [i64::MIN / 2; 2]); query.len() + 1];
            let mut best: Option<Cell> = None;
            for i in 0..=reference.len() {
                let (mut diagonal, mut across) = (0, [i64::MIN / 2; 2]);
                for j in 0..=query.len() {
                    let frees = |overhang: Overhang, in_query: bool, in_reference: bool| {
                        overhang == Overhang::Both
                            || (!in_reference && (!in_query || overhang.frees_query()))
                            || (!in_query && overhang.frees_reference())
                    };
                    let mut score = if frees(extent.start, j > 0, i > 0) { 0 } else { i64::MIN / 2 };
                    if i > 0 && j > 0 {
                        score = score.max(diagonal + weights.score(query[j - 1], reference[i - 1]));
                    }
                    for (piece, (open, each)) in pieces.into_iter().enumerate() {
                        row[j].1[piece] = row[j].1[piece].max(row[j].0 - open) - each;
                        if j > 0 {
                            across[piece] = across[piece].max(row[j - 1].0 - open) - each;
                        }
                        score = score.max(row[j].1[piece]).max(across[piece]);
                    }
                    diagonal = std::mem::replace(&mut row[j].0, score);
                    if frees(extent.end, j < query.len(), i < reference.len())
                        && best.is_none_or(|best| score > best.score)
                    {
                        best = Some(Cell { score, reference: i, query: j });
                    }
                }
            }
            cells.push(best.filter(|best| best.score >= search.least));
        }
        Ok(())
    }
}
