//! BGZF, the compression of BAM: gzip members that state their size (SAM specification, section 4.1).

use std::io;

use libdeflater::{CompressionLvl, Compressor};

/// The most bytes in a block. Even if they do not shrink, the block's size fits in 16 bits.
const BLOCK: usize = 0xFF00;
/// Level 6 takes a fifth more of `realign/short`, for 1% of the bytes.
const LEVEL: i32 = 4;
/// A block starts with these bytes, and then with its size less 1.
const HEADER: &[u8] = b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0";
/// The bytes of a block besides the compressed ones: the header, the size, a checksum and the plain size.
const FRAME: usize = HEADER.len() + 2 + 4 + 4;

pub fn compress(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut compressor = Compressor::new(CompressionLvl::new(LEVEL).expect("libdeflate has this level"));
    let mut compressed = vec![0; compressor.deflate_compress_bound(BLOCK)];
    let mut blocks = Vec::new();
    for plain in bytes.chunks(BLOCK) {
        let length = compressor.deflate_compress(plain, &mut compressed).map_err(io::Error::other)?;
        blocks.extend_from_slice(HEADER);
        blocks.extend(((FRAME + length - 1) as u16).to_le_bytes());
        blocks.extend_from_slice(&compressed[..length]);
        blocks.extend(libdeflater::crc32(plain).to_le_bytes());
        blocks.extend((plain.len() as u32).to_le_bytes());
    }
    Ok(blocks)
}
