//! The warnings about one input: the reader's, and those about names that the output format cannot hold.
//!
//! All records are checked, in order, so the warnings are the same for any threads and shards.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::Result;

use super::request::Request;
use crate::command::input::{Reader, Records, locate};
use crate::command::output::{Column, Layout, Warnings};
use crate::command::summary::hash;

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
}

impl Checks {
    pub fn new(request: &Request, side: usize, interleaved: bool) -> Self {
        let other = request.inputs.len() - 1 - side;
        let (names, [query, reference]) = match &request.layout {
            Layout::Tsv(columns) => {
                (Names::Tsv, [Column::Query, Column::Reference].map(|name| columns.contains(&name)))
            }
            Layout::Sam if side == 0 => (Names::Sam(vec![0; RECENT]), [true, false]),
            Layout::Phylip => (Names::Phylip(HashSet::new()), [true; 2]),
            _ => (Names::Any, [false; 2]),
        };
        Self {
            warnings: Arc::clone(&request.warnings),
            names,
            given: Vec::new(),
            written: if interleaved { [query, reference] } else { [side == 0 && query || other == 0 && reference; 2] },
        }
    }

    /// Takes the `records` that `reader` has just read.
    pub fn review(&mut self, reader: &Reader, records: &Records) -> Result<()> {
        let file = reader.name();
        for warning in reader.warnings() {
            self.warnings.add(file, format_args!("{file}{}", warning.place), warning.cause)?;
        }
        let may_have_faults = match self.names {
            Names::Any => false,
            Names::Tsv => FORMULA_INITIALS.iter().any(|&initial| records.may_have_initial(initial)),
            Names::Sam(_) | Names::Phylip(_) => true,
        };
        if may_have_faults {
            self.review_names(file, records)?;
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
