//! Compressed copies beside a file, which nginx sends in its place.

use std::io::{self, Write};

use silverleaf_content::config::Host;
use silverleaf_core::source::walk;
use silverleaf_core::static_paths::{content_type, is_text};

/// The sizes of file that get copies. Below them a copy saves no packet, and above them a build
/// would wait for one file.
const SIZES: std::ops::Range<u64> = 1000..32 << 20;
/// The levels above this one take several times as long, for a few per cent.
const BROTLI_QUALITY: u32 = 9;
const BROTLI_WINDOW_BITS: u32 = 20;
const BROTLI_BUFFER_BYTES: usize = 1 << 14;

type Compress = fn(&[u8]) -> io::Result<Vec<u8>>;

/// The suffix of each copy, and the function that makes it.
pub(in crate::output) const ENCODINGS: [(&str, Compress); 2] = [(".br", brotli), (".gz", gzip)];

/// Whether an output file should get compressed copies.
pub(in crate::output) fn is_worthwhile(file: &str, size: u64) -> bool {
    SIZES.contains(&size)
        && is_text(content_type(file))
        // Our rules for nginx know extensions only in lower case.
        && file.ends_with(&walk::split_extension(file).1)
        // nginx does not name the encoding of an error page.
        && !is_error_page(file)
        && !super::FILE_NAMES.contains(&file)
}

fn is_error_page(file: &str) -> bool {
    let (_, name) = walk::split_folder(file);
    name.strip_suffix(".html").is_some_and(|status| status.parse::<u16>().is_ok())
}

/// Whether `file` is a compressed copy, made for nginx, of a file for which `exists` holds.
pub fn is_copy(file: &str, hosts: &[Host], exists: impl Fn(&str) -> bool) -> bool {
    let mut originals = ENCODINGS.iter().filter_map(|(suffix, _)| file.strip_suffix(suffix));
    hosts.contains(&Host::Nginx) && originals.any(exists)
}

fn brotli(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut writer = brotli::CompressorWriter::new(
        Vec::new(),
        BROTLI_BUFFER_BYTES,
        BROTLI_QUALITY,
        BROTLI_WINDOW_BITS,
    );
    writer.write_all(bytes)?;
    Ok(writer.into_inner())
}

fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut writer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    writer.write_all(bytes)?;
    writer.finish()
}
