//! Times the library on sequences in memory, through its public API. `scripts/benchmark.py` drives it beside
//! the peers, which speak the same protocol: see docs/performance/running.md.

#[cfg(feature = "cli")]
mod reading;

use std::error::Error;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::num::NonZeroUsize;
use std::time::Instant;

use cpu_time::ThreadTime;
use pairlane::{Aligner, Bound, Config, Costs, Engine, Mode, References, Results, Scores, Scoring, Selection};

type Fallible<T> = Result<T, Box<dyn Error>>;

const USAGE: &str = "\
usage: cargo bench --bench memory -- TASK QUERY REFERENCE [OPTIONS]
  TASK            edit | cigar | indel | scores:2,-3,-5 | costs:1,2,2 | blosum62:-4
                  after the scores, O or O,O2,E2 make the gaps affine: scores:2,-4,-2,4,24,1
                  read: only the work on QUERY that one thread of the command must do alone
  --cross         every query against every reference, with no pruning unless --top or -k is given
  --limit N       only the first N pairs; with --cross, the first N references
  --seconds S     stop at the first batch that ends after S seconds
  --runs N        report the median of N runs, and the least CPU time
  --batch BASES   the size of a batch
  --score-only    in the local, overlap and extend modes, find no ranges
  --variant bio   time the `bio` crate instead (edit only)
  --engines       also print how many pairs each engine answered
  --cigar, --engine NAME, --simd NAME, --mode NAME, -k K, --top N   as in the command";

/// As in the command, a batch ends at this many pairs, or at `Job::batch_bases`.
const BATCH_PAIRS: usize = 2048;
/// A batch of `--cross` is this many queries against this many references, so that its results stay in the cache.
const CROSS_TILE: (usize, usize) = (64, 512);
/// The references of a batch in the local, overlap and extend modes, where a pair takes far longer than its result.
const SEARCH_WIDTH: usize = 4096;
const MODES: [Mode; 6] = [Mode::Global, Mode::Prefix, Mode::Infix, Mode::Local, Mode::Overlap, Mode::Extend];

#[derive(Default)]
struct Job {
    task: String,
    paths: [String; 2],
    config: Config,
    top: Option<NonZeroUsize>,
    limit: usize,
    seconds: f64,
    runs: usize,
    batch_bases: usize,
    cross: bool,
    bio: bool,
    show_engines: bool,
}

impl Job {
    fn parse(mut args: impl Iterator<Item = String>) -> Fallible<Self> {
        let mut job =
            Self { limit: usize::MAX, seconds: f64::INFINITY, runs: 1, batch_bases: 4 << 20, ..Self::default() };
        let mut words = Vec::new();
        while let Some(arg) = args.next() {
            let mut value = || args.next().ok_or(USAGE);
            match arg.as_str() {
                "--cross" => job.cross = true,
                "--cigar" => job.config.cigar = true,
                "--score-only" => job.config.score_only = true,
                "--engines" => job.show_engines = true,
                "--limit" => job.limit = value()?.parse()?,
                "--seconds" => job.seconds = value()?.parse()?,
                "--runs" => job.runs = value()?.parse::<NonZeroUsize>()?.get(),
                "--batch" => job.batch_bases = value()?.parse()?,
                "--top" => job.top = Some(value()?.parse()?),
                "-k" => job.config.bound = Bound::MaxDistance(value()?.parse()?),
                "--variant" => job.bio = named(&value()?, ["bio"]).map(|_| true)?,
                "--mode" => job.config.mode = named(&value()?, MODES)?,
                "--simd" => job.config.simd = named(&value()?, pairlane::internals::SIMDS)?,
                "--engine" => {
                    job.config.engine = named(&value()?, Engine::FORCED.iter().copied().chain([Engine::Auto]))?;
                }
                _ => words.push(arg),
            }
        }
        let [task, query, reference] = <[String; 3]>::try_from(words).map_err(|_| USAGE)?;
        job.config.scoring = scoring(&task)?;
        job.config.cigar |= task == "cigar";
        (job.task, job.paths) = (task, [query, reference]);
        Ok(job)
    }
}

