//! Times `import` on generated exports: `cargo bench --bench import [-- dump|wordpress]`.

mod dump;
#[path = "../support/mod.rs"]
mod support;
mod wordpress;

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::Command;

use flate2::Compression;
use flate2::write::GzEncoder;

use support::{Result, Runs};

const RUNS: usize = 5;

fn measure(label: &str, export: &Path, pages: usize) -> Result<()> {
    let mut runs = Runs::default();
    for number in 0..RUNS {
        let site = export.with_file_name(format!("{label} {number}"));
        let mut command = Command::new(env!("CARGO_BIN_EXE_silverleaf"));
        runs.add(command.args(["import", "--strict", "--into"]).arg(&site).arg(export))?;
        let files = walkdir::WalkDir::new(site.join("content/pages")).into_iter().flatten();
        if files.filter(|entry| entry.file_type().is_file()).count() != pages {
            return Err("the import did not write every page".into());
        }
    }
    println!("{label}, {} MB: {runs}", export.metadata()?.len() / 1_000_000);
    Ok(())
}

fn main() -> Result<()> {
    let word = support::arguments().next().unwrap_or_default();
    let folder = tempfile::tempdir()?;
    let (plain, gzipped) = (folder.path().join("export"), folder.path().join("export.gz"));
    if "dump".contains(&word) {
        dump::write(&plain, 10)?;
        measure("Pages of 4 kB", &plain, dump::PAGES)?;
        let mut encoder = GzEncoder::new(File::create(&gzipped)?, Compression::default());
        io::copy(&mut File::open(&plain)?, &mut encoder)?;
        encoder.finish()?;
        measure("The same, gzipped", &gzipped, dump::PAGES)?;
        dump::write(&plain, 0)?;
        measure("Pages without content", &plain, dump::PAGES)?;
    }
    for posts in [5000, 25_000, 50_000].into_iter().filter(|_| "wordpress".contains(&word)) {
        wordpress::write(&plain, posts)?;
        measure(&format!("{posts} posts"), &plain, posts + 1)?;
    }
    Ok(())
}
