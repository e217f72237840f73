//! The options that the command, Python and C share: each is declared here once, and checked once.
//!
//! ```text
//! --gap-open 4 ─┐
//! gap_open=4 ───┼─ Spec::set ─▶ Options ─ config() ─▶ Config
//! C's fields ───┘                  └───── settings() ─▶ a summary's record
//! ```
//!
//! A new option is an entry below, whose comment is its line of `--help`, and a line of [`Options::config`].

mod mistake;
mod rules;
mod spec;
mod values;
mod weights;

use std::num::NonZeroUsize;

pub use self::mistake::Mistake;
pub use self::rules::{check_clustering, check_config, check_rotation};
use self::spec::options;
pub use self::spec::{OptionSet, Recorded, Setting, Shape, Spec, Use};
pub use self::values::Choice;
pub(crate) use self::values::choices;
use self::values::{choice, flag, free_ends, number, positive, threads, whole};
use self::weights::{CostsSource, MatrixSource, UnitCosts};
use crate::model::choice::{Engine, Simd};
use crate::model::config::{FreeEnds, GapPlace, Mode, Strands};

const EVERY_COMMAND: Use = Use::of(&["pairs", "cross", "rotate"]);
const GROUPING: &[&str] = &["demux", "cluster"];
const INPUT: Use = EVERY_COMMAND.under("Input");
const WITH_BENCH: Use = Use::of(&["pairs", "cross", "rotate", "bench"]);
const SCORING: Use = WITH_BENCH.under("Scoring");
const MATCHING: Use = EVERY_COMMAND.under("Matching");
const BOUNDS: Use = EVERY_COMMAND.under("Bounds");
const OUTPUT: Use = EVERY_COMMAND.under("Output");
const RUNNING: Use = EVERY_COMMAND.under("Running").recorded(Recorded::Never);
const SEARCH: Use = Use::of(&["pairs", "cross"]).under("Matching");
const CROSS: Use = Use::of(&["cross"]);

