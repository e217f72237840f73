//! The references of `cross`, and what is prepared for them.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::reach::Reach;
use super::unprepared::Size;
use crate::engine::bitvector::profile::{Alphabet, BLOCK, BlockCosts, Distances, LONGEST, Profile, Slices};
use crate::engine::index::Index;
use crate::engine::one_edit::{self, Neighbours};
use crate::engine::repaid::Repaid;
use crate::engine::seed_index::{SeedIndex, SeedShape, Seeding};
use crate::model::choice::Engine;
use crate::model::config::{Bound, Config, Strands};
use crate::model::error::{Error, Side};
use crate::model::task::Metric;
use crate::plan::rules::Rules;

/// References prepared for [`Aligner::cross`](crate::Aligner::cross). Threads can share them.
///
/// A symbol takes one byte and a reference eight. For global edit and indel distance, each 512 references get a
/// profile once a few queries have come. It adds a bit a symbol for each distinct symbol among them, and one more:
/// five bits for plain DNA. Short references may get a second one, of another layout. References of over 8,192 symbols have none.
///
/// Under a small bound, they get an index once enough queries have come to repay it. For a bound of k, it takes about
/// 9 × (k + 1) bytes for each distinct 16-mer. Under a wider bound, or for each query's best references, they get
/// an index of seeds in the same way, which takes up to two bytes a symbol, and a little over two more
/// where infix queries are far from them all. Against themselves within one edit, they get lists of their pairs in place
/// of an index: 16 bytes a reference and 4 a pair.
pub struct References {
    /// No other collection of the process has this number.
    number: u64,
    rules: Rules,
    alphabet: Alphabet,
    symbols: Vec<u8>,
    /// Where each reference starts in `symbols`, and where the last ends.
    starts: Vec<usize>,
    longest: usize,
    blocks: Vec<Block>,
    /// Whether the queries so far would have been quicker with profiles.
    wants_profiles: Repaid<()>,
    index: Repaid<Index>,
    /// `None` where the lists would be too long.
    neighbours: Repaid<Option<Neighbours>>,
    seed_shape: Repaid<SeedShape>,
    seed_index: Repaid<SeedIndex>,
    /// Whether all are [reversible](Rules::is_reversible).
    reversible: OnceLock<bool>,
}

/// A collection as it is at one time. References are only ever added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    number: u64,
    len: usize,
}

/// What an aligner wants of an index.
#[derive(Clone, Copy)]
pub struct IndexRequest<'a> {
    /// The aligner's rules.
    pub rules: &'a Rules,
    /// Whether only the best references are wanted.
    pub ranks: bool,
    /// Whether the collection holds the planner's queries.
    pub holds_queries: bool,
    /// The threads that may build it.
    pub threads: usize,
}

/// Building the index takes about as long as sweeping this many queries. Tuned on `small/barcodes`.
const QUERIES_FOR_AN_INDEX: usize = 48;

/// [`BLOCK`] consecutive references, or the last ones.
#[derive(Default)]
struct Block {
    longest: usize,
    profile: OnceLock<Box<Profile>>,
    /// `None` where the references do not suit them.
    slices: OnceLock<Option<Box<Slices>>>,
}

impl References {
    /// An empty collection, for aligners with the same `config`.
    ///
    /// # Errors
    ///
    /// Settings that contradict each other, or an instruction set that the CPU lacks.
    pub fn new(config: &Config) -> Result<Self, Error> {
        Rules::new(config).map(Self::with_rules)
    }

    pub(super) fn with_rules(rules: Rules) -> Self {
        static COLLECTIONS: AtomicU64 = AtomicU64::new(0);
        Self {
            number: COLLECTIONS.fetch_add(1, Ordering::Relaxed),
            alphabet: Alphabet::new(rules.config.pattern_matching()),
            rules,
            symbols: Vec::new(),
            starts: vec![0],
            longest: 0,
            blocks: Vec::new(),
            wants_profiles: Repaid::default(),
            index: Repaid::default(),
            neighbours: Repaid::default(),
            seed_shape: Repaid::default(),
            seed_index: Repaid::default(),
            reversible: OnceLock::new(),
        }
    }

