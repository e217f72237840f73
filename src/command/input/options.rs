//! How an input is to be read.

#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    pub max_length: usize,
    pub keeps_descriptions: bool,
    pub keeps_qualities: bool,
    /// Whether the queries of this input are searched for, as primers are, so that cutadapt's syntax may turn up in them.
    pub has_patterns: bool,
    /// Whether the gaps of an alignment stay, because its columns are compared.
    pub keeps_gaps: bool,
    /// Whether the file holds pairs, query then reference. Only then may it be `.seq`.
    pub interleaved: bool,
    /// Whether this is one of two pipes, which one program may be writing.
    pub shares_writer: bool,
    /// Whether `-` and `.` are always dropped.
    pub ungap: bool,
    /// Whether U is T in every record.
    pub rna: bool,
    /// Whether every printable symbol is sequence.
    pub raw: bool,
}

/// The columns of a table that were asked for, each by its heading or its number. With two, a row is a pair.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub sequences: Vec<String>,
    pub names: Vec<String>,
    /// Set where whole rows are wanted: a record's description is then all its cells, each after a tab. The columns
    /// that it lists have another role, and so are not taken for the sequences or the names.
    pub others: Option<Vec<String>>,
}

impl Columns {
    /// Those of one of two inputs. A column that is given once holds for both.
    pub fn of_side(&self, side: usize) -> Self {
        let own = |both: &[String]| Vec::from_iter(both.get(side).or(both.first()).cloned());
        Self { sequences: own(&self.sequences), names: own(&self.names), others: self.others.clone() }
    }
}
