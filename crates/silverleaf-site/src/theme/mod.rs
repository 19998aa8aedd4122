//! The theme cascade: for each name, the file of the first theme that has it.

pub mod assets;
pub mod lookup;
mod misnamed;
mod resources;
pub mod searches;
pub mod tera_code;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use include_dir::{Dir, DirEntry};
use silverleaf_content::config::{APP_THEME, Config, DEFAULT_THEME};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::locale::FOLDER;
use silverleaf_core::source::walk::{self, Dotfiles, Found};
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_ss::resources::APP_FOLDER;

use crate::catalogue::Catalogues;

/// The folder of shortcode templates.
pub(crate) const SHORTCODES: &str = "Shortcodes/";

const STAND_INS_NAME: &str = "<stand-ins>";
pub(crate) const CODE_STYLESHEET: &str = "css/highlight.css";
const TEMPLATE_EXTENSIONS: [&str; 6] = ["html", "htm", "xml", "svg", "txt", "ss"];

/// The themes that are part of the program. The command line embeds them, and passes them in.
#[derive(Clone, Copy)]
pub struct BuiltInThemes {
    /// The theme `default`.
    pub default: &'static Dir<'static>,
    /// The templates that the CMS and its usual modules would have brought.
    pub stand_ins: &'static Dir<'static>,
}

#[derive(Clone)]
pub struct Template {
    /// Such as `themes/mine/templates/Layout/Page.html`, with the extension in lower case.
    pub full_name: String,
    pub file: SourceFile,
    /// In `all_templates`.
    pub position: usize,
}

impl Template {
    pub(crate) fn is_ss(&self) -> bool {
        self.full_name.ends_with(".ss")
    }

    fn is_stand_in(&self) -> bool {
        self.full_name.starts_with(STAND_INS_NAME)
    }
}

#[derive(Default)]
pub struct Themes {
    /// The site's folder.
    root: PathBuf,
    /// Each theme's own, first theme first.
    folders: Vec<String>,
    /// Each theme's template folder with a final slash, first theme first.
    pub template_folders: Vec<String>,
    /// Every template, also those that an earlier theme hides. In a theme, Tera's come first.
    pub all_templates: Vec<Template>,
    templates: BTreeMap<String, usize>,
    /// The `.ss` templates, by their name in lower case, without folder or extension.
    by_stem: HashMap<String, usize>,
    pub static_files: BTreeMap<String, SourceFile>,
    pub assets: BTreeMap<String, SourceFile>,
    /// The site's own `lang/`, and then each theme's.
    pub catalogues: Catalogues,
    /// Whether the site has `.ss` templates, or says that it had.
    pub follows_cms: bool,
    /// Whether site.yml says so.
    is_from_cms: bool,
    pub has_shortcodes: bool,
    /// As in site.yml.
    resources: String,
    /// A theme is missing, so any template that is not found follows from that.
    pub is_incomplete: bool,
}

pub fn folder_of(theme: &str) -> String {
    if theme == APP_THEME { APP_FOLDER.to_owned() } else { format!("themes/{theme}") }
}

impl Themes {
    pub fn load(
        root: &Path,
        built_in: BuiltInThemes,
        config: &Config,
        diagnostics: &Diagnostics,
    ) -> Self {
        let resources = config.silverstripe.resources.clone();
        let mut themes = Self { root: root.to_owned(), resources, ..Self::default() };
        let own_messages = walk::list(root, FOLDER, Dotfiles::Skip, diagnostics);
        themes.catalogues.add_folder(own_messages, config, diagnostics);
        for (name, span) in cascade(root, config) {
            let folder = folder_of(name);
            if root.join(&folder).is_dir() || name == DEFAULT_THEME {
                themes.add(folder, built_in, config, diagnostics);
            } else if name != APP_THEME {
                diagnostics.push(unknown_theme(root, name).at_known(span.cloned()));
                themes.is_incomplete = true;
            }
        }
        themes.is_from_cms = config.silverstripe.is_given;
        themes.follows_cms = themes.is_from_cms || themes.all_templates.iter().any(Template::is_ss);
        if themes.follows_cms {
            themes.add_resources(diagnostics);
            let stand_ins = built_in_files(built_in.stand_ins, STAND_INS_NAME, "templates");
            themes.add_templates(STAND_INS_NAME, stand_ins);
        }
        themes.has_shortcodes = themes.templates.keys().any(|name| name.starts_with(SHORTCODES));
        // Highlighted code asks for these colours with any theme.
        let colours = built_in.files("assets").into_iter();
        for found in colours.filter(|found| found.relative == CODE_STYLESHEET) {
            themes.assets.entry(found.relative).or_insert(found.file);
        }
        themes
    }

