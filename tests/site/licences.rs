//! Every crate in a binary must allow us to ship it under our own licence.

use std::process::Command;

use spdx::{Expression, ParseMode};

use crate::support::{Run, repository};

/// MPL-2.0 binds only the files that it covers, and we ship those unchanged.
const ALLOWED: [&str; 14] = [
    "MIT",
    "MIT-0",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "ISC",
    "Zlib",
    "bzip2-1.0.6",
    "BSL-1.0",
    "CC0-1.0",
    "IJG",
    "Unicode-3.0",
    "CDLA-Permissive-2.0",
    "MPL-2.0",
];

fn is_allowed(licence: &str) -> bool {
    let is_listed =
        |term: &spdx::LicenseReq| term.license.id().is_some_and(|id| ALLOWED.contains(&id.name));
    Expression::parse_mode(licence, ParseMode::LAX)
        .is_ok_and(|expression| expression.evaluate(is_listed))
}

#[test]
fn a_licence_that_binds_the_whole_binary_is_not_allowed() {
    assert!(is_allowed("Apache-2.0 OR GPL-2.0-only"));
    assert!(!["MIT AND GPL-3.0-only", "LGPL-2.1-only", ""].into_iter().any(is_allowed));
}

#[test]
#[ignore = "downloads the crates of other systems"]
fn every_dependency_has_an_allowed_licence() {
    let mut command = Command::new(env!("CARGO"));
    command.args([
        "tree",
        "--locked",
        "--all-features",
        "--edges=normal",
        "--prefix=none",
        "--format={l}|{p}",
    ]);
    for system in ["x86_64-unknown-linux-gnu", "aarch64-apple-darwin", "x86_64-pc-windows-msvc"] {
        command.args(["--target", system]);
    }
    let crates = Run::of(command.current_dir(repository())).succeeds().stdout;
    assert!(crates.contains("libaom-sys"));
    let refused = crates
        .lines()
        .filter(|line| line.split_once('|').is_some_and(|(licence, _)| !is_allowed(licence)));
    assert_eq!(refused.collect::<Vec<_>>(), [""; 0]);
}
