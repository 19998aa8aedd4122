//! The theme cascade: for each name, the file of the first theme that has it.

pub mod assets;
mod built_in;
pub mod lookup;
mod misnamed;
mod resources;
pub mod searches;
pub(crate) mod tera_code;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use silverleaf_content::config::{APP_THEME, Config, DEFAULT_THEME};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::locale;
use silverleaf_core::source::walk::{self, Dotfiles, ListedFile};
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_ss::resources::APP_FOLDER;

use crate::catalogue::Catalogues;
pub use built_in::BuiltInThemes;
use built_in::STAND_INS_NAME;
pub(crate) use resources::ResourceScope;

/// The folder of shortcode templates.
pub(crate) const SHORTCODES: &str = "Shortcodes/";
/// The asset with the colours of highlighted code.
pub(crate) const CODE_STYLESHEET: &str = "css/highlight.css";
const TEMPLATE_EXTENSIONS: [&str; 6] = ["html", "htm", "xml", "svg", "txt", "ss"];

/// A template file of a theme, for Tera or in the `.ss` language.
#[derive(Clone)]
pub struct Template {
    /// Its path, such as `themes/mine/templates/Layout/Page.html`, with the extension in lower case.
    pub full_name: String,
    /// Its source.
    pub file: SourceFile,
    /// Its index in [`Themes::all_templates`].
    pub position: usize,
}

impl Template {
    /// Whether it is in Silverstripe's template language.
    pub(crate) fn is_ss(&self) -> bool {
        self.full_name.ends_with(".ss")
    }

    fn is_stand_in(&self) -> bool {
        self.full_name.starts_with(STAND_INS_NAME)
    }
}

/// The files of all of a site's themes, merged so that an earlier theme wins.
#[derive(Default)]
pub struct Themes {
    /// The site's folder.
    root: PathBuf,
    /// Each theme's folder, first theme first.
    folders: Vec<String>,
    /// Each theme's template folder with a final slash, first theme first.
    pub template_folders: Vec<String>,
    /// Every template, also those that an earlier theme hides. In a theme, Tera's come first.
    pub all_templates: Vec<Template>,
    /// The position of the winning template for each name.
    templates: BTreeMap<String, usize>,
    /// The positions of the `.ss` templates, by name in lower case, without folder or extension.
    by_stem: HashMap<String, usize>,
    /// The files that are published as they are, by their path in the output.
    pub static_files: BTreeMap<String, SourceFile>,
    /// The files that are published on request, by their path below `assets/`.
    pub assets: BTreeMap<String, SourceFile>,
    /// The messages of the site's own `lang/`, and then of each theme's.
    pub catalogues: Catalogues,
    /// Whether Silverstripe's conventions apply: the site has `.ss` templates, or says that it had.
    pub follows_cms: bool,
    /// Whether `site.yml` says that the site comes from Silverstripe.
    is_from_cms: bool,
    /// Whether any theme has a shortcode template.
    pub has_shortcodes: bool,
    /// The folder at which the CMS served themes' resources, from `site.yml`.
    resources: String,
    /// Whether a theme is missing. Any template that is not found then follows from that.
    pub is_incomplete: bool,
}

/// The folder of the theme with this name, relative to the site.
pub fn folder_of(theme: &str) -> String {
    if theme == APP_THEME { APP_FOLDER.to_owned() } else { format!("themes/{theme}") }
}

impl Themes {
    /// Lists the files of the themes that `config` names, and reads their catalogues.
    pub fn load(
        root: &Path,
        built_in: BuiltInThemes,
        config: &Config,
        diagnostics: &Diagnostics,
    ) -> Self {
        let mut themes = Self {
            root: root.to_owned(),
            resources: config.silverstripe.resources.clone(),
            is_from_cms: config.silverstripe.is_given,
            ..Self::default()
        };
        let site_catalogues = walk::list(root, locale::FOLDER, Dotfiles::Skip, diagnostics);
        themes.catalogues.add_folder(site_catalogues, config, diagnostics);

        for (name, span) in cascade(root, config) {
            let folder = folder_of(name);
            if root.join(&folder).is_dir() || name == DEFAULT_THEME {
                themes.add_theme(folder, built_in, config, diagnostics);
            } else if name != APP_THEME {
                diagnostics.push(unknown_theme(root, name).at_optional(span.cloned()));
                themes.is_incomplete = true;
            }
        }

        themes.follows_cms = themes.is_from_cms || themes.all_templates.iter().any(Template::is_ss);
        if themes.follows_cms {
            themes.add_resources(diagnostics);
            themes.add_templates(STAND_INS_NAME, built_in.stand_in_templates());
        }
        themes.has_shortcodes = themes.templates.keys().any(|name| name.starts_with(SHORTCODES));

        // Highlighted code asks for these colours with any theme.
        for ListedFile { relative, file } in built_in.default_files("assets") {
            if relative == CODE_STYLESHEET {
                themes.assets.entry(relative).or_insert(file);
            }
        }
        themes
    }

