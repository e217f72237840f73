//! Checking and translating whole sequences by a table, a vector at a time.

use crate::model::alphabet::{INVALID, SymbolTable};
use crate::model::error::BadSymbol;
use crate::model::task::Task;
use crate::simd::{Backend, Cpu, Lanes, kernel};

/// Fails where `table` refuses a byte of `sequence`.
pub fn check(cpu: Cpu, table: &SymbolTable, sequence: &[u8]) -> Result<(), BadSymbol> {
    kernel!(cpu, |backend| for_each_vector(
        backend,
        table,
        sequence,
        #[inline(always)]
        |_, _| {}
    ))
}

/// The same for many `sequences`.
pub fn check_all(cpu: Cpu, table: &SymbolTable, sequences: &[&[u8]]) -> Result<(), BadSymbol> {
    kernel!(cpu, |backend| {
        for sequence in sequences {
            for_each_vector(
                backend,
                table,
                sequence,
                #[inline(always)]
                |_, _| {},
            )?;
        }
        Ok(())
    })
}

/// Fails where `table` refuses a byte of either sequence of `task`.
pub fn check_pair(cpu: Cpu, table: &SymbolTable, task: Task) -> Result<(), BadSymbol> {
    check(cpu, table, task.query)?;
    check(cpu, table, task.reference)
}

/// Appends the entry of `table` for each byte of `sequence`. Fails where it refuses one.
pub fn translate(cpu: Cpu, table: &SymbolTable, sequence: &[u8], out: &mut Vec<u8>) -> Result<(), BadSymbol> {
    let start = out.len();
    out.resize(start + sequence.len() + cpu.vector_bytes(), 0);
    let target = &mut out[start..];
    let checked = kernel!(cpu, |backend| for_each_vector(
        backend,
        table,
        sequence,
        #[inline(always)]
        |at, entries| entries.store(&mut target[at..])
    ));
    out.truncate(start + sequence.len());
    checked
}

/// The place of the first byte of `sequence` that `table` refuses.
pub fn first_refused(table: &SymbolTable, sequence: &[u8]) -> Option<usize> {
    sequence.iter().position(|&byte| table.get(usize::from(byte)).is_none_or(|entry| entry & INVALID != 0))
}

/// Gives `visit` each vector of entries and its place. The last vector overlaps the one before, or is padded.
#[inline(always)]
fn for_each_vector<B: Backend>(
    backend: B,
    table: &SymbolTable,
    sequence: &[u8],
    mut visit: impl FnMut(usize, B::Lanes<u8>),
) -> Result<(), BadSymbol> {
    let Some(&first) = sequence.first() else { return Ok(()) };
    let table = *table;
    let count = B::Lanes::<u8>::COUNT;
    let last = sequence.len().saturating_sub(count);
    let mut seen = backend.lookup(&table, backend.load_padded(&sequence[last..], first));
    visit(last, seen);
    for (index, chunk) in sequence.chunks_exact(count).enumerate() {
        let entries = backend.lookup(&table, Lanes::load(backend, chunk));
        visit(index * count, entries);
        seen = seen | entries;
    }
    if seen.top_bits() == 0 { Ok(()) } else { Err(BadSymbol) }
}

/// Reverses `sequence`, with the back end's byte shuffles.
pub fn reverse(cpu: Cpu, sequence: &mut [u8]) {
    kernel!(cpu, |backend| sequence.reverse());
}
