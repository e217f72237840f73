//! The values of options, from text and to a summary's record.
//!
//! A parser's error is the rest of a sentence that starts with the option's name.

use std::num::NonZeroUsize;
use std::path::Path;

use super::spec::{Setting, ToSetting};
use super::{ClusterMethod, Per};
use crate::model::choice::{Engine, SIMDS, Simd};
use crate::model::config::{FreeEnds, GapPlace, Mode, Strands};
use crate::model::error::Side;

/// The most threads that may be asked for.
const MAX_THREADS: usize = 1024;

const ENDS: [&str; 4] = ["query-start", "query-end", "reference-start", "reference-end"];

/// A value as it was typed.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub(super) text: &'a str,
    /// The same, where it names a file, which need not be in UTF-8.
    pub(super) path: &'a Path,
}

impl Given<'_> {
    pub(super) fn is_not(self, expected: &str) -> String {
        format!("takes {expected}, not {}", if self.text.is_empty() { "nothing" } else { self.text })
    }

    /// The numbers that commas separate. Empty if any part is no finite number.
    pub(super) fn numbers(self) -> Vec<f64> {
        let number = |part: &str| part.trim().parse().ok().filter(|number: &f64| number.is_finite());
        self.text.split(',').map(number).collect::<Option<_>>().unwrap_or_default()
    }
}

/// A type whose values users choose by name.
pub trait Choice: Copy + PartialEq {
    /// Each value with its name.
    fn choices() -> Vec<(&'static str, Self)>;

    /// The names.
    fn names() -> Vec<&'static str> {
        Self::choices().into_iter().map(|(name, _)| name).collect()
    }

    /// The name of this value.
    fn chosen_name(self) -> &'static str {
        Self::choices().into_iter().find(|&(_, value)| value == self).expect("each value has a name").0
    }

    /// The value called `name`, or the rest of a sentence that starts with what was to be chosen.
    fn named(name: &str) -> Result<Self, String> {
        let found = Self::choices().into_iter().find(|&(known, _)| known == name);
        found.map(|(_, value)| value).ok_or_else(|| not_among(name, &Self::names()))
    }
}

pub(super) fn not_among(name: &str, names: &[&str]) -> String {
    format!("cannot be '{name}'; choose among {}", names.join(", "))
}

/// Makes an enum a [`Choice`], with a name for each variant.
macro_rules! choices {
    ($type:ty { $($variant:ident: $name:literal),+ }) => {
        impl $crate::options::Choice for $type {
            fn choices() -> Vec<(&'static str, Self)> {
                vec![$(($name, Self::$variant)),+]
            }
        }
    };
}
pub(crate) use choices;

choices! { Mode { Global: "global", Prefix: "prefix", Infix: "infix", Local: "local", Overlap: "overlap", Extend: "extend" } }
choices! { Strands { Forward: "forward", Reverse: "reverse", Both: "both" } }
choices! { GapPlace { Left: "left", Right: "right" } }
choices! { Side { Query: "query", Reference: "reference" } }
choices! { ClusterMethod { Connected: "connected", Directional: "directional", Swarm: "swarm" } }
choices! { Per { Query: "query", Reference: "reference" } }

impl Choice for Engine {
    fn choices() -> Vec<(&'static str, Self)> {
        [Self::Auto].iter().chain(Self::FORCED).map(|&engine| (engine.name(), engine)).collect()
    }
}

impl Choice for Simd {
    fn choices() -> Vec<(&'static str, Self)> {
        SIMDS.map(|simd| (simd.name(), simd)).into()
    }
}

pub(super) fn choice<T: Choice>(given: Given) -> Result<T, String> {
    T::named(given.text)
}

pub(super) fn flag(given: Given) -> Result<bool, String> {
    given.text.parse().map_err(|_| given.is_not("true or false"))
}

pub(super) fn whole(given: Given) -> Result<u64, String> {
    given.text.parse().map_err(|_| given.is_not("a whole number from 0"))
}

pub(super) fn positive(given: Given) -> Result<NonZeroUsize, String> {
    given.text.parse().map_err(|_| given.is_not("a whole number from 1"))
}

pub(super) fn threads(given: Given) -> Result<NonZeroUsize, String> {
    let count = positive(given).ok().filter(|count| count.get() <= MAX_THREADS);
    count.ok_or_else(|| given.is_not(&format!("a whole number from 1 to {MAX_THREADS}")))
}

pub(super) fn number(given: Given) -> Result<f64, String> {
    match given.numbers()[..] {
        [number] => Ok(number),
        _ => Err(given.is_not("a number that is finite")),
    }
}

pub(super) fn end_names() -> Vec<&'static str> {
    ENDS.into()
}

pub(super) fn free_ends(given: Given) -> Result<FreeEnds, String> {
    let mut is_free = [false; 4];
    for name in given.text.split_terminator(',') {
        let hyphenated = name.trim().replace('_', "-");
        is_free[ENDS.iter().position(|&end| end == hyphenated).ok_or_else(|| not_among(name, &ENDS))?] = true;
    }
    let [query_start, query_end, reference_start, reference_end] = is_free;
    Ok(FreeEnds { query_start, query_end, reference_start, reference_end })
}

impl ToSetting for FreeEnds {
    fn to_setting(&self) -> Option<Setting> {
        let is_free = [self.query_start, self.query_end, self.reference_start, self.reference_end];
        let free = ENDS.into_iter().zip(is_free).filter(|&(_, is_free)| is_free);
        Some(Setting::List(free.map(|(name, _)| Setting::Name(name.into())).collect()))
    }
}

impl<T: Choice> ToSetting for T {
    fn to_setting(&self) -> Option<Setting> {
        Some(Setting::Name(self.chosen_name().into()))
    }
}

impl<T: ToSetting> ToSetting for Option<T> {
    fn to_setting(&self) -> Option<Setting> {
        self.as_ref()?.to_setting()
    }
}

impl<const N: usize> ToSetting for [f64; N] {
    fn to_setting(&self) -> Option<Setting> {
        Some(Setting::List(self.map(Setting::Number).into()))
    }
}

macro_rules! settings {
    ($($type:ty: |$value:ident| $setting:expr;)+) => {$(
        impl ToSetting for $type {
            fn to_setting(&self) -> Option<Setting> {
                let $value = self;
                Some($setting)
            }
        }
    )+};
}

settings! {
    bool: |flag| Setting::Flag(*flag);
    u64: |count| Setting::Whole(*count);
    NonZeroUsize: |count| Setting::Whole(count.get() as u64);
    f64: |number| Setting::Number(*number);
    String: |name| Setting::Name(name.clone());
}