    /// Adds the theme in `folder`, or the built-in one if there is no such folder.
    fn add_theme(
        &mut self,
        folder: String,
        built_in: BuiltInThemes,
        config: &Config,
        diagnostics: &Diagnostics,
    ) {
        let root = self.root.clone();
        let list = |subfolder: &str, dotfiles: Dotfiles| {
            if root.join(&folder).is_dir() {
                walk::list(&root, &format!("{folder}/{subfolder}"), dotfiles, diagnostics)
            } else {
                built_in.default_files(subfolder)
            }
        };

        self.catalogues.add_folder(list(locale::FOLDER, Dotfiles::Skip), config, diagnostics);
        let templates = list("templates", Dotfiles::Skip);
        misnamed::check(&root, &folder, &templates, diagnostics);
        self.add_templates(&folder, templates);

        for ListedFile { relative, file } in list("static", Dotfiles::Keep) {
            self.static_files.entry(relative).or_insert(file);
        }
        for ListedFile { relative, file } in list("assets", Dotfiles::Skip) {
            self.assets.entry(relative).or_insert(file);
        }
        self.folders.push(folder);
    }

    fn add_templates(&mut self, theme_folder: &str, mut files: Vec<ListedFile>) {
        let folder = format!("{theme_folder}/templates/");
        files.sort_by_cached_key(|file| walk::split_extension(&file.relative).1 == "ss");

        for ListedFile { relative, file } in files {
            let (stem, extension) = walk::split_extension(&relative);
            if !TEMPLATE_EXTENSIONS.contains(&extension.as_str()) {
                continue;
            }

            let name = format!("{stem}.{extension}");
            let full_name = format!("{folder}{name}");
            let position = self.all_templates.len();
            self.all_templates.push(Template { full_name, file, position });
            self.templates.entry(name).or_insert(position);
            if extension == "ss" {
                let stem = walk::split_folder(stem).1.to_lowercase();
                self.by_stem.entry(stem).or_insert(position);
            }
        }
        self.template_folders.push(folder);
    }

    /// The winning template for a name such as `Layout/Page.html`.
    pub fn template(&self, name: &str) -> Option<&Template> {
        self.templates.get(name).map(|&position| &self.all_templates[position])
    }

    /// The winning template for a name without an extension, whether it is `.html` or `.ss`.
    pub fn in_either_language(&self, stem: &str) -> Option<&Template> {
        let both = ["html", "ss"].map(|extension| self.template(&format!("{stem}.{extension}")));
        both.into_iter().flatten().min_by_key(|template| template.position)
    }

    /// Every template, static file and asset, for a caller that holds their text in memory.
    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut SourceFile> {
        let templates = self.all_templates.iter_mut().map(|template| &mut template.file);
        templates.chain(self.static_files.values_mut()).chain(self.assets.values_mut())
    }

    /// Each name for which [`template`](Self::template) finds something.
    pub(crate) fn template_names(&self) -> impl Iterator<Item = &str> {
        self.templates.keys().map(String::as_str)
    }
}

/// The names of the themes in order, each with its place in `site.yml`.
///
/// Unless it is listed, `app/` comes after the site's themes and before the built-in one.
fn cascade<'a>(root: &Path, config: &'a Config) -> Vec<(&'a str, Option<&'a Span>)> {
    let mut themes: Vec<_> =
        config.themes.iter().map(|theme| (&*theme.name, Some(&theme.span))).collect();
    let lists_app = themes.iter().any(|(name, _)| *name == APP_THEME);
    if !lists_app && root.join(APP_FOLDER).join("templates").is_dir() {
        let default = themes.iter().position(|(name, _)| *name == DEFAULT_THEME);
        themes.insert(default.unwrap_or(themes.len()), (APP_THEME, None));
    }
    themes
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
