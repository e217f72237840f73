//! The documented rules, by a plain quadratic table with Gotoh's gaps. It shares no code with the library.

use std::ops::Range;

use pairlane::{
    Aligner, Alignment, Bound, Config, Engine, FreeEnds, GapPlace, Mode, Op, Results, Scoring, Simd, Strands,
};

use super::{OwnedPair, borrowed};

/// One row of results.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    pub score: i64,
    pub reverse: bool,
    pub start: usize,
    pub end: usize,
    pub in_query: Range<usize>,
    pub cigar: Option<String>,
}

impl From<Alignment<'_>> for Hit {
    fn from(found: Alignment) -> Self {
        let (range, cigar) = (found.reference_range(), found.cigar().map(|cigar| cigar.to_string()));
        Self {
            score: found.score(),
            reverse: found.is_reverse(),
            start: range.start,
            end: range.end,
            in_query: found.query_range(),
            cigar,
        }
    }
}

/// A row of `cross`: its query, its reference, its hit and its similarity.
pub type Found = (usize, usize, Hit, Option<f64>);

pub fn found(query: usize, reference: usize, row: Alignment) -> Found {
    (query, reference, row.into(), row.similarity())
}

const CODES: [(u8, &str, u8); 17] = [
    (b'A', "A", b'T'),
    (b'C', "C", b'G'),
    (b'G', "G", b'C'),
    (b'T', "T", b'A'),
    (b'U', "T", b'A'),
    (b'R', "AG", b'Y'),
    (b'Y', "CT", b'R'),
    (b'S', "CG", b'S'),
    (b'W', "AT", b'W'),
    (b'K', "GT", b'M'),
    (b'M', "AC", b'K'),
    (b'B', "CGT", b'V'),
    (b'D', "AGT", b'H'),
    (b'H', "ACT", b'D'),
    (b'V', "ACG", b'B'),
    (b'N', "ACGT", b'N'),
    (b'I', "ACGT", b'I'),
];

fn code(symbol: u8) -> Option<(u8, &'static str, u8)> {
    CODES.into_iter().find(|code| code.0 == symbol.to_ascii_uppercase())
}

pub fn reverse_complement(sequence: &[u8]) -> Vec<u8> {
    sequence.iter().rev().map(|&symbol| code(symbol).map_or(symbol, |code| code.2 | (symbol & 0x20))).collect()
}

pub fn symbols_match(config: &Config, query: u8, reference: u8) -> bool {
    let bases = || code(query).zip(code(reference)).map(|(a, b)| (a.1, b.1));
    let meet = || bases().is_some_and(|(a, b)| a.chars().any(|base| b.contains(base)));
    let holds = || bases().is_some_and(|(a, b)| b.chars().all(|base| a.contains(base)));
    let are_thymine = || config.strands != Strands::Forward && bases() == Some(("T", "T"));
    let case_agrees = !config.case_sensitive || query.is_ascii_lowercase() == reference.is_ascii_lowercase();
    let are_equal = query.eq_ignore_ascii_case(&reference) || are_thymine();
    // With `pattern_codes`, the tests give only queries that are patterns.
    case_agrees && (are_equal || (config.iupac && meet()) || (config.pattern_codes && holds()))
}

/// The value of a gap under Hamming distance. An alignment that has one is beyond every bound.
const NO_GAP: i64 = -1 << 32;

fn at_origin(i: usize, j: usize) -> bool {
    i + j == 0
}

pub fn backwards(sequence: &[u8]) -> Vec<u8> {
    sequence.iter().rev().copied().collect()
}

/// What a [`Config`] should give.
pub struct Oracle {
    pub config: Config,
    /// The value of each column, with byte 0 as the gap.
    values: Vec<[i64; 128]>,
    /// The value of opening a gap by each piece, and for the second that of each symbol.
    pieces: Vec<(i64, Option<i64>)>,
}

impl Oracle {
    /// For edit, indel or Hamming distance.
    pub fn new(config: &Config) -> Self {
        match config.scoring {
            Scoring::Edit => Self::uniform(config, [0, -1, -1, -1]),
            Scoring::Indel => Self::uniform(config, [0, -3, -1, -1]),
            Scoring::Hamming => Self::uniform(config, [0, -1, NO_GAP, NO_GAP]),
            _ => panic!("give the weights"),
        }
    }

    /// With the values of a match, a mismatch, an insertion and a deletion. Costs are negative values.
    pub fn uniform(config: &Config, [matched, mismatched, insertion, deletion]: [i64; 4]) -> Self {
        Self::with(config, |a, b| match (a, b) {
            (Some(a), Some(b)) if symbols_match(config, a, b) => matched,
            (Some(_), Some(_)) => mismatched,
            (Some(_), None) => insertion,
            (None, _) => deletion,
        })
    }