fn named<T: std::fmt::Debug>(name: &str, choices: impl IntoIterator<Item = T>) -> Fallible<T> {
    let is_named = |choice: &T| format!("{choice:?}").trim_matches('"').eq_ignore_ascii_case(name);
    Ok(choices.into_iter().find(is_named).ok_or_else(|| format!("unknown name: {name}"))?)
}

fn scoring(task: &str) -> Fallible<Scoring> {
    let (name, weights) = task.split_once(':').unwrap_or((task, ""));
    let weights: Vec<i32> = weights.split_terminator(',').map(str::parse).collect::<Result<_, _>>()?;
    Ok(match (name, weights.as_slice()) {
        ("edit" | "cigar" | "read", []) => Scoring::Edit,
        ("indel", []) => Scoring::Indel,
        ("scores", &[matched, mismatched, gap, ref gaps @ ..]) => {
            with_gaps(Scores::uniform(matched, mismatched, gap)?, gaps)?
        }
        ("costs", &[substitution, insertion, deletion]) => {
            Scoring::Costs(Costs::uniform(substitution.try_into()?, insertion.try_into()?, deletion.try_into()?)?)
        }
        #[cfg(feature = "matrices")]
        (matrix, &[gap, ref gaps @ ..]) => with_gaps(Scores::matrix(matrix, gap)?, gaps)?,
        _ => return Err(format!("unknown task: {task}").into()),
    })
}

fn with_gaps(scores: Scores, gaps: &[i32]) -> Fallible<Scoring> {
    Ok(Scoring::Scores(match Vec::from_iter(gaps.iter().map(|penalty| penalty.unsigned_abs()))[..] {
        [] => scores,
        [open] => scores.with_gap_open(open)?,
        [open, long_open, extend] => scores.with_gap_open(open)?.with_long_gap(long_open, extend)?,
        _ => return Err(USAGE.into()),
    }))
}

/// Reads the workloads' own layout: FASTA or FASTQ with each sequence on one line.
fn load(path: &str, limit: usize) -> Fallible<Vec<Vec<u8>>> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path).map_err(|error| format!("{path}: {error}"))?);
    let (mut sequences, mut line) = (Vec::new(), Vec::new());
    while sequences.len() < limit {
        let lines_after = match file.fill_buf()?.first() {
            None => break,
            Some(b'>') => 0,
            Some(b'@') => 2,
            Some(_) => return Err(format!("{path}: expected plain text with one line for each sequence").into()),
        };
        file.skip_until(b'\n')?;
        line.clear();
        file.read_until(b'\n', &mut line)?;
        sequences.push(line.trim_ascii_end().to_vec());
        for _ in 0..lines_after {
            file.skip_until(b'\n')?;
        }
    }
    Ok(sequences)
}

/// What one run has done so far.
#[derive(Default)]
struct Tally {
    count: usize,
    sum: i64,
    engines: [u64; Engine::FORCED.len()],
}

impl Tally {
    fn add(&mut self, results: &Results) {
        self.sum += results.iter().map(|pair| pair.distance().map_or(pair.score(), u64::cast_signed)).sum::<i64>();
        for (total, (_, count)) in self.engines.iter_mut().zip(results.engine_counts()) {
            *total += count;
        }
    }
}

