//! Times the bit-parallel steps of `candidates.rs`, scalar and in lanes, and prints a Markdown table.
//!
//! `cargo bench --features internals --bench steps`

#[allow(dead_code, reason = "the layout of a column is for the tests")]
mod candidates;

use std::hint::black_box;

use candidates::{Bitpal, Candidate, DiagonalCarry, Myers};
use cpu_time::ThreadTime;
use pairlane::internals::simd::{Backend, Bits, Cpu, Lanes, Portable};

/// The columns whose symbols are held in the first cache.
const COLUMNS: usize = 64;
const PASSES: usize = 2000;
/// The best of this many rounds counts. Each times every step, so that they share the machine's moods.
const ROUNDS: usize = 100;

/// The cells a nanosecond of `C` on words `V` of `lanes` lanes, each made by `word`.
/// `BLOCKS` are held in registers: one column, or as many columns of one word.
fn rate<C: Candidate, V: Bits, const BLOCKS: usize>(
    backend: impl Backend,
    lanes: usize,
    word: impl Fn(u64) -> V,
) -> f64 {
    let mut rng = fastrand::Rng::with_seed(1);
    let symbols: Vec<[V; BLOCKS]> = (0..COLUMNS).map(|_| std::array::from_fn(|_| word(rng.u64(..)))).collect();
    let (start, clock) = ([C::encode(u64::MAX << C::FIRST_BIT, 0).map(&word); BLOCKS], ThreadTime::now());
    black_box(backend.enter(
        #[inline(always)]
        || {
            let (mut blocks, zero) = (start, word(0));
            for _ in 0..PASSES {
                for symbols in black_box(symbols.as_slice()) {
                    C::advance(&mut blocks, symbols, zero);
                }
            }
            blocks
        },
    ));
    (PASSES * COLUMNS * BLOCKS * C::ROWS * lanes) as f64 / clock.elapsed().as_nanos() as f64
}

fn rate_in_lanes<C: Candidate, B: Backend>(backend: B) -> f64 {
    rate::<C, B::Lanes<u64>, 4>(
        backend,
        B::Lanes::<u64>::COUNT,
        #[inline(always)]
        |word| Lanes::splat(backend, word),
    )
}

/// A row of the table.
struct Row {
    name: &'static str,
    one_word: bool,
    rate: fn(Option<Cpu>) -> f64,
}

fn row<C: Candidate>() -> Row {
    let rate = |cpu| match cpu {
        // The compiler would put several independent words into a vector.
        None if C::ONE_WORD => rate::<C, u64, 1>(Portable, 1, |word| word),
        None => rate::<C, u64, 4>(Portable, 1, |word| word),
        #[cfg(target_arch = "x86_64")]
        Some(Cpu::Avx512(backend)) => rate_in_lanes::<C, _>(backend),
        #[cfg(target_arch = "x86_64")]
        Some(Cpu::Avx2(backend)) => rate_in_lanes::<C, _>(backend),
        Some(Cpu::Portable(backend)) => rate_in_lanes::<C, _>(backend),
    };
    Row { name: C::NAME, one_word: C::ONE_WORD, rate }
}

fn main() {
    let rows = [
        row::<Myers<true>>(),
        row::<Bitpal<true>>(),
        row::<Myers<false>>(),
        row::<Bitpal<false>>(),
        row::<DiagonalCarry>(),
    ];
    let cpus: Vec<Option<Cpu>> = Cpu::available().map(Some).chain([None]).collect();
    let mut best = vec![vec![0.0_f64; cpus.len()]; rows.len()];
    for _ in 0..ROUNDS {
        for (column, &cpu) in cpus.iter().enumerate() {
            for (row, best) in rows.iter().zip(&mut best) {
                best[column] = best[column].max((row.rate)(cpu));
            }
        }
    }

    let names: Vec<String> = cpus.iter().map(|cpu| cpu.map_or("scalar".into(), |cpu| cpu.simd().to_string())).collect();
    println!("| Column | Step | {} |\n|---|---|{}", names.join(" | "), "--:|".repeat(cpus.len()));
    for (row, rates) in rows.iter().zip(&best) {
        let myers = &best[rows.iter().position(|first| first.one_word == row.one_word).expect("the row itself")];
        let cells: Vec<String> =
            rates.iter().zip(myers).map(|(rate, myers)| format!("{rate:.0} ({:.2}×)", rate / myers)).collect();
        println!("| {} | {} | {} |", if row.one_word { "one word" } else { "four words" }, row.name, cells.join(" | "));
    }
}
