//! Changes to a site's sources, in batches that end when the editor has finished saving.

mod events;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant, SystemTime};

use notify::{
    Config, EventKind, EventKindMask, PollWatcher, RecommendedWatcher, RecursiveMode, Watcher as _,
};
use silverleaf_content::config;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::source::Changes;
use silverleaf_site::output::guard::SOURCE_FOLDERS;
use walkdir::WalkDir;

use super::console::Console;
use events::{Alias, EventForwarder, FileEvent, is_source, is_unclosed, name_in_site, unwatchable};

/// A batch ends when nothing has happened for this long.
const QUIET: Duration = Duration::from_millis(6);
/// The quiet period for a file that is missing or empty, as it is halfway through some editors'
/// saving.
const QUIET_IN_DOUBT: Duration = Duration::from_millis(60);
/// The quiet period for a file that was written to and not yet closed.
const QUIET_WHILE_OPEN: Duration = Duration::from_millis(1000);
/// Under a steady stream of changes, a batch lasts this many quiet periods.
const MAX_PERIODS: u32 = 10;
const POLL_INTERVAL: Duration = Duration::from_millis(300);
/// How often the anchors are compared with the folders that are there now.
const ANCHOR_INTERVAL: Duration = Duration::from_millis(300);
const MAX_LINK_DEPTH: usize = 3;

/// How changes are noticed.
#[derive(Clone, Copy)]
pub(super) enum WatchMode {
    /// By the system's events.
    Events,
    /// By looking at every file again and again.
    Polling,
}

/// Watches the site's sources, and what their links lead to.
pub(super) struct Watcher {
    backend: Box<dyn notify::Watcher + Send>,
    root: PathBuf,
    aliases: Arc<Mutex<Vec<Alias>>>,
    /// The root and each link, by name, with the folder that was watched for it. Nothing reports
    /// that such a folder is back after it was removed.
    anchors: BTreeMap<String, Option<FolderId>>,
    events: mpsc::Receiver<FileEvent>,
    /// The events that were received, but are left for the next batch.
    waiting: Vec<FileEvent>,
    /// The files that were saved with nothing in them.
    empty_files: BTreeSet<String>,
    change_count: Arc<AtomicU64>,
    changes_taken: u64,
    console: Arc<dyn Console>,
}

/// What the events of a batch say about one file.
#[derive(Clone, Copy)]
struct SaveState {
    /// Whether its first event was its creation.
    is_new: bool,
    /// Whether its last event was a write, so that it is still open.
    is_open: bool,
}

impl Watcher {
    /// Starts to watch a site, and falls back to polling if that fails.
    pub(super) fn start(root: &Path, mode: WatchMode, console: Arc<dyn Console>) -> Result<Self> {
        let root = root.canonicalize().map_err(|error| Diagnostic::io("find", root, &error))?;
        let error = match Self::new(&root, mode, &console) {
            Ok(watcher) => return Ok(watcher),
            Err(error) => error,
        };

        let note = unwatchable(Diagnostic::note, &error);
        console.diagnostics(&[note.hint("the files are polled instead, which is slower")]);
        Self::new(&root, WatchMode::Polling, &console)
            .map_err(|error| unwatchable(Diagnostic::error, &error))
    }

    fn new(root: &Path, mode: WatchMode, console: &Arc<dyn Console>) -> notify::Result<Self> {
        let (sender, events) = mpsc::channel();
        let root_alias = Alias { real_path: root.to_owned(), name: String::new() };
        let aliases = Arc::new(Mutex::new(vec![root_alias]));
        let change_count = Arc::<AtomicU64>::default();
        let forwarder = EventForwarder {
            aliases: aliases.clone(),
            change_count: change_count.clone(),
            sender,
            console: console.clone(),
        };

        let config = Config::default()
            .with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE)
            .with_follow_symlinks(false)
            .with_poll_interval(POLL_INTERVAL);
        let handler = move |event| forwarder.forward(event);
        let backend: Box<dyn notify::Watcher + Send> = match mode {
            WatchMode::Events => Box::new(RecommendedWatcher::new(handler, config)?),
            WatchMode::Polling => Box::new(PollWatcher::new(handler, config)?),
        };

