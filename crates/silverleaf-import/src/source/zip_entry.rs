//! Opens one entry of a zip archive.
//!
//! The `zip` crate is built with Deflate only. Entries in bzip2, LZMA and xz are taken from it as
//! they are stored, and go through the decoders that compressed dumps use.

use std::io::{self, BufReader, Read, Seek};

use bzip2::bufread::BzDecoder;
use flate2::CrcReader;
use lzma_rust2::{LzmaReader, XzReader};
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::compression::LZMA_MEMORY_KILOBYTES;

/// The encoder's version, and the length of the properties that follow.
const LZMA_PREFIX_BYTES: usize = 4;
const LZMA_PROPERTIES_BYTES: usize = 5;

/// Returns the unpacked bytes of an entry. An entry that is encrypted, or compressed with a method
/// that cannot be read, is an error of the kind `Unsupported` that says which.
pub(super) fn open<R: Read + Seek>(
    archive: &mut ZipArchive<R>,
    index: usize,
) -> io::Result<Box<dyn Read + '_>> {
    let entry = archive.by_index_data(index).map_err(to_io_error)?;
    if entry.encrypted() {
        return Err(unsupported("it is encrypted, and needs a password"));
    }
    let method = entry.compression();
    let size = entry.size();
    let checksum = entry.crc32();

    let built_in =
        [CompressionMethod::STORE, CompressionMethod::DEFLATE, CompressionMethod::DEFLATE64];
    if built_in.contains(&method) {
        return Ok(Box::new(archive.by_index(index).map_err(to_io_error)?));
    }

    let packed = BufReader::new(archive.by_index_raw(index).map_err(to_io_error)?);
    let unpacked: Box<dyn Read> = match method {
        CompressionMethod::BZIP2 => Box::new(BzDecoder::new(packed)),
        CompressionMethod::LZMA => Box::new(lzma_decoder(packed, size)?),
        CompressionMethod::XZ => {
            Box::new(XzReader::new_mem_limit(packed, false, LZMA_MEMORY_KILOBYTES))
        }
        _ => return Err(unsupported(&format!("it is compressed with {}", method_name(method)))),
    };
    Ok(Box::new(Verified { reader: CrcReader::new(unpacked), checksum }))
}

/// Turns zip's header of an LZMA stream into that of a `.lzma` file, which also has the size.
fn lzma_decoder(mut packed: impl Read, size: u64) -> io::Result<impl Read> {
    let mut zip_header = [0; LZMA_PREFIX_BYTES + LZMA_PROPERTIES_BYTES];
    packed.read_exact(&mut zip_header)?;

    let header = [&zip_header[LZMA_PREFIX_BYTES..], &size.to_le_bytes()].concat();
    LzmaReader::new_mem_limit(io::Cursor::new(header).chain(packed), LZMA_MEMORY_KILOBYTES, None)
}

fn method_name(method: CompressionMethod) -> String {
    match method {
        CompressionMethod::ZSTD | CompressionMethod::ZSTD_DEPRECATED => "zstd".to_owned(),
        CompressionMethod::PPMD => "PPMd".to_owned(),
        CompressionMethod::SHRINK => "Shrink".to_owned(),
        CompressionMethod::IMPLODE => "Implode".to_owned(),
        _ => "a rare method".to_owned(),
    }
}

/// A reader that fails at its end if the bytes do not have the entry's checksum.
struct Verified<R> {
    reader: CrcReader<R>,
    checksum: u32,
}

impl<R: Read> Read for Verified<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        let is_at_end = length == 0 && !buffer.is_empty();
        if is_at_end && self.reader.crc().sum() != self.checksum {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "its checksum is wrong"));
        }
        Ok(length)
    }
}

/// Converts an error of the `zip` crate, whose own messages may quote names from the archive.
pub(super) fn to_io_error(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) => error,
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            unsupported("it is encrypted, in several parts, or compressed with an unusual method")
        }
        _ => io::Error::other("damaged"),
    }
}

fn unsupported(message: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, message)
}