    /// A collection of `sequences`, which may be anything that holds bytes.
    ///
    /// # Errors
    ///
    /// Those of [`new`](Self::new) and [`push`](Self::push).
    pub fn of(config: &Config, sequences: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Self, Error> {
        let mut references = Self::new(config)?;
        sequences.into_iter().try_for_each(|sequence| references.push(sequence.as_ref()))?;
        Ok(references)
    }

    /// Checks and adds a reference.
    ///
    /// # Errors
    ///
    /// A symbol that cannot be scored, or a sequence that is too long. Nothing is added then.
    pub fn push(&mut self, sequence: &[u8]) -> Result<(), Error> {
        let index = self.len();
        self.rules.diagnose(Side::Reference, index, sequence)?;
        self.symbols.extend_from_slice(sequence);
        self.starts.push(self.symbols.len());
        self.blocks.resize_with(index / BLOCK + 1, Block::default);
        let block = &mut self.blocks[index / BLOCK];
        block.longest = block.longest.max(sequence.len());
        block.profile.take();
        block.slices.take();
        self.index.forget();
        self.neighbours.forget();
        self.seed_index.forget();
        self.seed_shape.forget();
        self.reversible.take();
        self.longest = self.longest.max(sequence.len());
        Ok(())
    }

    /// How many references there are.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The reference at `index`, as it was added.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        (index < self.len()).then(|| self.sequence(index))
    }

    /// Asks for the memory that says where the reference at `index` is.
    #[cfg(feature = "cli")]
    #[inline]
    pub(crate) fn prefetch(&self, index: usize) {
        crate::simd::prefetch(&self.starts, index);
    }

    #[inline]
    pub(super) fn sequence(&self, index: usize) -> &[u8] {
        &self.symbols[self.starts[index]..self.starts[index + 1]]
    }

    /// The lengths of the references in `range`.
    #[inline]
    pub(super) fn lengths(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        self.starts[range.start..=range.end].windows(2).map(|ends| ends[1] - ends[0])
    }

    /// The symbols of all the references together.
    pub fn symbol_count(&self) -> usize {
        self.symbols.len()
    }

    /// All the references, one after the other.
    pub(super) fn symbols(&self) -> &[u8] {
        &self.symbols
    }

    /// Where the references in `range` lie among the [symbols](Self::symbols).
    #[inline]
    pub(super) fn places(&self, range: Range<usize>) -> Range<usize> {
        self.starts[range.start]..self.starts[range.end]
    }

    pub(super) fn version(&self) -> Version {
        Version { number: self.number, len: self.len() }
    }

    /// The length of the longest reference.
    pub(super) fn longest_of_all(&self) -> usize {
        self.longest
    }

    pub(super) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The length of the longest reference of a block.
    pub(super) fn longest(&self, block: usize) -> usize {
        self.blocks[block].longest
    }

    /// Whether the queries so far repay profiles, with some more whom those would save so many nanoseconds. `None` is for
    /// queries that need them, or repay them by themselves.
    pub(super) fn repay_profiles(&self, saved: impl FnOnce() -> Option<f64>) -> bool {
        let time = Size { sequences: self.len(), symbols: self.symbols.len() }.profile_time();
        self.wants_profiles.built().is_some()
            || saved().is_none_or(|saved| self.wants_profiles.get(saved / time, || ()).is_some())
    }

    /// [Measures](Distances::measure) the distances of `text` to some `members` of one block, which are numbered within
    /// it. Those of over [`LONGEST`] symbols are beyond any limit.
    pub(super) fn measure(
        &self,
        distances: &mut Distances,
        metric: Metric,
        members: Range<usize>,
        text: &[u8],
        limit: u32,
        costs: &mut BlockCosts,
    ) -> bool {
        let cpu = self.rules.cpu;
        let block = &self.blocks[members.start / BLOCK];
        let first = members.start / BLOCK * BLOCK;
        let wanted = members.start - first..members.end - first;
        let sequences = (first..self.len()).take(BLOCK).map(|index| self.sequence(index));
        let slice = || Slices::new(cpu, &self.alphabet, &Vec::from_iter(sequences.clone())).map(Box::new);
        if Slices::suit(wanted.len(), block.longest.max(text.len()), limit)
            && let Some(slices) = block.slices.get_or_init(slice)
        {
            return distances.sliced.measure((cpu, metric), (slices, wanted), text, limit, costs);
        }
        let short = sequences.enumerate().filter(|(_, sequence)| sequence.len() <= LONGEST);
        let profile = block.profile.get_or_init(|| Box::new(Profile::new(cpu, &self.alphabet, short)));
        distances.measure((cpu, metric), (profile, wanted), text, limit, costs)
    }

    /// Whether lists of their pairs within one edit would serve the `request`.
    pub(super) fn may_list_neighbours(&self, IndexRequest { rules, .. }: IndexRequest) -> bool {
        let Config { bound, strands, engine, iupac, .. } = rules.config;
        (bound, strands, engine, iupac) == (Bound::MaxDistance(1), Strands::Forward, Engine::Auto, false)
            && rules.extent.is_global()
            && rules.edits().is_some()
            && rules.edits() == self.rules.edits()
            && !rules.has_exact_ends()
            && self.len() <= one_edit::CAPACITY
    }

