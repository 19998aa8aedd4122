//! Changes to a site's sources, in batches that end when the editor has finished saving.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant, SystemTime};

use notify::event::{AccessKind, ModifyKind};
use notify::{
    Config, Event, EventKind, EventKindMask, PollWatcher, RecommendedWatcher, RecursiveMode,
    Watcher as _,
};
use silverleaf_content::config;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::source::Changes;
use silverleaf_core::source::changes::below;
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::static_paths::{content_type, is_text};
use silverleaf_site::output::guard::SOURCE_FOLDERS;
use walkdir::WalkDir;

use super::Console;

const QUIET: Duration = Duration::from_millis(6);
/// For a file that is missing or empty, as it is halfway through some editors' saving.
const QUIET_IN_DOUBT: Duration = Duration::from_millis(60);
const QUIET_WHILE_OPEN: Duration = Duration::from_millis(1000);
/// Under a steady stream of changes, a batch lasts this many quiet periods.
const MAX_PERIODS: u32 = 10;
const POLL_INTERVAL: Duration = Duration::from_millis(300);
const ANCHOR_INTERVAL: Duration = Duration::from_millis(300);
const MAX_LINK_DEPTH: usize = 3;

/// Each real place, with its name in the site. Through links, a file can have several.
type Aliases = Arc<Mutex<Vec<(PathBuf, String)>>>;
type Identity = (u64, Option<SystemTime>);
type Notice = (String, EventKind);

pub(super) struct Watcher {
    backend: Box<dyn notify::Watcher + Send>,
    root: PathBuf,
    aliases: Aliases,
    /// The root and each link, by name, with the folder that was watched for it. Nothing reports
    /// that such a folder is back after it was removed.
    anchors: BTreeMap<String, Option<Identity>>,
    notices: mpsc::Receiver<Notice>,
    /// Received, but left for the next batch.
    waiting: Vec<Notice>,
    /// The files that were saved with nothing in them.
    empty: BTreeSet<String>,
    count: Arc<AtomicU64>,
    taken: u64,
    console: Arc<dyn Console>,
}

#[derive(Clone, Copy)]
struct Saving {
    is_new: bool,
    is_open: bool,
}

impl Watcher {
    pub(super) fn start(root: &Path, polls: bool, console: Arc<dyn Console>) -> Result<Self> {
        let root = root.canonicalize().map_err(|error| Diagnostic::io("find", root, &error))?;
        Self::new(&root, polls, &console)
            .or_else(|error| {
                console.diagnostics(&[unwatchable(Diagnostic::note, &error)
                    .hint("the files are polled instead, which is slower")]);
                Self::new(&root, true, &console)
            })
            .map_err(|error| unwatchable(Diagnostic::error, &error))
    }

