//! The order in which templates are tried. Names are the outer loop, themes the inner.

use silverleaf_content::{Block, MAIN_AREA, Type, TypeId, Types};
use silverleaf_core::diagnostic::{Diagnostic, Result, nearest};
use silverleaf_core::source::keys;

use super::{Template, Themes};

const BLOCK_FOLDERS: [&str; 3] = ["Blocks/", "Includes/", ""];
const SITE_TREE: &str = "SilverStripe\\CMS\\Model\\SiteTree";

/// A template's name without its extension, and the kind of file that may have it.
#[derive(Clone)]
enum Name {
    /// A Tera file or a `.ss` file.
    Either(String),
    /// Only a Tera file, since the CMS would pass over a `.ss` file of this name.
    Tera(String),
    /// Either kind, but tried only in a site that follows the CMS.
    Cms(String),
    /// A `.ss` file in any folder, as in CMS 3.
    Anywhere(String),
}

/// What a template is looked up for.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Page,
    Block,
    Include,
}

/// The template names to try for one purpose, in order.
pub struct Candidates {
    /// Completes "no template for …".
    purpose: String,
    names: Vec<Name>,
    role: Role,
}

impl Name {
    fn only_for_cms(self) -> Self {
        match self {
            Self::Either(stem) | Self::Tera(stem) => Self::Cms(stem),
            other => other,
        }
    }

    fn find<'a>(&self, themes: &'a Themes) -> Option<&'a Template> {
        match self {
            Self::Either(stem) | Self::Cms(stem) => themes.in_either_language(stem),
            Self::Tera(stem) => themes.template(&format!("{stem}.html")),
            Self::Anywhere(stem) => {
                Some(&themes.all_templates[*themes.by_stem.get(&stem.to_lowercase())?])
            }
        }
    }

    fn display(&self, themes: &Themes) -> String {
        match self {
            Self::Either(stem) | Self::Cms(stem) if themes.follows_cms => {
                format!("{stem}.{{html,ss}}")
            }
            Self::Either(stem) | Self::Cms(stem) | Self::Tera(stem) => format!("{stem}.html"),
            Self::Anywhere(stem) => format!("**/{stem}.ss"),
        }
    }
}

impl Candidates {
    /// The names for the document around a page's layout.
    ///
    /// `action` is the kind of list that the page shows, such as `tag`, or else empty.
    pub fn shell(types: &Types, page: TypeId, action: &str) -> Self {
        Self::for_page(types, page, action, "shell", &["", "Includes/"])
    }

    /// The names for a page's layout. `action` is as for [`shell`](Self::shell).
    pub fn layout(types: &Types, page: TypeId, action: &str) -> Self {
        Self::for_page(types, page, action, "layout", &["Layout/"])
    }

    /// The names for a shell or a layout. The first of `folders` is ours, and the CMS also tries the
    /// others.
    fn for_page(types: &Types, page: TypeId, action: &str, part: &str, folders: &[&str]) -> Self {
        let mut names = Vec::new();
        if !action.is_empty() {
            // Only the CMS has a template for each action.
            let for_action = page_names(types, page, folders, &format!("_{action}"));
            names.extend(for_action.into_iter().map(Name::only_for_cms));
        }
        names.extend(page_names(types, page, folders, ""));

        let purpose = format!("the {part} of a page of type `{}`", types[page].short_name());
        Self { purpose, names, role: Role::Page }
    }

