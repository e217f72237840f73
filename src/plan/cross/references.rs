//! The references of `cross`, and what is prepared for them.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::reach::Reach;
use crate::engine::bitvector::profile::{Alphabet, BLOCK, LONGEST, Profile};
use crate::engine::index::Index;
use crate::model::config::Config;
use crate::model::error::{Error, Side};
use crate::plan::rules::Rules;

/// References prepared for [`Aligner::cross`](crate::Aligner::cross). Threads can share them.
///
/// A symbol takes one byte and a reference eight. For global edit and indel distance, each 256 references get a
/// profile when they are first used. It adds a bit a symbol for each distinct symbol among them, and one more:
/// five bits for plain DNA. References of over 8,192 symbols have no profile.
///
/// Under a small bound, they get an index once enough queries have come to repay it. For a bound of k, it takes about
/// 9 × (k + 1) bytes for each distinct 16-mer.
pub struct References {
    rules: Rules,
    alphabet: Alphabet,
    symbols: Vec<u8>,
    /// Where each reference starts in `symbols`, and where the last ends.
    starts: Vec<usize>,
    blocks: Vec<Block>,
    index: OnceLock<Index>,
    /// How many queries would have used the index, while there is none.
    waiting: AtomicUsize,
    /// Whether all are [reversible](Rules::is_reversible).
    reversible: OnceLock<bool>,
}

/// Building the index takes about as long as sweeping this many queries. Tuned on `small/barcodes`.
const QUERIES_FOR_AN_INDEX: usize = 48;

/// [`BLOCK`] consecutive references, or the last ones.
#[derive(Default)]
struct Block {
    longest: usize,
    profile: OnceLock<Box<Profile>>,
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
        Self {
            alphabet: Alphabet::new(rules.config.pattern_matching()),
            rules,
            symbols: Vec::new(),
            starts: vec![0],
            blocks: Vec::new(),
            index: OnceLock::new(),
            waiting: AtomicUsize::new(0),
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
        *block = Block { longest: block.longest.max(sequence.len()), profile: OnceLock::new() };
        if self.index.take().is_some() {
            *self.waiting.get_mut() = 0;
        }
        self.reversible.take();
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

    pub(super) fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The length of the longest reference of a block.
    pub(super) fn longest(&self, block: usize) -> usize {
        self.blocks[block].longest
    }

    /// The profile of those references of a block that are short enough, numbered within it.
    pub(super) fn profile(&self, block: usize) -> &Profile {
        self.blocks[block].profile.get_or_init(|| {
            let members = (block * BLOCK..self.len()).take(BLOCK).map(|index| self.sequence(index)).enumerate();
            let short = members.filter(|(_, sequence)| sequence.len() <= LONGEST);
            Box::new(Profile::new(self.rules.cpu, &self.alphabet, short))
        })
    }

    /// The distances that their index covers, if they can have one.
    pub(super) fn reach(&self) -> Option<Reach<'_>> {
        Reach::of(&self.rules, self.len(), self.symbols.len())
    }

    /// The index for so many more `queries` of an aligner with `rules`, if it serves them and they repay it. The first
    /// call that wants it builds it, on so many `threads`. With `ranks`, only the best references are wanted.
    pub(crate) fn index(&self, rules: &Rules, ranks: bool, queries: usize, threads: usize) -> Option<&Index> {
        let reach = self.reach().filter(|reach| reach.serves(rules, ranks))?;
        if self.index.get().is_none()
            && self.waiting.fetch_add(queries, Ordering::Relaxed) + queries < QUERIES_FOR_AN_INDEX
        {
            return None;
        }
        let kind = (reach.edits, self.rules.config.matching());
        let bound = |length| reach.of_reference(length);
        Some(self.index.get_or_init(|| Index::new(self.rules.cpu, kind, &self.symbols, &self.starts, bound, threads)))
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
        let symbols = &self.symbols[self.starts[range.start]..self.starts[range.end]];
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
        fields.field("is_indexed", &self.index.get().is_some()).finish()
    }
}