    /// With the value of any column: a query and a reference symbol, either of which may be a gap.
    pub fn with(config: &Config, column: impl Fn(Option<u8>, Option<u8>) -> i64) -> Self {
        let symbol = |byte: usize| Some(byte as u8).filter(u8::is_ascii_graphic);
        let values = (0..128).map(|a| std::array::from_fn(|b| column(symbol(a), symbol(b)))).collect();
        Self { config: config.clone(), values, pieces: vec![(0, None)] }
    }

    /// The same with a penalty to `open` a gap, and perhaps the two of a `long` gap.
    pub fn with_gaps(mut self, open: u32, long: Option<(u32, u32)>) -> Self {
        let (long_open, extend) = long.unwrap_or_default();
        self.config.scoring = match (self.config.scoring, long.is_some()) {
            (Scoring::Scores(scores), false) => scores.with_gap_open(open).unwrap().into(),
            (Scoring::Costs(costs), false) => costs.with_gap_open(open).unwrap().into(),
            (Scoring::Scores(scores), true) => {
                scores.with_gap_open(open).unwrap().with_long_gap(long_open, extend).unwrap().into()
            }
            (Scoring::Costs(costs), true) => {
                costs.with_gap_open(open).unwrap().with_long_gap(long_open, extend).unwrap().into()
            }
            _ => panic!("give the weights"),
        };
        self.pieces = vec![(-i64::from(open), None)];
        self.pieces.extend(long.map(|_| (-i64::from(long_open), Some(-i64::from(extend)))));
        self
    }

    /// The value of a column, with byte 0 as the gap.
    pub fn value(&self, a: u8, b: u8) -> i64 {
        self.values[usize::from(a)][usize::from(b)]
    }

    /// The best score of a path to each cell, from one that `may_start` has.
    fn table(&self, query: &[u8], reference: &[u8], may_start: impl Fn(usize, usize) -> bool) -> Vec<Vec<i64>> {
        let mut table = vec![vec![0; reference.len() + 1]; query.len() + 1];
        // For each piece, the best path that ends in an insertion in each column, and in a deletion in the row at hand.
        let mut inserting = vec![[i64::MIN / 2; 2]; reference.len() + 1];
        for i in 0..=query.len() {
            let mut deleting = [i64::MIN / 2; 2];
            for j in 0..=reference.len() {
                let mut best = if may_start(i, j) { 0 } else { i64::MIN };
                if i > 0 && j > 0 {
                    best = best.max(table[i - 1][j - 1] + self.value(query[i - 1], reference[j - 1]));
                }
                for (piece, &(open, each)) in self.pieces.iter().enumerate() {
                    if i > 0 {
                        let gap = &mut inserting[j][piece];
                        *gap = (table[i - 1][j] + open).max(*gap) + each.unwrap_or(self.value(query[i - 1], 0));
                        best = best.max(*gap);
                    }
                    if j > 0 {
                        let gap = &mut deleting[piece];
                        *gap = (table[i][j - 1] + open).max(*gap) + each.unwrap_or(self.value(0, reference[j - 1]));
                        best = best.max(*gap);
                    }
                }
                table[i][j] = best;
            }
        }
        table
    }

    /// The best global score.
    pub fn score(&self, query: &[u8], reference: &[u8]) -> i64 {
        self.table(query, reference, at_origin)[query.len()][reference.len()]
    }

    /// The canonical global alignment.
    pub fn cigar(&self, query: &[u8], reference: &[u8]) -> String {
        let ops = match self.config.gaps {
            GapPlace::Left => backwards(&self.trace_back(query, reference)),
            GapPlace::Right => self.trace_back(&backwards(query), &backwards(reference)),
        };
        let cigar: String = ops.chunk_by(|a, b| a == b).map(|run| format!("{}{}", run.len(), run[0] as char)).collect();
        if cigar.is_empty() { "*".into() } else { cigar }
    }