    /// The names for a block in the area `area` of a page of type `page`.
    pub fn block(types: &Types, block: &Block, area: &str, page: TypeId) -> Self {
        let layout = block.fields.text("layout");
        let relation = match area {
            MAIN_AREA => "ElementalArea".to_owned(),
            _ => keys::pascal_case(area),
        };
        // We vary a block's template by the page's type, and Elemental by the area's relation.
        let our_suffixes = block_suffixes(type_suffix(&types[page]), layout);
        let cms_suffixes = block_suffixes(format!("_{relation}"), layout);

        let mut names = Vec::new();
        for ty in ancestry(types, block.ty) {
            let has_namespace = ty.name.contains('\\');
            for (our_suffix, cms_suffix) in our_suffixes.iter().zip(&cms_suffixes) {
                if has_namespace || our_suffix != cms_suffix {
                    names.push(Name::Cms(path(&ty.name, "", cms_suffix)));
                }
                for folder in BLOCK_FOLDERS {
                    names.extend(type_names(ty, folder, our_suffix));
                }
            }
            if !has_namespace {
                names.push(Name::Anywhere(ty.name.clone()));
            }
        }

        let purpose = format!("a block of type `{}`", types[block.ty].short_name());
        Self { purpose, names, role: Role::Block }
    }

    /// The names for a record that a `.ss` template prints.
    pub fn record(types: &Types, record: TypeId) -> Self {
        let mut names = Vec::new();
        for ty in ancestry(types, record) {
            names.extend(["", "Includes/"].map(|folder| Name::Cms(path(&ty.name, folder, ""))));
        }
        let purpose = format!("a record of type `{}`", types[record].short_name());
        Self { purpose, names, role: Role::Include }
    }

    /// The names for an include that a page type can replace: `Includes/Sidebar_articlepage.html`.
    pub fn partial(types: &Types, name: &str, page: Option<TypeId>) -> Self {
        let stem = format!("Includes/{}", path(name, "", ""));
        let mut names = Vec::new();
        if let Some(page) = page {
            let suffixes = ancestry(types, page).map(type_suffix);
            names.extend(suffixes.map(|suffix| Name::Either(format!("{stem}{suffix}"))));
        }
        names.push(Name::Either(stem));
        if name.contains(['\\', '/']) {
            names.push(Name::Cms(path(name, "Includes/", "")));
        }
        Self { purpose: format!("the partial `{name}`"), names, role: Role::Include }
    }

    /// The names for what `<% include %>` asks for, or for one of the CMS's own templates.
    pub fn include(name: &str) -> Self {
        let stem = name.rsplit(['\\', '/']).next().unwrap_or(name);
        let names = vec![
            Name::Cms(path(name, "Includes/", "")),
            Name::Cms(path(name, "", "")),
            Name::Anywhere(stem.to_owned()),
        ];
        Self { purpose: format!("the include `{name}`"), names, role: Role::Include }
    }

    /// The names that are tried in this site.
    fn applicable<'a>(&'a self, themes: &Themes) -> impl Iterator<Item = &'a Name> {
        self.names.iter().filter(move |name| {
            themes.follows_cms || matches!(name, Name::Either(_) | Name::Tera(_))
        })
    }

    /// The names as a person would look for them.
    pub fn names(&self, themes: &Themes) -> Vec<String> {
        self.applicable(themes).map(|name| name.display(themes)).collect()
    }

    /// Whether a template that has one of the names was written for this purpose.
    fn is_meant(&self, name: &Name, template: &Template, themes: &Themes) -> bool {
        if self.role == Role::Include {
            return true;
        }
        // A stand-in fits only among the CMS's templates.
        if template.is_stand_in() && !has_ss_pages(themes) {
            return false;
        }

        // A Tera file answers to one of the CMS's names only if it has taken a `.ss` file's place.
        if let Name::Cms(stem) = name
            && !template.is_ss()
            && !themes.is_from_cms
            && themes.template(&format!("{stem}.ss")).is_none()
            && !has_ss_pages(themes)
        {
            return false;
        }

        // The built-in theme's `Header` or `Cards` is not meant for a block of that name.
        let is_built_in = template.file.path().is_none();
        self.role == Role::Page || !is_built_in || template.full_name.contains("/Blocks/")
    }

    /// The position of the first name that a theme has, and that theme's template.
    pub fn winner<'a>(&self, themes: &'a Themes) -> Option<(usize, &'a Template)> {
        for (position, name) in self.applicable(themes).enumerate() {
            if let Some(template) = name.find(themes)
                && self.is_meant(name, template, themes)
            {
                return Some((position, template));
            }
        }
        None
    }

    /// The winning template, or an error that lists the names that were tried.
    pub fn resolve<'a>(&self, themes: &'a Themes) -> Result<&'a Template> {
        match self.winner(themes) {
            Some((_, template)) => Ok(template),
            None => Err(self.missing(themes)),
        }
    }

    fn missing(&self, themes: &Themes) -> Diagnostic {
        let names = self.names(themes);
        let folders = themes.template_folders.iter().filter(|folder| !folder.starts_with('<'));
        let error = Diagnostic::error(format!(
            "no template for {}; tried, in {}:\n{}",
            self.purpose,
            folders.cloned().collect::<Vec<_>>().join(" and "),
            names.join("\n")
        ));

        if let Some(hint) = names.iter().find_map(|name| misspelling_hint(name, themes)) {
            error.hint(hint)
        } else if themes.follows_cms {
            error.hint("create one of these, or copy it from its module")
        } else {
            error.hint("create one of these, or put `default` last under `themes` in site.yml")
        }
    }
}

