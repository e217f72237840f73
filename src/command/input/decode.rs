//! Undoes compression and UTF-16, going by the first bytes and never by a file's name.

use std::io::{self, Cursor, ErrorKind, Read};
use std::mem;
use std::ops::ControlFlow;

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use super::ahead::claim;
use super::bgzf;
use super::file::Changed;
use super::text::{Bytes, Text};
use crate::model::cells::to_utf8;

/// A download may be compressed twice over, but a stream that unpacks to itself must end somewhere.
const MAX_LAYERS: usize = 4;

/// The plain bytes of `source`. A compressed stream that is cut or corrupt gives a read error.
pub fn decode(mut source: Bytes) -> io::Result<Bytes> {
    for _ in 0..MAX_LAYERS {
        let mut head = Vec::new();
        (&mut source).take(bgzf::HEADER as u64).read_to_end(&mut head)?;
        source = Box::new(Cursor::new(head.clone()).chain(source));
        let Some(format) = Format::of(&head) else { break };
        source = Streams::open(format, source)?;
    }
    Ok(Box::new(to_utf8(source)))
}

/// [`decode`] for the outermost layer of a `source` that begins as gzip.
pub fn gunzip(source: Bytes) -> io::Result<Bytes> {
    Streams::open(Format::Gzip, source)
}

#[derive(Clone, Copy)]
enum Format {
    Gzip,
    Bgzf,
    Zstd,
    Xz,
    Bzip2,
}

impl Format {
    /// The format of a stream that begins with `head`, or is cut within its first bytes.
    fn of(head: &[u8]) -> Option<Self> {
        let begins = |magic: &[u8]| !head.is_empty() && head.iter().zip(magic).all(|(a, b)| a == b);
        match head {
            _ if bgzf::block_size(head).is_some() => Some(Self::Bgzf),
            _ if begins(b"\x1F\x8B") => Some(Self::Gzip),
            // pzstd begins its files with a skippable frame.
            [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            _ if begins(b"\x28\xB5\x2F\xFD") => Some(Self::Zstd),
            _ if begins(b"\xFD7zXZ\0") => Some(Self::Xz),
            _ if begins(b"BZh") => Some(Self::Bzip2),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        ["gzip", "gzip (BGZF)", "zstd", "xz", "bzip2"][self as usize]
    }

    /// Says in a decoder's error which format was broken, and what to do.
    fn explain(self, error: io::Error) -> io::Error {
        let state = match error.kind() {
            _ if error.raw_os_error().is_some() || error.get_ref().is_some_and(|cause| cause.is::<Changed>()) => {
                return error;
            }
            ErrorKind::UnexpectedEof => "truncated",
            _ => "corrupt or truncated",
        };
        let remedy = match error.get_ref() {
            Some(cause) if cause.is::<bgzf::NoEndBlock>() => {
                "if the file is whole, and its sequencer writes no such block, read it as <(gzip -dc FILE)"
            }
            _ => "copy or compress the file again",
        };
        io::Error::other(format!("{state} {} stream ({error}); {remedy}", self.name()))
    }
}

/// Reads one stream. At its end, it gives back what follows.
type Decoder = Box<dyn FnMut(&mut [u8]) -> io::Result<ControlFlow<Text, usize>> + Send>;

fn decoder(format: Format, source: Text) -> io::Result<Decoder> {
    fn boxed<D: Read + Send + 'static>(mut decoder: D, source_of: fn(&mut D) -> &mut Text) -> Decoder {
        Box::new(move |buffer| match decoder.read(buffer)? {
            0 => Ok(ControlFlow::Break(mem::replace(source_of(&mut decoder), Text::new(Box::new(io::empty()))))),
            count => Ok(ControlFlow::Continue(count)),
        })
    }
    Ok(match format {
        Format::Gzip => boxed(GzDecoder::new(source), GzDecoder::get_mut),
        Format::Bgzf => boxed(bgzf::Decoder::new(source), |decoder| &mut decoder.source),
        Format::Xz => boxed(XzDecoder::new(source), XzDecoder::get_mut),
        Format::Bzip2 => boxed(BzDecoder::new(source), BzDecoder::get_mut),
        Format::Zstd => {
            let mut decoder = zstd::Decoder::with_buffer(source)?.single_frame();
            // Sequence archives are often made with `zstd --long`.
            decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
            boxed(decoder, zstd::Decoder::get_mut)
        }
    })
}

/// Compressed streams, one after another. Zeros may follow each, as tapes and some downloads leave them.
struct Streams {
    format: Format,
    /// `None` after the last.
    current: Option<Decoder>,
    /// The bytes that it has given.
    given: u64,
}

impl Streams {
    fn open(format: Format, source: Bytes) -> io::Result<Bytes> {
        Ok(Box::new(Self { format, current: Some(decoder(format, Text::new(source))?), given: 0 }))
    }

    fn open_next(&mut self, mut rest: Text) -> io::Result<()> {
        self.current = None;
        while let zeros @ 1.. = rest.fill(1)?.iter().take_while(|&&byte| byte == 0).count() {
            rest.consume(zeros);
        }
        if let head @ [_, ..] = rest.fill(bgzf::HEADER)? {
            let name = self.format.name();
            let appended =
                || format!("other bytes follow the end of the {name} stream; was something appended to the file?");
            let format = Format::of(head).ok_or_else(|| io::Error::other(appended()))?;
            *self = Self { format, current: Some(decoder(format, rest)?), given: 0 };
        }
        Ok(())
    }
}

impl Read for Streams {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(current) = self.current.as_mut().filter(|_| !buffer.is_empty()) {
            // The other decoders work in a window of their own, and copy from it. A short stream would not fill the buffer.
            if matches!(self.format, Format::Gzip) && self.given >= buffer.len() as u64 {
                claim(buffer, 0);
            }
            match current(buffer).map_err(|error| self.format.explain(error))? {
                ControlFlow::Break(rest) => self.open_next(rest)?,
                ControlFlow::Continue(count) => return Ok(count).inspect(|_| self.given += count as u64),
            }
        }
        Ok(0)
    }
}