    /// The operation of each column of the canonical global alignment, from its end.
    fn trace_back(&self, query: &[u8], reference: &[u8]) -> Vec<u8> {
        let table = self.table(query, reference, at_origin);
        let (mut i, mut j, mut ops) = (query.len(), reference.len(), Vec::new());
        while i + j > 0 {
            if i > 0 && j > 0 && table[i][j] == table[i - 1][j - 1] + self.value(query[i - 1], reference[j - 1]) {
                (i, j) = (i - 1, j - 1);
                ops.push(if symbols_match(&self.config, query[i], reference[j]) { b'=' } else { b'X' });
                continue;
            }
            // The shortest gap that is optimal, by the first piece that has one.
            let shortest = |inserts: bool, (mut value, each): (i64, Option<i64>)| {
                (1..=if inserts { i } else { j }).find(|&k| {
                    value += each.unwrap_or(if inserts {
                        self.value(query[i - k], 0)
                    } else {
                        self.value(0, reference[j - k])
                    });
                    table[i][j] == value + if inserts { table[i - k][j] } else { table[i][j - k] }
                })
            };
            let gap = |inserts| self.pieces.iter().find_map(|&piece| shortest(inserts, piece));
            let (op, length) = gap(true).map_or_else(|| (b'D', gap(false).unwrap()), |length| (b'I', length));
            (i, j) = if op == b'I' { (i - length, j) } else { (i, j - length) };
            ops.extend(std::iter::repeat_n(op, length));
        }
        ops
    }

    fn within_bound(&self, score: i64, query: usize, reference: usize) -> bool {
        let largest = match (self.config.mode, &self.config.scoring) {
            (Mode::Global, Scoring::Indel) => query + reference,
            (Mode::Global, _) => query.max(reference),
            _ => query,
        } as i64;
        match self.config.bound {
            _ if score <= NO_GAP && matches!(self.config.scoring, Scoring::Hamming) => false,
            Bound::MaxDistance(most) => score.unsigned_abs() <= most,
            Bound::MinScore(least) => score >= least,
            Bound::MinSimilarity(least) => largest == 0 || (largest + score) as f64 / largest as f64 >= least,
            _ => true,
        }
    }

    /// The best alignment of two stretches.
    fn stretch_hit(&self, query: &[u8], reference: &[u8], reverse: bool) -> Option<Hit> {
        let Config { mode, free_ends: free, .. } = self.config;
        let leaves_out = |[in_query, in_reference]: [usize; 2], [of_query, of_reference]: [bool; 2]| {
            (in_query == 0 && (in_reference == 0 || of_reference || mode == Mode::Overlap))
                || (in_reference == 0 && (of_query || mode == Mode::Overlap))
        };
        let may_start = |i, j| mode == Mode::Local || leaves_out([i, j], [free.query_start, free.reference_start]);
        let may_end = |i, j| {
            matches!(mode, Mode::Local | Mode::Extend)
                || leaves_out([query.len() - i, reference.len() - j], [free.query_end, free.reference_end])
        };
        let cells = |rows: usize, columns: usize| (0..=columns).flat_map(move |j| (0..=rows).map(move |i| (i, j)));
        let table = self.table(query, reference, may_start);
        let ends = cells(query.len(), reference.len()).filter(|&(i, j)| may_end(i, j));
        let (i, j) = ends.min_by_key(|&(i, j)| -table[i][j]).unwrap();
        let (score, back) = (table[i][j], self.table(&backwards(&query[..i]), &backwards(&reference[..j]), at_origin));
        let (rows, columns) = cells(i, j).find(|&(k, l)| may_start(i - k, j - l) && back[k][l] == score).unwrap();
        let cigar = self.config.cigar.then(|| self.cigar(&query[i - rows..i], &reference[j - columns..j]));
        let (start, end, in_query) = match reverse {
            _ if rows + columns == 0 || (self.config.score_only && !self.config.cigar) => (0, 0, 0..0),
            false => (j - columns, j, i - rows..i),
            true => (j - columns, j, query.len() - i..query.len() - i + rows),
        };
        self.within_bound(score, 0, 0).then_some(Hit { score, reverse, start, end, in_query, cigar })
    }

    fn strand_hits(&self, query: &[u8], reference: &[u8], reverse: bool) -> Vec<Hit> {
        let mode = self.config.mode;
        if matches!(mode, Mode::Local | Mode::Overlap | Mode::Extend) || self.config.free_ends != FreeEnds::default() {
            return Vec::from_iter(self.stretch_hit(query, reference, reverse));
        }
        let row = self.table(query, reference, |i, j| i == 0 && (j == 0 || mode == Mode::Infix)).pop().unwrap();
        let run_ends = (0..row.len()).filter(|&end| row.get(end + 1) != Some(&row[end]));
        let ends: Vec<usize> = if mode == Mode::Global {
            vec![reference.len()]
        } else if self.config.all_hits {
            let lower = |end: usize, other: Option<&i64>| other.is_none_or(|&other| other < row[end]);
            run_ends
                .filter(|&end| {
                    lower(end, row.get(end + 1)) && lower(end, row[..end].iter().rfind(|&&score| score != row[end]))
                })
                .collect()
        } else {
            run_ends.min_by_key(|&end| -row[end]).into_iter().collect()
        };
        let hit = |end: usize| {
            let mut start = 0;
            if mode == Mode::Infix {
                let back = self.table(&backwards(query), &backwards(&reference[..end]), at_origin).pop().unwrap();
                start = end - back.iter().rposition(|&score| score == row[end]).unwrap();
            }
            let cigar = self.config.cigar.then(|| self.cigar(query, &reference[start..end]));
            Hit { score: row[end], reverse, start, end, in_query: 0..query.len(), cigar }
        };
        ends.into_iter().filter(|&end| self.within_bound(row[end], query.len(), reference.len())).map(hit).collect()
    }

