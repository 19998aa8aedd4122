//! Turns the system's events into changes to files, under their names in the site.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};

use notify::event::{AccessKind, ModifyKind};
use notify::{Event, EventKind};
use silverleaf_content::config;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::memo::lock;
use silverleaf_core::source::changes::strip_folder;
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::static_paths::{content_type, is_text};
use silverleaf_site::output::guard::SOURCE_FOLDERS;

use crate::serve::console::Console;

/// A real path, with its name in the site. Through links, a file can have several names.
pub(super) struct Alias {
    pub real_path: PathBuf,
    pub name: String,
}

/// Something that happened to a file or folder.
pub(super) struct FileEvent {
    /// Its name in the site, which is empty for the root.
    pub name: String,
    pub kind: EventKind,
}

/// Runs on the backend's thread, and passes on the events that matter.
pub(super) struct EventForwarder {
    pub aliases: Arc<Mutex<Vec<Alias>>>,
    pub change_count: Arc<AtomicU64>,
    pub sender: mpsc::Sender<FileEvent>,
    pub console: Arc<dyn Console>,
}

impl EventForwarder {
    /// Counts and sends an event once for each source that it concerns.
    pub(super) fn forward(&self, event: notify::Result<Event>) {
        match event {
            Ok(event) => {
                for name in self.changed_names(&event) {
                    self.change_count.fetch_add(1, Ordering::SeqCst);
                    _ = self.sender.send(FileEvent { name, kind: event.kind });
                }
            }
            Err(error) if matches!(error.kind, notify::ErrorKind::MaxFilesWatch) => {
                self.console.diagnostics(&[unwatchable(Diagnostic::warning, &error)]);
            }
            // Something went away before it could be watched, which has its own event.
            Err(_) => {}
        }
    }

    fn changed_names(&self, event: &Event) -> Vec<String> {
        if event.need_rescan() {
            return vec![String::new()];
        }

        let aliases = lock(&self.aliases);
        let mut names = Vec::new();
        for path in event.paths.iter().filter(|path| is_change(event.kind, path)) {
            for alias in aliases.iter() {
                if let Some(name) = name_in_site(path, &alias.real_path, &alias.name)
                    && is_source(&name)
                    && !is_being_copied(event.kind, &name)
                {
                    names.push(name);
                }
            }
        }
        names
    }
}

fn is_change(kind: EventKind, path: &Path) -> bool {
    match kind {
        EventKind::Modify(ModifyKind::Name(_)) | EventKind::Access(AccessKind::Close(_)) => true,
        EventKind::Access(_) => false,
        // Some systems report a folder as changed whenever a file in it is.
        EventKind::Modify(_) => !path.is_dir(),
        _ => true,
    }
}

/// Whether an event is a write to a binary asset that is still open. A film takes a while to copy,
/// and nothing should wait for it. Its closing is reported too.
fn is_being_copied(kind: EventKind, name: &str) -> bool {
    is_unclosed(kind)
        && !is_text(content_type(name))
        && (name.starts_with("content/assets/") || name.contains("/static/"))
}

/// Whether an event is a write that a closing will follow. Only Linux says when a file is closed.
pub(super) fn is_unclosed(kind: EventKind) -> bool {
    cfg!(target_os = "linux") && matches!(kind, EventKind::Modify(ModifyKind::Data(_)))
}

/// What `path` is called in the site, if it lies in the `folder` that is called `name`.
pub(super) fn name_in_site(path: &Path, folder: &Path, name: &str) -> Option<String> {
    let rest = walk::slashed(path.strip_prefix(folder).ok()?);
    Some(format!("{name}/{rest}").trim_matches('/').to_owned())
}

/// Whether a build would read the file or folder of this name.
pub(super) fn is_source(name: &str) -> bool {
    let dotfiles = if name.contains("/static/") { Dotfiles::Keep } else { Dotfiles::Skip };
    let mut tops = SOURCE_FOLDERS.iter().chain(&config::FILE_NAMES);
    tops.any(|top| strip_folder(&name.to_ascii_lowercase(), top).is_some())
        && !name.split('/').any(|part| walk::is_ignored_file(part, dotfiles))
}

/// The diagnostic for a failure of the backend, made by the constructor of some severity.
pub(super) fn unwatchable(severity: fn(String) -> Diagnostic, error: &notify::Error) -> Diagnostic {
    severity(format!("could not watch the site: {error}")).hint("try --poll")
}
