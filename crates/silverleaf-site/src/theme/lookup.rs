//! The order in which templates are tried. Names are the outer loop, themes the inner.

use silverleaf_content::{Block, MAIN_AREA, Type, TypeId, Types};
use silverleaf_core::diagnostic::{Diagnostic, Result, nearest};
use silverleaf_core::source::keys;

use super::{Template, Themes};

const BLOCK_FOLDERS: [&str; 3] = ["Blocks/", "Includes/", ""];
const SITE_TREE: &str = "SilverStripe\\CMS\\Model\\SiteTree";

/// A name without its extension, and what may have it.
#[derive(Clone)]
enum Name {
    Either(String),
    /// The CMS would pass over a `.ss` file of this name.
    Tera(String),
    /// Tried only in a site that follows the CMS.
    Cms(String),
    /// A `.ss` file in any folder, as in CMS 3.
    Anywhere(String),
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Page,
    Block,
    Include,
}

/// The names to try for one purpose, in order.
pub struct Candidates {
    /// Completes "no template for …".
    purpose: String,
    names: Vec<Name>,
    role: Role,
}

impl Name {
    fn find<'a>(&self, themes: &'a Themes) -> Option<&'a Template> {
        match self {
            Self::Either(stem) | Self::Cms(stem) => themes.in_either_language(stem),
            Self::Tera(stem) => themes.template(&format!("{stem}.html")),
            Self::Anywhere(stem) => {
                Some(&themes.all_templates[*themes.by_stem.get(&stem.to_lowercase())?])
            }
        }
    }

    fn shown(&self, themes: &Themes) -> String {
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
    /// `action` is the kind of list that the page shows, such as `tag`, or else empty.
    pub fn shell(types: &Types, page: TypeId, action: &str) -> Self {
        Self::for_page(types, page, action, "shell", &["", "Includes/"])
    }

    pub fn layout(types: &Types, page: TypeId, action: &str) -> Self {
        Self::for_page(types, page, action, "layout", &["Layout/"])
    }

    /// The first folder is ours. The CMS also tries the others.
    fn for_page(types: &Types, page: TypeId, action: &str, role: &str, folders: &[&str]) -> Self {
        let (mut names, action) = (Vec::new(), format!("_{action}"));
        for suffix in [&action, ""].into_iter().filter(|suffix| *suffix != "_") {
            for ty in ancestry(types, page) {
                names.extend(of_type(ty, folders[0], suffix).map(|name| match name {
                    Name::Either(stem) | Name::Tera(stem) if !suffix.is_empty() => Name::Cms(stem),
                    name => name,
                }));
                let others = folders[1..].iter().map(|it| path(ty.cms_class(), it, suffix));
                names.extend(others.map(Name::Cms));
            }
            let controllers = ancestry(types, page).map(|ty| format!("{}Controller", ty.name));
            let classes = [SITE_TREE.to_owned()].into_iter().chain(controllers);
            names.extend(classes.map(|class| Name::Cms(path(&class, folders[0], suffix))));
        }
        let purpose = format!("the {role} of a page of type `{}`", types[page].short_name());
        Self { purpose, names, role: Role::Page }
    }

    pub fn block(types: &Types, block: &Block, area: &str, page: TypeId) -> Self {
        let layout = block.fields.text("layout");
        let with_layout = |start: String| match layout {
            "" => vec![start, String::new()],
            _ => vec![format!("{start}_{layout}"), format!("_{layout}"), start, String::new()],
        };
        let relation = match area {
            MAIN_AREA => "ElementalArea".to_owned(),
            _ => keys::pascal_case(area),
        };
        let (ours, elementals) =
            (with_layout(suffix(&types[page])), with_layout(format!("_{relation}")));
        let mut names = Vec::new();
        for ty in ancestry(types, block.ty) {
            for (suffix, elementals) in ours.iter().zip(&elementals) {
                let is_repeated = suffix == elementals && !ty.name.contains('\\');
                names.extend((!is_repeated).then(|| Name::Cms(path(&ty.name, "", elementals))));
                names.extend(BLOCK_FOLDERS.iter().flat_map(|folder| of_type(ty, folder, suffix)));
            }
            names.extend((!ty.name.contains('\\')).then(|| Name::Anywhere(ty.name.clone())));
        }
        let purpose = format!("a block of type `{}`", types[block.ty].short_name());
        Self { purpose, names, role: Role::Block }
    }

    /// For a `.ss` template that prints one.
    pub fn record(types: &Types, record: TypeId) -> Self {
        let own = |ty: &Type| ["", "Includes/"].map(|folder| Name::Cms(path(&ty.name, folder, "")));
        Self {
            purpose: format!("a record of type `{}`", types[record].short_name()),
            names: ancestry(types, record).flat_map(own).collect(),
            role: Role::Include,
        }
    }

    /// An include that a page type can replace: `Includes/Sidebar_articlepage.html`.
    pub fn partial(types: &Types, name: &str, page: Option<TypeId>) -> Self {
        let own = page.into_iter().flat_map(|page| ancestry(types, page)).map(suffix);
        let names = own.chain([String::new()]).map(|it| path(name, "", &it));
        let ours = names.map(|name| Name::Either(format!("Includes/{name}")));
        let namespaced = name.contains(['\\', '/']).then(|| Name::Cms(path(name, "Includes/", "")));
        Self {
            purpose: format!("the partial `{name}`"),
            names: ours.chain(namespaced).collect(),
            role: Role::Include,
        }
    }

    /// What `<% include %>` names, or one of the CMS's own templates.
    pub fn include(name: &str) -> Self {
        let stem = name.rsplit(['\\', '/']).next().unwrap_or(name);
        let exact = ["Includes/", ""].map(|folder| Name::Cms(path(name, folder, "")));
        Self {
            purpose: format!("the include `{name}`"),
            names: exact.into_iter().chain([Name::Anywhere(stem.to_owned())]).collect(),
            role: Role::Include,
        }
    }

    fn applying<'a>(&'a self, themes: &Themes) -> impl Iterator<Item = &'a Name> {
        let is_ours = |name: &Name| matches!(name, Name::Either(_) | Name::Tera(_));
        self.names.iter().filter(move |name| themes.follows_cms || is_ours(name))
    }

    /// The names as a person would look for them.
    pub fn names(&self, themes: &Themes) -> Vec<String> {
        self.applying(themes).map(|name| name.shown(themes)).collect()
    }

    fn is_meant(&self, name: &Name, template: &Template, themes: &Themes) -> bool {
        let is_ss = |stem: &str| themes.in_either_language(stem).is_some_and(Template::is_ss);
        let has_ss_pages = || is_ss("Page") || is_ss("Layout/Page");
        // A Tera file answers to one of the CMS's names only if it has taken a `.ss` file's place.
        let is_stray = |stem: &str| {
            let has_twin = themes.template(&format!("{stem}.ss")).is_some();
            !(template.is_ss() || has_twin || themes.is_from_cms || has_ss_pages())
        };

        match self.role {
            Role::Include => true,
            // A stand-in fits only among the CMS's templates.
            _ if template.is_stand_in() && !has_ss_pages() => false,
            _ if matches!(name, Name::Cms(stem) if is_stray(stem)) => false,
            // The built-in theme's `Header` or `Cards` is not meant for a block of that name.
            Role::Block => {
                template.file.path().is_some() || template.full_name.contains("/Blocks/")
            }
            Role::Page => true,
        }
    }

    /// The position of the first name that a theme has, and that theme's template.
    pub fn winner<'a>(&self, themes: &'a Themes) -> Option<(usize, &'a Template)> {
        self.applying(themes).enumerate().find_map(|(position, name)| {
            Some((
                position,
                name.find(themes).filter(|template| self.is_meant(name, template, themes))?,
            ))
        })
    }

    pub fn resolve<'a>(&self, themes: &'a Themes) -> Result<&'a Template> {
        self.winner(themes).map(|(_, template)| template).ok_or_else(|| self.missing(themes))
    }

    fn missing(&self, themes: &Themes) -> Diagnostic {
        let names = self.names(themes);
        let folders = themes.template_folders.iter().filter(|folder| !folder.starts_with('<'));
        let message = format!(
            "no template for {}; tried, in {}:\n{}",
            self.purpose,
            folders.cloned().collect::<Vec<_>>().join(" and "),
            names.join("\n")
        );
        let spelt = |name: &String| ["html", "ss"].map(|it| name.replace("{html,ss}", it));
        let misspelt = names.iter().flat_map(spelt).find_map(|name| {
            let existing = nearest(&name, themes.template_names())?;
            (strsim::osa_distance(&existing.to_lowercase(), &name.to_lowercase()) <= 1)
                .then_some((existing, name))
        });
        Diagnostic::error(message).hint(match misspelt {
            Some((existing, name)) => {
                format!("there is a `{existing}`; did you mean to call it `{name}`?")
            }
            None if themes.follows_cms => "create one of these, or copy it from its module".into(),
            None => "create one of these, or put `default` last under `themes` in site.yml".into(),
        })
    }
}

fn ancestry(types: &Types, ty: TypeId) -> impl Iterator<Item = &Type> {
    types[ty].ancestry.iter().map(|&ancestor| &types[ancestor])
}

fn suffix(page: &Type) -> String {
    format!("_{}", page.short_name().to_lowercase())
}

/// As in the CMS, the folder comes after the namespace.
pub fn path(class: &str, folder: &str, suffix: &str) -> String {
    let class = class.replace('\\', "/");
    let (namespace, name) = class.split_at(class.rfind('/').map_or(0, |slash| slash + 1));
    [namespace, folder, name, suffix].concat()
}

/// A type with a namespace is tried under it first.
fn of_type(ty: &Type, folder: &str, suffix: &str) -> impl Iterator<Item = Name> + use<> {
    let (full, plain) =
        (path(ty.cms_class(), folder, suffix), path(ty.short_name(), folder, suffix));
    let names = match () {
        _ if full == plain => vec![Name::Either(plain)],
        _ if !ty.name.contains('\\') => vec![Name::Cms(full), Name::Either(plain)],
        _ if folder == BLOCK_FOLDERS[0] => vec![Name::Either(full), Name::Either(plain)],
        _ => vec![Name::Either(full), Name::Tera(plain)],
    };
    names.into_iter()
}
