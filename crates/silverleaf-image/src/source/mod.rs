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

use crate::{CodecError, Format, Size, originals};
pub(super) use decode::Decoded;
use decode::{MAX_PIXELS, Orientation};

const PICTURE_EXTENSIONS: [&str; 11] =
    ["jpg", "jpeg", "jpe", "jfif", "png", "gif", "webp", "avif", "svg", "ico", "bmp"];

/// An image file, by what a build can do with it.
#[derive(Clone)]
pub enum Picture {
    /// A still image that can be decoded, and so can have variants.
    Resizable(Arc<Source>),
    /// An image that is vector, animated, or in a format that browsers show and we cannot decode,
    /// with its size if that is known. It is published unchanged, but for its metadata.
    Passthrough(Option<Size>),
}

/// An image from which variants can be made.
pub struct Source {
    /// The file, with what the site says about it.
    pub asset: Asset,
    /// The size as displayed, after the camera's rotation.
    pub size: Size,
    /// The hash of the file.
    pub(super) hash: blake3::Hash,
    /// The length of the file in bytes.
    pub(super) file_size: usize,
    /// `None` for a GIF.
    pub(super) format: Option<Format>,
    /// Whether the format keeps every pixel, as the formats of screenshots and logos do.
    pub(super) is_lossless: bool,
    /// Whether the file can hold transparency, even if it uses none.
    pub(super) has_alpha_channel: bool,
}

impl Picture {
    /// Reads the header of an asset. It is an error if browsers cannot show the file.
    pub(super) fn read(asset: &Asset) -> Result<Self> {
        use ImageFormat::{Avif, Bmp, Gif, Ico, Jpeg, Png, Tiff, WebP};

        let bytes = asset.file.bytes()?;
        let file_type_box = bytes.get(4..12).unwrap_or_default();
        let reason = match (image::guess_format(&bytes), file_type_box) {
            (Ok(format @ (Jpeg | Png | WebP | Gif)), _) => {
                return Self::read_decodable(asset, &bytes, format);
            }
            (Ok(Avif | Ico | Bmp), _) | (_, b"ftypavis") => match measure(&bytes) {
                Some(size) if size.pixels() > 0 => return Ok(Self::Passthrough(Some(size))),
                _ => "its header is damaged",
            },
            (Ok(Tiff), _) => "it is a TIFF or camera raw file",
            (_, [b'f', b't', b'y', b'p', b'h' | b'm', b'e' | b'i', ..]) => "it is a HEIC file",
            _ if walk::split_extension(&asset.name).1 == "svg" => {
                return Ok(Self::Passthrough(svg::size(&asset.file.lossy_text())));
            }
            _ if bytes.is_empty() => "the file is empty",
            _ => "it is not a JPEG, PNG, WebP, GIF, AVIF or SVG file",
        };
        Err(unreadable(asset, reason))
    }

    fn read_decodable(asset: &Asset, bytes: &[u8], format: ImageFormat) -> Result<Self> {
        let Header { size, has_alpha_channel, is_animated } =
            Header::read(bytes, format).map_err(|error| unreadable(asset, &error.to_string()))?;
        if size.pixels() == 0 || size.pixels() > MAX_PIXELS {
            let limit = MAX_PIXELS / 1_000_000;
            let reason = format!(
                "it is {} by {} pixels, and the limit is {limit} megapixels",
                size.width, size.height
            );
            return Err(unreadable(asset, &reason));
        }
        if is_animated {
            return Ok(Self::Passthrough(Some(size)));
        }

        let is_lossless = match format {
            ImageFormat::Png | ImageFormat::Gif => true,
            ImageFormat::WebP => originals::is_lossless_webp(bytes),
            _ => false,
        };
        let format = match format {
            ImageFormat::Jpeg => Some(Format::Jpeg),
            ImageFormat::Png => Some(Format::Png),
            ImageFormat::WebP => Some(Format::Webp),
            _ => None,
        };
        Ok(Self::Resizable(Arc::new(Source {
            asset: asset.clone(),
            size,
            hash: blake3::hash(bytes),
            file_size: bytes.len(),
            format,
            is_lossless,
            has_alpha_channel,
        })))
    }
}

impl Source {
    /// Reads the file again, and decodes it.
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

/// What a decodable file tells without being decoded.
struct Header {
    /// The size as displayed.
    size: Size,
    has_alpha_channel: bool,
    is_animated: bool,
}

impl Header {
    fn read(bytes: &[u8], format: ImageFormat) -> ImageResult<Self> {
        let mut decoder = decode::decoder(bytes, format)?;
        let (width, height) = decoder.dimensions();
        let is_animated = match format {
            ImageFormat::WebP => WebPDecoder::new(Cursor::new(bytes))?.has_animation(),
            ImageFormat::Png => PngDecoder::new(Cursor::new(bytes))?.is_apng()?,
            ImageFormat::Gif => has_second_frame(bytes),
            _ => false,
        };

        let size = Orientation::read(&mut decoder).convert_size(Size { width, height });
        Ok(Self { size, has_alpha_channel: decoder.color_type().has_alpha(), is_animated })
    }
}

/// The size of an image in a format that we cannot decode.
fn measure(bytes: &[u8]) -> Option<Size> {
    let size = imagesize::blob_size(bytes).ok()?;
    Some(Size { width: size.width.try_into().ok()?, height: size.height.try_into().ok()? })
}

fn has_second_frame(gif: &[u8]) -> bool {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let Ok(mut frames) = options.read_info(gif) else { return false };
    (0..2).all(|_| matches!(frames.next_frame_info(), Ok(Some(_))))
}

/// Whether a file of this name should be something that browsers show as a picture.
pub fn has_picture_extension(name: &str) -> bool {
    PICTURE_EXTENSIONS.contains(&walk::split_extension(name).1.as_str())
}

/// Checks that a build could use the file at `path` as an image. To be quick, it decodes only a
/// file that does not end as its format says.
pub fn check_file(name: &str, path: &Path) -> Result<()> {
    let asset = Asset::new(name, SourceFile::on_disk(name, path.to_owned()));
    let picture = Picture::read(&asset)?;
    originals::without_metadata(&asset.file)?;

    if let Picture::Resizable(source) = picture
        && !looks_complete(&asset.file.bytes()?)
    {
        source.decode()?;
    }
    Ok(())
}

/// Whether a file ends as a JPEG or PNG does, or is as long as its WebP header says.
fn looks_complete(bytes: &[u8]) -> bool {
    let riff_size = u32::try_from(bytes.len().saturating_sub(8)).unwrap_or(0).to_le_bytes();
    bytes.ends_with(b"\xff\xd9")
        || bytes.ends_with(b"IEND\xaeB`\x82")
        || bytes.get(4..8) == Some(&riff_size[..])
}

/// The error for an image that was decoded, but could not be resized or encoded.
pub(super) fn conversion_error(asset: &Asset, error: &CodecError) -> Diagnostic {
    Diagnostic::error(format!("could not convert `{}`: {error}", asset.name))
        .at(&asset.file.whole())
        .hint("export it again as a JPEG or PNG")
}

fn unreadable(asset: &Asset, reason: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot use `{}` as an image: {}", asset.name, reason.trim()))
        .at(&asset.file.whole())
        .hint("export it again as a JPEG or PNG")
}
