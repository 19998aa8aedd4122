//! Reads a project's configuration, code and templates from disk.

use std::path::Path;

use indexmap::IndexSet;
use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{SourceFile, Span, keys, walk};

use super::config::{self, Assignment};
use super::layout::{self, Layout, source_file};
use super::php::{self, Class, Script};
use super::templates::TemplateNames;
use super::{Project, Setting};

const PARTLY_READ: &str = "what could not be read is guessed from the tables";

impl Project {
    /// Reads the project in `root`. Without a folder, the result knows only the stock classes.
    pub(crate) fn load(root: Option<&Path>, diagnostics: &Diagnostics) -> Self {
        let mut project = Self::default();
        project.read_stock_classes(diagnostics);
        let Some(root) = root else { return project };

        let mut layout = Layout::of(root);
        project.module_code = std::mem::take(&mut layout.module_code);
        project.has_modules = !project.module_code.is_empty();

        let mut errors = project.read_configuration(root, &layout);
        errors.extend(project.read_code(root, &layout));
        project.read_templates(root);

        project.is_partly_read = !errors.is_empty();
        diagnostics.extend(errors.iter().map(as_warning));
        project
    }

    fn read_stock_classes(&mut self, diagnostics: &Diagnostics) {
        let file = SourceFile::built_in("<stock classes>", include_bytes!("stock.yml"));
        let fragments = diagnostics.keep(config::read(&file, &|_| None)).unwrap_or_default();

        for Assignment { class, property, value } in config::in_order(fragments) {
            let key = class.to_lowercase();

            // The link field's short names belong to other classes, or to anyone.
            if !class.contains("LinkField") {
                self.stock_names.insert(keys::short_name(&key).to_owned(), key.clone());
            }
            self.stock.entry(key).or_default().push((property, value));
            self.stock_classes.insert(class);
        }
    }

    /// Reads the modules' YAML and then the project's own. Returns the errors in the latter.
    fn read_configuration(&mut self, root: &Path, layout: &Layout) -> Vec<Diagnostic> {
        let has_modules = self.has_modules;
        let has_module = &|name: &str| {
            let is_installed = root.join("vendor").join(name).is_dir() || root.join(name).is_dir();
            if is_installed || has_modules { Some(is_installed) } else { None }
        };

        let mut module_fragments = Vec::new();
        for path in &layout.module_config {
            module_fragments
                .extend(config::read(&source_file(path), has_module).unwrap_or_default());
        }
        self.assign(config::in_order(module_fragments));

        let mut errors = Vec::new();
        let mut fragments = Vec::new();
        for path in &layout.config {
            let file = source_file(path);
            match config::read(&file, has_module) {
                Ok(of_file) => fragments.extend(of_file),
                Err(error) => {
                    let text = file.lossy_text().to_lowercase();
                    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                    self.unparsed_config_words.extend(words.map(str::to_owned));
                    errors.push(error);
                }
            }
        }
        self.assign(config::in_order(fragments));
        errors
    }

    /// Parses the project's own PHP. Returns its syntax errors.
    fn read_code(&mut self, root: &Path, layout: &Layout) -> Vec<Diagnostic> {
        let scripts: Vec<Script> =
            layout.code.par_iter().map(|path| php::read(&source_file(path))).collect();

        let mut errors = Vec::new();
        for (script, path) in scripts.into_iter().zip(&layout.code) {
            if let Some(span) = script.syntax_error.as_ref().and_then(|error| error.span.as_ref()) {
                let names = script.unparsed_guards.into_iter();
                self.unparsed_guards.extend(names.map(|name| (name, span.clone())));
            }
            errors.extend(script.syntax_error);

            self.unread_requirements.extend(script.unread_requirements);
            self.shortcodes.extend(script.shortcodes);
            self.assign(script.assignments);
            for class in script.classes {
                let is_in_module = layout::is_in_module(path, root);
                self.own.insert(self.key(&class.name));
                self.code.insert(self.key(&class.name), Class { is_in_module, ..class });
            }
        }
        errors
    }

    /// Collects the names in the project's templates, and in those of themes from `vendor/`.
    fn read_templates(&mut self, root: &Path) {
        let mut names = TemplateNames::default();
        names.add_folder(root);

        let themes = self.get("SilverStripe\\View\\SSViewer", "themes").unwrap_or(Setting::Null);
        for theme in themes.texts() {
            let module = theme.split(':').next().unwrap_or_default();
            if theme.contains('/') && walk::is_contained(module) {
                names.add_folder(&root.join("vendor").join(module));
            }
        }

        self.names_in_templates = names.used;
        self.conditions_printing_when_false = names.printing_when_false;
    }

    fn assign(&mut self, assignments: Vec<Assignment>) {
        for Assignment { class, property, value } in assignments {
            self.config.entry(self.key(&class)).or_default().push((property, value));
        }
    }

    /// Parses what the installed modules have of these classes, and of those that they build on.
    pub(crate) fn read_modules(&mut self, classes: impl Iterator<Item = String>) {
        let mut names: IndexSet<String> = classes.chain(self.own.clone()).collect();
        let mut next = 0;
        while let Some(name) = names.get_index(next).cloned() {
            next += 1;
            if !self.is_stock(&name) && !self.has_code(&name) {
                self.read_module_class(&name);
            }

            names.extend(self.parent(&name).map(str::to_owned));
            if let Some(class) = self.code.get(&self.key(&name)) {
                names.extend(class.traits.clone());
            }
            names.extend(self.extensions(&name));
        }
    }

    /// Parses the modules' files that are named like a class.
    fn read_module_class(&mut self, name: &str) {
        let paths = self.module_code.remove(&keys::short_name(name).to_lowercase());
        for path in paths.unwrap_or_default() {
            for class in php::read(&source_file(&path)).classes {
                if !self.is_stock(&class.name) {
                    let key = self.key(&class.name);
                    self.code.entry(key).or_insert(Class { is_in_module: true, ..class });
                }
            }
        }
    }
}

/// An error in one file as a warning, since the import can go on without that file.
fn as_warning(error: &Diagnostic) -> Diagnostic {
    // Configuration may have credentials in it, so no message shows its lines.
    let span = error
        .span
        .as_ref()
        .map(|span| Span { file: SourceFile::confidential(span.file.name()), ..span.clone() });

    let hint = match &error.hint {
        Some(hint) => format!("{hint}; until then, {PARTLY_READ}"),
        None => PARTLY_READ.to_owned(),
    };
    Diagnostic::warning(&error.message).at_optional(span).hint(hint)
}
