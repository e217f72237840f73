//! Times the dynamic table, the run-length engine and rotation, and prints Markdown tables.
//! See docs/internals/dynamic-table.md.
//!
//! `cargo bench --bench dynamic -- [growth] [crossover] [runs] [rotate]` runs the named parts, or all.

#[path = "../tests/common/sequences.rs"]
#[allow(dead_code, reason = "the benchmark uses a part")]
mod sequences;

use cpu_time::ThreadTime;
use pairlane::{
    Aligner, Config, Costs, DynamicTable, Edge, Engine, Error, Results, Rotator, Scoring, Side, TableForm, TableOptions,
};
use sequences::{DNA, OwnedPair, Rng, mutate, random};

type Part = fn(&mut Rng) -> Result<(), Error>;

fn main() -> Result<(), Error> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let parts: [(&str, Part); 4] = [("growth", growth), ("crossover", crossover), ("runs", runs), ("rotate", rotate)];
    if let Some(unknown) = wanted.iter().find(|name| parts.iter().all(|part| part.0 != *name)) {
        return Err(Error::Unsupported(format!("{unknown} is not growth, crossover, runs or rotate")));
    }
    for (_, part) in parts.into_iter().filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0)) {
        part(&mut Rng::with_seed(2018))?;
        println!();
    }
    Ok(())
}

/// The mean microseconds of `work`, repeated for a fifth of a second.
fn microseconds(mut work: impl FnMut() -> Result<(), Error>) -> Result<f64, Error> {
    let (start, mut repeats) = (ThreadTime::now(), 0);
    while start.elapsed().as_millis() < 200 {
        let more = repeats / 4 + 1;
        (0..more).try_for_each(|_| work())?;
        repeats += more;
    }
    Ok(start.elapsed().as_secs_f64() * 1e6 / f64::from(repeats))
}

fn transitions() -> Result<Config, Error> {
    let mut config = Config::default();
    config.scoring = Scoring::Costs(Costs::parse(include_bytes!("../data/transitions.tsv"))?);
    Ok(config)
}

/// `length` symbols in runs of `mean` on average.
fn in_runs(rng: &mut Rng, length: usize, mean: usize) -> Vec<u8> {
    let mut base = 0;
    let run = || {
        base = (base + rng.usize(1..4)) % 4;
        std::iter::repeat_n(DNA[base], rng.usize(1..2 * mean))
    };
    std::iter::repeat_with(run).flatten().take(length).collect()
}

/// The microseconds of one edit while the reference is rotated, and the table's bytes.
fn time_edit(config: &Config, (query, reference): &OwnedPair, form: TableForm) -> Result<(f64, u64), Error> {
    let mut options = TableOptions::default();
    options.form = Some(form);
    let mut table = DynamicTable::new(config, query, reference, options)?;
    let two_edits = microseconds(|| {
        let symbol = table.pop(Side::Reference, Edge::Front).expect("the reference is not empty");
        table.push(Side::Reference, Edge::Back, symbol)
    })?;
    let (mut aligner, rotated) = (Aligner::new(config)?, Vec::from_iter(table.sequence(Side::Reference)));
    assert_eq!(aligner.align(query, &rotated)?.and_then(|pair| pair.distance()), Some(table.distance()));
    Ok((two_edits / 2.0, table.memory()))
}

fn time_pass(config: &Config, (query, reference): &OwnedPair) -> Result<f64, Error> {
    let mut aligner = Aligner::new(config)?;
    microseconds(|| aligner.align(query, reference).map(drop))
}

fn growth(rng: &mut Rng) -> Result<(), Error> {
    println!("| Form | m = n | M + N | µs an edit | ns / (m + n) | Bytes | Bytes / mn | Bytes / (mN + Mn) |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let sparse = [(1000, 20), (10_000, 20), (10_000, 200), (100_000, 2000)].map(|size| (TableForm::Sparse, size));
    for (form, (length, mean)) in
        [(1000, 20), (10_000, 20)].map(|size| (TableForm::Full, size)).into_iter().chain(sparse)
    {
        let pair = (in_runs(rng, length, mean), in_runs(rng, length, mean));
        let runs: usize = [&pair.0, &pair.1].map(|symbols| symbols.chunk_by(u8::eq).count()).iter().sum();
        let (time, bytes) = time_edit(&Config::default(), &pair, form)?;
        let [per_cell, per_boundary] = [length, runs].map(|other| bytes as f64 / (length * other) as f64);
        let per_symbol = time * 500.0 / length as f64;
        println!(
            "| {form:?} | {length} | {runs} | {time:.1} | {per_symbol:.1} | {bytes} | {per_cell:.3} | {per_boundary:.2} |"
        );
    }
    Ok(())
}

fn crossover(rng: &mut Rng) -> Result<(), Error> {
    println!("| Costs | m = n | µs an edit | µs to recompute | The table is |\n|---|--:|--:|--:|--:|");
    for (name, config) in [("edit", Config::default()), ("transitions", transitions()?)] {
        for length in [100, 300, 1000, 3_000, 10_000, 25_000] {
            let pair = (random(rng, DNA, length), random(rng, DNA, length));
            let (edit, pass) = (time_edit(&config, &pair, TableForm::Full)?.0, time_pass(&config, &pair)?);
            println!("| {name} | {length} | {edit:.1} | {pass:.1} | {:.2}× as fast |", pass / edit);
        }
    }
    Ok(())
}

fn runs(rng: &mut Rng) -> Result<(), Error> {
    println!("| Mean run in 30 kb | `runs`, ms | `bytes`, ms | `auto`, ms | Edit distance on `auto`, ms |");
    println!("|--:|--:|--:|--:|--:|");
    for mean in [30, 100, 300, 1000, 3000] {
        let pair = (in_runs(rng, 30_000, mean), in_runs(rng, 30_000, mean));
        print!("| {mean} |");
        let mut config = transitions()?;
        for engine in [Engine::Runs, Engine::Bytes, Engine::Auto] {
            config.engine = engine;
            print!(" {:.1} |", time_pass(&config, &pair)? / 1e3);
        }
        println!(" {:.1} |", time_pass(&Config::default(), &pair)? / 1e3);
    }
    Ok(())
}

fn rotate(rng: &mut Rng) -> Result<(), Error> {
    let mut alike = |length: usize| {
        let circle = random(rng, DNA, length);
        let mut reference = mutate(rng, DNA, &circle, 0.05);
        reference.rotate_left(length / 3);
        (mutate(rng, DNA, &circle, 0.05), reference)
    };
    let mitochondrion = alike(16_500);
    let small = alike(1500);
    println!("| Circle | ms |\n|---|--:|");
    let mut results = Results::new();
    for (name, (query, reference), limit) in [
        ("1.5 kb, all rotations by the dynamic table", &small, u64::MAX),
        ("1.5 kb, all rotations by combing", &small, 0),
        ("16.5 kb, all rotations by combing", &mitochondrion, 0),
    ] {
        let mut rotator = Rotator::new(&Config::default())?;
        rotator.set_memory_limit(limit);
        let time = microseconds(|| rotator.all_rotations(&[(query, reference)], &mut results))?;
        println!("| {name} | {:.1} |", time / 1e3);
    }
    Ok(())
}
