//! Builds 1,000 distinct photographs of 12 megapixels on 2 workers, and then a fresh copy of the
//! site with the cache restored: `cargo bench --features aom --bench library -- PHOTO`.

mod support;

use std::path::Path;
use std::process::Command;

use image::imageops::FilterType;

use support::{Result, Runs, write};

const PHOTOS: u32 = 1000;
const SIZE: (u16, u16) = (4000, 3000);

/// The sources are one photograph with a band across it, in a colour that only that source has.
fn write_site(root: &Path, photo: &Path) -> Result<()> {
    let mut pixels = image::open(photo)?
        .resize_to_fill(SIZE.0.into(), SIZE.1.into(), FilterType::Triangle)
        .into_rgb8();
    for number in 0..PHOTOS {
        let color =
            image::Rgb([number % 10, number / 10 % 10, number / 100].map(|digit| digit as u8 * 28));
        pixels.pixels_mut().take(usize::from(SIZE.0) * 200).for_each(|pixel| *pixel = color);
        let mut bytes = Vec::new();
        jpeg_encoder::Encoder::new(&mut bytes, 90).encode(
            &pixels,
            SIZE.0,
            SIZE.1,
            jpeg_encoder::ColorType::Rgb,
        )?;
        write(root.join(format!("content/assets/{number}.jpg")), bytes)?;
        write(
            root.join(format!("content/pages/{number}.md")),
            format!("---\ntitle: Photo\nshow_in_menus: false\n---\n![]({number}.jpg)"),
        )?;
    }
    write(root.join("site.yml"), "title: Benchmark\nimages: {widths: [240]}")
}

fn build(label: &str, root: &Path, cache: &Path) -> Result<()> {
    let (mut command, mut runs) = (Command::new(env!("CARGO_BIN_EXE_silverleaf")), Runs::default());
    command.args(["build", "--jobs", "2", "--message-format", "json", "--cache-dir"]).arg(cache);
    let report: serde_json::Value = serde_json::from_str(&runs.add(command.current_dir(root))?)?;
    println!("{label}: {runs}\n  {}", report["images"]);
    Ok(())
}

fn main() -> Result<()> {
    let Some(photo) = support::arguments().next() else {
        println!("To time a large library, name a photograph after `--bench library --`.");
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    let [first, second, cache] = ["first", "second", "cache"].map(|name| folder.path().join(name));
    write_site(&first, Path::new(&photo))?;
    // As in a checkout, the second site's files have other paths and times.
    for entry in walkdir::WalkDir::new(&first)
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file())
    {
        write(second.join(entry.path().strip_prefix(&first)?), std::fs::read(entry.path())?)?;
    }
    build("From cold", &first, &cache)?;
    build("A fresh copy, with the cache", &second, &cache)
}