    fn new(root: &Path, polls: bool, console: &Arc<dyn Console>) -> notify::Result<Self> {
        let (sender, notices) = mpsc::channel();
        let (aliases, count) = (
            Aliases::new(Mutex::new(vec![(root.to_owned(), String::new())])),
            Arc::<AtomicU64>::default(),
        );
        let shared = (aliases.clone(), count.clone(), console.clone());
        let handle = move |event: notify::Result<Event>| {
            let (aliases, count, console) = &shared;
            match event {
                Ok(event) => {
                    for name in names(&event, aliases) {
                        count.fetch_add(1, Ordering::SeqCst);
                        _ = sender.send((name, event.kind));
                    }
                }
                Err(error) if matches!(error.kind, notify::ErrorKind::MaxFilesWatch) => {
                    console.diagnostics(&[unwatchable(Diagnostic::warning, &error)])
                }
                // Something went away before it could be watched, which has its own event.
                Err(_) => {}
            }
        };
        let config = Config::default()
            .with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE)
            .with_follow_symlinks(false)
            .with_poll_interval(POLL_INTERVAL);
        let backend: Box<dyn notify::Watcher + Send> = match polls {
            true => Box::new(PollWatcher::new(handle, config)?),
            false => Box::new(RecommendedWatcher::new(handle, config)?),
        };
        let (root, console) = (root.to_owned(), console.clone());
        let mut watcher = Self {
            backend,
            root,
            aliases,
            anchors: BTreeMap::new(),
            notices,
            waiting: Vec::new(),
            empty: BTreeSet::new(),
            count,
            taken: 0,
            console,
        };
        watcher.follow(&Changes::everything())?;
        Ok(watcher)
    }

    /// How many changes there have been.
    pub(super) fn count(&self) -> Arc<AtomicU64> {
        self.count.clone()
    }

    /// How many of them have been in a batch.
    pub(super) fn taken(&self) -> u64 {
        self.taken
    }

    /// The batch is empty if nothing changes within `patience`.
    pub(super) fn next(&mut self, patience: Duration) -> Changes {
        let started = Instant::now();
        while self.waiting.is_empty() && started.elapsed() < patience {
            let interval = patience.saturating_sub(started.elapsed()).min(ANCHOR_INTERVAL);
            self.waiting.extend(self.notices.recv_timeout(interval));
            for (name, _) in self
                .anchors
                .iter()
                .filter(|(name, known)| identity(&self.root.join(name)) != **known)
            {
                self.count.fetch_add(1, Ordering::SeqCst);
                self.waiting.push((name.clone(), EventKind::Any));
            }
        }
        let (started, mut batch) = (Instant::now(), BTreeMap::new());
        while !self.waiting.is_empty() {
            for (name, kind) in self.waiting.drain(..).chain(self.notices.try_iter()) {
                self.taken += 1;
                let is_new = matches!(kind, EventKind::Create(_));
                let saving = batch.entry(name).or_insert(Saving { is_new, is_open: false });
                saving.is_open = is_unclosed(kind);
            }
            let quiet = batch
                .iter()
                .map(|(name, saving)| self.quiet_period(name, *saving))
                .max()
                .unwrap_or(QUIET);
            if started.elapsed() < quiet * MAX_PERIODS {
                self.waiting.extend(self.notices.recv_timeout(quiet));
            }
        }
        for (name, saving) in &batch {
            match !saving.is_open && self.is_empty(name) {
                true => self.empty.insert(name.clone()),
                false => self.empty.remove(name),
            };
        }
        let changes = Changes(batch.into_keys().collect());
        if let Err(error) = self.follow(&changes) {
            self.console.diagnostics(&[unwatchable(Diagnostic::warning, &error)]);
        }
        self.catch_up();
        changes
    }

    /// The next batch, if one of these has changed again, and so may have been read half written.
    pub(super) fn overlapping(&mut self, changes: &Changes) -> Option<Changes> {
        self.catch_up();
        self.waiting.extend(self.notices.try_iter());
        // A file is emptied before anyone is told, and on a busy disk long before.
        let is_newly_empty = |name: &String| self.is_empty(name) && !self.empty.contains(name);
        let (deadline, is_doubtful) =
            (Instant::now() + QUIET_WHILE_OPEN, changes.0.iter().any(is_newly_empty));
        while is_doubtful
            && !self.waiting.iter().any(|(name, _)| changes.touch(name))
            && let Ok(notice) =
                self.notices.recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            self.waiting.push(notice);
        }
        self.waiting.iter().any(|(name, _)| changes.touch(name)).then(|| self.next(Duration::ZERO))
    }

    /// Waits until the backend has passed on its events, and watches any new folder. It answers a
    /// question between two rounds of events, so the second answer comes after a whole round.
    fn catch_up(&self) {
        (0..2).for_each(|_| _ = self.backend.watched_paths());
    }

    fn is_empty(&self, name: &str) -> bool {
        self.root.join(name).metadata().is_ok_and(|file| file.is_file() && file.len() == 0)
    }

    fn quiet_period(&self, name: &str, saving: Saving) -> Duration {
        match self.root.join(name).metadata() {
            Ok(_) if saving.is_open => QUIET_WHILE_OPEN,
            Ok(_) if self.is_empty(name) => QUIET_IN_DOUBT,
            Err(_) if !saving.is_new => QUIET_IN_DOUBT,
            _ => QUIET,
        }
    }

    /// Starts to watch the top folders, and the targets of the links, that are among the changes.
    fn follow(&mut self, changes: &Changes) -> notify::Result<()> {
        lock(&self.aliases).retain(|(_, name)| name.is_empty() || !changes.cover(name));
        self.anchors.retain(|name, _| !changes.cover(name));
        if changes.cover("")
            && self.anchors.entry(String::new()).or_insert(identity(&self.root)).is_some()
        {
            // What was watched at these paths may have been moved away.
            for watched in self.backend.watched_paths().unwrap_or_default() {
                _ = self.backend.unwatch(&watched.path);
            }
            self.backend.watch(&self.root, RecursiveMode::NonRecursive)?;
        }
        let tops = SOURCE_FOLDERS
            .iter()
            .chain(&config::FILE_NAMES)
            .copied()
            .filter(|top| changes.cover(top));
        for name in
            tops.chain(changes.0.iter().map(String::as_str).filter(|name| name.contains('/')))
        {
            let path = self.root.join(name);
            if SOURCE_FOLDERS.contains(&name) && path.is_dir() && !path.is_symlink() {
                self.backend.watch(&path, RecursiveMode::Recursive)?;
            }
            self.follow_links(&path, name, MAX_LINK_DEPTH)?;
        }
        Ok(())
    }

    fn follow_links(&mut self, top: &Path, name: &str, depth: usize) -> notify::Result<()> {
        let entries = WalkDir::new(top).follow_root_links(false).into_iter().flatten();
        for link in entries.filter(|entry| depth > 0 && entry.path_is_symlink()) {
            let Some(name) = rename(link.path(), top, name) else { continue };
            self.anchors.extend(is_source(&name).then(|| (name.clone(), identity(link.path()))));
            let Ok(target) = link.path().canonicalize() else { continue };

            if !is_source(&name) || !target.starts_with(&self.root) || target == self.root {
                continue;
            }
            let is_watched =
                SOURCE_FOLDERS.iter().any(|folder| target.starts_with(self.root.join(folder)));
            match target.parent() {
                _ if is_watched => {}
                Some(folder) if target.is_file() => {
                    self.backend.watch(folder, RecursiveMode::NonRecursive)?
                }
                _ => self.backend.watch(&target, RecursiveMode::Recursive)?,
            }
            lock(&self.aliases).push((target.clone(), name.clone()));
            self.follow_links(&target, &name, depth - 1)?;
        }
        Ok(())
    }
}

