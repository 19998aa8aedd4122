//! Decompresses gzip, bzip2 and xz, with a limit on how much may come out.

use std::cell::Cell;
use std::io::{self, BufReader, Read};
use std::rc::Rc;

use bzip2::bufread::MultiBzDecoder;
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;

const BUFFER_BYTES: usize = 64 * 1024;
const SIGNATURE_BYTES: u64 = 10;
/// How many times its size a file may unpack to. Only a run of one byte packs this well, and a dump
/// full of versions stays far below it.
const MAX_RATIO: u64 = 400;
const ALWAYS_ALLOWED_BYTES: u64 = 64 << 20;
const MAX_BYTES: u64 = 500_000_000_000;
/// The memory that an xz or LZMA stream may ask for: four times the dictionary of `xz -9`.
pub(super) const LZMA_MEMORY_KILOBYTES: u32 = 256 << 10;

/// A compression format that can be read.
#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
}

impl Compression {
    /// The compression of a file that starts with these bytes, if it has one.
    pub(super) fn detect(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The first block, or the end of an empty stream, follows the block size.
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            _ => None,
        }
    }
}

/// How much may be unpacked from one file. All readers that it is applied to share it.
#[derive(Clone, Default)]
pub(super) struct UnpackLimit {
    packed_bytes: Rc<Cell<u64>>,
    unpacked_bytes: Rc<Cell<u64>>,
}

impl UnpackLimit {
    /// The limit for everything that comes out of a file of this size, through any number of layers.
    pub(super) fn for_file_size(bytes: u64) -> Self {
        Self { packed_bytes: Rc::new(Cell::new(bytes)), ..Self::default() }
    }

    /// Wraps a reader of unpacked bytes, so that it fails at the limit.
    pub(super) fn apply<R: Read>(&self, reader: R) -> impl Read + use<R> {
        Limited { reader, limit: self.clone() }
    }

    fn is_exceeded(&self) -> bool {
        let allowed = self.packed_bytes.get().saturating_mul(MAX_RATIO);
        self.unpacked_bytes.get() > allowed.clamp(ALWAYS_ALLOWED_BYTES, MAX_BYTES)
    }
}

/// A reader that fails once its limit is exceeded.
struct Limited<R> {
    reader: R,
    limit: UnpackLimit,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        self.limit.unpacked_bytes.update(|bytes| bytes + length as u64);

        if self.limit.is_exceeded() {
            let message =
                format!("it unpacks to over {MAX_RATIO} times its size, or to over 500 GB");
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        Ok(length)
    }
}

/// Counts the packed bytes as they are read, so that the limit grows with them.
struct Counted<R> {
    reader: R,
    bytes: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        self.bytes.update(|bytes| bytes + length as u64);
        Ok(length)
    }
}

/// Decompresses a stream that is compressed, and passes any other through.
pub(crate) fn decompressed<'a>(mut reader: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    reader.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut start)?;
    let compression = Compression::detect(&start);
    let reader = io::Cursor::new(start).chain(reader);
    let Some(compression) = compression else { return Ok(Box::new(reader)) };

    let limit = UnpackLimit::default();
    let counted = Counted { reader, bytes: Rc::clone(&limit.packed_bytes) };
    let input = BufReader::with_capacity(BUFFER_BYTES, counted);
    Ok(match compression {
        Compression::Gzip => Box::new(limit.apply(MultiGzDecoder::new(input))),
        Compression::Bzip2 => Box::new(limit.apply(MultiBzDecoder::new(input))),
        Compression::Xz => {
            Box::new(limit.apply(XzReader::new_mem_limit(input, true, LZMA_MEMORY_KILOBYTES)))
        }
    })
}
