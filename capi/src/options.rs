//! `pairlane_options`, as the library's options.

use std::ffi::{CStr, c_char};
use std::path::Path;

use pairlane::options::{Choice, Mistake, OptionSet, Options, Shape};
use pairlane::{Config, FreeEnds, Mode, Strands};

use crate::failure::{ARGUMENT, Failure};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Edit,
    Indel,
    Costs,
    Scores,
    Matrix,
    Preset,
    Hamming,
}

/// In the order of their numbers in the header.
const KINDS: [Kind; 7] =
    [Kind::Edit, Kind::Indel, Kind::Costs, Kind::Scores, Kind::Matrix, Kind::Preset, Kind::Hamming];
const FLAGS: usize = 8;

/// `pairlane_options`.
#[repr(C)]
pub struct Fields {
    size: usize,
    scoring: u32,
    mode: u32,
    strands: u32,
    flags: u32,
    name: *const c_char,
    matched: f64,
    mismatched: f64,
    gap: f64,
    gap_open: f64,
    long_open: f64,
    long_gap: f64,
    max_distance: u64,
    min_score: f64,
}

/// The settings of `fields` and then of `more`, which is such as `gaps=right iupac`. Either may be null.
///
/// # Safety
///
/// `fields` points to as many bytes as its first field says. Its name and `more` are null or C strings.
pub unsafe fn config(fields: *const Fields, more: *const c_char) -> Result<Config, Failure> {
    // SAFETY: by the caller's promise.
    let text = |start: *const c_char| (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) }.to_string_lossy());
    let mut options = Options::default();
    let mut score_only = false;
    if !fields.is_null() {
        // SAFETY: every version of the structure starts with its size.
        if unsafe { fields.cast::<usize>().read() } != size_of::<Fields>() {
            return Err(Failure::new(ARGUMENT, "the options have another size; start from PAIRLANE_OPTIONS_INIT"));
        }
        // SAFETY: the size is this version's, so by the caller's promise the structure is valid.
        let fields = unsafe { &*fields };
        score_only = fields.set_matching(&mut options)?;
        fields.set_scoring(text(fields.name).as_deref(), &mut options)?;
    }
    for given in text(more).unwrap_or_default().split_whitespace() {
        let (name, value) = given.split_once('=').map_or((given, None), |(name, value)| (name, Some(value)));
        set(&mut options, name, value)?;
    }
    Mistake::refuse(
        options.ungap || options.rna || options.all_hits || options.threads.is_some(),
        "--ungap, --rna, --all-hits and --threads are not in this interface",
    )?;
    // The library opens no files, and would say that this one is not there.
    Mistake::refuse(
        options.cost_file().or(options.matrix_file()).is_some_and(Path::is_file),
        "files of weights are not in this interface",
    )?;
    Ok(options.config()?.with_score_only(score_only))
}

/// Gives the option `name` a value, which a flag does not need.
fn set(options: &mut Options, name: &str, value: Option<&str>) -> Result<(), Failure> {
    let spec = Options::spec(name).ok_or_else(|| Failure::new(ARGUMENT, format!("there is no option {name}")))?;
    Ok(spec.set(options, value.unwrap_or(if spec.usage.shape == Shape::Flag { "true" } else { "" }))?)
}

fn numbered<T: Copy>(choices: &[T], number: u32, name: &str) -> Result<T, Failure> {
    choices.get(number as usize).copied().ok_or_else(|| Failure::new(ARGUMENT, format!("there is no {name} {number}")))
}

impl Fields {
    /// Sets all but the scoring, and tells whether the score alone is wanted.
    fn set_matching(&self, options: &mut Options) -> Result<bool, Failure> {
        if self.flags >> FLAGS != 0 {
            return Err(Failure::new(ARGUMENT, format!("there are no flags {:#x}", self.flags >> FLAGS << FLAGS)));
        }
        let flags: [bool; FLAGS] = std::array::from_fn(|bit| self.flags >> bit & 1 == 1);
        let [cigar, iupac, case_sensitive, score_only, query_start, query_end, reference_start, reference_end] = flags;
        options.cigar = Some(cigar);
        options.iupac = iupac;
        options.case_sensitive = case_sensitive;
        options.free_ends = FreeEnds { query_start, query_end, reference_start, reference_end };
        // The header numbers the modes and the strands in the order of their names.
        options.mode = numbered(&Mode::choices(), self.mode, "mode")?.1;
        options.strand = numbered(&Strands::choices(), self.strands, "strands")?.1;
        options.max_distance = Some(self.max_distance).filter(|&most| most != u64::MAX);
        if self.min_score != f64::NEG_INFINITY {
            set(options, "min_score", Some(&self.min_score.to_string()))?;
        }
        Ok(score_only)
    }

    fn set_scoring(&self, name: Option<&str>, options: &mut Options) -> Result<(), Failure> {
        let Self { matched, mismatched, gap, gap_open, long_open, long_gap, .. } = *self;
        let kind = numbered(&KINDS, self.scoring, "scoring")?;
        let unused = match kind {
            Kind::Scores => &[][..],
            Kind::Costs => &[matched],
            Kind::Matrix => &[matched, mismatched],
            Kind::Edit | Kind::Indel | Kind::Hamming | Kind::Preset => &[matched, mismatched, gap],
        };
        Mistake::refuse(unused.iter().any(|&weight| weight != 0.0), "a weight is set that this scoring lacks")?;
        Mistake::refuse(
            name.is_some() != matches!(kind, Kind::Matrix | Kind::Preset),
            "a matrix and a preset need a name, and no other scoring has one",
        )?;
        let mut set = |option, value: &str| set(options, option, Some(value));
        match kind {
            Kind::Edit => {}
            Kind::Indel => set("metric", "indel")?,
            Kind::Hamming => set("metric", "hamming")?,
            Kind::Preset => set("preset", name.unwrap_or_default())?,
            Kind::Costs => set("costs", &format!("{mismatched},{gap},{gap}"))?,
            Kind::Scores => set("scores", &format!("{matched},{mismatched},{gap}"))?,
            Kind::Matrix => set("matrix", name.unwrap_or_default()).and(set("gap", &gap.to_string()))?,
        }
        if gap_open != 0.0 {
            set("gap_open", &gap_open.to_string())?;
        }
        if long_open != 0.0 || long_gap != 0.0 {
            set("long_gap", &format!("{long_open},{long_gap}"))?;
        }
        Ok(())
    }
}
