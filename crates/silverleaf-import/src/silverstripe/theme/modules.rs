//! The templates of installed modules that the site's pages use, and the files that those ask for.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use silverleaf_core::html::css;
use silverleaf_core::locale::code;
use silverleaf_core::source::SourceFile;
use silverleaf_core::source::walk::{self, Dotfiles};
use silverleaf_core::url;
use silverleaf_ss::syntax::{self, Argument, Node, Part};
use silverleaf_ss::{Template, resources};
use walkdir::WalkDir;

use super::collector::ThemeCollector;
use crate::model::Export;

/// The name of the theme that holds what is needed of the installed modules.
pub(super) const MODULES_THEME: &str = "modules";

/// The templates that are asked for by PHP, not by a class's name.
const ASKED_BY_CODE: [&str; 3] = [
    "BreadcrumbsTemplate",
    "DNADesign/Elemental/Models/ElementalArea",
    "DNADesign/Elemental/ElementHolder",
];
/// The modules whose templates for a page only say that the site has no theme.
const WITHOUT_PAGES: [&str; 3] = ["framework", "admin", "sapphire"];

/// The class or include that a template is for: without its kind of folder and its suffix.
fn subject(relative: &str) -> String {
    let (folder, name) = walk::split_folder(relative.trim_end_matches(".ss"));
    let folders = folder.split('/').filter(|part| !["", "Layout", "Includes"].contains(part));
    folders.chain([name]).collect::<Vec<_>>().join("/")
}

/// Whether the template for `subject` is that of one of `classes`, or of an action or a variant of
/// one, such as `Page_results`.
fn is_for_class(subject: &str, classes: &HashSet<String>) -> bool {
    classes.contains(subject)
        || subject.match_indices('_').any(|(end, _)| classes.contains(&subject[..end]))
}

/// What templates refer to.
#[derive(Default)]
struct Dependencies {
    /// The [`subject`]s of the templates that are needed.
    templates: HashSet<String>,
    /// Stylesheets, scripts and other files, as they are written.
    files: Vec<String>,
}

impl Dependencies {
    /// What the site's classes need: their own templates, and the files that their PHP requires.
    fn of_classes(export: &Export, available: &BTreeMap<String, PathBuf>) -> Self {
        let classes = export.items.iter().flat_map(|item| export.ancestry(&item.class));
        let classes: HashSet<String> = classes.map(|class| class.replace('\\', "/")).collect();
        let templates = available
            .keys()
            .map(|name| subject(name))
            .filter(|subject| {
                is_for_class(subject, &classes) || ASKED_BY_CODE.contains(&subject.as_str())
            })
            .collect();

        // Each is a call such as `css('path')`.
        let calls = export.classes.values().flat_map(|class| &class.rules.requires);
        let files = calls.filter_map(|call| call.split('\'').nth(1)).map(str::to_owned).collect();
        Self { templates, files }
    }

    /// Adds the templates that the one at `path` includes, and the files that it names.
    fn add_from_template(&mut self, path: &Path) {
        let Ok(template) = Template::read(&SourceFile::at(path)) else { return };

        syntax::walk(&template.body, &mut |part| match part {
            Part::Node(Node::Include { name, .. }) => {
                self.templates.insert(subject(&name.replace('\\', "/")));
            }
            Part::Node(Node::Require(call)) | Part::Call(call) => {
                if ["css", "javascript", "resourceurl"].contains(&call.key.as_str())
                    && let Some(Argument::Text(file)) = call.arguments.first()
                {
                    self.files.push(file.clone());
                }
            }
            _ => {}
        });
    }
}

