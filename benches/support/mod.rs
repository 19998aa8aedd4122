//! Running a command, and what it cost.
// Each benchmark uses a part of this.
#![allow(dead_code)]

pub(crate) mod peers;
pub(crate) mod sites;

use std::error::Error;
use std::fmt;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub(crate) type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub(crate) fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::create_dir_all(path.as_ref().parent().ok_or("no parent folder")?)?;
    Ok(fs::write(path, contents)?)
}

/// What follows `--`. Cargo adds `--bench`.
pub(crate) fn arguments() -> impl Iterator<Item = String> {
    std::env::args().skip(1).filter(|word| word != "--bench")
}

pub(crate) fn build() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_silverleaf"));
    command.args(["build", "--strict", "--message-format", "json"]);
    command
}

/// The system may have let go of files that were written a while ago.
pub(crate) fn read_into_cache(root: &Path) -> Result<()> {
    for entry in walkdir::WalkDir::new(root) {
        let entry = entry?;
        entry.file_type().is_file().then(|| fs::read(entry.path())).transpose()?;
    }
    Ok(())
}

/// Makes the next build a cold one. Deleting the files would slow the disk down for it.
pub(crate) fn set_aside(root: &Path, number: usize) -> Result<()> {
    for name in ["public", ".silverleaf"].into_iter().filter(|name| root.join(name).exists()) {
        fs::rename(root.join(name), format!("{}-{name}-{number}", root.display()))?;
    }
    Ok(())
}

/// Several runs of one thing.
#[derive(Default)]
pub(crate) struct Runs {
    seconds: Vec<f64>,
    /// Read from `/proc`, where there is one. It leaves out the processes that the command starts.
    peak_bytes: u64,
}

impl Runs {
    /// Returns what the command printed.
    pub(crate) fn add(&mut self, command: &mut Command) -> Result<String> {
        // What the last run left for the disk to do must not count against this one.
        _ = Command::new("sync").status();
        let log = tempfile::NamedTempFile::new()?;
        let errors = tempfile::NamedTempFile::new()?;
        command.stdin(Stdio::null()).stdout(log.reopen()?).stderr(errors.reopen()?);
        let started = Instant::now();
        let mut child = command.spawn().map_err(|error| format!("{command:?}: {error}"))?;
        while child.try_wait()?.is_none() {
            self.peak_bytes = self.peak_bytes.max(peak_bytes(child.id()).unwrap_or(0));
            std::thread::sleep(Duration::from_millis(2));
        }
        self.seconds.push(started.elapsed().as_secs_f64());
        self.seconds.sort_by(f64::total_cmp);
        if !child.wait()?.success() {
            return Err(format!("{command:?} failed: {}", fs::read_to_string(errors)?).into());
        }
        Ok(fs::read_to_string(log)?)
    }

    pub(crate) fn median(&self) -> f64 {
        self.seconds[self.seconds.len() / 2]
    }
}

impl fmt::Display for Runs {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (fastest, slowest) = (self.seconds[0], self.seconds[self.seconds.len() - 1]);
        let (median, megabytes) = (self.median(), self.peak_bytes / 1_000_000);
        write!(formatter, "{median:.2} s ({fastest:.2} to {slowest:.2}), {megabytes} MB of memory")
    }
}

pub(crate) fn peak_bytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: u64 = status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes * 1024)
}
