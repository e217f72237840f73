//! What a client needs to know of an option, so as to offer it without naming it.

use std::ffi::OsStr;

use super::mistake::Mistake;
use super::values::{Choice, Given};

/// A struct of options, as [`options!`] declares it.
pub trait OptionSet: Default + 'static {
    /// Its options, in the order of `--help`.
    const SPECS: &[Spec<Self>];

    /// The option called `name`, with hyphens or underscores.
    fn spec(name: &str) -> Option<&'static Spec<Self>> {
        let name = name.replace('-', "_");
        Self::SPECS.iter().find(|spec| spec.name == name)
    }

    /// The options that decide what a run's rows hold, by name. `finds_alignments` says whether the run does.
    fn settings(&self, finds_alignments: bool) -> Vec<(&'static str, Setting)> {
        let defaults = Self::default();
        let recorded = |spec: &Spec<Self>| {
            let setting = (spec.get)(self)?;
            let is_set = (spec.get)(&defaults).as_ref() != Some(&setting);
            let is_recorded = match spec.usage.recorded {
                Recorded::Always => true,
                Recorded::IfSet => is_set,
                Recorded::WithAlignments => is_set && finds_alignments,
                Recorded::Never => false,
            };
            is_recorded.then_some((spec.name, setting))
        };
        Self::SPECS.iter().filter_map(recorded).collect()
    }
}

/// One option of the set `T`.
pub struct Spec<T> {
    /// The name with underscores, as a keyword has it.
    pub name: &'static str,
    /// Its entry in `--help`.
    pub help: &'static str,
    /// Where and how it is given.
    pub usage: Use,
    /// Its value, unless it has none.
    pub get: fn(&T) -> Option<Setting>,
    pub(super) parse: fn(&mut T, Given) -> Result<(), String>,
}

impl<T> Spec<T> {
    /// The name with hyphens, as the command has it.
    pub fn long_name(&self) -> String {
        self.name.replace('_', "-")
    }

    /// Gives the option a value, written as on the command line. That of a flag is `true` or `false`.
    pub fn set(&self, options: &mut T, value: impl AsRef<OsStr>) -> Result<(), Mistake> {
        let value = value.as_ref();
        let given = Given { text: &value.to_string_lossy(), path: value.as_ref() };
        (self.parse)(options, given).map_err(|problem| Mistake::new(format!("--{} {problem}", self.long_name())))
    }
}

/// Where and how an option is given.
#[derive(Clone, Copy)]
pub struct Use {
    /// The commands that take it.
    commands: &'static [&'static str],
    /// Those that take it though they lack most options of its heading.
    others: &'static [&'static str],
    /// Its heading in `--help`.
    pub heading: Option<&'static str>,
    /// Its letter on the command line.
    pub short: Option<char>,
    /// What follows its name.
    pub shape: Shape,
    /// What `--help` calls the value.
    pub value_name: &'static str,
    /// The names that it takes, if any.
    pub names: fn() -> Vec<&'static str>,
    recorded: Recorded,
}

/// What follows an option's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Nothing.
    Flag,
    /// One value.
    Value,
    /// Names with commas between them. The option may be repeated.
    List,
    /// One of its names, or else a file.
    NameOrFile,
}

/// When a summary records an option. `gather` joins only shards whose records agree.
#[derive(Clone, Copy)]
pub enum Recorded {
    /// Also at its default.
    Always,
    /// Unless it is at its default. This suits any option that can change a row.
    IfSet,
    /// The same, but only where a run finds alignments, since it just chooses among equally good ones.
    WithAlignments,
    /// It changes no row, or the columns show it.
    Never,
}

impl Use {
    /// A flag of these `commands`, which is recorded if it is set.
    pub(super) const fn of(commands: &'static [&'static str]) -> Self {
        Self {
            commands,
            others: &[],
            heading: None,
            short: None,
            shape: Shape::Flag,
            value_name: "",
            names: Vec::new,
            recorded: Recorded::IfSet,
        }
    }

    /// Whether `command` takes the option.
    pub fn is_for(&self, command: &str) -> bool {
        self.commands.contains(&command) || self.others.contains(&command)
    }

    pub(super) const fn and(self, others: &'static [&'static str]) -> Self {
        Self { others, ..self }
    }

    pub(super) const fn under(self, heading: &'static str) -> Self {
        Self { heading: Some(heading), ..self }
    }

    pub(super) const fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub(super) const fn recorded(self, recorded: Recorded) -> Self {
        Self { recorded, ..self }
    }

    pub(super) const fn shaped(self, shape: Shape, value_name: &'static str, names: fn() -> Vec<&'static str>) -> Self {
        Self { shape, value_name, names, ..self }
    }

    pub(super) const fn value(self, value_name: &'static str) -> Self {
        self.shaped(Shape::Value, value_name, Vec::new)
    }

    pub(super) const fn choice<T: Choice>(self, value_name: &'static str) -> Self {
        self.shaped(Shape::Value, value_name, T::names)
    }
}

/// An option's value, as a summary records it.
#[derive(Clone, Debug, PartialEq)]
pub enum Setting {
    /// On or off.
    Flag(bool),
    /// A count.
    Whole(u64),
    /// A weight or a share.
    Number(f64),
    /// One of an option's names.
    Name(String),
    /// Several values.
    List(Vec<Setting>),
}

/// The type of an option's field.
pub(super) trait ToSetting {
    fn to_setting(&self) -> Option<Setting>;
}

/// Declares a struct of options with its [`OptionSet`]. An entry is `name: type = parser, usage;`.
macro_rules! options {
    (
        $(#[$meta:meta])*
        pub struct $set:ident {
            $($(#[doc = $help:literal])+ $name:ident: $type:ty = $parser:expr, $usage:expr;)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default)]
        pub struct $set {
            $($(#[doc = $help])+ pub $name: $type,)+
        }

        impl OptionSet for $set {
            const SPECS: &[Spec<Self>] = &[$(Spec {
                name: stringify!($name),
                help: concat!($($help),+).trim_ascii_start(),
                usage: $usage,
                get: |options| spec::ToSetting::to_setting(&options.$name),
                parse: |options, given| $parser(given).map(|value| options.$name = value.into()),
            }),+];
        }
    };
}
pub(super) use options;
