//! The warnings about one input: the reader's doubts, and what only the options or the other input make doubtful.
//!
//! All records are checked, in order, so the warnings are the same for any threads and shards.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use pairlane::{Config, Scoring, Strands};

use super::request::Request;
use crate::command::input::{Reader, Records, locate};
use crate::command::output::{Column, Layout, Warnings};
use crate::command::summary::hash;

const RNA_AND_DNA: &str = "this is RNA, and its U does not match the T of DNA; --rna reads U as T";
const RNA_REVERSED: &str = "this is RNA, and its U does not match the T of a reverse strand; --rna reads U as T";
const FORMULA: &str =
    "spreadsheets and CSV readers misread a name that starts with '\"' or '='; --format csv keeps it as text";
const FORMULA_INITIALS: &[u8] = b"\"=";
const SAM_REPEAT: &str = "an earlier query has this name, so SAM gets two primary records for it; rename it, or give the query once, to `pairlane cross`";
const PHYLIP_REPEAT: &str =
    "an earlier record has this name, and tree builders need each once; a name ends at its first blank, so rename it";
const PHYLIP_SYMBOL: &str =
    "a name with a blank or one of ()[]:;,' breaks the tree that is built from PHYLIP; rename it";

/// The query names that are remembered for SAM, so that memory stays bounded.
const RECENT: usize = 1 << 18;

/// What an input has shown so far.
#[derive(Default)]
pub struct Alphabet {
    /// The file, and the place of its first RNA.
    rna: Option<(String, String)>,
    has_t: bool,
}

/// What the output format asks of names.
enum Names {
    Any,
    Tsv,
    /// Hashes of earlier names, each in the slot that it chooses.
    Sam(Vec<u64>),
    Phylip(HashSet<Box<[u8]>>),
}

pub struct Checks {
    warnings: Arc<Warnings>,
    names: Names,
    /// The warnings about names so far.
    given: Vec<&'static str>,
    /// Whether the names of records with an even index matter, and those of the others.
    written: [bool; 2],
    side: usize,
    /// The side that this one is compared with.
    other: usize,
    /// Of both sides. `None` where the options say what U is.
    alphabets: Option<Arc<Mutex<[Alphabet; 2]>>>,
    reverses: bool,
}

impl Checks {
    pub fn new(request: &Request, side: usize, interleaved: bool, alphabets: Arc<Mutex<[Alphabet; 2]>>) -> Self {
        let other = request.inputs.len() - 1 - side;
        let (names, [query, reference]) = match &request.layout {
            Layout::Tsv(columns) => {
                (Names::Tsv, [Column::Query, Column::Reference].map(|name| columns.contains(&name)))
            }
            Layout::Sam if side == 0 => (Names::Sam(vec![0; RECENT]), [true, false]),
            Layout::Phylip => (Names::Phylip(HashSet::new()), [true; 2]),
            _ => (Names::Any, [false; 2]),
        };
        let is_settled = request.config.iupac || request.table_file.is_some() || scores_u_as_t(&request.config);
        Self {
            warnings: Arc::clone(&request.warnings),
            names,
            given: Vec::new(),
            written: if interleaved { [query, reference] } else { [side == 0 && query || other == 0 && reference; 2] },
            side,
            other,
            alphabets: (!is_settled).then_some(alphabets),
            reverses: request.config.strands != Strands::Forward,
        }
    }

    /// Takes the `records` that `reader` has just read.
    pub fn review(&mut self, reader: &Reader, records: &Records) -> Result<()> {
        let (file, findings) = (reader.name(), reader.findings());
        for (cause, place) in &findings.doubts {
            self.warnings.add(file, place, cause)?;
        }
        let may_have_faults = match self.names {
            Names::Any => false,
            Names::Tsv => FORMULA_INITIALS.iter().any(|&initial| records.may_have_initial(initial)),
            Names::Sam(_) | Names::Phylip(_) => true,
        };
        if may_have_faults {
            self.review_names(file, records)?;
        }
        let Some(alphabets) = &self.alphabets else { return Ok(()) };
        let mut alphabets = alphabets.lock().unwrap_or_else(PoisonError::into_inner);
        let rna = findings.first_rna.clone().map(|place| (file.into(), place));
        alphabets[self.side] = Alphabet { rna, has_t: findings.has_t };
        for (one, other) in [(self.side, self.other), (self.other, self.side)] {
            if let Some((file, place)) = alphabets[one].rna.as_ref().filter(|_| self.reverses || alphabets[other].has_t)
            {
                self.warnings.add(file, place, if self.reverses { RNA_REVERSED } else { RNA_AND_DNA })?;
            }
        }
        Ok(())
    }

    fn review_names(&mut self, file: &str, records: &Records) -> Result<()> {
        for record in records.iter().filter(|record| self.written[record.index as usize % 2]) {
            for cause in self.names.faults(record.name) {
                if let Some(cause) = cause.filter(|cause| !self.given.contains(cause)) {
                    self.given.push(cause);
                    self.warnings.add(file, locate(file, record.index, record.name), cause)?;
                }
            }
        }
        Ok(())
    }
}

impl Names {
    #[inline]
    fn faults(&mut self, name: &[u8]) -> [Option<&'static str>; 2] {
        match self {
            Self::Any => [None; 2],
            Self::Tsv => [FORMULA_INITIALS.contains(&name[0]).then_some(FORMULA), None],
            Self::Sam(recent) => {
                let hash = hash(name);
                [(std::mem::replace(&mut recent[hash as usize % RECENT], hash) == hash).then_some(SAM_REPEAT), None]
            }
            Self::Phylip(all) => [
                (!all.insert(name.into())).then_some(PHYLIP_REPEAT),
                name.iter().any(|byte| b" ()[]:;,'".contains(byte)).then_some(PHYLIP_SYMBOL),
            ],
        }
    }
}

/// Whether the weights themselves take U for T, as most presets do.
fn scores_u_as_t(config: &Config) -> bool {
    let plain = Config::new().with_scoring(config.scoring.clone());
    let score = |query| pairlane::align(query, "T", &plain).ok().flatten().map(|alignment| alignment.score());
    matches!(config.scoring, Scoring::Scores(_)) && score("U").is_some_and(|found| Some(found) == score("T"))
}
