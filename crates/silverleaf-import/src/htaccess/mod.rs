//! Finds out which URLs Apache's `.htaccess` files keep from an anonymous visitor.
//!
//! `syntax` parses a file, and `sections` picks the parts that apply to a `request`. Then
//! `authorization` and `rewrites` each say whether they refuse it. What may be refused counts as
//! refused.

mod authorization;
mod request;
mod rewrites;
mod sections;
mod syntax;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted};
use silverleaf_core::source::{SourceFile, Span};

use crate::options::ImportOptions;
pub(super) use request::Resource;
use request::{RegexCache, Request, Truth};
use sections::Scope;
use syntax::Directive;

pub(super) const FILE_NAME: &str = ".htaccess";

fn host_of(base_url: &str) -> Option<String> {
    Some(::url::Url::parse(base_url).ok()?.host_str()?.to_owned())
}

/// One parsed `.htaccess`.
struct AccessFile {
    /// Messages do not show its lines, which may name users and addresses.
    source: SourceFile,
    /// The error is the line at which it could not be parsed.
    directives: Result<Vec<Directive>, usize>,
}

/// The parts of a file that apply to one request.
struct AppliedFile<'a> {
    /// The URL of its folder, with a slash at each end.
    folder: &'a str,
    scopes: Vec<Scope<'a>>,
}

/// The line that refuses a request.
struct Denial {
    /// Its position among the files that apply.
    file: usize,
    line: usize,
    is_certain: bool,
}

impl Denial {
    fn unless(is_allowed: Truth, file: usize, line: usize) -> Option<Self> {
        match is_allowed {
            Truth::True => None,
            _ => Some(Self { file, line, is_certain: is_allowed == Truth::False }),
        }
    }
}

/// How much one line has kept out.
#[derive(Default)]
struct Withheld {
    pages: usize,
    files: usize,
    is_uncertain: bool,
}

/// The `.htaccess` files of a site, each read when it is first needed.
pub(super) struct AccessRules<'a> {
    /// The names given to `--ignore-htaccess`, each with whether a file has had it.
    ignored: Vec<(&'a str, bool)>,
    /// Folders on disk, each after the URL that it is served at. The first with a file counts.
    mounts: Vec<(String, PathBuf)>,
    /// By the URL of the folder, the outermost first. Only the root can have two.
    files: HashMap<String, Vec<AccessFile>>,
    host: Option<String>,
    regexes: RegexCache,
    withheld: BTreeMap<Span, Withheld>,
}

impl<'a> AccessRules<'a> {
    /// The rules of the project's web root, which is `public/` if it has one.
    pub(super) fn new(options: &'a ImportOptions) -> Self {
        let mut rules = Self {
            ignored: options.ignored_htaccess.iter().map(|name| (name.as_str(), false)).collect(),
            mounts: Vec::new(),
            files: HashMap::new(),
            host: options.base_url.as_deref().and_then(host_of),
            regexes: RegexCache::default(),
            withheld: BTreeMap::new(),
        };
        let Some(project) = options.project else { return rules };

        let public = project.join("public");
        if !public.is_dir() {
            rules.mount("/", project);
            return rules;
        }

        // A server whose root is the project reads both files, and rewrites each URL into `public/`.
        rules.mount("/", &public);
        for folder in [project, &public] {
            rules.add_from_disk("/", &folder.join(FILE_NAME));
        }
        rules
    }

    /// Says that a folder on disk is served at a URL, which has a slash at each end.
    pub(super) fn mount(&mut self, url: &str, folder: &Path) {
        self.mounts.insert(0, (url.to_owned(), folder.to_owned()));
        self.files.retain(|folder, _| url == "/" || !folder.starts_with(url));
    }

    /// Adds the file for the folder at a URL. `name` is what messages call it.
    pub(super) fn add(&mut self, folder: &str, name: &str, text: &str) {
        let mut is_ignored = false;
        for (given, is_used) in &mut self.ignored {
            if Path::new(name).ends_with(given.trim_start_matches("./")) {
                *is_used = true;
                is_ignored = true;
            }
        }

        let directives = if is_ignored { Ok(Vec::new()) } else { syntax::parse(text) };
        let file = AccessFile { source: SourceFile::confidential(name), directives };
        self.files.entry(folder.to_owned()).or_default().push(file);
    }

