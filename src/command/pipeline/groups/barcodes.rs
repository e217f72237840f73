//! The barcodes of `demux`, and the checks that they can name files and be told apart.

use std::collections::{BTreeSet, HashMap};
use std::num::NonZeroUsize;

use anyhow::{Result, bail, ensure};
use pairlane::{Aligner, Bound, Config, Mode, References, Results, Selection, Strands};

use crate::command::input::{Records, locate};
use crate::command::output::Warnings;
use crate::command::pipeline::aligners::QueryKind;
use crate::command::pipeline::feed::Feed;
use crate::command::pipeline::rows::explain;

/// The names of the outputs for the reads with no barcode, and for those with several. They follow the barcodes' own.
pub const LEFTOVERS: [&str; 2] = ["unassigned", "ambiguous"];
/// The most pairs of close barcodes that a warning names.
const MOST_NAMED: usize = 20;

pub struct Barcodes {
    pub names: Vec<String>,
    pub sequences: References,
    /// The settings that search for them.
    pub config: Config,
}

impl Barcodes {
    /// Reads and checks all of `feed`. Their codes match their bases, unless the run `is_raw`.
    pub fn read(feed: &mut Feed, config: &Config, is_raw: bool, warnings: &Warnings) -> Result<Self> {
        let mut records = Records::default();
        let file = &feed.name().to_owned();
        feed.read_all(|chunk| {
            // Each of millions of reads would get a file.
            let are_reads = chunk.iter().any(|record| !record.qualities.is_empty());
            ensure!(!are_reads, "{file}: these are reads, with qualities; give the barcodes first, and then the reads");
            records.append(chunk);
            Ok(())
        })?;
        ensure!(!records.is_empty(), "{file}: there is no barcode in this file");
        let has_codes = records.iter().any(|record| QueryKind::of(record) == QueryKind::MayBePattern);
        ensure!(
            !has_codes || is_raw || config.iupac || config.mode != Mode::Global,
            "{file}: with --mode global, the codes of a barcode, such as N, match their bases only under --iupac, where a \
             read's N matches too; add that, or use --mode prefix"
        );
        let config = config.clone().with_pattern_codes(has_codes && !is_raw);
        let barcodes = Self {
            names: records.iter().map(|record| String::from_utf8_lossy(record.name).into()).collect(),
            sequences: References::of(&config, records.iter().map(|record| record.sequence))?,
            config,
        };
        barcodes.check_names(file)?;
        // The search refuses a symbol that has no complement, so it comes before any is needed.
        let close = barcodes.close_pairs(file)?;
        barcodes.check_sequences(file)?;
        barcodes.warn_of(&close, file, warnings)?;
        Ok(barcodes)
    }

    fn place(&self, file: &str, barcode: usize) -> String {
        locate(file, barcode as u64, self.names[barcode].as_bytes())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..).map_while(|barcode| self.sequences.get(barcode))
    }

    fn check_names(&self, file: &str) -> Result<()> {
        // Some file systems take upper and lower case for the same.
        let mut taken = HashMap::new();
        for (barcode, name) in self.names.iter().enumerate() {
            let is_unfit = |character: char| matches!(character, '/' | '\\') || character.is_control();
            let problem = if name.contains(is_unfit) || name.chars().all(|character| character == '.') {
                "a name with a slash or a control character, or of dots alone, cannot name a file".into()
            } else if LEFTOVERS.contains(&&*name.to_lowercase()) {
                "this is the name of the file for the reads that get no barcode".into()
            } else if let Some(earlier) = taken.insert(name.to_lowercase(), barcode) {
                let earlier = earlier + 1;
                format!("record {earlier} has this name too, case aside; in FASTA, a name ends at its first blank")
            } else {
                continue;
            };
            bail!("{}: {problem}; rename the barcode", self.place(file, barcode));
        }
        Ok(())
    }

    fn check_sequences(&self, file: &str) -> Result<()> {
        let matching = self.config.matching();
        let mut seen = HashMap::new();
        for (barcode, sequence) in self.iter().enumerate() {
            let place = || self.place(file, barcode);
            ensure!(!sequence.is_empty(), "{}: the barcode is empty, so every read has it", place());
            let forward = Vec::from_iter(sequence.iter().map(|&symbol| matching.fold(symbol)));
            let mut reverse = Vec::new();
            if self.config.strands == Strands::Both {
                pairlane::reverse_complement(&forward, &mut reverse)?;
            }
            for (strand, relation) in [(&forward, "the same as"), (&reverse, "the reverse complement of")] {
                if let Some(&earlier) = seen.get(strand) {
                    let earlier: &String = &self.names[earlier];
                    bail!("{}: the barcode is {relation} that of {earlier}; remove or correct one", place());
                }
            }
            seen.insert(forward, barcode);
        }
        Ok(())
    }

    /// Each barcode with its nearest other, where a read can be within the bound of both: the nearest pairs first.
    fn close_pairs(&self, file: &str) -> Result<BTreeSet<ClosePair>> {
        let Bound::MaxDistance(bound) = self.config.bound else { unreachable!("demux needs --max-distance") };
        let config = self.config.clone().with_bound(Bound::MaxDistance(bound.saturating_mul(2)));
        let sequences = Vec::from_iter(self.iter());
        let itself = Some(Vec::from_iter(0..sequences.len()));
        let nearest = Selection { itself, top: Some(NonZeroUsize::MIN), ..Selection::default() };
        let mut results = Results::new();
        Aligner::new(&config)?
            .cross(&sequences, &References::of(&config, &sequences)?, &nearest, &mut results)
            .map_err(|error| explain(error, |_, barcode| self.place(file, barcode)))?;
        let pair = |hit: pairlane::Alignment| ClosePair {
            distance: hit.score().unsigned_abs(),
            barcodes: [hit.query().min(hit.reference()), hit.query().max(hit.reference())],
        };
        Ok(results.iter().map(pair).collect())
    }

    fn warn_of(&self, close: &BTreeSet<ClosePair>, file: &str, warnings: &Warnings) -> Result<()> {
        // In the prefix and infix modes, a pair has a distance in each direction.
        let mut seen = BTreeSet::new();
        let describe = |&ClosePair { distance, barcodes: [one, other] }: &ClosePair| {
            format!("{} and {} ({distance})", self.names[one], self.names[other])
        };
        let mut named = Vec::from_iter(close.iter().filter(|pair| seen.insert(pair.barcodes)).map(describe));
        if named.is_empty() {
            return Ok(());
        } else if named.len() > MOST_NAMED {
            let more = named.drain(MOST_NAMED..).count();
            named.push(format!("and {more} more pairs"));
        }
        let cause = format!(
            "these barcodes are at most twice --max-distance apart, so a read with errors may be ambiguous or go to the \
             other: {}",
            named.join(", ")
        );
        warnings.add(file, file, &cause)
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ClosePair {
    distance: u64,
    barcodes: [usize; 2],
}
