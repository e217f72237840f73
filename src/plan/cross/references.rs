//! The references of `cross`, and which of them a call is about.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::OnceLock;

use crate::engine::bitvector::profile::{Alphabet, BLOCK, LONGEST, Profile};
use crate::model::config::Config;
use crate::model::error::{Error, Side};
use crate::plan::rules::Rules;

/// References prepared for [`Aligner::cross`](crate::Aligner::cross). Threads can share them.
///
/// A symbol takes one byte and a reference eight. For global edit and indel distance, each 256 references get a
/// profile when they are first used. It adds a bit a symbol for each distinct symbol among them, and one more:
/// five bits for plain DNA. References of over 8,192 symbols have no profile.
pub struct References {
    rules: Rules,
    alphabet: Alphabet,
    symbols: Vec<u8>,
    /// Where each reference starts in `symbols`, and where the last ends.
    starts: Vec<usize>,
    blocks: Vec<Block>,
}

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
        let (rules, alphabet) = (Rules::new(config)?, Alphabet::new(config.matching()));
        Ok(Self { rules, alphabet, symbols: Vec::new(), starts: vec![0], blocks: Vec::new() })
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
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        (index < self.len()).then(|| self.sequence(index))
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

    /// Fails unless an aligner with `rules` can use the profiles, and has weights for the references in `range`.
    pub(super) fn check_fit(&self, rules: &Rules, range: Range<usize>) -> Result<(), Error> {
        let settings = |rules: &Rules| (rules.config.matching(), rules.cpu.simd());
        let symbols = &self.symbols[self.starts[range.start]..self.starts[range.end]];
        if settings(&self.rules) == settings(rules) && (self.rules.known == rules.known || rules.check(symbols).is_ok())
        {
            return Ok(());
        }
        Err(Error::Unsupported(
            "the references were prepared for other settings; make them with the aligner's config".into(),
        ))
    }
}

impl fmt::Debug for References {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("References").field("len", &self.len()).field("symbols", &self.symbols.len()).finish()
    }
}

/// Which pairs [`Aligner::cross`](crate::Aligner::cross) reports. The default is all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Only the references in this range. Ranges that meet at multiples of 256 share no work.
    pub references: Option<Range<usize>>,
    /// For a collection against itself: the reference that each query is. A query then meets only those after it.
    pub after: Option<Vec<usize>>,
    /// Only this many references for each query: the best first, and the earlier on a tie. With
    /// [`Config::all_hits`], a reference is as good as its best hit, and all of its hits are reported.
    pub top: Option<NonZeroUsize>,
}

impl Selection {
    /// The range of references, unless the selection does not fit this many queries and references.
    pub(super) fn checked_range(&self, queries: usize, references: usize) -> Result<Range<usize>, Error> {
        let range = self.references.clone().unwrap_or(0..references);
        let after = self.after.as_deref();
        let problem = if range.start > range.end || range.end > references {
            format!("the selected range {range:?} is not a range of the {references} references")
        } else if let Some(after) = after.filter(|after| after.len() != queries) {
            format!("`after` has {} entries for {queries} queries; give one for each", after.len())
        } else if let Some(index) = after.into_iter().flatten().find(|&&index| index >= references) {
            format!("`after` names reference {index}, but there are only {references}")
        } else {
            return Ok(range);
        };
        Err(Error::Unsupported(problem))
    }
}