/// A hint that names a template whose name is at most one edit from `displayed`.
fn misspelling_hint(displayed: &str, themes: &Themes) -> Option<String> {
    for extension in ["html", "ss"] {
        let name = displayed.replace("{html,ss}", extension);
        if let Some(existing) = nearest(&name, themes.template_names())
            && strsim::osa_distance(&existing.to_lowercase(), &name.to_lowercase()) <= 1
        {
            return Some(format!("there is a `{existing}`; did you mean to call it `{name}`?"));
        }
    }
    None
}

/// Whether the basic shell or layout is a `.ss` template.
fn has_ss_pages(themes: &Themes) -> bool {
    ["Page", "Layout/Page"]
        .iter()
        .any(|stem| themes.in_either_language(stem).is_some_and(Template::is_ss))
}

/// The names for a page's type and its ancestors, and then for their controllers.
fn page_names(types: &Types, page: TypeId, folders: &[&str], suffix: &str) -> Vec<Name> {
    let mut names = Vec::new();
    for ty in ancestry(types, page) {
        names.extend(type_names(ty, folders[0], suffix));
        for folder in &folders[1..] {
            names.push(Name::Cms(path(ty.cms_class(), folder, suffix)));
        }
    }

    names.push(Name::Cms(path(SITE_TREE, folders[0], suffix)));
    for ty in ancestry(types, page) {
        names.push(Name::Cms(path(&format!("{}Controller", ty.name), folders[0], suffix)));
    }
    names
}

/// The suffixes of a block's template names, from the most specific to the empty one.
fn block_suffixes(context: String, layout: &str) -> Vec<String> {
    if layout.is_empty() {
        return vec![context, String::new()];
    }
    vec![format!("{context}_{layout}"), format!("_{layout}"), context, String::new()]
}

fn ancestry(types: &Types, ty: TypeId) -> impl Iterator<Item = &Type> {
    types[ty].ancestry.iter().map(|&ancestor| &types[ancestor])
}

fn type_suffix(page: &Type) -> String {
    format!("_{}", page.short_name().to_lowercase())
}

/// The template path for a class. As in the CMS, the folder comes after the namespace.
pub fn path(class: &str, folder: &str, suffix: &str) -> String {
    let class = class.replace('\\', "/");
    let (namespace, name) = class.split_at(class.rfind('/').map_or(0, |slash| slash + 1));
    [namespace, folder, name, suffix].concat()
}

/// The names for one type in one folder. A type with a namespace is tried under it first.
fn type_names(ty: &Type, folder: &str, suffix: &str) -> Vec<Name> {
    let full = path(ty.cms_class(), folder, suffix);
    let short = path(ty.short_name(), folder, suffix);
    if full == short {
        vec![Name::Either(short)]
    } else if !ty.name.contains('\\') {
        vec![Name::Cms(full), Name::Either(short)]
    } else if folder == BLOCK_FOLDERS[0] {
        vec![Name::Either(full), Name::Either(short)]
    } else {
        vec![Name::Either(full), Name::Tera(short)]
    }
}