        let mut watcher = Self {
            backend,
            root: root.to_owned(),
            aliases,
            anchors: BTreeMap::new(),
            events,
            waiting: Vec::new(),
            empty_files: BTreeSet::new(),
            change_count,
            changes_taken: 0,
            console: console.clone(),
        };
        watcher.update_watches(&Changes::everything())?;
        Ok(watcher)
    }

    /// The counter of all changes so far, which goes up as soon as one happens.
    pub(super) fn change_count(&self) -> Arc<AtomicU64> {
        self.change_count.clone()
    }

    /// How many changes have been in a batch.
    pub(super) fn changes_taken(&self) -> u64 {
        self.changes_taken
    }

    /// Waits for the next batch of changes, which is empty if nothing changes within `timeout`.
    pub(super) fn next_batch(&mut self, timeout: Duration) -> Changes {
        self.wait_for_event(timeout);
        let batch = self.gather_until_quiet();

        for (name, state) in &batch {
            if !state.is_open && self.is_empty(name) {
                self.empty_files.insert(name.clone());
            } else {
                self.empty_files.remove(name);
            }
        }

        let changes = Changes(batch.into_keys().collect());
        if let Err(error) = self.update_watches(&changes) {
            self.console.diagnostics(&[unwatchable(Diagnostic::warning, &error)]);
        }
        self.catch_up();
        changes
    }

    /// The next batch, if one of these files has changed again, and so may have been read half
    /// written.
    pub(super) fn overlapping(&mut self, changes: &Changes) -> Option<Changes> {
        self.catch_up();
        self.waiting.extend(self.events.try_iter());

        // A file is emptied before anyone is told, and on a busy disk long before.
        let deadline = Instant::now() + QUIET_WHILE_OPEN;
        if changes.0.iter().any(|name| self.is_empty(name) && !self.empty_files.contains(name)) {
            while !self.has_event_for(changes) {
                let timeout = deadline.saturating_duration_since(Instant::now());
                let Ok(event) = self.events.recv_timeout(timeout) else { break };
                self.waiting.push(event);
            }
        }

        if !self.has_event_for(changes) {
            return None;
        }
        Some(self.next_batch(Duration::ZERO))
    }

    fn has_event_for(&self, changes: &Changes) -> bool {
        self.waiting.iter().any(|event| changes.touches(&event.name))
    }

    /// Returns once an event is waiting, or after `timeout`. An anchor that was replaced is one.
    fn wait_for_event(&mut self, timeout: Duration) {
        let started = Instant::now();
        while self.waiting.is_empty() && started.elapsed() < timeout {
            let interval = timeout.saturating_sub(started.elapsed()).min(ANCHOR_INTERVAL);
            self.waiting.extend(self.events.recv_timeout(interval));

            for (name, watched) in &self.anchors {
                if FolderId::of(&self.root.join(name)) != *watched {
                    self.change_count.fetch_add(1, Ordering::SeqCst);
                    self.waiting.push(FileEvent { name: name.clone(), kind: EventKind::Any });
                }
            }
        }
    }

    /// Takes events until there is a pause in them, and returns each file that they name.
    fn gather_until_quiet(&mut self) -> BTreeMap<String, SaveState> {
        let started = Instant::now();
        let mut batch = BTreeMap::new();
        while !self.waiting.is_empty() {
            for FileEvent { name, kind } in self.waiting.drain(..).chain(self.events.try_iter()) {
                self.changes_taken += 1;
                let is_new = matches!(kind, EventKind::Create(_));
                let state = batch.entry(name).or_insert(SaveState { is_new, is_open: false });
                state.is_open = is_unclosed(kind);
            }

            let periods = batch.iter().map(|(name, state)| self.quiet_period(name, *state));
            let quiet = periods.max().unwrap_or(QUIET);
            if started.elapsed() < quiet * MAX_PERIODS {
                self.waiting.extend(self.events.recv_timeout(quiet));
            }
        }
        batch
    }

    /// How long to wait for more events before a file counts as saved.
    fn quiet_period(&self, name: &str, state: SaveState) -> Duration {
        match self.root.join(name).metadata() {
            Ok(_) if state.is_open => QUIET_WHILE_OPEN,
            Ok(_) if self.is_empty(name) => QUIET_IN_DOUBT,
            Err(_) if !state.is_new => QUIET_IN_DOUBT,
            _ => QUIET,
        }
    }

    fn is_empty(&self, name: &str) -> bool {
        self.root.join(name).metadata().is_ok_and(|file| file.is_file() && file.len() == 0)
    }

    /// Waits until the backend has passed on its events, and watches any new folder. It answers a
    /// question between two rounds of events, so the second answer comes after a whole round.
    fn catch_up(&self) {
        _ = self.backend.watched_paths();
        _ = self.backend.watched_paths();
    }

    /// Starts to watch the top folders, and the targets of the links, that are among the changes.
    fn update_watches(&mut self, changes: &Changes) -> notify::Result<()> {
        lock(&self.aliases).retain(|alias| alias.name.is_empty() || !changes.covers(&alias.name));
        self.anchors.retain(|name, _| !changes.covers(name));
        if changes.covers("") {
            self.watch_root()?;
        }

        let tops = SOURCE_FOLDERS.iter().chain(&config::FILE_NAMES).copied();
        let nested = changes.0.iter().map(String::as_str).filter(|name| name.contains('/'));
        for name in tops.filter(|top| changes.covers(top)).chain(nested) {
            let path = self.root.join(name);
            if SOURCE_FOLDERS.contains(&name) && path.is_dir() && !path.is_symlink() {
                self.backend.watch(&path, RecursiveMode::Recursive)?;
            }
            self.watch_links(&path, name, MAX_LINK_DEPTH)?;
        }
        Ok(())
    }

    /// Starts afresh with only the root folder, if that exists.
    fn watch_root(&mut self) -> notify::Result<()> {
        let root_id = FolderId::of(&self.root);
        self.anchors.insert(String::new(), root_id);
        if root_id.is_none() {
            return Ok(());
        }

        // What was watched at these paths may have been moved away.
        for watched in self.backend.watched_paths().unwrap_or_default() {
            _ = self.backend.unwatch(&watched.path);
        }
        self.backend.watch(&self.root, RecursiveMode::NonRecursive)
    }

    /// Watches the targets of the links at or below `top`, which is called `top_name` in the site,
    /// through up to `depth` links.
    fn watch_links(&mut self, top: &Path, top_name: &str, depth: usize) -> notify::Result<()> {
        if depth == 0 {
            return Ok(());
        }

        let entries = WalkDir::new(top).follow_root_links(false).into_iter().flatten();
        for link in entries.filter(|entry| entry.path_is_symlink()) {
            let Some(name) = name_in_site(link.path(), top, top_name) else { continue };
            if !is_source(&name) {
                continue;
            }
            self.anchors.insert(name.clone(), FolderId::of(link.path()));

            let Ok(target) = link.path().canonicalize() else { continue };
            if !target.starts_with(&self.root) || target == self.root {
                continue;
            }
            self.watch_target(&target)?;
            lock(&self.aliases).push(Alias { real_path: target.clone(), name: name.clone() });
            self.watch_links(&target, &name, depth - 1)?;
        }
        Ok(())
    }

    /// Watches what a link leads to, unless it is in a folder that is watched anyway.
    fn watch_target(&mut self, target: &Path) -> notify::Result<()> {
        if SOURCE_FOLDERS.iter().any(|folder| target.starts_with(self.root.join(folder))) {
            return Ok(());
        }
        match target.parent() {
            Some(folder) if target.is_file() => {
                self.backend.watch(folder, RecursiveMode::NonRecursive)
            }
            _ => self.backend.watch(target, RecursiveMode::Recursive),
        }
    }
}

/// Tells a folder from one that has taken its place.
#[derive(Clone, Copy, PartialEq)]
struct FolderId {
    inode: u64,
    created: Option<SystemTime>,
}

impl FolderId {
    /// The id of the folder at a path, or of the folder around a file. `None` if nothing is there.
    fn of(path: &Path) -> Option<Self> {
        let real = path.canonicalize().ok()?;
        let folder = if real.is_dir() { &real } else { real.parent()? };
        let metadata = folder.metadata().ok()?;

        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
        #[cfg(not(unix))]
        let inode = 0;
        Some(Self { inode, created: metadata.created().ok() })
    }
}