    fn add(
        &mut self,
        folder: String,
        built_in: BuiltInThemes,
        config: &Config,
        diagnostics: &Diagnostics,
    ) {
        let root = self.root.clone();
        let list = |part: &str, dotfiles: Dotfiles| match root.join(&folder).is_dir() {
            true => walk::list(&root, &format!("{folder}/{part}"), dotfiles, diagnostics),
            false => built_in.files(part),
        };
        self.catalogues.add_folder(list(FOLDER, Dotfiles::Skip), config, diagnostics);
        let templates = list("templates", Dotfiles::Skip);
        misnamed::check(&root, &folder, &templates, diagnostics);
        self.add_templates(&folder, templates);
        for (winners, found) in [
            (&mut self.static_files, list("static", Dotfiles::Keep)),
            (&mut self.assets, list("assets", Dotfiles::Skip)),
        ] {
            for Found { relative, file } in found {
                winners.entry(relative).or_insert(file);
            }
        }
        self.folders.push(folder);
    }

    fn add_templates(&mut self, theme: &str, mut found: Vec<Found>) {
        let folder = format!("{theme}/templates/");
        found.sort_by_cached_key(|found| walk::split_extension(&found.relative).1 == "ss");
        for Found { relative, file } in found {
            let (stem, extension) = walk::split_extension(&relative);
            if TEMPLATE_EXTENSIONS.contains(&extension.as_str()) {
                let (name, position) = (format!("{stem}.{extension}"), self.all_templates.len());
                let full_name = format!("{folder}{name}");
                self.all_templates.push(Template { full_name, file, position });
                self.templates.entry(name).or_insert(position);
                if extension == "ss" {
                    let stem = walk::split_folder(stem).1.to_lowercase();
                    self.by_stem.entry(stem).or_insert(position);
                }
            }
        }
        self.template_folders.push(folder);
    }

    fn add_resources(&mut self, diagnostics: &Diagnostics) {
        for folder in &self.folders {
            let is_own =
                |it: &&Template| silverleaf_ss::resources::is_within(&it.full_name, folder);
            // Only in a theme that was written for the CMS is `assets/` a folder like any other.
            let has_ss = self.all_templates.iter().filter(is_own).any(Template::is_ss);
            let passed = if has_ss { &["static"][..] } else { &["static", "assets"] };
            let exposed = silverleaf_ss::resources::exposed(&self.root.join(folder));
            let found = silverleaf_ss::resources::list(
                &self.root,
                folder,
                exposed.as_deref(),
                passed,
                diagnostics,
            );
            for Found { relative, file } in found {
                let path = format!("{}{folder}/{relative}", self.resources);
                self.static_files.entry(path).or_insert(file);
            }
        }
    }

    /// The winning template for a name such as `Layout/Page.html`.
    pub fn template(&self, name: &str) -> Option<&Template> {
        self.templates.get(name).map(|&position| &self.all_templates[position])
    }

    /// The same for `Layout/Page`, in either language.
    pub fn in_either_language(&self, stem: &str) -> Option<&Template> {
        let found = ["html", "ss"].map(|extension| self.template(&format!("{stem}.{extension}")));
        found.into_iter().flatten().min_by_key(|template| template.position)
    }

    /// Every file that the themes use.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut SourceFile> {
        let templates = self.all_templates.iter_mut().map(|template| &mut template.file);
        templates.chain(self.static_files.values_mut()).chain(self.assets.values_mut())
    }

    pub(crate) fn template_names(&self) -> impl Iterator<Item = &str> {
        self.templates.keys().map(String::as_str)
    }
}

/// Unless it is listed, `app/` comes after the site's themes and before the built-in one.
fn cascade<'a>(root: &Path, config: &'a Config) -> Vec<(&'a str, Option<&'a Span>)> {
    let mut names: Vec<_> = config.themes.iter().map(|(name, at)| (&**name, Some(at))).collect();
    let position = |wanted: &str| names.iter().position(|(name, _)| *name == wanted);
    if position(APP_THEME).is_none() && root.join(APP_FOLDER).join("templates").is_dir() {
        names.insert(position(DEFAULT_THEME).unwrap_or(names.len()), (APP_THEME, None));
    }
    names
}

fn unknown_theme(root: &Path, name: &str) -> Diagnostic {
    let folders = std::fs::read_dir(root.join("themes")).into_iter().flatten().flatten();
    let known = folders.map(|entry| entry.file_name().to_string_lossy().into_owned());
    Diagnostic::error(format!("there is no theme `{name}`")).suggest(
        name,
        known.chain([DEFAULT_THEME.to_owned()]),
        format!("create themes/{name}/templates/Page.html"),
    )
}

impl BuiltInThemes {
    /// The files in one folder of the default theme.
    fn files(self, part: &str) -> Vec<Found> {
        built_in_files(self.default, "<built-in theme>", part)
    }
}

fn built_in_files(theme: &'static Dir, label: &str, part: &str) -> Vec<Found> {
    let mut waiting: Vec<&DirEntry> = theme.get_entry(part).into_iter().collect();
    let mut found = Vec::new();
    while let Some(entry) = waiting.pop() {
        waiting.extend(entry.children());
        if let Some(file) = entry.as_file() {
            let name = file.path().to_string_lossy().replace('\\', "/");
            found.push(Found {
                relative: name[part.len() + 1..].to_owned(),
                file: SourceFile::built_in(format!("{label}/{name}"), file.contents()),
            });
        }
    }
    found
}