fn batches<'a, 'b>(mut pairs: &'a [(&'b [u8], &'b [u8])], bases: usize) -> Vec<&'a [(&'b [u8], &'b [u8])]> {
    let mut batches = Vec::new();
    while !pairs.is_empty() {
        let mut total = 0;
        let has_room = |pair: &&(&[u8], &[u8])| {
            let before = total;
            total += pair.0.len() + pair.1.len();
            before <= bases
        };
        let count = pairs.iter().take(BATCH_PAIRS).take_while(has_room).count();
        batches.push(&pairs[..count]);
        pairs = &pairs[count..];
    }
    batches
}

/// Runs `step` on each of `batches` until they or the time run out.
fn tally<B>(
    job: &Job,
    batches: impl IntoIterator<Item = B>,
    mut step: impl FnMut(B, &mut Tally) -> Fallible<()>,
) -> Fallible<Tally> {
    let (start, mut tally) = (Instant::now(), Tally::default());
    for batch in batches {
        step(batch, &mut tally)?;
        if start.elapsed().as_secs_f64() > job.seconds {
            break;
        }
    }
    Ok(tally)
}

fn align_pairs(job: &Job, batches: &[&[(&[u8], &[u8])]]) -> Fallible<Tally> {
    let (mut aligner, mut results) = (Aligner::new(&job.config)?, Results::new());
    tally(job, batches, |batch, tally| {
        aligner.align_batch(batch, &mut results)?;
        tally.add(&results);
        tally.count += batch.len();
        Ok(())
    })
}

fn align_with_bio(job: &Job, batches: &[&[(&[u8], &[u8])]]) -> Fallible<Tally> {
    tally(job, batches, |batch, tally| {
        for (query, reference) in *batch {
            tally.sum += i64::from(bio::alignment::distance::levenshtein(query, reference));
        }
        tally.count += batch.len();
        Ok(())
    })
}

/// Preparing the references is part of the time.
fn align_cross(job: &Job, queries: &[&[u8]], sequences: &[Vec<u8>]) -> Fallible<Tally> {
    let (mut aligner, mut results) = (Aligner::new(&job.config)?, Results::new());
    let mut references = References::new(&job.config)?;
    sequences.iter().try_for_each(|sequence| references.push(sequence))?;
    let mut selection = Selection::default();
    selection.top = job.top;
    let width = match job.config.mode {
        _ if job.top.is_some() => usize::MAX,
        Mode::Local | Mode::Overlap | Mode::Extend => SEARCH_WIDTH,
        _ => CROSS_TILE.1,
    };
    tally(job, (0..references.len()).step_by(width), |start, tally| {
        tally.count = references.len().min(start.saturating_add(width));
        selection.references = Some(start..tally.count);
        for queries in queries.chunks(CROSS_TILE.0) {
            aligner.cross(queries, &references, &selection, &mut results)?;
            tally.add(&results);
        }
        Ok(())
    })
}

fn report(job: &Job, run: impl Fn() -> Fallible<Tally>) -> Fallible<()> {
    let mut runs = Vec::new();
    for _ in 0..job.runs {
        let (cpu, wall) = (ThreadTime::now(), Instant::now());
        let tally = run()?;
        runs.push((wall.elapsed().as_secs_f64(), cpu.elapsed().as_secs_f64(), tally));
    }
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (wall, cpu, tally) = &runs[runs.len() / 2];
    let least_cpu = runs.iter().map(|run| run.1).fold(f64::INFINITY, f64::min);
    print!("count={} sum={} wall={wall:.6} cpu={cpu:.6} least_cpu={least_cpu:.6}", tally.count, tally.sum);
    if job.show_engines {
        for (engine, count) in Engine::FORCED.iter().zip(tally.engines).filter(|&(_, count)| count > 0) {
            print!(" {engine}={count}");
        }
    }
    println!();
    Ok(())
}

fn run(job: &Job) -> Fallible<()> {
    if job.task == "read" {
        #[cfg(feature = "cli")]
        return reading::report(job.paths[0].as_ref(), job.runs);
        #[cfg(not(feature = "cli"))]
        return Err("`read` needs the feature `cli`".into());
    }
    if job.bio && (job.cross || job.task != "edit") {
        return Err("`bio` is timed on the edit distance of pairs only".into());
    }
    let queries = load(&job.paths[0], if job.cross { usize::MAX } else { job.limit })?;
    let references = load(&job.paths[1], job.limit)?;
    let queries: Vec<_> = queries.iter().map(Vec::as_slice).collect();
    if job.cross {
        return report(job, || align_cross(job, &queries, &references));
    }
    if queries.len() != references.len() {
        return Err("unequal record counts".into());
    }
    let pairs: Vec<_> = queries.into_iter().zip(references.iter().map(Vec::as_slice)).collect();
    // `bio` can be slow, so its batches are small enough to keep to `--seconds`.
    let batches = batches(&pairs, if job.bio { 20_000 } else { job.batch_bases });
    report(job, || if job.bio { align_with_bio(job, &batches) } else { align_pairs(job, &batches) })
}

fn main() {
    let args: Vec<_> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if args.is_empty() {
        println!("{USAGE}");
    } else if let Err(error) = Job::parse(args.into_iter()).and_then(|job| run(&job)) {
        eprintln!("{error}");
        std::process::exit(1);
    }
}