/// Tells a folder from one that has taken its place. For a file, it is that of the folder around it.
fn identity(path: &Path) -> Option<Identity> {
    let real = path.canonicalize().ok()?;
    let folder = if real.is_dir() { real.metadata() } else { real.parent()?.metadata() }.ok()?;
    #[cfg(unix)]
    let number = std::os::unix::fs::MetadataExt::ino(&folder);
    #[cfg(not(unix))]
    let number = 0;
    Some((number, folder.created().ok()))
}

/// What `path` is called in the site, if it lies in the folder that is called `name`.
fn rename(path: &Path, folder: &Path, name: &str) -> Option<String> {
    let rest = walk::slashed(path.strip_prefix(folder).ok()?);
    Some(format!("{name}/{rest}").trim_matches('/').to_owned())
}

fn names(event: &Event, aliases: &Aliases) -> Vec<String> {
    if event.need_rescan() {
        return vec![String::new()];
    }
    let matters = |path: &&PathBuf| match event.kind {
        EventKind::Modify(ModifyKind::Name(_)) | EventKind::Access(AccessKind::Close(_)) => true,
        EventKind::Access(_) => false,
        // Some systems report a folder as changed whenever a file in it is.
        EventKind::Modify(_) => !path.is_dir(),
        _ => true,
    };
    let aliases = lock(aliases);
    let names = event
        .paths
        .iter()
        .filter(matters)
        .flat_map(|path| aliases.iter().filter_map(|(real, name)| rename(path, real, name)));
    // A film takes a while to copy, and nothing should wait for it. Its closing is reported too.
    let is_copying = |name: &str| {
        is_unclosed(event.kind)
            && !is_text(content_type(name))
            && (name.starts_with("content/assets/") || name.contains("/static/"))
    };
    names.filter(|name| is_source(name) && !is_copying(name)).collect()
}

/// Only Linux says when a file is closed.
fn is_unclosed(kind: EventKind) -> bool {
    cfg!(target_os = "linux") && matches!(kind, EventKind::Modify(ModifyKind::Data(_)))
}

fn is_source(name: &str) -> bool {
    let dotfiles = if name.contains("/static/") { Dotfiles::Keep } else { Dotfiles::Skip };
    SOURCE_FOLDERS
        .iter()
        .chain(&config::FILE_NAMES)
        .any(|top| below(&name.to_ascii_lowercase(), top).is_some())
        && !name.split('/').any(|part| walk::is_ignored_file(part, dotfiles))
}

fn unwatchable(severity: fn(String) -> Diagnostic, error: &notify::Error) -> Diagnostic {
    severity(format!("could not watch the site: {error}")).hint("try --poll")
}
