//! The first stage of a batch: the score, the strand and the end of each pair.

use super::partial::PartialPlanner;
use super::rules::Rules;
use super::sample;
use super::scorer::{self, Scorer};
use crate::model::cigar::Run;
use crate::model::config::{Bound, Config, Strands};
use crate::model::ends::End;
use crate::model::error::{BadSymbol, Error};
use crate::model::extent::Extent;
use crate::model::results::{Interval, Results, Row};
use crate::model::task::{ANY_SCORE, BEYOND, EngineCounts, Outcomes, Task, UNBOUNDED};

/// A query and a reference.
pub type Pair<'a> = (&'a [u8], &'a [u8]);

/// Scores batches of pairs by one set of [`Rules`].
#[derive(Debug)]
pub struct Planner {
    /// What is computed.
    pub rules: Rules,
    pub(super) engines: Engines,
    /// The reverse complements of a batch's queries.
    pub(super) complemented: Vec<u8>,
}

/// A scorer, and the memory for its answers.
#[derive(Debug)]
pub(super) struct Engines {
    pub scorer: Box<dyn Scorer>,
    outcomes: Outcomes,
    ends: Vec<End>,
    /// Set where the extent is partial.
    pub partial: Option<PartialPlanner>,
}

impl Engines {
    /// Gives `take` each end of `tasks` that is within its bound, in order, with its alignment if `traced`.
    /// Only global alignments are traced.
    #[inline(always)]
    pub fn solve(
        &mut self,
        extent: Extent,
        tasks: &[Task],
        traced: bool,
        mut take: impl FnMut(End, Option<&[Run]>),
    ) -> Result<EngineCounts, BadSymbol> {
        let counts = match extent {
            Extent::Global => {
                self.outcomes.reset(tasks.len(), traced);
                self.scorer.global(tasks, &mut self.outcomes)?;
                for (index, (task, &cost)) in tasks.iter().zip(&self.outcomes.costs).enumerate() {
                    if cost != BEYOND {
                        debug_assert!(cost <= task.bound, "an engine reports only what is within a task's bound");
                        let end = End { task: index, position: task.reference.len(), overhang: 0, cost };
                        take(end, traced.then(|| self.outcomes.runs(index)));
                    }
                }
                return Ok(self.outcomes.engines);
            }
            Extent::SemiGlobal(search) => {
                let mut counts = EngineCounts::default();
                self.ends.clear();
                counts.add(self.scorer.ends(tasks, search, &mut self.ends), tasks.len());
                counts
            }
            Extent::Partial(_) => {
                self.partial.as_mut().expect("it is made for the extent").ends(tasks, &mut self.ends)?
            }
        };
        for &end in &self.ends {
            debug_assert!(end.cost <= tasks[end.task].bound, "an engine reports only what is within a task's bound");
            take(end, None);
        }
        Ok(counts)
    }

    /// Solves the tasks that are `first`, lets each bound the other strand of its pair, and solves the rest.
    fn solve_in_turn(
        &mut self,
        extent: Extent,
        tasks: &mut [Task],
        first: Vec<usize>,
        counts: &mut EngineCounts,
    ) -> Result<Vec<End>, BadSymbol> {
        let mut firsts = first.iter().peekable();
        let rest = (0..tasks.len()).filter(|task| firsts.next_if_eq(&task).is_none()).collect();
        let mut ends = Vec::new();
        for places in [first, rest] {
            let chosen: Vec<Task> = places.iter().map(|&place| tasks[place]).collect();
            self.scorer.orient(chosen.len(), &|task| places[task] % 2 == 1);
            counts.merge(&self.solve(extent, &chosen, false, |end, _| {
                // Both strands have one best score, so the other can win only at no more than this cost.
                tasks[places[end.task] ^ 1].bound = end.cost;
                ends.push(End { task: places[end.task], ..end });
            })?);
        }
        // This sort merges the two runs.
        ends.sort_by_key(|end| end.task);
        Ok(ends)
    }
}

