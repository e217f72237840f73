//! Warns where many pairs match far better on the strand that was not asked for.
//!
//! To align a long pair on both strands could take far longer than the run. So a probe from the middle of one sequence
//! is searched for in the other, on each strand, and only for the first records.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use pairlane::{Aligner, Bound, Config, Error, Mode, Results, Strands};

use crate::command::input::stem;
use crate::command::output::Warnings;
use crate::command::pipeline::feed::Feed;
use crate::command::pipeline::request::{Comparison, NameRule, Request};
use crate::command::summary::hash;

/// A probe fills at most one word of a bit vector. A shorter one than this is found anywhere.
const LONGEST_PROBE: usize = 64;
const SHORTEST_PROBE: usize = 8;
/// At least one probe in this many must match far better on the other strand.
const MANY: usize = 8;

/// The middles of the first sequences of an input.
#[derive(Clone, Default)]
struct Sample {
    sequences: Vec<Vec<u8>>,
    /// The hash of each one's name, without the suffix of a mate.
    names: Vec<u64>,
    /// The records and the symbols that it may still take.
    records: usize,
    symbols: usize,
    /// The most symbols that it takes of a sequence.
    longest: usize,
}

impl Sample {
    fn new(records: usize, symbols: usize, longest: usize) -> Self {
        Self { sequences: Vec::new(), names: Vec::new(), records, symbols, longest }
    }

    fn is_full(&self) -> bool {
        self.records == 0 || self.symbols == 0
    }
}

fn middle(sequence: &[u8], length: usize) -> &[u8] {
    &sequence[sequence.len().saturating_sub(length) / 2..][..length.min(sequence.len())]
}

struct StrandCheck {
    file: String,
    asked: Strands,
    /// Whether each query meets all references. Otherwise records are paired, and in one file with their neighbours.
    crosses: bool,
    is_by_name: bool,
    /// Whether a lone reference serves every query.
    rotates: bool,
    /// Those of each input, once they are whole.
    samples: Vec<Option<Sample>>,
    warnings: Arc<Warnings>,
}

/// Adds the check to the `feeds` of a run. A list names pairs that the first records know nothing of, so it has none.
pub fn add(request: &Request, feeds: &mut [Feed]) {
    if request.config.strands == Strands::Both || request.comparison.list().is_some() {
        return;
    }
    let crosses = matches!(request.comparison, Comparison::Cross { .. }) && feeds.len() == 2;
    // These sizes keep the search below a millisecond.
    let samples = match feeds.len() {
        _ if crosses => vec![Sample::new(16, usize::MAX, LONGEST_PROBE), Sample::new(128, 16 << 10, 16 << 10)],
        1 => vec![Sample::new(64, 128 << 10, 32 << 10)],
        _ => vec![Sample::new(32, 64 << 10, 32 << 10); 2],
    };
    let shared = Arc::new(Mutex::new(StrandCheck {
        file: feeds[0].name().into(),
        asked: request.config.strands,
        crosses,
        is_by_name: request.comparison.name_rule() == NameRule::Decisive,
        rotates: matches!(request.comparison, Comparison::Rotate { .. }),
        samples: vec![None; feeds.len()],
        warnings: Arc::clone(&request.warnings),
    }));
    for (input, (feed, sample)) in feeds.iter_mut().zip(samples).enumerate() {
        let shared = Arc::clone(&shared);
        let mut growing = Some(sample);
        feed.add_check(move |chunk, is_last| {
            let Some(sample) = &mut growing else { return Ok(()) };
            let mut records = chunk.iter();
            while let Some(record) = records.next().filter(|_| !sample.is_full()) {
                let part = middle(record.sequence, sample.longest);
                sample.records -= 1;
                sample.symbols = sample.symbols.saturating_sub(part.len());
                sample.sequences.push(part.into());
                sample.names.push(hash(stem(record.name)));
            }
            let Some(sample) = growing.take_if(|sample| is_last || sample.is_full()) else { return Ok(()) };
            let mut check = shared.lock().unwrap_or_else(PoisonError::into_inner);
            check.samples[input] = Some(sample);
            check.judge()
        });
    }
}

/// A probe, and the sequences that it is searched for in.
struct Search<'a> {
    probe: &'a [u8],
    texts: &'a [Vec<u8>],
}

