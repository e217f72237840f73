//! pairlane as a C library. `include/pairlane.h` documents it, and has the same layouts and numbers.
#![allow(unsafe_code)]

mod failure;
mod options;

use std::ffi::{c_char, c_int};
use std::ptr::{null, null_mut};

use pairlane::columns::Aligned;
use pairlane::{Aligner, Alignment, Results, Scoring};

use failure::{ARGUMENT, Failure, INTERNAL, guard};
use options::Fields;

/// `pairlane_aligner`.
pub struct Handle {
    aligner: Aligner,
    results: Results,
    /// The last call's CIGARs, each ended by a zero.
    cigars: Vec<u8>,
    scale: f64,
    /// Stays set where a call has panicked.
    is_busy: bool,
}

/// `pairlane_pair`.
#[repr(C)]
pub struct Pair {
    query: *const u8,
    query_length: usize,
    reference: *const u8,
    reference_length: usize,
}

/// `pairlane_result`.
#[repr(C)]
#[derive(Default)]
pub struct Outcome {
    found: i32,
    reverse: i32,
    distance: u64,
    score: f64,
    ranges: [usize; 4],
    cigar: *const u8,
}

impl Outcome {
    fn new(hit: Alignment, scale: f64, cigar: *const u8) -> Self {
        let query = hit.query_range();
        let reference = hit.reference_range();
        Self {
            found: 1,
            reverse: hit.is_reverse().into(),
            distance: hit.distance().unwrap_or(0),
            score: hit.score() as f64 / scale,
            ranges: [query.start, query.end, reference.start, reference.end],
            cigar,
        }
    }
}

/// Gives `set` the outcome of each of `hits` with the number of its pair. Their CIGARs replace `cigars`.
fn report<'a>(
    hits: impl Iterator<Item = Alignment<'a>> + Clone,
    scale: f64,
    cigars: &mut Vec<u8>,
    mut set: impl FnMut(usize, Outcome),
) {
    cigars.clear();
    for hit in hits.clone().filter(|hit| hit.cigar().is_some()) {
        hit.write_cigar(cigars);
        cigars.push(0);
    }
    let mut texts = cigars.split_inclusive(|&byte| byte == 0);
    hits.for_each(|hit| set(hit.query(), Outcome::new(hit, scale, texts.next().map_or(null(), <[u8]>::as_ptr))));
}

fn is_null(name: &str) -> Failure {
    Failure::new(ARGUMENT, format!("{name} is null"))
}

/// # Safety
///
/// Unless it is null or `length` is 0, `start` points to that many items, which do not change during `'a`.
unsafe fn slice<'a, T>(start: *const T, length: usize, name: &str) -> Result<&'a [T], Failure> {
    match length {
        0 => Ok(&[]),
        _ if start.is_null() => Err(is_null(name)),
        _ if length > isize::MAX as usize / size_of::<T>() => {
            Err(Failure::new(ARGUMENT, format!("{name} has a negative length")))
        }
        // SAFETY: by the caller's promise.
        _ => Ok(unsafe { std::slice::from_raw_parts(start, length) }),
    }
}

/// # Safety
///
/// As for [`pairlane_new_with`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pairlane_new(options: *const Fields, aligner: *mut *mut Handle) -> c_int {
    // SAFETY: by the caller's promise.
    unsafe { pairlane_new_with(options, null(), aligner) }
}

/// # Safety
///
/// Each pointer is null or valid, and so is the name in `options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pairlane_new_with(
    options: *const Fields,
    more: *const c_char,
    aligner: *mut *mut Handle,
) -> c_int {
    guard(|| {
        if aligner.is_null() {
            return Err(is_null("aligner"));
        }
        // SAFETY: it is not null, so by the caller's promise it is valid.
        let set = |handle| unsafe { aligner.write(handle) };
        set(null_mut());
        // SAFETY: by the caller's promise.
        let config = unsafe { options::config(options, more) }?;
        let scale = if let Scoring::Scores(scores) = &config.scoring { scores.scale().into() } else { 1.0 };
        let handle = Handle {
            aligner: Aligner::new(&config)?,
            results: Results::new(),
            cigars: Vec::new(),
            scale,
            is_busy: false,
        };
        set(Box::into_raw(Box::new(handle)));
        Ok(())
    })
}

/// # Safety
///
/// `aligner` is null, or from [`pairlane_new`] and not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pairlane_free(aligner: *mut Handle) {
    if !aligner.is_null() {
        // SAFETY: it came from `Box::into_raw`, and the caller gives it up.
        drop(unsafe { Box::from_raw(aligner) });
    }
}

/// # Safety
///
/// As for [`pairlane_align_batch`], with one pair and one result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pairlane_align(
    aligner: *mut Handle,
    query: *const u8,
    query_length: usize,
    reference: *const u8,
    reference_length: usize,
    result: *mut Outcome,
) -> c_int {
    // SAFETY: by the caller's promise.
    unsafe { pairlane_align_batch(aligner, &Pair { query, query_length, reference, reference_length }, 1, result) }
}

/// # Safety
///
/// Each pointer is null or valid for its length, and no other thread uses `aligner` or `results` meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pairlane_align_batch(
    aligner: *mut Handle,
    pairs: *const Pair,
    count: usize,
    results: *mut Outcome,
) -> c_int {
    guard(|| {
        // SAFETY: by the caller's promise.
        let handle = unsafe { aligner.as_mut() }.ok_or_else(|| is_null("aligner"))?;
        // SAFETY: by the caller's promise.
        let pairs = unsafe { slice(pairs, count, "pairs") }?;
        if results.is_null() && count > 0 {
            return Err(is_null("results"));
        }
        if std::mem::replace(&mut handle.is_busy, true) {
            return Err(Failure::new(INTERNAL, "this aligner has failed before, and can only be freed"));
        }
        let set = |index: usize, outcome| {
            assert!(index < count);
            // SAFETY: there are `count` results, which need not be initialised to be written.
            unsafe { results.add(index).write(outcome) }
        };
        (0..count).for_each(|index| set(index, Outcome::default()));
        // SAFETY: by the caller's promise.
        let done = unsafe { handle.align(pairs, set) };
        handle.is_busy = false;
        done
    })
}

impl Handle {
    /// # Safety
    ///
    /// The pointers of `pairs` are null or valid for their lengths.
    unsafe fn align(&mut self, pairs: &[Pair], set: impl FnMut(usize, Outcome)) -> Result<(), Failure> {
        let sequences = |pair: &Pair| -> Result<_, Failure> {
            // SAFETY: by the caller's promise.
            unsafe {
                Ok((
                    slice(pair.query, pair.query_length, "a query")?,
                    slice(pair.reference, pair.reference_length, "a reference")?,
                ))
            }
        };
        if let [pair] = pairs {
            let (query, reference) = sequences(pair)?;
            report(self.aligner.align(query, reference)?.into_iter(), self.scale, &mut self.cigars, set);
        } else {
            self.aligner
                .align_batch(&pairs.iter().map(sequences).collect::<Result<Vec<_>, _>>()?, &mut self.results)?;
            report(self.results.iter(), self.scale, &mut self.cigars, set);
        }
        Ok(())
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn pairlane_last_error() -> *const c_char {
    failure::last_message()
}

#[unsafe(no_mangle)]
pub extern "C" fn pairlane_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
