//! The methods that are timed in this process. Each time includes checking and encoding the sequences.

use anyhow::Result;
use pairlane::{Aligner, Config, Engine, References, Results, Selection};

use super::plain;
use super::workload::Sample;
use crate::engine::weighted::bitpal::Bitpal;
use crate::engine::weighted::bitpal::group::Form;
use crate::engine::weighted::bitpal::standard::Standard;
use crate::model::task::{Task, UNBOUNDED};
use crate::plan::rules::Rules;

/// Appends the score of each pair of a block, by query.
type ScoreBlock = Box<dyn FnMut(&Sample, &mut Vec<i64>) -> Result<()>>;

pub struct Method {
    pub name: &'static str,
    pub simd: &'static str,
    pub score: ScoreBlock,
}

impl Method {
    /// The planner's choice.
    pub fn auto(config: &Config) -> Result<Self> {
        Self::of_engine(config, Engine::Auto)
    }

    /// All the other methods that can take the weights of `config`: the plain table, BitPAl, and the other engines.
    pub fn others(config: &Config) -> Result<Vec<Self>> {
        let rules = Rules::new(config)?;
        let weights = rules.weights();
        let score: ScoreBlock = Box::new(move |block, scores| {
            scores.extend(block.iter().map(|pair| plain::score(&weights, pair)));
            Ok(())
        });
        let mut methods = vec![Self { name: "plain", simd: "none", score }];
        // The standard form is compiled for the gains of each of the paper's sets of weights.
        methods.extend(
            Self::of_form(&rules, Standard::<3, 1>::new)
                .or_else(|| Self::of_form(&rules, Standard::<13, 7>::new))
                .or_else(|| Self::of_form(&rules, Standard::<16, 8>::new))
                .or_else(|| Self::of_form(&rules, Standard::<23, 13>::new))
                .or_else(|| Self::of_form(&rules, Standard::<27, 15>::new)),
        );
        let mut engines = Engine::FORCED.to_vec();
        engines.sort_by_key(|&engine| engine != Engine::Bitpal);
        methods.extend(engines.into_iter().filter_map(|engine| Self::of_engine(config, engine).ok()));
        Ok(methods)
    }

    /// The library as its users call it, unless `engine` cannot do the job.
    fn of_engine(config: &Config, engine: Engine) -> Result<Self> {
        let config = config.clone().with_engine(engine);
        let mut aligner = Aligner::new(&config)?;
        let simd = aligner.simd().name();
        let mut results = Results::new();
        let score: ScoreBlock = Box::new(move |block, scores| {
            if block.is_paired {
                aligner.align_batch(&Vec::from_iter(block.iter()), &mut results)?;
            } else {
                let references = References::of(&config, &block.references)?;
                aligner.cross(&block.queries, &references, &Selection::default(), &mut results)?;
            }
            scores.extend(results.iter().map(|row| row.score()));
            Ok(())
        });
        Ok(Self { name: engine.name(), simd, score })
    }

    /// BitPAl in the standard form, if `form` is for the weights of `rules`.
    fn of_form<F: Form + 'static>(rules: &Rules, form: fn(u32, u32) -> Option<F>) -> Option<Self> {
        let weights = rules.weights();
        let mut engine = Bitpal::with_form(rules.cpu, &weights, form).ok()?;
        let score: ScoreBlock = Box::new(move |block, scores| {
            let tasks =
                Vec::from_iter(block.iter().map(|(query, reference)| Task { query, reference, bound: UNBOUNDED }));
            let mut costs = vec![0; tasks.len()];
            engine.global(&tasks, &mut costs).expect("the workload's symbols have been checked");
            scores.extend(tasks.iter().zip(costs).map(|(task, cost)| weights.best_score(task.query) - cost as i64));
            Ok(())
        });
        Some(Self { name: "bitpal-standard", simd: rules.cpu.simd().name(), score })
    }
}
