//! Puts an imported site on disk, without losing anything that a person wrote there.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_core::transaction::{Body, Existing, Transaction};

use crate::folder::{Contents, Files, MERGED};
use crate::options::Options;
use crate::public::NOT_PUBLIC_NOW;
use crate::{Report, settings};

/// Meant to be committed with the site, so that an import in a fresh checkout knows its own files.
const LEDGER: &str = ".silverleaf-import";
/// A convenience that is not worth a conflict when the folder has its own.
const OPTIONAL: &str = ".gitignore";

pub(super) fn commit(
    files: &Files,
    options: &Options,
    mut report: Report,
    diagnostics: &Diagnostics,
) -> Result<Report> {
    let update = Transaction::begin(options.into, LEDGER)?;
    for [merged, copy] in MERGED {
        update.catch_up(merged, copy)?;
    }

    let span = |path: &str| SourceFile::at(update.full_path(path)).whole();
    let refuse = |path: &str, what: &str| {
        diagnostics.push(
            Diagnostic::error(format!("the import would {what}"))
                .at(&span(path))
                .hint("move the file away, or use --force to lose what is in it"),
        )
    };
    let note = |path: &str, what: &str| {
        if files.unnamed.contains(path) {
            return Diagnostic::note(format!("a file that is {NOT_PUBLIC_NOW} {what}"));
        }
        Diagnostic::note(format!("this file {what}")).at(&span(path))
    };
    let mut ledger = Vec::new();
    for (path, contents) in &files.contents {
        let copied;
        let body = match contents {
            Contents::Text(text) => Body::Bytes(text.as_bytes()),
            Contents::Copy(source) => {
                copied = SourceFile::at(source);
                Body::Copy(&copied)
            }
        };
        let wanted = body.digest()?;
        let Some(existing) = diagnostics.keep(update.existing(path)) else { continue };
        match existing {
            Existing::Ours { digest, .. } | Existing::Foreign(digest) if digest == wanted => {
                report.unchanged += 1
            }
            Existing::Foreign(_) if path == OPTIONAL => continue,
            Existing::Foreign(_) if !options.force => {
                refuse(path, "overwrite a file that it did not write")
            }
            Existing::Ours { is_edited: true, .. }
                if !options.force
                    && let Some(paths) = MERGED.into_iter().find(|[merged, _]| merged == path) =>
            {
                let is_changed = merge(&update, paths, contents, &span(path), diagnostics)?;
                *(if is_changed { &mut report.written } else { &mut report.unchanged }) += 1;
            }
            Existing::Ours { is_edited: true, .. }
                if !options.force && update.previous().hash(path) == Some(wanted.hash) =>
            {
                diagnostics.push(
                    note(path, "was edited by hand, and is kept")
                        .hint("the export has nothing new for it; --force would undo the edit"),
                );
                report.unchanged += 1;
            }
            Existing::Ours { is_edited: true, .. } if !options.force => {
                refuse(path, "overwrite a file that was edited since the last import")
            }
            _ => {
                if existing == Existing::Nothing && update.previous().hash(path).is_some() {
                    diagnostics.push(
                        note(path, "was deleted, and is written again")
                            .hint("to keep a page out of the site, give it `status: draft`"),
                    );
                }
                update.stage(path, &body)?;
                report.written += 1;
            }
        }
        // A download that is reused is its own source, and an edit to it stays an edit.
        let is_own_source = matches!(existing, Existing::Ours { is_edited: true, .. })
            && matches!(contents, Contents::Copy(source)
                if update.full_path(path).canonicalize().is_ok_and(|own| own == *source));
        let earlier = update.previous().hash(path).filter(|_| is_own_source);
        ledger.push((path.clone(), earlier.unwrap_or(wanted.hash)));
    }
    for path in update
        .previous()
        .paths()
        .filter(|path| !options.force && !files.contents.contains_key(*path))
    {
        if let Ok(Existing::Ours { is_edited: true, .. }) = update.existing(path) {
            refuse(
                path,
                "remove a file that was edited since the last import, because it is no longer \
                 public in the export",
            );
        }
    }
    if !diagnostics.is_fatal(options.strict) {
        report.removed = update.commit(&ledger.into_iter().collect(), false)?;
    }
    Ok(report)
}

/// Says whether the file changes.
fn merge(
    update: &Transaction,
    [path, copy]: [&str; 2],
    now: &Contents,
    span: &Span,
    diagnostics: &Diagnostics,
) -> Result<bool> {
    let Contents::Text(now) = now else { return Ok(false) };
    let earlier = SourceFile::on_disk(copy, update.full_path(copy));
    let edited = span.file.text()?;
    let (merged, contested) = settings::merge(&earlier.lossy_text(), now, &edited);
    for key in contested {
        diagnostics.push(
            Diagnostic::warning(format!(
                "`{key}` has changed in the export, but was edited by hand, and is kept"
            ))
            .at(&span.narrowed_to(&format!("{key}:")))
            .hint(format!("the export's value is in {copy}")),
        );
    }
    let is_changed = merged.trim_end() != edited.trim_end();
    if is_changed {
        update.stage(path, &Body::Bytes(merged.as_bytes()))?;
    }
    Ok(is_changed)
}
