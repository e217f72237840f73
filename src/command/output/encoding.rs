//! How the text of an output is stored. It is encoded block by block, and such blocks, joined, are a valid file.

use std::io;
use std::path::Path;
use std::sync::Arc;

use libdeflater::{CompressionLvl, Compressor};
use noodles_bam as bam;
use noodles_sam as sam;
use noodles_sam::alignment::io::Write as _;

use super::bgzf;

/// On reads, level 1 is 12% larger for 6% less time, and level 3 is 7% smaller for a tenth more. Time `groups/inline:gzip`.
const GZIP_LEVEL: i32 = 2;

#[derive(Clone, Debug)]
pub enum Encoding {
    Plain,
    Gzip,
    Zstd,
    /// The text is SAM, whose header numbers the references.
    Bam(Arc<sam::Header>),
    /// The bytes are those of BAM already.
    Bgzf,
}

impl Encoding {
    /// The compression that a file's name asks for.
    pub fn of(path: Option<&Path>) -> Self {
        match path.and_then(Path::extension) {
            Some(extension) if extension.eq_ignore_ascii_case("gz") => Self::Gzip,
            Some(extension) if extension.eq_ignore_ascii_case("zst") => Self::Zstd,
            _ => Self::Plain,
        }
    }

    /// Encodes the header of a file.
    pub fn start(&mut self, text: Vec<u8>) -> io::Result<Vec<u8>> {
        let Self::Bam(header) = self else { return self.encode(text) };
        *header = Arc::new(sam::io::Reader::new(&text[..]).read_header()?);
        let mut writer = bam::io::Writer::from(Vec::new());
        writer.write_header(header)?;
        bgzf::compress(writer.get_ref())
    }

    /// Encodes whole lines as one gzip member, one zstd frame, or BGZF blocks of BAM records.
    pub fn encode(&self, text: Vec<u8>) -> io::Result<Vec<u8>> {
        match self {
            Self::Plain => Ok(text),
            Self::Gzip => {
                let mut encoder = Compressor::new(CompressionLvl::new(GZIP_LEVEL).expect("libdeflate has this level"));
                let mut member = vec![0; encoder.gzip_compress_bound(text.len())];
                let length = encoder.gzip_compress(&text, &mut member).map_err(io::Error::other)?;
                member.truncate(length);
                member.shrink_to_fit();
                Ok(member)
            }
            Self::Zstd => {
                let mut encoder = zstd::bulk::Compressor::new(zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                encoder.compress(&text)
            }
            Self::Bam(header) => {
                let mut reader = sam::io::Reader::new(&text[..]);
                let mut writer = bam::io::Writer::from(Vec::new());
                let mut record = sam::Record::default();
                while reader.read_record(&mut record)? > 0 {
                    writer.write_alignment_record(header, &record)?;
                }
                bgzf::compress(writer.get_ref())
            }
            Self::Bgzf => bgzf::compress(&text),
        }
    }

    /// What ends a file: in BAM, the empty block that shows that it is whole.
    pub fn end(&self) -> io::Result<Vec<u8>> {
        match self {
            Self::Bam(_) | Self::Bgzf => bam::io::Writer::new(Vec::new()).into_inner().finish(),
            Self::Plain | Self::Gzip | Self::Zstd => Ok(Vec::new()),
        }
    }
}
