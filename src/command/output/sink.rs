//! The outputs of a run: takes the bytes of each batch in order, encodes them and writes them.
//!
//! A batch may have only a few bytes for each of many outputs. So bytes are not compressed batch by batch: each output
//! gathers them into blocks, which all idle threads compress. The blocks depend on the bytes alone, so a compressed file
//! is the same for any number of threads.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};
use std::{env, mem};

use anyhow::{Context, Result};

use super::destination::Destination;
use super::encoding::Encoding;
use crate::command::summary::Rows;

/// The bytes that are compressed together, where the outputs are few. Beyond 128 KiB, zstd takes larger, slower tables.
const BLOCK: usize = 120 << 10;
/// With many outputs, blocks shrink so that the unfinished ones hold about so many bytes, but not below the next.
const ALL_BLOCKS: usize = 64 << 20;
const SMALLEST_BLOCK: usize = 16 << 10;
/// Plain files take multiples of so many bytes, which are whole pages. More would take longer to page in than they save
/// in calls. Time `groups/inline`.
const PLAIN_BLOCK: usize = 32 << 10;
/// Blocks wait until each thread can have so many.
const BLOCKS_FOR_A_THREAD: usize = 4;

type OrderedStep = Box<dyn FnOnce(&mut Parcel) -> Result<()> + Send>;

/// What a job makes of one batch: bytes for each of a list of outputs.
#[derive(Default)]
pub struct Parcel {
    bytes: Vec<Vec<u8>>,
    /// More bytes, in one buffer for all the outputs.
    packed: Vec<u8>,
    parts: Vec<Part>,
    step: Option<OrderedStep>,
    step_bytes: usize,
}

/// The bytes for one output in a buffer that many share.
pub struct Part {
    pub output: usize,
    pub bytes: Range<usize>,
}

impl Parcel {
    /// The bytes for the output with this number.
    pub fn to(&mut self, output: usize) -> &mut Vec<u8> {
        self.bytes.resize_with(self.bytes.len().max(output + 1), Vec::new);
        &mut self.bytes[output]
    }

    /// Gives each of many outputs its part of `packed`. With a small buffer for each, the allocator would give their
    /// pages back after every batch.
    pub fn pack(&mut self, packed: Vec<u8>, parts: Vec<Part>) {
        self.packed = packed;
        self.parts = parts;
    }

    /// Leaves the work that depends on earlier batches to `step`, which runs just before the parcel is written.
    /// It holds about so many `bytes`.
    pub fn in_order(&mut self, bytes: usize, step: impl FnOnce(&mut Self) -> Result<()> + Send + 'static) {
        self.step = Some(Box::new(step));
        self.step_bytes = bytes;
    }

    pub fn size(&self) -> usize {
        self.bytes.iter().map(Vec::len).sum::<usize>() + self.packed.len() + self.step_bytes
    }
}

struct Output {
    destination: Destination,
    encoding: Encoding,
    /// The encoded header. It is written with the first rows, so that a run that fails at once prints nothing.
    header: Vec<u8>,
    /// The bytes that are too few to be written or compressed yet.
    pending: Vec<u8>,
    /// A nameless file and its folder, which hold the rows until the header is known: encoded, or for BAM as text.
    spool: Option<(File, PathBuf)>,
}

impl Output {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some((spool, folder)) = &mut self.spool {
            return spool.write_all(bytes).with_context(|| spool_fault(folder));
        }
        self.destination.write_all(&mem::take(&mut self.header))?;
        Ok(self.destination.write_all(bytes)?)
    }

    /// Writes only whole multiples of `size` bytes, and leaves the rest pending.
    fn write_in_blocks(&mut self, mut bytes: &[u8], size: usize) -> Result<()> {
        let mut pending = mem::take(&mut self.pending);
        if !pending.is_empty() {
            let (first, rest) = bytes.split_at(bytes.len().min(size - pending.len()));
            pending.extend_from_slice(first);
            bytes = rest;
        }
        if pending.len() == size {
            self.write(&pending)?;
            pending.clear();
        }
        let (blocks, rest) = bytes.split_at(bytes.len() / size * size);
        self.write(blocks)?;
        if !rest.is_empty() {
            pending.reserve_exact(size);
            pending.extend_from_slice(rest);
        }
        self.pending = pending;
        Ok(())
    }
}

/// Bytes that wait to be encoded.
struct Block {
    output: usize,
    encoding: Encoding,
    bytes: Vec<u8>,
}

pub struct Sink {
    outputs: Vec<Output>,
    blocks: Vec<Block>,
    /// For a shard, what its summary says of the rows of the first output.
    pub rows: Option<Rows>,
}

impl Sink {
    pub fn new(outputs: impl IntoIterator<Item = (Destination, Encoding)>) -> Self {
        let output = |(destination, encoding)| Output {
            destination,
            encoding,
            header: Vec::new(),
            pending: Vec::new(),
            spool: None,
        };
        Self { outputs: outputs.into_iter().map(output).collect(), blocks: Vec::new(), rows: None }
    }

    /// Says that an output gets the bytes of BAM, and not the text of SAM.
    pub fn take_as_bam(&mut self, output: usize) {
        self.outputs[output].encoding = Encoding::Bgzf;
    }

    /// The folder for the temporary files that an output needs.
    pub fn scratch_folder(&self, output: usize) -> PathBuf {
        self.outputs[output].destination.target().and_then(Path::parent).map_or_else(env::temp_dir, Path::to_owned)
    }