options! {
    /// What is computed for a pair, as users give it.
    pub struct Options {
        /// Drop `-` and `.` also under --metric hamming, and the no-calls of reads
        ungap: bool = flag, INPUT.and(&["cluster"]);
        /// Read U as T in every record, also under --raw
        rna: bool = flag, INPUT.and(&["cluster"]);

        /// Levenshtein distance, insertions and deletions only, or substitutions only [default: edit]
        metric: Option<UnitCosts> = choice::<UnitCosts>, SCORING.choice::<UnitCosts>("METRIC").and(GROUPING);
        /// Weighted edit distance: three costs, or a file with a cost for each pair of symbols
        costs: Option<CostsSource> = weights::costs, SCORING.value("SUB,INS,DEL|FILE");
        /// A score, maximised, such as 2,-3,-5; GAP is for each symbol of a gap. Scores may have two decimals
        scores: Option<[f64; 3]> = weights::scores, SCORING.value("MATCH,MISMATCH,GAP");
        /// A score from a substitution matrix, with --gap: a file in NCBI's format, or a name
        matrix: Option<MatrixSource> = weights::matrix,
            SCORING.shaped(Shape::NameOrFile, "NAME|FILE", weights::matrix_names);
        /// The score of a symbol against a gap with --matrix, such as -4
        gap: Option<f64> = weights::gap, SCORING.value("G");
        /// Affine gaps: k symbols have the penalty O + k × that of one, as in BLAST and minimap2. The "open" of
        /// Biopython, parasail and EMBOSS is O plus one symbol. Either sign
        gap_open: Option<f64> = weights::gap_open, SCORING.value("O");
        /// A second piece, with --gap-open: a gap has the penalty O + k × E where that is less. Either sign
        long_gap: Option<[f64; 2]> = weights::long_gap, SCORING.value("O,E");
        /// All the weights of a well-known tool; it sets no mode
        preset: Option<String> = weights::preset, SCORING.shaped(Shape::Value, "NAME", weights::preset_names);

        /// The whole query against the whole reference, a prefix of it, or any substring of it (infix). With a score,
        /// also the best two substrings (local), all four ends free (overlap), or the best two prefixes (extend)
        mode: Mode = choice::<Mode>, MATCHING.choice::<Mode>("MODE").recorded(Recorded::Always).and(&["demux"]);
        /// Global, but a sequence may overhang at these ends at no cost; needs a score
        free_ends: FreeEnds = free_ends,
            Use::of(&["pairs", "cross"]).under("Matching").shaped(Shape::List, "A,B,...", values::end_names);
        /// `reverse` takes the query's reverse complement; `both` takes the better, forward on a tie
        strand: Strands = choice::<Strands>,
            MATCHING.choice::<Strands>("STRAND").recorded(Recorded::Always).and(GROUPING);
        /// Nucleotide codes match where their sets meet; U is T, and I is N
        iupac: bool = flag, WITH_BENCH.under("Matching").recorded(Recorded::Always).and(GROUPING);
        /// Tell upper case from lower case
        case_sensitive: bool = flag, WITH_BENCH.under("Matching").recorded(Recorded::Always).and(GROUPING);
        /// With `--mode prefix` or `infix`: the query's first N symbols must match with no edit
        exact_prefix: u64 = whole, SEARCH.value("N");
        /// The same for its last N symbols, such as a PAM or a primer's 3' end
        exact_suffix: u64 = whole, SEARCH.value("N");

        /// Inclusive bound that saves work; beyond it a pair gets NA, or in `cross` no row
        max_distance: Option<u64> = whole, BOUNDS.value("K").short('k').and(GROUPING);
        /// The same bound, as a similarity from 0 to 1
        min_similarity: Option<f64> = number, BOUNDS.value("F").and(&["cluster"]);
        /// The same bound, as a score
        min_score: Option<f64> = number, BOUNDS.value("S");
        /// With `--mode infix` and a bound: a row for each local minimum, not only the best
        all_hits: bool = flag, BOUNDS.recorded(Recorded::Always);

        /// Also find an alignment
        cigar: Option<bool> = flag, OUTPUT.recorded(Recorded::Never);
        /// Where a gap lies among equally good places: left as in VCF, or right as in HGVS
        gaps: GapPlace = choice::<GapPlace>, OUTPUT.choice::<GapPlace>("SIDE").recorded(Recorded::WithAlignments);

        /// Threads for reading, scoring and writing together [default: the cores that the process may use]
        threads: Option<NonZeroUsize> = threads, RUNNING.value("N").short('t').and(GROUPING);
        /// The instruction set; it changes only the speed
        simd: Simd = choice::<Simd>,
            WITH_BENCH.under("Running").recorded(Recorded::Never).choice::<Simd>("SIMD").and(GROUPING);
        /// The algorithm; `auto` chooses pair by pair
        engine: Engine = choice::<Engine>, RUNNING.choice::<Engine>("ENGINE").recorded(Recorded::WithAlignments);
    }
}

options! {
    /// Which rows of `cross` are kept, and in what order.
    pub struct CrossOptions {
        /// Only the N best references of each query, best first, the earlier on a tie
        top: Option<NonZeroUsize> = positive, CROSS.value("N");
        /// With --top N, also every row that ties with the N-th
        ties: bool = flag, CROSS;
        /// The side that streams, orders the rows, is sharded and is ranked by --top; the other is held in memory
        per: Per = choice::<Per>, CROSS.choice::<Per>("SIDE");
    }
}

/// The side that `cross` ranks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Per {
    /// Each query gets its best references.
    #[default]
    Query,
    /// Each reference gets its best queries.
    Reference,
}

options! {
    /// How `cluster` joins neighbours.
    pub struct ClusterOptions {
        /// Which neighbours are joined: all; a count a to a count b where a >= 2b - 1, as in UMI-tools; or a count to
        /// one that is no greater, as in swarm
        method: ClusterMethod = choice::<ClusterMethod>,
            Use::of(&["cluster"]).choice::<ClusterMethod>("METHOD").recorded(Recorded::Always);
    }
}

/// Which pairs within the bound are edges. A sequence belongs to the most abundant one that has a path of edges to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClusterMethod {
    /// Every pair, in both directions: single linkage.
    #[default]
    Connected,
    /// From a count a to a count b where a ≥ 2b − 1, as in UMI-tools.
    Directional,
    /// From a count to one that is no greater, as in swarm.
    Swarm,
}