    fn add_from_disk(&mut self, folder: &str, path: &Path) {
        if !path.is_file() {
            return;
        }

        let name = path.strip_prefix(".").unwrap_or(path).display().to_string();
        match std::fs::read(path) {
            Ok(bytes) => self.add(folder, &name, &silverleaf_core::source::decode_text(bytes)),
            Err(_) => {
                let file =
                    AccessFile { source: SourceFile::confidential(name), directives: Err(0) };
                self.files.entry(folder.to_owned()).or_default().push(file);
            }
        }
    }

    fn load(&mut self, folder: &str) {
        if self.files.contains_key(folder) {
            return;
        }
        self.files.insert(folder.to_owned(), Vec::new());
        if folder.split('/').any(|segment| segment == "..") {
            return;
        }

        let candidates = self.mounts.iter().filter_map(|(url, root)| {
            Some(root.join(folder.strip_prefix(url)?.trim_start_matches('/')).join(FILE_NAME))
        });
        if let Some(path) = candidates.into_iter().find(|path| path.is_file()) {
            self.add_from_disk(folder, &path);
        }
    }

    /// Whether a visitor is refused this path, or may be. It starts with a slash, and is decoded.
    /// Each refusal is counted for [`report`](Self::report).
    pub(super) fn refuses(&mut self, path: &str, resource: Resource) -> bool {
        self.refuses_below("/", path, resource)
    }

    /// The same by only the files in the folder at `top`, and in those below it.
    pub(super) fn refuses_below(&mut self, top: &str, path: &str, resource: Resource) -> bool {
        let mut folders: Vec<&str> = path.match_indices('/').map(|(at, _)| &path[..=at]).collect();
        folders.retain(|folder| folder.starts_with(top));
        for folder in &folders {
            self.load(folder);
        }

        let request =
            Request { host: self.host.as_deref(), path, resource, regexes: &self.regexes };
        let Some((span, is_certain)) = self.find_denial(&folders, &request) else { return false };

        let withheld = self.withheld.entry(span).or_default();
        withheld.is_uncertain |= !is_certain;
        match resource {
            Resource::File => withheld.files += 1,
            Resource::Page => withheld.pages += 1,
        }
        true
    }

    /// The line that refuses the request, and whether it certainly does.
    fn find_denial(&self, folders: &[&str], request: &Request) -> Option<(Span, bool)> {
        let mut sources = Vec::new();
        let mut applied = Vec::new();
        for folder in folders {
            for file in &self.files[*folder] {
                let directives = match &file.directives {
                    Ok(directives) => directives,
                    Err(line) => return Some((file.source.span(*line, 1, 0), false)),
                };
                sources.push(&file.source);
                applied.push(AppliedFile { folder, scopes: sections::scopes(directives, request) });
            }
        }

        let denial = authorization::denial(&applied, request)
            .or_else(|| rewrites::denial(&applied, request))?;
        Some((sources[denial.file].span(denial.line, 1, 0), denial.is_certain))
    }

    /// Says what each line has kept out, and which `--ignore-htaccess` named no file.
    pub(super) fn report(&self, diagnostics: &Diagnostics) {
        for (span, withheld) in &self.withheld {
            let counts = [(withheld.pages, "page"), (withheld.files, "file")];
            let counts = counts.iter().filter(|(count, _)| *count > 0);
            let what: Vec<String> = counts.map(|(count, noun)| counted(*count, noun)).collect();
            let what = what.join(" and ");

            let diagnostic = if withheld.is_uncertain {
                Diagnostic::warning(format!(
                    "this .htaccess may keep visitors from {what}, which the import leaves out"
                ))
            } else {
                Diagnostic::note(format!(
                    "this .htaccess keeps visitors from {what}, which the import leaves out"
                ))
            };
            diagnostics.push(diagnostic.at(span).hint(format!(
                "if the live site does not follow this file, import again with --ignore-htaccess {}",
                span.file.name()
            )));
        }

        for (name, _) in self.ignored.iter().filter(|(_, is_used)| !is_used) {
            diagnostics.push(
                Diagnostic::warning(format!(
                    "--ignore-htaccess {name} names no file that was read"
                ))
                .hint("write the path as the import's message has it"),
            );
        }
    }
}
