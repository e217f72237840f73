//! How an input is to be read.

#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    pub max_length: usize,
    pub extra: Extra,
    /// Whether the file holds pairs, query then reference. Only then may it be `.seq`.
    pub interleaved: bool,
    /// Whether this is one of two pipes, which one program may be writing.
    pub shares_writer: bool,
    /// Whether `-` and `.` are dropped.
    pub ungap: bool,
    /// Whether U is read as T.
    pub rna: bool,
    /// Whether marks stand as symbols, with no doubts about them.
    pub raw: bool,
}

/// What is kept of a record besides its name and its sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Extra {
    #[default]
    Nothing,
    /// The qualities of FASTQ.
    Quality,
    /// The header after the name, with the blank between them.
    Description,
}

/// The columns of a table that were asked for, each by its heading or its number. With two, a row is a pair.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub sequences: Vec<String>,
    pub names: Vec<String>,
}

impl Columns {
    /// Those of one of two inputs. A column that is given once holds for both.
    pub fn of_side(&self, side: usize) -> Self {
        let own = |both: &[String]| Vec::from_iter(both.get(side).or(both.first()).cloned());
        Self { sequences: own(&self.sequences), names: own(&self.names) }
    }
}
