//! What the alignment of a mapping is the optimum of, against plain tables.

use std::ops::Range;

use crate::support::{Folder, fasta, mutated, random_dna, reverse_complement};

const RUN: &str = "pairs q r --from list --preset map-ont --no-header \
                   --columns score,cigar,query_start,query_end,reference_start,reference_end";
const TIP_DEPTH: usize = 256;

/// The scores of `map-ont`.
fn pair_score(a: u8, b: u8) -> i64 {
    if a == b { 2 } else { -4 }
}

fn gap_score(length: usize) -> i64 {
    -(4 + 2 * length as i64).min(24 + length as i64)
}

/// Gotoh's table with two pieces: the best score of each prefix of `query` with each of `reference`.
fn table(query: &[u8], reference: &[u8]) -> Vec<Vec<i64>> {
    const PIECES: [[i64; 2]; 2] = [[4, 2], [24, 1]];
    const NONE: i64 = i64::MIN / 2;
    let mut best = vec![vec![NONE; reference.len() + 1]; query.len() + 1];
    let mut inserted = vec![[NONE; 2]; reference.len() + 1];
    for row in 0..=query.len() {
        let mut deleted = [NONE; 2];
        for column in 0..=reference.len() {
            let mut cell = if row + column == 0 { 0 } else { NONE };
            if row > 0 && column > 0 {
                cell = best[row - 1][column - 1] + pair_score(query[row - 1], reference[column - 1]);
            }
            for (piece, [open, extend]) in PIECES.into_iter().enumerate() {
                if row > 0 {
                    inserted[column][piece] = inserted[column][piece].max(best[row - 1][column] - open) - extend;
                }
                if column > 0 {
                    deleted[piece] = deleted[piece].max(best[row][column - 1] - open) - extend;
                }
                cell = cell.max(inserted[column][piece]).max(deleted[piece]);
            }
            best[row][column] = cell;
        }
    }
    best
}

fn global_score(query: &[u8], reference: &[u8]) -> i64 {
    table(query, reference)[query.len()][reference.len()]
}

/// The best score from the start of both sequences: to the end of the query, or else to anywhere.
fn best_tip(query: &[u8], reference: &[u8], is_unclipped: bool) -> i64 {
    let rows = table(query, reference);
    *rows[if is_unclipped { query.len() } else { 0 }..].iter().flatten().max().unwrap()
}

struct Row {
    score: i64,
    runs: Vec<(u8, usize)>,
    in_query: Range<usize>,
    in_reference: Range<usize>,
}

impl Row {
    /// `reversed` is the length of a read on the minus strand, along which the range then counts.
    fn parse(line: &str, reversed: Option<usize>) -> Self {
        let cells = Vec::from_iter(line.split('\t'));
        let [a, b, c, d] = [2, 3, 4, 5].map(|at| cells[at].parse::<usize>().unwrap());
        let run = |run: &str| (run.as_bytes()[run.len() - 1], run[..run.len() - 1].parse().unwrap());
        Self {
            score: cells[0].parse().unwrap(),
            runs: cells[1].split_inclusive(['=', 'X', 'I', 'D']).map(run).collect(),
            in_query: reversed.map_or(a..b, |length| length - b..length - a),
            in_reference: c..d,
        }
    }

    /// The range of the query that the best-scoring series of runs has: the first to end, and of those the shortest.
    fn best_part(&self) -> Range<usize> {
        let score = |&(op, length): &(u8, usize)| match op {
            b'I' | b'D' => gap_score(length),
            _ => pair_score(op, b'=') * length as i64,
        };
        let parts = (1..=self.runs.len()).flat_map(|end| (0..end).rev().map(move |start| start..end));
        let best = parts.min_by_key(|part| -self.runs[part.clone()].iter().map(score).sum::<i64>()).unwrap();
        let before = |runs: usize| self.runs[..runs].iter().filter(|run| run.0 != b'D').map(|run| run.1).sum::<usize>();
        self.in_query.start + before(best.start)..self.in_query.start + before(best.end)
    }

