//! One message for each mistake in the options, in the spelling of whoever made it.

use crate::model::error::Error;

/// What is wrong with some options.
///
/// The message names an option as `--gap-open`, or with a value as `--gap-open=4`. Clients with keywords get that as
/// `gap_open` and `gap_open=4`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.with_flags())]
pub struct Mistake(String);

impl Mistake {
    /// A mistake with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// Fails with `message` if the options are `mistaken`.
    pub fn refuse(mistaken: bool, message: &str) -> Result<(), Self> {
        if mistaken { Err(Self::new(message)) } else { Ok(()) }
    }

    /// Words an error of the library as a mistake in `option`.
    pub(super) fn about(option: &str) -> impl Fn(Error) -> Self {
        move |error| Self(format!("{option}: {error}"))
    }

    /// The message for the command line, which is also how a mistake displays.
    fn with_flags(&self) -> String {
        self.respelt(" ", |name, value| match value {
            Some(value) => format!("--{name} {value}"),
            None => format!("--{name}"),
        })
    }

    /// The message for Python, C and Rust.
    pub fn with_keywords(&self) -> String {
        self.respelt(", ", |name, value| {
            let name = name.replace('-', "_");
            match value {
                None => name,
                Some(list) if list.contains(',') => format!("{name}=({})", list.replace(',', ", ")),
                Some(number) if number.parse::<f64>().is_ok() => format!("{name}={number}"),
                Some(word) => format!("{name}=\"{word}\""),
            }
        })
    }

    /// The message with each option written by `spell`, and `separator` between two that are given together.
    fn respelt(&self, separator: &str, spell: impl Fn(&str, Option<&str>) -> String) -> String {
        let mut message = String::new();
        let mut follows_value = false;
        for word in self.0.split(' ') {
            let option = word.trim_matches(['`', ',', ';', ':']);
            let given = option.strip_prefix("--");
            if !message.is_empty() {
                message += if follows_value && given.is_some() { separator } else { " " };
            }
            message += &match given.map(|given| given.split_once('=').ok_or(given)) {
                Some(Ok((name, value))) => word.replacen(option, &spell(name, Some(value)), 1),
                Some(Err(name)) => word.replacen(option, &spell(name, None), 1),
                None => word.into(),
            };
            follows_value = given.is_some_and(|given| given.contains('=') && word.ends_with(given));
        }
        message
    }
}

impl From<Mistake> for Error {
    fn from(mistake: Mistake) -> Self {
        Self::Unsupported(mistake.with_keywords())
    }
}

impl From<Error> for Mistake {
    fn from(error: Error) -> Self {
        Self(error.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::Mistake;

    #[test]
    fn each_client_reads_its_own_spelling() {
        let mistake = Mistake::new("--gap-open: give `--scores=2,-4,-2 --gap-open=4`, or --preset=map-ont, --cigar");
        assert_eq!(
            mistake.with_flags(),
            "--gap-open: give `--scores 2,-4,-2 --gap-open 4`, or --preset map-ont, --cigar"
        );
        assert_eq!(
            mistake.with_keywords(),
            "gap_open: give `scores=(2, -4, -2), gap_open=4`, or preset=\"map-ont\", cigar"
        );
    }
}
