//! `pairlane_options`, as a [`Config`].

use std::ffi::{CStr, c_char};

use pairlane::{Bound, Config, Costs, FreeEnds, Mode, Scores, Scoring, Strands};

use crate::failure::{ARGUMENT, Failure, SETTINGS};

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

// Each in the order of its numbers in the header.
const KINDS: [Kind; 7] =
    [Kind::Edit, Kind::Indel, Kind::Costs, Kind::Scores, Kind::Matrix, Kind::Preset, Kind::Hamming];
const MODES: [Mode; 6] = [Mode::Global, Mode::Prefix, Mode::Infix, Mode::Local, Mode::Overlap, Mode::Extend];
const STRANDS: [Strands; 3] = [Strands::Forward, Strands::Reverse, Strands::Both];
const FLAGS: usize = 8;

#[repr(C)]
pub struct Options {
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

fn listed<T: Copy>(choices: &[T], number: u32, name: &str) -> Result<T, Failure> {
    choices.get(number as usize).copied().ok_or_else(|| Failure(ARGUMENT, format!("there is no {name} {number}")))
}

fn require(holds: bool, message: &str) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure(SETTINGS, message.into())) }
}

impl Options {
    /// # Safety
    ///
    /// `options` points to as many bytes as its first field says, and its name is null or a C string.
    pub unsafe fn config(options: *const Self) -> Result<Config, Failure> {
        // SAFETY: every version of the structure starts with its size.
        if unsafe { options.cast::<usize>().read() } != size_of::<Self>() {
            return Err(Failure(ARGUMENT, "the options have another size; start from PAIRLANE_OPTIONS_INIT".into()));
        }
        // SAFETY: the size is this version's, so by the caller's promise the structure and its name are valid.
        let (options, name) =
            unsafe { (&*options, (!(*options).name.is_null()).then(|| CStr::from_ptr((*options).name))) };
        if options.flags >> FLAGS != 0 {
            return Err(Failure(ARGUMENT, format!("there are no flags {:#x}", options.flags >> FLAGS << FLAGS)));
        }
        let flags: [bool; FLAGS] = std::array::from_fn(|bit| options.flags >> bit & 1 == 1);
        let [cigar, iupac, case_sensitive, score_only, query_start, query_end, reference_start, reference_end] = flags;
        let scoring = options.scoring(name.map(CStr::to_string_lossy).as_deref())?;
        Ok(Config::new()
            .with_bound(options.bound(&scoring)?)
            .with_scoring(scoring)
            .with_mode(listed(&MODES, options.mode, "mode")?)
            .with_strands(listed(&STRANDS, options.strands, "strands")?)
            .with_cigar(cigar)
            .with_iupac(iupac)
            .with_case_sensitive(case_sensitive)
            .with_score_only(score_only)
            .with_free_ends(FreeEnds { query_start, query_end, reference_start, reference_end }))
    }

    fn scoring(&self, name: Option<&str>) -> Result<Scoring, Failure> {
        let kind = listed(&KINDS, self.scoring, "scoring")?;
        let weights = [self.matched, self.mismatched, self.gap, self.gap_open, self.long_open, self.long_gap];
        let unused = match kind {
            Kind::Scores => 0,
            Kind::Costs => 1,
            Kind::Matrix => 2,
            Kind::Edit | Kind::Indel | Kind::Hamming | Kind::Preset => weights.len(),
        };
        require(weights[..unused].iter().all(|&weight| weight == 0.0), "a weight is set that this scoring lacks")?;
        require(
            name.is_some() == matches!(kind, Kind::Matrix | Kind::Preset),
            "a matrix and a preset need a name, and no other scoring has one",
        )?;
        let (name, has_long) = (name.unwrap_or_default(), (self.long_open, self.long_gap) != (0.0, 0.0));
        let linear = match kind {
            Kind::Edit => return Ok(Scoring::Edit),
            Kind::Indel => return Ok(Scoring::Indel),
            Kind::Hamming => return Ok(Scoring::Hamming),
            Kind::Preset => return Ok(Scores::preset(name)?.into()),
            Kind::Costs => {
                require(
                    weights.iter().all(|&cost| cost >= 0.0 && cost.fract() == 0.0),
                    "costs are whole numbers from 0",
                )?;
                let [_, mismatched, gap, open, long_open, long_gap] = weights.map(|cost| cost as u32);
                let costs = Costs::uniform(mismatched, gap, gap)?.with_gap_open(open)?;
                return Ok(if has_long { costs.with_long_gap(long_open, long_gap)? } else { costs }.into());
            }
            Kind::Scores => Scores::decimal(self.matched, self.mismatched, self.gap)?,
            Kind::Matrix => Scores::matrix(name, 0)?.with_gap(self.gap)?,
        };
        let scores = linear.with_gap_open(self.gap_open)?;
        Ok(if has_long { scores.with_long_gap(self.long_open, self.long_gap)? } else { scores }.into())
    }

    fn bound(&self, scoring: &Scoring) -> Result<Bound, Failure> {
        if self.min_score == f64::NEG_INFINITY {
            return Ok(if self.max_distance == u64::MAX { Bound::None } else { Bound::MaxDistance(self.max_distance) });
        }
        require(self.max_distance == u64::MAX, "max_distance and min_score each set the bound; give one of them")?;
        require(!self.min_score.is_nan(), "min_score is not a number")?;
        Ok(Bound::MinScore(if let Scoring::Scores(scores) = scoring { scores.scale_bound(self.min_score) } else { 0 }))
    }
}