    /// Those lists, if they serve the `request` and so many more `queries` repay them. The first call that wants them makes them.
    pub(crate) fn neighbours(&self, request: IndexRequest, queries: usize) -> Option<&Neighbours> {
        let edits = self.rules.edits().filter(|_| self.may_list_neighbours(request))?;
        let matching = self.rules.config.matching();
        let list =
            || Neighbours::new(self.rules.cpu, edits, matching, self.len(), |at| self.sequence(at), request.threads);
        self.neighbours.get(queries as f64 / QUERIES_FOR_AN_INDEX as f64, list)?.as_ref()
    }

    /// The distances that their index covers, if they can have one.
    pub(super) fn reach(&self) -> Option<Reach<'_>> {
        Reach::of(&self.rules, self.len(), self.symbols.len())
    }

    /// The index for so many more `queries`, if it serves the `request` and they repay it. The first call that wants it
    /// builds it.
    ///
    /// For prefixes, its references are the barcodes on each strand: number `i × strands + strand`.
    pub(crate) fn index(&self, request: IndexRequest, queries: usize) -> Option<&Index> {
        let reach = self.reach().filter(|reach| reach.serves(request.rules, request.ranks))?;
        let is_forward = request.rules.config.strands == Strands::Forward;
        let suits_sides =
            if request.holds_queries { is_forward || self.are_reversible() } else { !reach.takes_prefixes() };
        if !suits_sides {
            return None;
        }
        let bound = |length| reach.of_reference(length);
        let build = |symbols: &[u8], starts: &[usize]| {
            Index::new(self.rules.cpu, reach.kind(), symbols, starts, bound, request.threads)
        };
        self.index.get(queries as f64 / QUERIES_FOR_AN_INDEX as f64, || {
            if is_forward || !reach.takes_prefixes() {
                return build(&self.symbols, &self.starts);
            }
            let mut symbols = Vec::new();
            let mut starts = Vec::new();
            let barcodes = (0..self.len()).map(|index| self.sequence(index));
            self.rules.on_each_strand(barcodes, &mut symbols, &mut starts).expect("they are reversible");
            build(&symbols, &starts)
        })
    }

    /// The shape of their seeds, if it has been [repaid](Repaid::get) by such `share`s.
    pub(super) fn seed_shape(&self, share: impl FnOnce() -> f64) -> Option<SeedShape> {
        let choose = || SeedShape::of(&self.symbols, self.len());
        self.seed_shape.built().or_else(|| self.seed_shape.get(share(), choose)).copied()
    }

    /// The seed index, if it serves `seeding` and has been [repaid](Repaid::get) by such `share`s. The first call that wants
    /// it builds it, on so many `threads`.
    pub(super) fn seed_index(&self, seeding: Seeding, share: f64, threads: usize) -> Option<&SeedIndex> {
        let build = || SeedIndex::new(self.rules.cpu, seeding, &self.symbols, &self.starts, threads);
        self.seed_index.get(share, build).filter(|index| index.serves(seeding))
    }

    /// The references in `range` that have any of the positions `places` of the [symbols](Self::symbols). The position at
    /// which a reference ends is its own too.
    pub(super) fn at(&self, places: &Range<usize>, range: Range<usize>) -> impl Iterator<Item = usize> {
        let first = range.start + self.starts[range.start + 1..=range.end].partition_point(|&end| end < places.start);
        let end = places.end;
        (first..range.end).take_while(move |&reference| self.starts[reference] < end)
    }

    /// Whether all are [reversible](Rules::is_reversible).
    pub(crate) fn are_reversible(&self) -> bool {
        *self.reversible.get_or_init(|| self.rules.is_reversible(&self.symbols))
    }

    /// Fails unless an aligner with `rules` can use the profiles, and has weights for the references in `range`.
    pub(super) fn check_fit(&self, rules: &Rules, range: Range<usize>) -> Result<(), Error> {
        let own = &self.rules.config;
        // A search uses the alphabet only in its filter, which misses nothing if more symbols match there.
        let filters_more_widely =
            rules.extent.semi_global().is_some() && own.matching() == rules.config.pattern_matching();
        let matches_alike = own.pattern_matching() == rules.config.pattern_matching() || filters_more_widely;
        let symbols = &self.symbols[self.places(range)];
        let has_weights = || self.rules.known == rules.known || rules.check(symbols).is_ok();
        if matches_alike && self.rules.cpu.simd() == rules.cpu.simd() && has_weights() {
            return Ok(());
        }
        Err(Error::Unsupported(
            "the references were prepared for other settings; make them with the aligner's config".into(),
        ))
    }
}

impl fmt::Debug for References {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("References");
        fields.field("len", &self.len()).field("symbols", &self.symbols.len());
        fields.field("is_indexed", &self.index.built().is_some());
        fields.field("has_neighbours", &self.neighbours.built().is_some_and(Option::is_some));
        fields.field("has_seed_index", &self.seed_index.built().is_some());
        fields.field("has_places", &self.seed_index.built().is_some_and(SeedIndex::has_places)).finish()
    }
}