    /// The score of the CIGAR, which must fit the sequences, and the places of its matches in both.
    fn walk(&self, query: &[u8], reference: &[u8]) -> (i64, Vec<[usize; 2]>) {
        let mut at = [self.in_query.start, self.in_reference.start];
        let mut score = 0;
        let mut matches = Vec::new();
        for &(op, length) in &self.runs {
            if let Some(side) = b"ID".iter().position(|&gap| gap == op) {
                score += gap_score(length);
                at[side] += length;
                continue;
            }
            for _ in 0..length {
                assert_eq!(query[at[0]] == reference[at[1]], op == b'=');
                score += pair_score(query[at[0]], reference[at[1]]);
                matches.extend((op == b'=').then_some(at));
                at = at.map(|place| place + 1);
            }
        }
        assert_eq!(at, [self.in_query.end, self.in_reference.end]);
        (score, matches)
    }
}

#[test]
fn a_mapping_gets_the_best_alignment_that_keeps_its_middle() {
    let random = &mut fastrand::Rng::with_seed(29);
    let is_chain = |at: usize| at % 5 < 2;
    let mut queries = Vec::new();
    let mut reads = Vec::new();
    let mut references = Vec::new();
    let mut list = String::new();
    for at in 0..400 {
        let flank = |random: &mut fastrand::Rng, most: usize| {
            let length = random.usize(..most) * usize::from(random.bool());
            random_dna(random, length)
        };
        let length = if at % 8 == 0 { random.usize(600..800) } else { random.usize(60..160) };
        let shared = random_dna(random, length);
        let [before, after] = [(); 2].map(|()| flank(random, 90));
        let reference = format!("{before}{shared}{after}");
        let query = flank(random, 30) + &mutated(random, &shared) + &flank(random, 30);
        // The ranges are only near the truth, and often reach an end of the read.
        let mut near = || random.usize(..20) * usize::from(random.bool());
        let mut in_read = near()..query.len() - near();
        let in_reference = before.len() + near()..before.len() + length - near();
        let is_reverse = at % 3 == 0;
        if is_reverse {
            in_read = query.len() - in_read.end..query.len() - in_read.start;
        }
        let range = |whole: &str, range: Range<usize>| format!("{}\t{}\t{}", whole.len(), range.start, range.end);
        let tag = if is_chain(at) { "" } else { "\tAS:i:0" };
        let strand = if is_reverse { '-' } else { '+' };
        list += &format!(
            "q{at}\t{}\t{strand}\tr{at}\t{}\t0\t0\t60{tag}\n",
            range(&query, in_read),
            range(&reference, in_reference)
        );
        reads.push(if is_reverse { reverse_complement(&query) } else { query.clone() });
        queries.push(query);
        references.push(reference);
    }
    let folder = Folder::with(fasta("q", &reads), fasta("r", &references));
    folder.write("list", list);
    let as_listed = folder.run(&format!("{RUN} --mode global"));
    let extended = folder.run(RUN);
    let mut exact = 0;
    for (at, (listed, row)) in as_listed.lines().zip(extended.lines()).enumerate() {
        let query = queries[at].as_bytes();
        let reference = references[at].as_bytes();
        let [listed, row] = [listed, row].map(|line| Row::parse(line, (at % 3 == 0).then_some(query.len())));
        assert_eq!(
            listed.score,
            global_score(&query[listed.in_query.clone()], &reference[listed.in_reference.clone()])
        );
        assert_eq!(row.walk(query, reference).0, row.score);
        assert!([row.runs[0], row.runs[row.runs.len() - 1]].iter().all(|(op, _)| b"=X".contains(op)));

        let (_, matches) = listed.walk(query, reference);
        let core = if is_chain(at) { listed.best_part() } else { listed.in_query.clone() };
        let earliest = core.start + TIP_DEPTH.min(core.len() / 2);
        let first = *matches.iter().find(|place| place[0] >= earliest).unwrap();
        let last = first.max(*matches.iter().rfind(|place| place[0] + TIP_DEPTH < core.end).unwrap_or(&first));
        let backwards = |symbols: &[u8]| Vec::from_iter(symbols.iter().rev().copied());
        let is_unclipped = [core.start == 0, core.end == query.len()].map(|reaches| reaches && !is_chain(at));
        let best = best_tip(&backwards(&query[..first[0]]), &backwards(&reference[..first[1]]), is_unclipped[0])
            + global_score(&query[first[0]..=last[0]], &reference[first[1]..=last[1]])
            + best_tip(&query[last[0] + 1..], &reference[last[1] + 1..], is_unclipped[1]);
        assert!(row.score >= best && best >= listed.score, "q{at}: {} for {best}", row.score);
        // Only a gap that is clipped, or the second alignment of a short one, can add to that.
        let has_clipped_gap =
            (is_unclipped[0] && row.in_query.start > 0) || (is_unclipped[1] && row.in_query.end < query.len());
        assert!(row.score == best || has_clipped_gap || first == last, "q{at}: {} for {best}", row.score);
        exact += usize::from(row.score == best && best > listed.score);
        if first == last {
            assert_eq!(row.score, global_score(&query[row.in_query], &reference[row.in_reference]));
        }
    }
    assert!(exact > 200, "{exact}");
    for same in ["--simd portable", "-t 3", "--min-score -1000"] {
        assert_eq!(folder.run(&format!("{RUN} {same}")), extended);
    }
    let bounded = |line: &str| if Row::parse(line, None).score >= 120 { line.to_owned() } else { ["NA"; 6].join("\t") };
    assert!(folder.run(&format!("{RUN} --min-score 120")).lines().eq(extended.lines().map(bounded)));
}

