//! Compressed copies beside a file, which nginx sends in its place.

use std::io::{self, Write};

use silverleaf_content::config::Host;
use silverleaf_core::source::walk;
use silverleaf_core::static_paths::{content_type, is_text};

/// Below this a copy saves no packet, and above it a build would wait for one file.
const SIZES: std::ops::Range<u64> = 1000..32 << 20;
/// The levels above it take several times as long, for a few per cent.
const BROTLI_QUALITY: u32 = 9;
const BROTLI_WINDOW_BITS: u32 = 20;

type Compress = fn(&[u8]) -> io::Result<Vec<u8>>;

pub(in crate::output) const COPIES: [(&str, Compress); 2] = [(".br", brotli), (".gz", gzip)];

/// nginx does not name the encoding of an error page, and its rules know extensions in lower case.
pub(in crate::output) fn is_worthwhile(file: &str, size: u64) -> bool {
    let is_error_page = walk::split_folder(file)
        .1
        .strip_suffix(".html")
        .is_some_and(|code| code.parse::<u16>().is_ok());
    SIZES.contains(&size)
        && is_text(content_type(file))
        && file.ends_with(&walk::split_extension(file).1)
        && !is_error_page
        && !super::FILE_NAMES.contains(&file)
}

pub fn is_copy(file: &str, hosts: &[Host], exists: impl Fn(&str) -> bool) -> bool {
    let mut originals = COPIES.iter().filter_map(|(suffix, _)| file.strip_suffix(suffix));
    hosts.contains(&Host::Nginx) && originals.any(exists)
}

fn brotli(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut writer =
        brotli::CompressorWriter::new(Vec::new(), 1 << 14, BROTLI_QUALITY, BROTLI_WINDOW_BITS);
    writer.write_all(bytes)?;
    Ok(writer.into_inner())
}

fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut writer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    writer.write_all(bytes)?;
    writer.finish()
}
