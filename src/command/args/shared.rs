//! The library's options as arguments of the command.

use std::ffi::{OsStr, OsString};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::options::{OptionSet, Setting, Shape, Spec};

/// Those options of `T` that a subcommand takes. The rest keep their defaults.
pub struct Shared<T>(pub T);

impl<T: OptionSet> Args for Shared<T> {
    fn augment_args(command: Command) -> Command {
        let name = command.get_name().to_owned();
        command.args(T::SPECS.iter().filter(|spec| spec.usage.is_for(&name)).map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn argument<T: OptionSet>(spec: &Spec<T>) -> Arg {
    let usage = spec.usage;
    let names = (usage.names)();
    let flag =
        Arg::new(spec.name).long(spec.long_name()).short(usage.short).help(spec.help).help_heading(usage.heading);
    let with_value = flag.clone().value_name(usage.value_name).allow_hyphen_values(names.is_empty());
    match usage.shape {
        Shape::Flag => {
            flag.action(ArgAction::Set).num_args(0).default_missing_value("true").value_parser(Listed(names))
        }
        Shape::Value => match (spec.get)(&T::default()) {
            Some(Setting::Name(default)) => with_value.default_value(default).value_parser(Listed(names)),
            _ => with_value.value_parser(Listed(names)),
        },
        Shape::List => with_value.action(ArgAction::Append).value_parser(Listed(names)),
        Shape::NameOrFile => {
            with_value.help(format!("{}: {}", spec.help, names.join(", "))).value_parser(Listed(Vec::new()))
        }
    }
}

impl<T: OptionSet> FromArgMatches for Shared<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Self(T::default());
        options.update_from_arg_matches(matches).map(|()| options)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for spec in T::SPECS {
            if let Ok(Some(values)) = matches.try_get_raw(spec.name) {
                let value = Vec::from_iter(values).join(OsStr::new(","));
                spec.set(&mut self.0, value).map_err(|mistake| clap::Error::raw(ErrorKind::InvalidValue, mistake))?;
            }
        }
        Ok(())
    }
}

/// Tells `--mode global` from the default, which is the same but for a mapper's pairs. It adds no argument.
pub struct ModeSource {
    pub is_given: bool,
}

impl Args for ModeSource {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

impl FromArgMatches for ModeSource {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let has_mode = matches.try_contains_id("mode").unwrap_or(false);
        Ok(Self { is_given: has_mode && matches.value_source("mode") == Some(ValueSource::CommandLine) })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

/// Shows an option's names in help and completions, and leaves it to the library to judge the value.
#[derive(Clone)]
struct Listed(Vec<&'static str>);

impl TypedValueParser for Listed {
    type Value = OsString;

    fn parse_ref(&self, _: &Command, _: Option<&Arg>, value: &OsStr) -> Result<OsString, clap::Error> {
        Ok(value.into())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.0.is_empty()).then(|| Box::new(self.0.iter().map(PossibleValue::new)) as _)
    }
}