#[test]
fn a_tip_goes_on_for_as_long_as_it_gains() {
    let random = &mut fastrand::Rng::with_seed(1);
    let genome = random_dna(random, 12_000);
    let read = "N".repeat(3000) + &genome[1000..4000] + &genome[4400..10_000] + &"N".repeat(3000);
    let folder = Folder::with(format!(">q\n{read}\n"), format!(">r\n{genome}\n"));
    folder.write("list", "q\t14600\t7000\t7050\t+\tr\t12000\t5400\t5450\t50\t50\t60\n");
    let row = Row::parse(folder.run(RUN).trim_end(), None);
    assert_eq!((row.score, row.in_query, row.in_reference), (2 * 8600 + gap_score(400), 3000..11_600, 1000..10_000));
    // A distance has nothing to gain, nor have weights that reward no match.
    for options in ["", "--preset wfa", "--preset map-ont --mode global"] {
        assert_eq!(folder.run(&format!("pairs q r --from list --no-header --columns cigar {options}")), "50=\n");
    }
}

#[test]
fn a_chain_loses_what_only_costs_and_an_alignment_keeps_its_long_gap() {
    let genome = random_dna(&mut fastrand::Rng::with_seed(2), 6000);
    let folder = Folder::with(format!(">q\n{}{}\n", &genome[..1000], &genome[5000..5400]), format!(">r\n{genome}\n"));
    for (tag, score) in [("", 2000), ("\tcg:Z:1000M4000D400M", 2800 + gap_score(4000))] {
        folder.write("list", format!("q\t1400\t0\t1400\t+\tr\t6000\t0\t5400\t9\t9\t60{tag}\n"));
        let row = Row::parse(folder.run(RUN).trim_end(), None);
        assert!((score..score + 10).contains(&row.score), "{}", row.score);
    }
}

#[test]
fn a_bad_symbol_beyond_the_ranges_is_named_at_its_place() {
    let folder = Folder::with(">q\nTAGATTACAGG\n", ">r\nCETTGATTACAGGCC\n");
    folder.write("list", "q\t11\t3\t11\t+\tr\t15\t5\t13\t8\t8\t60\n");
    folder.fails(RUN, 1, &["r: record 1 (r): 'E' at position 2"]);
}
