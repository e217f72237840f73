//! Where the records of a run come from, and where its output goes: files for the command, memory for the functions.

use std::sync::Arc;

/// One sequence, borrowed from its chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record<'a> {
    /// Position in the input, from 0.
    pub index: u64,
    pub name: &'a [u8],
    /// The header after the name, with the blank between them. Empty unless it was asked for.
    pub description: &'a [u8],
    pub sequence: &'a [u8],
    /// The qualities, as FASTQ writes them. Empty unless they were asked for and the record has them.
    pub extra: &'a [u8],
}

/// The two ends of a run.
pub trait Io: Sized {
    /// Consecutive records of one input.
    type Chunk: Send + Sync;
    /// One input.
    type Source: Send;
    /// The output of one job, and what takes those in order.
    type Piece: Default + Send;
    type Sink: Send;
    type Error: Send;

    /// How many records `chunk` has.
    fn count(chunk: &Self::Chunk) -> usize;
    /// One of them.
    fn record(chunk: &Self::Chunk, at: usize) -> Record<'_>;
    /// The next chunk, and how the input ended if it has.
    fn read(source: &mut Self::Source) -> (Arc<Self::Chunk>, Option<InputEnd<Self>>);
    /// The bytes that `piece` holds.
    fn size(piece: &Self::Piece) -> usize;
    /// Takes the next piece, and leaves it empty.
    fn write(sink: &mut Self::Sink, piece: &mut Self::Piece) -> Result<(), Self::Error>;
}

/// How an input ended: with its number of records, in all shards, or with a fault.
pub type InputEnd<I> = Result<u64, <I as Io>::Error>;
