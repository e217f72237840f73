//! BitPAl: the global score under one match, mismatch and gap weight, by bit vectors, a pair in each lane.
//!
//! Written from Loving, Hernandez and Benson, "BitPAl: a bit-parallel, general integer-scoring sequence
//! alignment algorithm", 2014, doi:10.1093/bioinformatics/btu507. The paper generates a program for each set
//! of weights; here they are run-time values. Its differences from G to M − G are counted from 0, which makes
//! them those of the table of [gains](crate::model::weights::Gains).
//! Invariant: every difference is from 0 to the gain of a match.
//!
//! This file sorts a batch into groups. [`group`] sweeps a group's table, and [`packed`] is the step.

pub mod group;
pub mod packed;
#[cfg(feature = "cli")]
pub mod standard;

use crate::engine::bitvector::transpose::{Sequences, Transposer};
use crate::engine::symbols;
use crate::model::alphabet::{self, SymbolTable};
use crate::model::error::{BadSymbol, Error};
use crate::model::task::{BEYOND, Task};
use crate::model::weights::{Gains, Uniform, Weights};
use crate::simd::{Backend, Buffer, Cpu, Lanes, kernel};
use group::{BitpalGroup, Form, STACKS};
use packed::Packed;

/// The most values between the gains of a mismatch and a match. A step takes time in their square: at this limit,
/// one pair of 800 symbols takes a tenth of a second.
const MOST_LEVELS: u32 = 256;

/// The BitPAl engine. It finds global costs, and no alignments.
#[derive(Debug)]
pub struct Bitpal<F = Packed> {
    cpu: Cpu,
    form: F,
    costs: Uniform,
    unit: u64,
    /// Refuses the symbols that a cost table lacks, where there are any.
    known: Option<SymbolTable>,
    transposer: Transposer,
    /// The tasks in the order of their sizes: the words of the pattern, the length of the text, and the task.
    order: Vec<(u32, u32, usize)>,
    buffer: Buffer,
}

impl Bitpal {
    /// The packed engine for `weights`, or the reason why it cannot take them.
    pub fn new(cpu: Cpu, weights: &Weights) -> Result<Self, Error> {
        Self::with_form(cpu, weights, |matched, mismatched| Some(Packed::new(matched, mismatched)))
    }
}

impl<F: Form> Bitpal<F> {
    /// The engine with the form that `form` makes for the gains of a match and of a mismatch, if it has one for those.
    pub fn with_form(cpu: Cpu, weights: &Weights, form: impl FnOnce(u32, u32) -> Option<F>) -> Result<Self, Error> {
        let refuse = |need: &str| Error::Unsupported(format!("the bitpal engine needs {need}; choose auto"));
        let costs = weights.uniform().ok_or_else(|| refuse("the same weights for all symbols"))?;
        let unit = Gains::new(weights)?.unit;
        let gain = |cost| (costs.insertion + costs.deletion).saturating_sub(cost) / unit as u32;
        let (matched, mismatched) = (gain(costs.matched), gain(costs.mismatched));
        let levels = matched.checked_sub(mismatched).ok_or_else(|| refuse("a match no worse than a mismatch"))?;
        if levels > MOST_LEVELS {
            return Err(refuse(&format!("a match and a mismatch at most {MOST_LEVELS} apart")));
        }
        Ok(Self {
            cpu,
            form: form(matched, mismatched).ok_or_else(|| refuse("a form for these weights"))?,
            costs,
            unit,
            known: Some(weights.known()).filter(|known| *known != alphabet::table(|_| 0)),
            transposer: Transposer::new(weights.matching),
            order: Vec::new(),
            buffer: Buffer::default(),
        })
    }

    /// Sets the global cost of each task, or [`BEYOND`]. Checks every symbol.
    pub fn global(&mut self, tasks: &[Task], costs: &mut [u64]) -> Result<(), BadSymbol> {
        if let Some(known) = &self.known {
            tasks.iter().try_for_each(|&task| symbols::check_pair(self.cpu, known, task))?;
        }
        let size = |(index, task)| {
            let [pattern, text] = pattern_and_text(task);
            (pattern.len().div_ceil(64) as u32, text.len() as u32, index)
        };
        self.order.clear();
        self.order.extend(tasks.iter().enumerate().map(size));
        self.order.sort_unstable();
        self.transposer.forget();
        kernel!(self.cpu, |backend| self.score_groups(backend, tasks, costs))
    }

    #[inline(always)]
    fn score_groups<B: Backend>(&mut self, backend: B, tasks: &[Task], costs: &mut [u64]) -> Result<(), BadSymbol> {
        for members in self.order.chunks(STACKS * B::Lanes::<u64>::COUNT) {
            let mut pairs = [[&[][..]; 2]; STACKS * 8];
            pairs.iter_mut().zip(members).for_each(|(pair, member)| *pair = pattern_and_text(&tasks[member.2]));
            let mut group =
                BitpalGroup::new(backend, &pairs[..members.len()], &self.form, &mut self.transposer, &mut self.buffer)?;
            self.form.sweep(&mut group);
            for (place, &(_, _, index)) in members.iter().enumerate() {
                let Task { query, reference, bound } = tasks[index];
                let all_gaps = query.len() as u64 * u64::from(self.costs.insertion)
                    + reference.len() as u64 * u64::from(self.costs.deletion);
                debug_assert!(
                    self.unit * group.total(place)
                        <= query.len().min(reference.len()) as u64
                            * u64::from(self.costs.insertion + self.costs.deletion),
                    "no symbol gains more than the two gaps that it spares"
                );
                costs[index] =
                    Some(all_gaps - self.unit * group.total(place)).filter(|&cost| cost <= bound).unwrap_or(BEYOND);
            }
        }
        Ok(())
    }
}

/// The sequence that lies along the words and the one that gives the rows, whichever way takes fewer steps.
#[inline(always)]
fn pattern_and_text<'a>(&Task { query, reference, .. }: &Task<'a>) -> Sequences<'a> {
    let steps = |pattern: &[u8], text: &[u8]| pattern.len().div_ceil(64) as u64 * text.len() as u64;
    if steps(query, reference) <= steps(reference, query) { [query, reference] } else { [reference, query] }
}
