//! Times us beside Hugo and Eleventy on every third photograph of a folder, and scores the AVIFs:
//! `cargo bench --features aom --bench images -- FOLDER [NAME...]`. Each name picks the contenders
//! whose label has it. It needs python3, npm and avifdec, and installs the two peers itself.

mod contenders;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;

use image::RgbImage;
use image::imageops::FilterType;
use ssimulacra2::{ColorPrimaries, Rgb, TransferCharacteristic, compute_frame_ssimulacra2};

use contenders::{FORMATS, WIDTHS};
use support::{Result, Runs};

const RUNS: usize = 3;
const SCORED_WIDTH: u32 = 960;

fn decode_avif(file: &Path) -> Result<RgbImage> {
    let png = tempfile::Builder::new().suffix(".png").tempfile()?;
    Runs::default()
        .add(Command::new("avifdec").args(["--png-compress", "0"]).args([file, png.path()]))?;
    Ok(image::open(png.path())?.into_rgb8())
}

fn score(source: &RgbImage, encoded: &RgbImage) -> Result<f64> {
    let reference =
        image::imageops::resize(source, encoded.width(), encoded.height(), FilterType::Lanczos3);
    let linear = |image: &RgbImage| {
        let pixels =
            image.pixels().map(|pixel| pixel.0.map(|level| f32::from(level) / 255.0)).collect();
        let (width, height) = (image.width() as usize, image.height() as usize);
        Rgb::new(pixels, width, height, TransferCharacteristic::SRGB, ColorPrimaries::BT709)
    };
    Ok(compute_frame_ssimulacra2(linear(&reference)?, linear(encoded)?)?)
}

/// Fails unless the output has every photograph at every width in every format.
fn assess(output: &Path, photos: &[PathBuf]) -> Result<String> {
    let files: Vec<PathBuf> = walkdir::WalkDir::new(output)
        .into_iter()
        .flatten()
        .map(|entry| entry.into_path())
        .collect();
    let (mut bytes, mut scores, mut bits) = ([0; FORMATS.len()], 0.0, 0.0);
    for (number, photo) in photos.iter().enumerate() {
        let is_of_photo = |file: &&PathBuf| {
            file.file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(&format!("photo{number}x")))
        };
        for (format, total) in FORMATS.iter().zip(&mut bytes) {
            let variants: Vec<_> = files
                .iter()
                .filter(is_of_photo)
                .filter(|file| file.extension().is_some_and(|own| own == *format))
                .collect();
            if variants.len() != WIDTHS.len() {
                return Err(format!(
                    "{} has {} variants in {format}",
                    photo.display(),
                    variants.len()
                )
                .into());
            }
            for variant in variants {
                let size = variant.metadata()?.len();
                *total += size;
                let decoded = (*format == "avif").then(|| decode_avif(variant)).transpose()?;
                if let Some(decoded) = decoded.filter(|decoded| decoded.width() == SCORED_WIDTH) {
                    scores += score(&image::open(photo)?.into_rgb8(), &decoded)?;
                    bits += size as f64 * 8.0 / f64::from(decoded.width() * decoded.height());
                }
            }
        }
    }
    let ([avif, webp, jpeg], count) = (bytes.map(|total| total / 1000), photos.len() as f64);
    Ok(format!(
        "AVIF {avif} kB, WebP {webp} kB, JPEG {jpeg} kB; AVIF at {SCORED_WIDTH} px: score {:.1}, {:.3} bits per pixel",
        scores / count,
        bits / count
    ))
}

fn main() -> Result<()> {
    let arguments: Vec<String> = support::arguments().collect();
    let Some((folder, names)) = arguments.split_first() else {
        println!("To time images, name a folder of JPEG photographs after `--bench images --`.");
        return Ok(());
    };
    let mut photos: Vec<PathBuf> =
        Path::new(folder).read_dir()?.flatten().map(|entry| entry.path()).collect();
    photos.retain(|photo| photo.extension().is_some_and(|extension| extension == "jpg"));
    photos.sort();
    let photos: Vec<PathBuf> = photos.into_iter().step_by(3).collect();
    let mut contenders = contenders::ALL
        .map(|(label, prepare)| (label, prepare, Runs::default(), String::new()))
        .into_iter()
        .collect::<Vec<_>>();
    contenders.retain(|(label, ..)| {
        names.is_empty() || names.iter().any(|name| label.contains(name.as_str()))
    });
    // In turns, so that a change in the machine's load falls on all of them.
    for _ in 0..RUNS {
        for (_, prepare, runs, quality) in &mut contenders {
            let site = tempfile::tempdir_in(support::peers::folder())?;
            runs.add(prepare(site.path(), &photos)?.current_dir(site.path()))?;
            if quality.is_empty() {
                *quality = assess(&site.path().join("public"), &photos)?;
            }
        }
    }
    for (label, _, runs, quality) in contenders {
        println!("{label}: {runs}\n  {quality}");
    }
    Ok(())
}