impl<'a> Search<'a> {
    /// A probe of the shorter sequence of a pair, in the longer.
    fn of_pair(first: &'a Vec<u8>, second: &'a Vec<u8>) -> Self {
        let [shorter, longer] = if first.len() <= second.len() { [first, second] } else { [second, first] };
        Self { probe: middle(shorter, LONGEST_PROBE), texts: std::slice::from_ref(longer) }
    }
}

impl StrandCheck {
    fn judge(&self) -> Result<()> {
        let mut searches: Vec<Search> = match &self.samples[..] {
            [Some(queries), Some(texts)] if self.crosses || (self.rotates && texts.sequences.len() == 1) => {
                queries.sequences.iter().map(|probe| Search { probe, texts: &texts.sequences }).collect()
            }
            [Some(queries), Some(references)] if self.is_by_name => {
                let search = |(name, query)| {
                    let partner = references.names.iter().position(|other| other == name)?;
                    Some(Search::of_pair(query, &references.sequences[partner]))
                };
                queries.names.iter().zip(&queries.sequences).filter_map(search).collect()
            }
            [Some(queries), Some(references)] => {
                queries.sequences.iter().zip(&references.sequences).map(|(a, b)| Search::of_pair(a, b)).collect()
            }
            [Some(both)] => both.sequences.as_chunks().0.iter().map(|[a, b]| Search::of_pair(a, b)).collect(),
            _ => return Ok(()),
        };
        let is_base = |symbol: &u8| b"ACGTURYSWKMBDHVN".contains(&symbol.to_ascii_uppercase());
        searches.retain(|search| search.probe.len() >= SHORTEST_PROBE && search.probe.iter().all(is_base));
        let (other, name) = match self.asked {
            Strands::Forward => (Strands::Reverse, "reverse"),
            _ => (Strands::Forward, "forward"),
        };
        let sampled = searches.len();
        // The run itself reports a symbol that cannot be scored.
        let count = count_far_better(searches, self.asked, other).unwrap_or(0);
        if count == 0 || count * MANY < sampled {
            return Ok(());
        }
        let cause = format!(
            "a sample matches far better on the {name} strand, which was not asked for ({count} of {sampled} sequences); \
             --strand both takes the better strand of each pair"
        );
        self.warnings.add(&self.file, &self.file, &cause)
    }
}

/// How many probes match far better on the `other` strand than on the one that was `asked` for.
///
/// Up to a quarter of a probe may differ, after its first 8 symbols. Each edit more makes a chance match some 20 times as
/// likely, so a lead of 3 edits or more is seldom chance.
fn count_far_better(searches: Vec<Search>, asked: Strands, other: Strands) -> Result<usize, Error> {
    let most_edits = |search: &Search| (search.probe.len() - SHORTEST_PROBE) / 4;
    let lead = |search: &Search| 3 + search.probe.len() / 16;
    let widest = searches.iter().map(most_edits).max().unwrap_or(0);
    let on_other = distances(&searches, other, Bound::MaxDistance(widest as u64))?;
    let (matching, on_other): (Vec<_>, Vec<_>) =
        searches.into_iter().zip(on_other).filter(|(search, distance)| *distance <= most_edits(search)).unzip();
    let on_asked = distances(&matching, asked, Bound::None)?;
    Ok((0..matching.len()).filter(|&at| on_asked[at] >= on_other[at] + lead(&matching[at])).count())
}

/// The least edit distance of each probe, on one strand, to any part of its texts. Beyond the `bound`, it is its length.
fn distances(searches: &[Search], strands: Strands, bound: Bound) -> Result<Vec<usize>, Error> {
    let numbered = searches.iter().enumerate();
    let (owners, pairs): (Vec<_>, Vec<_>) =
        numbered.flat_map(|(at, search)| search.texts.iter().map(move |text| (at, (search.probe, &text[..])))).unzip();
    let mut results = Results::new();
    Aligner::new(&Config::new().with_mode(Mode::Infix).with_strands(strands).with_bound(bound))?
        .align_batch(&pairs, &mut results)?;
    let mut least = Vec::from_iter(searches.iter().map(|search| search.probe.len()));
    for row in results.iter() {
        let own = &mut least[owners[row.query()]];
        *own = (*own).min(row.score().unsigned_abs() as usize);
    }
    Ok(least)
}