impl Planner {
    /// A planner for `config`, or the reason why there can be none.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let rules = Rules::new(config)?;
        let partial = PartialPlanner::new(&rules)?;
        let scorer = scorer::for_rules(&rules)?;
        let engines = Engines { scorer, outcomes: Outcomes::default(), ends: Vec::new(), partial };
        Ok(Self { rules, engines, complemented: Vec::new() })
    }

    /// Appends the rows of `pairs`, numbered from 0, with no start and no CIGAR.
    /// A pair must be within the rules' bound, and need not be reported unless it scores the `floor` of its number.
    pub fn place(
        &mut self,
        pairs: &[Pair],
        floor: impl Fn(usize) -> i64,
        results: &mut Results,
    ) -> Result<(), BadSymbol> {
        self.place_traced(pairs, floor, false, results)
    }

    pub(super) fn place_traced<'a>(
        &mut self,
        pairs: &[Pair<'a>],
        floor: impl Fn(usize) -> i64,
        traced: bool,
        results: &mut Results,
    ) -> Result<(), BadSymbol> {
        let rules = &self.rules;
        let both = rules.config.strands == Strands::Both;
        self.complemented.clear();
        if rules.strands().contains(&true) {
            pairs.iter().try_for_each(|pair| rules.reverse_complement(pair.0, &mut self.complemented))?;
        }
        let unbounded = rules.config.bound == Bound::None;
        let forward = pairs.iter().enumerate().map(
            #[inline(always)]
            |(index, &(query, reference))| Task {
                query,
                reference,
                bound: match floor(index) {
                    ANY_SCORE if unbounded => UNBOUNDED,
                    floor => rules.bound(query, reference.len(), floor).unwrap_or(0),
                },
            },
        );
        let mut complemented = self.complemented.as_slice();
        let mut reverse =
            |task: Task<'a>| Task { query: complemented.split_off(..task.query.len()).unwrap_or_default(), ..task };
        let mut tasks: Vec<Task> = match rules.config.strands {
            Strands::Forward => forward.collect(),
            Strands::Reverse => forward.map(reverse).collect(),
            Strands::Both => forward.flat_map(|task| [task, reverse(task)]).collect(),
        };
        if rules.extent.semi_global().is_some() {
            tasks.iter().try_for_each(|task| rules.check(task.query).and(rules.check(task.reference)))?;
        }
        let likelier = if both && !rules.config.all_hits {
            sample::likelier_strands(&tasks, rules.extent.is_global())
        } else {
            Vec::new()
        };
        let mut rows = RowSink { rules, strands: rules.strands(), pairs, first: results.rows.len(), results };
        if likelier.is_empty() {
            self.engines.scorer.orient(tasks.len(), &|task| rows.strands[task % rows.strands.len()]);
            let counts = self.engines.solve(
                rules.extent,
                &tasks,
                traced,
                #[inline(always)]
                |end, runs| rows.offer(end, runs),
            )?;
            rows.results.engines.merge(&counts);
        } else {
            let ends = self.engines.solve_in_turn(rules.extent, &mut tasks, likelier, &mut rows.results.engines)?;
            ends.into_iter().for_each(|end| rows.offer(end, None));
        }
        if both && rules.config.all_hits {
            rows.results.rows[rows.first..].sort_by_key(|row| (row.query, row.in_reference.end));
        }
        Ok(())
    }
}

/// Turns the ends of tasks, in order, into rows.
struct RowSink<'a> {
    rules: &'a Rules,
    strands: &'static [bool],
    pairs: &'a [Pair<'a>],
    /// The first row of this batch.
    first: usize,
    results: &'a mut Results,
}

impl RowSink<'_> {
    /// Adds a row for `end`, with the alignment `runs`, or lets it replace a worse one of the other strand.
    #[inline(always)]
    fn offer(&mut self, end: End, runs: Option<&[Run]>) {
        let both = usize::from(self.strands.len() > 1);
        let index = end.task >> both;
        let reverse = self.strands[end.task & both];
        let (query, reference) = self.pairs[index];
        let row = Row {
            query: index,
            reference: index,
            score: self.rules.best_score(query) - end.cost as i64,
            largest: self.rules.largest_distance(query.len(), reference.len()),
            in_query: Interval::prefix(query.len() - end.overhang),
            in_reference: Interval::prefix(end.position),
            reverse,
        };
        // A pair that cannot reach the bound at all was given a bound of 0.
        if end.cost == 0 && row.score < self.rules.least_score(row.largest) {
            return;
        }
        if both == 1
            && !self.rules.config.all_hits
            && let Some(forward) = self.results.rows[self.first..].last_mut().filter(|last| last.query == index)
        {
            if row.preference() < forward.preference() {
                *forward = row;
            }
            return;
        }
        self.results.rows.push(row);
        if let Some(runs) = runs {
            self.results.push_cigar(runs);
        }
    }
}
