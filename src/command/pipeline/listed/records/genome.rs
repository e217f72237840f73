//! The genome by the numbers of a header, and the checks that the records were mapped to this genome and no other.

use anyhow::{Result, anyhow, bail, ensure};

use super::bam::{BamRecord, Tag};
use super::header::{Contig, Header};
use crate::command::input::{Record, Records, locate};
use crate::command::pipeline::listed::names::ReferenceNames;
use crate::command::pipeline::listed::realigner::ListedPair;

const OTHER_GENOME: &str = "was it mapped to another genome?";

/// An alignment is unrelated if more than so many percent of its pairs of bases differ, as three quarters do by chance.
const UNRELATED_PERCENT: usize = 60;
/// An alignment with fewer pairs of bases than this may look so by chance.
const FEWEST_PAIRS: usize = 20;
/// A tool may leave `NM` behind in a few records. So it takes this many, and one in this many, to end a run.
const FEWEST_DISAGREEING: u64 = 20;

pub struct Genome {
    records: Records,
    /// The place among the records of each reference of the header. The genome may lack those that no read is on.
    places: Vec<Option<usize>>,
    /// What messages call the file of the genome.
    file: String,
}

impl Genome {
    /// Fails if a reference of the `header` has another length in `records`.
    pub fn new(records: Records, file: &str, header: &Header) -> Result<Self> {
        let names = ReferenceNames::new(&records, file);
        let place = |Contig { name, length }: &Contig| {
            let place = names.find(name).map_err(|fault| anyhow!(fault))?;
            if let Some(record) = place.map(|place| records.get(place))
                && let found = record.sequence.len()
                && found != *length as usize
            {
                let place = locate(file, record.index, record.name);
                bail!("the header gives the length {length}, but {place} has {found}; {OTHER_GENOME}");
            }
            Ok(place)
        };
        let places = header.contigs.iter().map(place).collect::<Result<_>>()?;
        Ok(Self { records, places, file: file.into() })
    }

    /// The reference of a `record` that is mapped.
    pub fn reference(&self, record: BamRecord<&[u8]>, header: &Header) -> Result<Record<'_>> {
        let place = record.place();
        let Some(found) = self.places[place.reference as usize] else {
            let name = header.contigs[place.reference as usize].name.escape_ascii();
            bail!("{} has no record '{name}'; {OTHER_GENOME}", self.file)
        };
        let reference = self.records.get(found);
        let is_within = (place.position as usize) < reference.sequence.len();
        ensure!(is_within, "it starts beyond the end of '{}'; {OTHER_GENOME}", reference.name.escape_ascii());
        Ok(reference)
    }
}

/// How the alignment that came in fits the genome.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Agrees,
    /// It has more differences than its `NM` says. Fewer are no sign, since tools that clip primers leave `NM` as it was.
    Disagrees,
    /// Its bases match as if by chance, and it has no `NM` that says so.
    Unrelated,
}

impl Fit {
    /// Only A, C, G and T are compared, since mappers treat the other codes in ways of their own.
    pub fn of(record: BamRecord<&[u8]>, pair: &ListedPair) -> Self {
        let is_plain = |base: u8| (base == b'A') | (base == b'C') | (base == b'G') | (base == b'T');
        let differ = |(&a, &b): (&u8, &u8)| u32::from(is_plain(a) & is_plain(b & !0x20) & (a != b & !0x20));
        let mut query = pair.query;
        let mut reference = &pair.reference[pair.in_reference.clone()];
        let mut pairs = 0;
        let mut mismatches = 0;
        let mut gaps = 0;
        for operation in record.cigar() {
            match operation.letter {
                b'I' | b'D' => gaps += operation.length,
                b'M' | b'=' | b'X' => {
                    pairs += operation.length;
                    mismatches += query[..operation.length].iter().zip(reference).map(differ).sum::<u32>() as usize;
                }
                _ => {}
            }
            query = &query[operation.query_length()..];
            reference = &reference[operation.reference_length()..];
        }
        let stated = record.tag(b"NM").and_then(Tag::integer);
        if mismatches == 0 || stated.is_some_and(|stated| stated >= (mismatches + gaps) as i64) {
            Self::Agrees
        } else if pairs >= FEWEST_PAIRS && 100 * mismatches > UNRELATED_PERCENT * pairs {
            Self::Unrelated
        } else if stated.is_some() {
            Self::Disagrees
        } else {
            Self::Agrees
        }
    }
}

/// Finds a genome whose names and lengths are right, but whose bases are not. It takes the records in order.
pub struct FitCheck {
    /// What messages call the file of alignments, and that of the genome.
    files: [String; 2],
    records: u64,
    unrelated: u64,
    /// The records whose `NM` is too low.
    disagreeing: u64,
}

impl FitCheck {
    pub fn new(files: [String; 2]) -> Self {
        Self { files, records: 0, unrelated: 0, disagreeing: 0 }
    }

    pub fn add(&mut self, fit: Fit) -> Result<()> {
        self.records += 1;
        self.unrelated += u64::from(fit == Fit::Unrelated);
        self.disagreeing += u64::from(fit != Fit::Agrees);
        let Self { files: [file, genome], records, disagreeing, .. } = self;
        ensure!(
            *disagreeing < FEWEST_DISAGREEING.max(*records / FEWEST_DISAGREEING),
            "{file}: {disagreeing} of the first {records} alignments differ from {genome} in more bases than they say; \
             {OTHER_GENOME} If that is intended, `samtools calmd` brings their NM up to date"
        );
        Ok(())
    }

    /// Judges a file that is too short for [`add`](Self::add) to have done so.
    pub fn finish(&self) -> Result<()> {
        let Self { files: [file, genome], records, unrelated, .. } = self;
        ensure!(
            2 * unrelated <= *records,
            "{file}: {unrelated} of {records} alignments match {genome} only as if by chance; {OTHER_GENOME}"
        );
        Ok(())
    }
}