impl ThemeCollector<'_> {
    /// Adds the modules' templates that the site's classes and themes need, with their translations
    /// and the files that any template names.
    pub(super) fn add_modules(&mut self, export: &Export) {
        let available = self.module_templates();
        let mut needed = Dependencies::of_classes(export, &available);
        for (name, path) in &self.theme.files {
            if name.ends_with(".ss") {
                needed.add_from_template(path);
            }
        }

        // Each template that is added may include more.
        while !needed.templates.is_empty() {
            let subjects = std::mem::take(&mut needed.templates);
            for (name, path) in
                available.iter().filter(|(name, _)| subjects.contains(&subject(name)))
            {
                let destination = format!("themes/{MODULES_THEME}/templates/{name}");
                if self.theme.files.insert(destination, path.clone()).is_none() {
                    needed.add_from_template(path);
                }
            }
        }

        self.add_catalogues(export);
        for file in needed.files {
            self.add_module_file(&resources::project_path(url::split_suffix(&file).0));
        }
    }

    /// The templates of all installed modules, by their names below `templates/`.
    fn module_templates(&self) -> BTreeMap<String, PathBuf> {
        // CMS 3 has its modules at the top of the project.
        let (folder, depth) = if self.theme.version < 4 { ("", 1) } else { ("vendor", 2) };
        let modules = WalkDir::new(self.root.join(folder)).min_depth(depth).max_depth(depth);

        let mut templates = BTreeMap::new();
        for module in modules.sort_by_file_name().into_iter().flatten() {
            if WITHOUT_PAGES.iter().any(|name| module.file_name() == *name) {
                continue;
            }
            for entry in walk::list(module.path(), "templates", Dotfiles::Skip, &Default::default())
            {
                if entry.relative.ends_with(".ss")
                    && let Some(path) = entry.file.path()
                {
                    templates.insert(entry.relative, path.to_owned());
                }
            }
        }
        templates
    }

    /// Adds the translations, in the site's languages, of the modules whose templates came along.
    fn add_catalogues(&mut self, export: &Export) {
        let modules = self.modules_in_use();
        let listed = export.locales.all.iter().map(|locale| locale.code.as_str());
        let locales = listed.chain(export.settings.get("locale").map(String::as_str));

        for locale in locales.flat_map(|locale| [locale, code::language(locale)]).chain(["en"]) {
            for module in &modules {
                let catalogue = module.join(format!("lang/{locale}.yml"));
                if catalogue.is_file() && !catalogue.is_symlink() {
                    let name = module.file_name().unwrap_or_default().to_string_lossy();
                    let destination = format!("themes/{MODULES_THEME}/lang/{locale}/{name}.yml");
                    self.theme.files.insert(destination, catalogue);
                }
            }
        }
    }

    /// The folders of the modules whose templates have been added.
    fn modules_in_use(&self) -> BTreeSet<PathBuf> {
        let prefix = format!("themes/{MODULES_THEME}/");
        self.theme
            .files
            .iter()
            .filter(|(name, _)| name.starts_with(&prefix))
            .filter_map(|(_, path)| {
                path.ancestors().find(|folder| folder.ends_with("templates"))?.parent()
            })
            .map(Path::to_owned)
            .collect()
    }

    /// Adds a file that a template names, with the pictures and fonts that it refers to. `path` is
    /// relative to the project.
    fn add_module_file(&mut self, path: &str) {
        let file = self.root.join(path);
        // An upload is public only if the database says so.
        let is_upload = path.split('/').any(|part| part.starts_with('.'))
            || ["assets", "public"].iter().any(|folder| resources::is_within(path, folder));
        let is_added = self.theme.files.values().any(|known| *known == file);
        if !self.is_project_file(&file) || is_upload || is_added || !resources::is_for_web(path) {
            return;
        }

        let destination = self.served_at(&format!("themes/{MODULES_THEME}/static"), path);
        self.theme.files.insert(destination, file.clone());

        if path.ends_with(".css") {
            let styles = SourceFile::at(&file).lossy_text();
            for address in css::urls(&styles).map(|range| &styles[range]) {
                let relative = url::decode(url::split_suffix(address).0);
                self.add_module_file(&url::join(&format!("/{path}"), &relative)[1..]);
            }
        }
    }

    /// Whether `path` is a file inside the project, also once symbolic links are followed.
    fn is_project_file(&self, path: &Path) -> bool {
        let Ok(file) = path.canonicalize() else { return false };
        file.is_file() && self.root.canonicalize().is_ok_and(|root| file.starts_with(root))
    }
}