    /// Holds the bytes of an output back until [its header](Self::set_header) is known.
    pub fn await_header(&mut self, output: usize) -> Result<()> {
        let folder = self.scratch_folder(output);
        let output = &mut self.outputs[output];
        output.spool = Some((tempfile::tempfile_in(&folder).with_context(|| spool_fault(&folder))?, folder));
        Ok(())
    }

    /// Puts `text` above all the bytes of an output. None has come yet, unless they have awaited it.
    pub fn set_header(&mut self, output: usize, text: Vec<u8>) -> Result<()> {
        let own = &mut self.outputs[output];
        own.header = own.encoding.start(text)?;
        let Some((mut spool, _)) = own.spool.take() else { return Ok(()) };
        let is_text = matches!(own.encoding, Encoding::Bam(_));
        spool.rewind()?;
        let mut bytes = vec![0; 1 << 20];
        loop {
            match spool.read(&mut bytes)? {
                0 => return Ok(()),
                length if is_text => self.add(output, &bytes[..length])?,
                length => self.outputs[output].write(&bytes[..length])?,
            }
        }
    }

    pub fn write(&mut self, mut parcel: Parcel) -> Result<()> {
        if let Some(step) = parcel.step.take() {
            step(&mut parcel)?;
        }
        if let Some((rows, bytes)) = self.rows.as_mut().zip(parcel.bytes.first()) {
            rows.add_all(bytes);
        }
        parcel.bytes.iter().enumerate().try_for_each(|(output, bytes)| self.add(output, bytes))?;
        parcel.parts.into_iter().try_for_each(|part| self.add(part.output, &parcel.packed[part.bytes]))
    }

    fn add(&mut self, number: usize, mut bytes: &[u8]) -> Result<()> {
        let block_size = (ALL_BLOCKS / self.outputs.len()).clamp(SMALLEST_BLOCK, BLOCK);
        let output = &mut self.outputs[number];
        if output.spool.is_some() && matches!(output.encoding, Encoding::Bam(_)) {
            return output.write(bytes);
        }
        if matches!(output.encoding, Encoding::Plain) {
            // Nobody reads a regular file before it is whole, so its bytes can wait for more.
            let may_wait = output.destination.target().is_some();
            let size = if block_size < PLAIN_BLOCK { SMALLEST_BLOCK } else { PLAIN_BLOCK };
            return if may_wait { output.write_in_blocks(bytes, size) } else { output.write(bytes) };
        }
        // A block ends with the line that fills it, since BAM is made of whole lines of SAM.
        while let room = block_size.saturating_sub(output.pending.len()).min(bytes.len())
            && let Some(line_end) = memchr::memchr(b'\n', &bytes[room..])
        {
            let (last, rest) = bytes.split_at(room + line_end + 1);
            output.pending.extend_from_slice(last);
            self.blocks.push(Block {
                output: number,
                encoding: output.encoding.clone(),
                bytes: mem::replace(&mut output.pending, Vec::with_capacity(block_size + block_size / 8)),
            });
            bytes = rest;
        }
        output.pending.extend_from_slice(bytes);
        if self.blocks.len() >= BLOCKS_FOR_A_THREAD * rayon::current_num_threads() {
            self.write_blocks()
        } else {
            Ok(())
        }
    }

    /// Encodes the blocks, with the help of any thread of the pool that is idle, and writes them.
    ///
    /// This thread waits on a channel. In a parallel iterator it would take up a batch while it waited, and the writing
    /// would stand still meanwhile.
    fn write_blocks(&mut self) -> Result<()> {
        let helpers = rayon::current_num_threads().min(self.blocks.len()).saturating_sub(1);
        let count = self.blocks.len();
        let waiting = Arc::new(Mutex::new(mem::take(&mut self.blocks).into_iter().enumerate()));
        let (sender, receiver) = mpsc::channel();
        let encode_all = move || {
            while let Some((place, block)) = waiting.lock().ok().and_then(|mut waiting| waiting.next()) {
                sender
                    .send((place, block.output, block.encoding.encode(block.bytes)))
                    .expect("the writer waits for each");
            }
        };
        (0..helpers).for_each(|_| rayon::spawn(encode_all.clone()));
        encode_all();
        let mut encoded = Vec::from_iter(receiver.iter().take(count));
        encoded.sort_by_key(|&(place, ..)| place);
        encoded.into_iter().try_for_each(|(_, output, bytes)| self.outputs[output].write(&bytes?))
    }

    /// Writes what is left, and gives the files to commit.
    pub fn finish(mut self) -> Result<Vec<Destination>> {
        // Each output gets a last block, even an empty one, so that a compressed file with no rows is valid.
        for (output, own) in self.outputs.iter_mut().enumerate() {
            self.blocks.push(Block { output, encoding: own.encoding.clone(), bytes: mem::take(&mut own.pending) });
        }
        self.write_blocks()?;
        let finish = |mut output: Output| {
            output.write(&output.encoding.end()?)?;
            Ok(output.destination)
        };
        self.outputs.into_iter().map(finish).collect()
    }
}

fn spool_fault(folder: &Path) -> String {
    let folder = folder.display();
    format!("{folder}: cannot hold the SAM records until their header is known (-o or TMPDIR names another folder)")
}
