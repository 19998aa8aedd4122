//! Tracks the output folders of a site whose locales are on several hosts, one folder for each.

use std::collections::BTreeSet;
use std::fs;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::walk;
use silverleaf_core::transaction::{Ledger, Transaction, Trust, replace_file};

use super::options::BuildOptions;
use crate::output::{LEDGER, Manifest};

/// The file in the output that lists our hosts' folders. It tells them from other sites that were
/// built below it.
const HOST_LIST: &str = ".silverleaf-hosts";

/// Adds `hosts` to the list. Call it before their folders are written, so that even a killed build
/// leaves no folder that later builds do not know to clear.
pub(super) fn record(options: &BuildOptions, hosts: &BTreeSet<String>) -> Result<()> {
    write_list(options, &(hosts | &read_list(options)))
}

/// Empties the folders that earlier builds had for hosts other than `hosts`. Returns the number of
/// files removed.
pub(super) fn clear_former(options: &BuildOptions, hosts: &BTreeSet<String>) -> Result<usize> {
    let mut removed = 0;
    for name in read_list(options).difference(hosts) {
        removed += clear(options, Some(name))?;
    }
    // The site may have had a single host before, whose files are at the top.
    if !hosts.is_empty() {
        removed += clear(options, None)?;
    }

    write_list(options, hosts)?;
    Ok(removed)
}

fn read_list(options: &BuildOptions) -> BTreeSet<String> {
    let text = fs::read_to_string(options.out.join(HOST_LIST)).unwrap_or_default();
    text.lines().filter(|name| walk::is_contained(name)).map(str::to_owned).collect()
}

fn write_list(options: &BuildOptions, hosts: &BTreeSet<String>) -> Result<()> {
    if *hosts == read_list(options) {
        return Ok(());
    }

    let path = options.out.join(HOST_LIST);
    let text: String = hosts.iter().flat_map(|name| [name, "\n"]).collect();
    let result = if hosts.is_empty() {
        fs::remove_file(&path)
    } else {
        replace_file(&path, text.as_bytes())
    };
    result.map_err(|error| Diagnostic::io("write", &path, &error))
}

/// Removes one host's manifest and the files that its ledger lists as written by a build. Returns
/// the number of those files. A `host` of `None` is the top of the output folder.
fn clear(options: &BuildOptions, host: Option<&str>) -> Result<usize> {
    let folder = options.output_folder(host);
    if folder.is_symlink() {
        return Ok(0);
    }

    Manifest::remove(&options.manifest_folder(host));
    // Committing an empty ledger removes the files of the previous one.
    let removed =
        Transaction::begin(&folder, LEDGER)?.commit(&Ledger::default(), Trust::Verified)?;
    if fs::remove_file(folder.join(LEDGER)).is_ok() {
        _ = fs::remove_dir(&folder);
    }
    Ok(removed)
}
