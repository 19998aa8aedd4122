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

use super::{Collector, MODULES};
use crate::model::Export;

/// These are asked for by PHP, not by a class's name.
const ASKED_BY_CODE: [&str; 3] = [
    "BreadcrumbsTemplate",
    "DNADesign/Elemental/Models/ElementalArea",
    "DNADesign/Elemental/ElementHolder",
];
/// Their templates for a page only say that the site has no theme.
const WITHOUT_PAGES: [&str; 3] = ["framework", "admin", "sapphire"];

/// The class or include that a template is for: without its kind of folder and its suffix.
fn subject(relative: &str) -> String {
    let (folder, name) = walk::split_folder(relative.trim_end_matches(".ss"));
    let folders = folder.split('/').filter(|part| !["", "Layout", "Includes"].contains(part));
    folders.chain([name]).collect::<Vec<_>>().join("/")
}

/// The templates that it includes, and the files that it names.
fn needs(file: &Path) -> (Vec<String>, Vec<String>) {
    let (mut included, mut named) = (Vec::new(), Vec::new());
    let Ok(template) = Template::read(&SourceFile::at(file)) else { return (included, named) };
    syntax::walk(&template.body, &mut |part| match part {
        Part::Node(Node::Include { name, .. }) => included.push(subject(&name.replace('\\', "/"))),
        Part::Node(Node::Require(call)) | Part::Call(call) => {
            let is_file = ["css", "javascript", "resourceurl"].contains(&call.key.as_str());
            if let (true, Some(Argument::Text(path))) = (is_file, call.arguments.first()) {
                named.push(path.clone());
            }
        }
        _ => {}
    });
    (included, named)
}

impl Collector<'_> {
    /// By their names below `templates/`. CMS 3 has its modules at the top of the project.
    fn module_templates(&self) -> BTreeMap<String, PathBuf> {
        let (top, depth) = if self.theme.version < 4 { ("", 1) } else { ("vendor", 2) };
        let modules = WalkDir::new(self.root.join(top)).min_depth(depth).max_depth(depth);
        let mut templates = BTreeMap::new();
        for module in modules.sort_by_file_name().into_iter().flatten() {
            if !WITHOUT_PAGES.iter().any(|name| module.file_name() == *name) {
                let found =
                    walk::list(module.path(), "templates", Dotfiles::Skip, &Default::default());
                let found = found.into_iter().filter(|found| found.relative.ends_with(".ss"));
                templates
                    .extend(found.filter_map(|it| Some((it.relative, it.file.path()?.to_owned()))));
            }
        }
        templates
    }

    pub(super) fn add_modules(&mut self, export: &Export) {
        let available = self.module_templates();
        let classes = export.items.iter().flat_map(|item| export.ancestry(&item.class));
        let classes: HashSet<String> = classes.map(|class| class.replace('\\', "/")).collect();
        let is_for_class = |name: &String| {
            let ends = name.match_indices('_').map(|(end, _)| end).chain([name.len()]);
            ends.into_iter().any(|end| classes.contains(&name[..end]))
                || ASKED_BY_CODE.contains(&&**name)
        };
        let mut wanted: Vec<String> =
            available.keys().map(|it| subject(it)).filter(is_for_class).collect();
        let own = self.theme.files.iter().filter(|(path, _)| path.ends_with(".ss"));
        let mut unread: Vec<PathBuf> = own.map(|(_, file)| file.clone()).collect();
        let required = export.classes.values().flat_map(|class| &class.rules.requires);
        let mut files: Vec<String> =
            required.filter_map(|it| Some(it.split('\'').nth(1)?.to_owned())).collect();
        while !(wanted.is_empty() && unread.is_empty()) {
            for (included, named) in unread.drain(..).map(|file| needs(&file)) {
                wanted.extend(included);
                files.extend(named);
            }
            let names: HashSet<String> = wanted.drain(..).collect();
            for (name, file) in available.iter().filter(|(name, _)| names.contains(&subject(name)))
            {
                let path = format!("themes/{MODULES}/templates/{name}");
                unread.extend(
                    self.theme.files.insert(path, file.clone()).is_none().then(|| file.clone()),
                );
            }
        }
        self.add_catalogues(export);
        for written in files {
            self.add_module_file(&resources::project_path(url::split_suffix(&written).0));
        }
    }

    /// Those of the modules whose templates came along, in the site's languages.
    fn add_catalogues(&mut self, export: &Export) {
        let own = self
            .theme
            .files
            .iter()
            .filter(|(path, _)| path.starts_with(&format!("themes/{MODULES}/")));
        let modules = own.filter_map(|(_, file)| {
            file.ancestors().find(|it| it.ends_with("templates"))?.parent()
        });
        let modules: BTreeSet<PathBuf> = modules.map(Path::to_owned).collect();
        let listed = export.locales.all.iter().map(|locale| locale.code.as_str());
        let locales = listed.chain(export.settings.get("locale").map(String::as_str));
        for locale in locales.flat_map(|locale| [locale, code::language(locale)]).chain(["en"]) {
            for module in &modules {
                let name = module.file_name().unwrap_or_default().to_string_lossy();
                let file = Some(module.join(format!("lang/{locale}.yml")))
                    .filter(|it| it.is_file() && !it.is_symlink());
                self.theme.files.extend(
                    file.map(|file| (format!("themes/{MODULES}/lang/{locale}/{name}.yml"), file)),
                );
            }
        }
    }

    /// With the pictures and fonts that it refers to.
    fn add_module_file(&mut self, path: &str) {
        let file = self.root.join(path);
        let is_inside = file.canonicalize().ok().zip(self.root.canonicalize().ok());
        let is_inside =
            is_inside.is_some_and(|(file, root)| file.starts_with(root) && file.is_file());
        // An upload is public only if the database says so.
        let is_upload = path.split('/').any(|part| part.starts_with('.'))
            || ["assets", "public"].iter().any(|it| resources::is_within(path, it));
        let is_there = self.theme.files.values().any(|known| *known == file);
        if !is_inside || is_upload || is_there || !resources::is_for_web(path) {
            return;
        }
        self.theme
            .files
            .insert(self.served_at(&format!("themes/{MODULES}/static"), path), file.clone());
        let styles =
            if path.ends_with(".css") { SourceFile::at(&file).lossy_text() } else { String::new() };
        for address in css::urls(&styles).map(|range| &styles[range]) {
            let relative = url::decode(url::split_suffix(address).0);
            self.add_module_file(&url::join(&format!("/{path}"), &relative)[1..]);
        }
    }
}
