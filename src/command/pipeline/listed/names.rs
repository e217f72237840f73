//! Finds a reference by the name that a list gives it.

use std::collections::HashMap;

use crate::command::input::Records;
use crate::command::output::without_apostrophe;

/// The records that have one name.
#[derive(Clone, Copy)]
struct Namesakes {
    first: usize,
    second: Option<usize>,
}

/// Names are looked up [without the apostrophe](without_apostrophe) that a table may have given them.
pub struct ReferenceNames<'a> {
    places: HashMap<&'a [u8], Namesakes>,
    /// What messages call the file of references.
    file: &'a str,
}

impl<'a> ReferenceNames<'a> {
    pub fn new(references: &'a Records, file: &'a str) -> Self {
        let mut places = HashMap::<&[u8], Namesakes>::with_capacity(references.len());
        for (at, reference) in references.iter().enumerate() {
            places
                .entry(without_apostrophe(reference.name))
                .and_modify(|place| place.second = place.second.or(Some(at)))
                .or_insert(Namesakes { first: at, second: None });
        }
        Self { places, file }
    }

    /// The place of the reference with this `name`, if there is one. Fails if there are two.
    pub fn find(&self, name: &[u8]) -> Result<Option<usize>, String> {
        match self.places.get(without_apostrophe(name)) {
            Some(&Namesakes { first, second: Some(second) }) => {
                Err(ambiguity(name, [first as u64, second as u64], self.file))
            }
            namesakes => Ok(namesakes.map(|namesakes| namesakes.first)),
        }
    }
}

/// Says that the records with these indices have one `name`.
pub fn ambiguity(name: &[u8], [first, second]: [u64; 2], file: &str) -> String {
    let name = String::from_utf8_lossy(name);
    format!("'{name}' is ambiguous: records {} and {} of {file} have that name", first + 1, second + 1)
}
