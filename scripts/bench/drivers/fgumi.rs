//! Times fgumi-umi's adjacency method on the reads of a table of UMIs and counts. Prints the seconds and the clusters.

use std::collections::HashSet;
use std::error::Error;
use std::time::Instant;
use std::{env, fs, iter};

fn main() -> Result<(), Box<dyn Error>> {
    let table = fs::read_to_string(env::args().nth(1).ok_or("name the table")?)?;
    let mut reads = Vec::new();
    for (umi, count) in table.lines().skip(1).filter_map(|line| line.split_once('\t')) {
        reads.extend(iter::repeat_n(umi.to_owned(), count.parse()?));
    }
    let started = Instant::now();
    let molecules = fgumi_umi::Strategy::Adjacency.new_assigner(1).assign(&reads)?;
    let seconds = started.elapsed().as_secs_f64();
    println!("{seconds} {}", HashSet::<_>::from_iter(molecules).len());
    Ok(())
}