    /// The rows of one pair.
    pub fn hits(&self, query: &[u8], reference: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        if self.config.strands != Strands::Reverse {
            hits.extend(self.strand_hits(query, reference, false));
        }
        if self.config.strands != Strands::Forward {
            hits.extend(self.strand_hits(&reverse_complement(query), reference, true));
        }
        if self.config.all_hits {
            hits.sort_by_key(|hit| hit.end);
            return hits;
        }
        hits.into_iter().min_by_key(|hit| -hit.score).into_iter().collect()
    }

    /// Whether query and reference can change places, with the same value for each column of `alphabet`.
    pub fn is_symmetric(&self, alphabet: &[u8]) -> bool {
        alphabet.iter().all(|&a| alphabet.iter().chain(&[0]).all(|&b| self.value(a, b) == self.value(b, a)))
    }

    /// Asserts that the CIGAR of `found` covers both sequences, tells `=` from `X` and has its score.
    pub fn replay(&self, query: &[u8], reference: &[u8], found: Alignment) {
        let aligned = &query[found.query_range()];
        let aligned = if found.is_reverse() { &reverse_complement(aligned) } else { aligned };
        let (mut ours, mut theirs) = (aligned, &reference[found.reference_range()]);
        let case = || format!("{found:?}\n{}\n{}\n{:?}", query.escape_ascii(), reference.escape_ascii(), self.config);
        let mut score = 0;
        for (op, length) in found.cigar().unwrap().runs() {
            let a = ours.split_off(..if op == Op::Deletion { 0 } else { length }).unwrap();
            let b = theirs.split_off(..if op == Op::Insertion { 0 } else { length }).unwrap();
            for (&a, &b) in a.iter().zip(b) {
                assert_eq!(op == Op::Match, a == b || symbols_match(&self.config, a, b), "{}", case());
                score += self.value(a, b);
            }
            score += match op {
                Op::Match | Op::Mismatch => 0,
                Op::Insertion => self.score(a, &[]),
                Op::Deletion => self.score(&[], b),
            };
        }
        assert_eq!((ours.len(), theirs.len(), score), (0, 0, found.score()), "{}", case());
    }

    /// Asserts that every back end gives the rows of the plain table for `pairs` as one batch.
    pub fn check(&self, pairs: &[OwnedPair]) {
        self.check_batches(&[pairs]);
    }

    /// The same for several batches in turn, with one aligner for each back end.
    pub fn check_batches(&self, batches: &[impl AsRef<[OwnedPair]>]) {
        let aligner = |simd| {
            let mut config = self.config.clone();
            config.simd = simd;
            Aligner::new(&config).unwrap()
        };
        let mut aligners: Vec<Aligner> = Simd::available().map(aligner).collect();
        let mut results = Results::new();
        let canonical =
            matches!(self.config.engine, Engine::Auto | Engine::Bitvector | Engine::Wavefront | Engine::Bytes);
        let comparable = |hit: Hit| Hit { cigar: hit.cigar.filter(|_| canonical), ..hit };
        for pairs in batches {
            let pairs = borrowed(pairs.as_ref());
            let expected: Vec<Vec<Hit>> =
                pairs.iter().map(|pair| self.hits(pair.0, pair.1).into_iter().map(comparable).collect()).collect();
            for aligner in &mut aligners {
                aligner.align_batch(&pairs, &mut results).unwrap();
                let mut rows = results.iter().peekable();
                for (index, (&(query, reference), expected)) in pairs.iter().zip(&expected).enumerate() {
                    let found: Vec<_> = std::iter::from_fn(|| rows.next_if(|row| row.query() == index)).collect();
                    let hits: Vec<Hit> = found.iter().map(|&row| comparable(row.into())).collect();
                    assert_eq!(
                        &hits,
                        expected,
                        "pair {index} of {} on {}\n{}\n{}\n{:?}",
                        pairs.len(),
                        aligner.simd(),
                        query.escape_ascii(),
                        reference.escape_ascii(),
                        self.config
                    );
                    found.into_iter().filter(|_| self.config.cigar).for_each(|row| self.replay(query, reference, row));
                }
                assert!(rows.next().is_none(), "rows are out of order");
            }
        }
    }
}

/// The default settings, changed by `change`.
pub fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}
