//! What an image file is, read from its header rather than its name.

mod color;
mod decode;
mod svg;

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::{ImageDecoder, ImageFormat, ImageResult};
use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{SourceFile, walk};

use crate::{Failure, Format, Size, originals};
pub(super) use decode::Decoded;

/// Above any phone camera; decoding this many takes about a gigabyte.
const MAX_PIXELS: u64 = 250_000_000;

#[derive(Clone)]
pub enum Picture {
    Resizable(Arc<Source>),
    /// Vector, animated, or in a format that browsers show and we cannot decode. It is published
    /// unchanged, but for its metadata.
    AsItIs(Option<Size>),
}

pub struct Source {
    pub asset: Asset,
    /// As displayed, after the camera's rotation.
    pub size: Size,
    pub(super) hash: blake3::Hash,
    pub(super) bytes: usize,
    /// `None` for a GIF.
    pub(super) format: Option<Format>,
    /// Whether the format keeps every pixel, as the formats of screenshots and logos do.
    pub(super) is_lossless: bool,
    pub(super) has_alpha_channel: bool,
}

impl Picture {
    pub(super) fn read(asset: &Asset) -> Result<Self> {
        use ImageFormat::{Avif, Bmp, Gif, Ico, Jpeg, Png, Tiff, WebP};
        let bytes = asset.file.bytes()?;
        let measured = || {
            let size = imagesize::blob_size(&bytes).ok()?;
            Some(Size { width: size.width.try_into().ok()?, height: size.height.try_into().ok()? })
        };
        let format = match (image::guess_format(&bytes), bytes.get(4..12).unwrap_or_default()) {
            (Ok(format @ (Jpeg | Png | WebP | Gif)), _) => format,
            (Ok(Avif | Ico | Bmp), _) | (_, b"ftypavis") => {
                let size = measured().filter(|size| size.pixels() > 0);
                return size
                    .map(|size| Self::AsItIs(Some(size)))
                    .ok_or_else(|| unreadable(asset, "its header is damaged"));
            }
            (Ok(Tiff), _) => return Err(unreadable(asset, "it is a TIFF or camera raw file")),
            (_, [b'f', b't', b'y', b'p', b'h' | b'm', b'e' | b'i', ..]) => {
                return Err(unreadable(asset, "it is a HEIC file"));
            }
            _ if walk::split_extension(&asset.name).1 == "svg" => {
                return Ok(Self::AsItIs(svg::size(&asset.file.lossy_text())));
            }
            _ if bytes.is_empty() => return Err(unreadable(asset, "the file is empty")),
            _ => {
                return Err(unreadable(
                    asset,
                    "it is not a JPEG, PNG, WebP, GIF, AVIF or SVG file",
                ));
            }
        };
        let (size, has_alpha_channel, is_animated) =
            read_header(&bytes, format).map_err(|error| unreadable(asset, &error.to_string()))?;
        if size.pixels() == 0 || size.pixels() > MAX_PIXELS {
            let limit = MAX_PIXELS / 1_000_000;
            let reason = format!(
                "it is {} by {} pixels, and the limit is {limit} megapixels",
                size.width, size.height
            );
            return Err(unreadable(asset, &reason));
        }
        if is_animated {
            return Ok(Self::AsItIs(Some(size)));
        }
        Ok(Self::Resizable(Arc::new(Source {
            asset: asset.clone(),
            size,
            hash: blake3::hash(&bytes),
            bytes: bytes.len(),
            format: [(Jpeg, Format::Jpeg), (Png, Format::Png), (WebP, Format::Webp)]
                .into_iter()
                .find(|(known, _)| *known == format)
                .map(|(_, ours)| ours),
            is_lossless: matches!(format, Png | Gif)
                || (format == WebP && originals::is_lossless_webp(&bytes)),
            has_alpha_channel,
        })))
    }
}

pub(super) fn unconvertible(asset: &Asset, failure: &Failure) -> Diagnostic {
    Diagnostic::error(format!("could not convert `{}`: {failure}", asset.name))
        .at(&asset.file.whole())
        .hint("export it again as a JPEG or PNG")
}

/// Whether a file of this name should be something that browsers show as a picture.
pub fn has_picture_extension(name: &str) -> bool {
    let extensions =
        ["jpg", "jpeg", "jpe", "jfif", "png", "gif", "webp", "avif", "svg", "ico", "bmp"];
    extensions.contains(&walk::split_extension(name).1.as_str())
}

/// Whether a build could use the file as an image. To be quick, it decodes only a file that does
/// not end as its format says.
pub fn check_file(name: &str, path: &Path) -> Result<()> {
    let asset = Asset::new(name, SourceFile::on_disk(name, path.to_owned()));
    let picture = Picture::read(&asset)?;
    originals::without_metadata(&asset.file)?;
    let Picture::Resizable(source) = picture else { return Ok(()) };
    let bytes = asset.file.bytes()?;
    let riff_size = u32::try_from(bytes.len().saturating_sub(8)).unwrap_or(0).to_le_bytes();
    let is_whole = bytes.ends_with(b"\xff\xd9")
        || bytes.ends_with(b"IEND\xaeB`\x82")
        || bytes.get(4..8) == Some(&riff_size[..]);
    if is_whole { Ok(()) } else { source.decode().map(drop) }
}

impl Source {
    pub(super) fn decode(&self) -> Result<Decoded> {
        let bytes = self.asset.file.bytes()?;
        // The variants' names come from the hash, so other pixels would poison the cache.
        if blake3::hash(&bytes) != self.hash {
            return Err(Diagnostic::error("this image changed during the build")
                .at(&self.asset.file.whole())
                .hint("build again"));
        }
        Decoded::new(bytes).map_err(|error| unreadable(&self.asset, &error.to_string()))
    }
}

/// The displayed size, whether there is an alpha channel, and whether it is animated.
fn read_header(bytes: &[u8], format: ImageFormat) -> ImageResult<(Size, bool, bool)> {
    let mut decoder = decode::decoder(bytes, format)?;
    let (width, height) = decoder.dimensions();
    let size = Size { width, height };
    let is_animated = match format {
        ImageFormat::WebP => WebPDecoder::new(Cursor::new(bytes))?.has_animation(),
        ImageFormat::Png => PngDecoder::new(Cursor::new(bytes))?.is_apng()?,
        ImageFormat::Gif => has_second_frame(bytes),
        _ => false,
    };
    let is_on_its_side = decode::Turn::of(&mut decoder).swaps_sides;
    Ok((
        if is_on_its_side { size.turned() } else { size },
        decoder.color_type().has_alpha(),
        is_animated,
    ))
}

fn has_second_frame(gif: &[u8]) -> bool {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    options
        .read_info(gif)
        .is_ok_and(|mut frames| (0..2).all(|_| matches!(frames.next_frame_info(), Ok(Some(_)))))
}

fn unreadable(asset: &Asset, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot use `{}` as an image: {}", asset.name, reason.trim()))
        .at(&asset.file.whole())
        .hint("export it again as a JPEG or PNG")
}
