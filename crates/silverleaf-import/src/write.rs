//! Puts an imported site on disk, without losing anything that a person wrote there.

use blake3::Hash;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_core::transaction::{Body, Existing, Transaction, Trust};

use crate::folder::{Contents, MERGED_FILES, MergedFile, SiteFolder};
use crate::merge;
use crate::options::ImportOptions;
use crate::public::NOT_PUBLIC_NOW;
use crate::report::Report;

/// The list of the files that an import wrote. It is meant to be committed with the site, so that
/// an import in a fresh checkout knows its own files.
const LEDGER: &str = ".silverleaf-import";
/// A convenience that is not worth a conflict when the folder has its own.
const OPTIONAL_FILE: &str = ".gitignore";

/// Writes the site folder in one transaction, and counts the files in `report`. Nothing changes on
/// disk if there is a fatal diagnostic, such as a conflict with an edited file.
pub(super) fn commit(
    site: &SiteFolder,
    options: &ImportOptions,
    report: &mut Report,
    diagnostics: &Diagnostics,
) -> Result<()> {
    let transaction = Transaction::begin(options.into, LEDGER)?;
    for file in MERGED_FILES {
        transaction.catch_up(file.path, file.base_copy)?;
    }

    let writer = SiteWriter { transaction: &transaction, site, force: options.force, diagnostics };
    let mut ledger = Vec::new();
    for (path, contents) in &site.contents {
        if let Some(hash) = writer.write(path, contents, report)? {
            ledger.push((path.clone(), hash));
        }
    }
    if !options.force {
        writer.refuse_to_remove_edits();
    }

    if !diagnostics.is_fatal(options.strict) {
        report.removed = transaction.commit(&ledger.into_iter().collect(), Trust::Unverified)?;
    }
    Ok(())
}

/// Decides for each file whether it is written, merged, kept or a conflict.
struct SiteWriter<'a> {
    transaction: &'a Transaction,
    site: &'a SiteFolder,
    force: bool,
    diagnostics: &'a Diagnostics,
}

impl SiteWriter<'_> {
    /// Stages one file if it needs that. Returns its hash for the ledger, if it belongs there.
    fn write(&self, path: &str, contents: &Contents, report: &mut Report) -> Result<Option<Hash>> {
        let copied;
        let body = match contents {
            Contents::Text(text) => Body::Bytes(text.as_bytes()),
            Contents::Copy(source) => {
                copied = SourceFile::at(source);
                Body::Copy(&copied)
            }
        };
        let new = body.digest()?;
        let previous_hash = self.transaction.previous().hash(path);
        let Some(existing) = self.diagnostics.keep(self.transaction.existing(path)) else {
            return Ok(None);
        };

        match existing {
            Existing::Ours { digest, .. } | Existing::Foreign(digest) if digest == new => {
                report.unchanged += 1;
            }
            Existing::Foreign(_) if path == OPTIONAL_FILE => return Ok(None),
            Existing::Foreign(_) if !self.force => {
                self.refuse(path, "overwrite a file that it did not write");
            }
            Existing::Ours { is_edited: true, .. } if !self.force => {
                self.keep_edits(path, contents, new.hash, report)?;
            }
            _ => {
                if existing == Existing::Nothing && previous_hash.is_some() {
                    let hint = "to keep a page out of the site, give it `status: draft`";
                    self.note(path, "was deleted, and is written again", hint);
                }
                self.transaction.stage(path, &body)?;
                report.written += 1;
            }
        }

        // A download that is reused is its own source, and an edit to it stays an edit.
        if matches!(existing, Existing::Ours { is_edited: true, .. })
            && let Contents::Copy(source) = contents
            && self.transaction.full_path(path).canonicalize().is_ok_and(|target| target == *source)
        {
            return Ok(Some(previous_hash.unwrap_or(new.hash)));
        }
        Ok(Some(new.hash))
    }

    /// Deals with a file that a person has edited since the last import.
    fn keep_edits(
        &self,
        path: &str,
        contents: &Contents,
        new_hash: Hash,
        report: &mut Report,
    ) -> Result<()> {
        if let Some(file) = MERGED_FILES.iter().find(|file| file.path == path) {
            if self.merge(file, contents)? {
                report.written += 1;
            } else {
                report.unchanged += 1;
            }
        } else if self.transaction.previous().hash(path) == Some(new_hash) {
            let hint = "the export has nothing new for it; --force would undo the edit";
            self.note(path, "was edited by hand, and is kept", hint);
            report.unchanged += 1;
        } else {
            self.refuse(path, "overwrite a file that was edited since the last import");
        }
        Ok(())
    }

    /// Merges the export's changes into an edited file, and returns whether that changes it.
    fn merge(&self, file: &MergedFile, contents: &Contents) -> Result<bool> {
        let Contents::Text(imported) = contents else { return Ok(false) };
        let base = SourceFile::on_disk(file.base_copy, self.transaction.full_path(file.base_copy));
        let span = self.span(file.path);
        let edited = span.file.text()?;
        let merged = merge::three_way(&base.lossy_text(), imported, &edited);

        for key in merged.conflicts {
            let message =
                format!("`{key}` has changed in the export, but was edited by hand, and is kept");
            self.diagnostics.push(
                Diagnostic::warning(message)
                    .at(&span.narrowed_to(&format!("{key}:")))
                    .hint(format!("the export's value is in {}", file.base_copy)),
            );
        }

        let is_changed = merged.text.trim_end() != edited.trim_end();
        if is_changed {
            self.transaction.stage(file.path, &Body::Bytes(merged.text.as_bytes()))?;
        }
        Ok(is_changed)
    }

    /// Reports the edited files of the last import that this one would remove.
    fn refuse_to_remove_edits(&self) {
        for path in self.transaction.previous().paths() {
            if !self.site.contents.contains_key(path)
                && let Ok(Existing::Ours { is_edited: true, .. }) = self.transaction.existing(path)
            {
                self.refuse(
                    path,
                    "remove a file that was edited since the last import, because it is no longer \
                     public in the export",
                );
            }
        }
    }

    fn refuse(&self, path: &str, action: &str) {
        self.diagnostics.push(
            Diagnostic::error(format!("the import would {action}"))
                .at(&self.span(path))
                .hint("move the file away, or use --force to lose what is in it"),
        );
    }

    /// Notes what happened to a file, with its path if that may be given.
    fn note(&self, path: &str, event: &str, hint: &str) {
        let note = if self.site.unnamed.contains(path) {
            Diagnostic::note(format!("a file that is {NOT_PUBLIC_NOW} {event}"))
        } else {
            Diagnostic::note(format!("this file {event}")).at(&self.span(path))
        };
        self.diagnostics.push(note.hint(hint));
    }

    fn span(&self, path: &str) -> Span {
        SourceFile::at(self.transaction.full_path(path)).whole()
    }
}
