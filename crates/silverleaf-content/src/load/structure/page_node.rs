//! One page in the tree of all that are written.

use std::borrow::Cow;
use std::iter::successors;
use std::sync::Arc;

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::segment::HOME;
use silverleaf_core::source::{Node, Span};
use silverleaf_core::url::BaseUrl;

use crate::ids::TypeId;
use crate::load::files::page_files::{self, RawPage};
use crate::load::publication::{self, NextChange, PublicationPolicy};
use crate::load::redirector::{self, RedirectionType};
use crate::model::PageIndex;
use crate::status::{PublishSettings, Status, Visibility};
use crate::types::{ItemKind, Types};

/// A page in one locale, public or not, before its fields are read.
///
/// Nodes are kept in a list in tree order, and refer to each other by position.
pub(crate) struct PageNode {
    /// Its keys, with its translations laid over them.
    pub yaml: Arc<Node>,
    pub parent: Option<usize>,
    /// The depth in the tree; root pages have 1.
    pub level: u32,
    pub segment: Arc<str>,
    pub path: String,
    /// The path without prefix or translation. Empty unless the site lists its locales.
    pub written_path: String,
    /// The locale whose text it has. `None` if it does not exist in this one.
    pub text_locale: Option<usize>,
    /// `None` when the type is unknown, which has been reported.
    pub ty: Option<TypeId>,
    /// Its own status and schedule.
    pub settings: PublishSettings,
    /// The status and schedule of the translation that it shows.
    pub translation_settings: Option<PublishSettings>,
    pub visibility: Visibility,
    /// The page that a virtual page copies.
    pub copy_of: Option<usize>,
    /// The page that a redirector leads to.
    pub leads_to: Option<usize>,
}

impl PageNode {
    /// Makes the node of a page whose ancestors are in `nodes`.
    pub(crate) fn new(
        page: &RawPage,
        parent: Option<usize>,
        nodes: &[Self],
        types: &Types,
        policy: &PublicationPolicy,
    ) -> Self {
        let PublicationPolicy { config, diagnostics, .. } = *policy;
        let parent_node = parent.map(|parent| &nodes[parent]);

        let written_in = page.locale.unwrap_or(config.locales.default);
        let translated = publication::translate(
            &page.yaml,
            ItemKind::Page,
            &page.translations,
            Some(written_in),
            policy,
        );
        let yaml = match translated.yaml {
            Cow::Owned(merged) => Arc::new(merged),
            Cow::Borrowed(_) => page.yaml.clone(),
        };
        let ty = read_type(&yaml, parent_node, types, diagnostics);

        let mut segment = page.segment.clone();
        if translated.has_own_segment
            && let Some(translation) =
                diagnostics.keep(page_files::read_segment(&yaml, None, diagnostics))
        {
            segment = translation.into();
        }
        let path = path(page, &segment, parent_node, &config.current_locale().root);
        let written_path =
            if config.locales.are_listed { written_path(page, parent_node) } else { String::new() };

        let settings = policy.read_settings(&yaml, ty.map(|ty| &types[ty]));
        let mut visibility = judge(settings, parent_node, nodes, policy);
        // This is asked of every page, so that a rule that covers only a draft counts as used.
        let is_denied = config.hosting.denies(&path);
        if visibility == Visibility::Built && (is_denied || translated.text_locale.is_none()) {
            visibility = Visibility::Skipped;
        }

        Self {
            yaml,
            parent,
            level: parent_node.map_or(1, |parent| parent.level + 1),
            segment,
            path,
            written_path,
            text_locale: translated.text_locale,
            ty,
            settings,
            translation_settings: translated.settings,
            visibility,
            copy_of: None,
            leads_to: None,
        }
    }

    /// Finds the page that a virtual page copies, or that a redirector leads to.
    ///
    /// A name that matches no page is reported later, with the page's other fields.
    pub(crate) fn resolve_target(&mut self, index: &PageIndex, types: &Types, base: &BaseUrl) {
        if self.is_a(TypeId::VIRTUAL_PAGE, types) {
            self.copy_of = self.referenced_page("copycontentfrom", index);
        } else if self.is_a(TypeId::REDIRECTOR_PAGE, types) {
            self.leads_to = match RedirectionType::of(&self.yaml) {
                Some(RedirectionType::Internal) => self.referenced_page("linkto", index),
                Some(RedirectionType::External) => redirector::external_path(&self.yaml, base)
                    .and_then(|path| index.position_at(&path)),
                Some(RedirectionType::File) | None => None,
            };
        }
    }

    fn referenced_page(&self, key: &str, index: &PageIndex) -> Option<usize> {
        index.position(redirector::reference(&self.yaml, key)?.as_text()?)
    }

    /// Whether the rest of the site can tell the two apart only by their fields and blocks.
    pub(crate) fn has_same_structure(&self, other: &Self) -> bool {
        // Without `..`, so that a new member cannot be forgotten here.
        let Self {
            yaml,
            parent,
            level,
            segment,
            path,
            written_path: _,
            text_locale: _,
            ty,
            settings,
            translation_settings: _,
            visibility,
            copy_of,
            leads_to,
        } = self;

        *parent == other.parent
            && *level == other.level
            && *segment == other.segment
            && *path == other.path
            && *ty == other.ty
            && *settings == other.settings
            && *visibility == other.visibility
            && *copy_of == other.copy_of
            && *leads_to == other.leads_to
            && yaml.get("id").is_some() == other.yaml.get("id").is_some()
            && other_names(yaml).eq(other_names(&other.yaml))
    }

    /// Whether the page is in the site.
    pub(crate) fn is_built(&self) -> bool {
        self.visibility == Visibility::Built
    }

    /// Where the page's type is written, or else the page.
    pub(crate) fn type_span(&self) -> &Span {
        self.yaml.get("type").map_or(&self.yaml.span, |ty| &ty.span)
    }

    /// Whether the page's type is known, and is `ancestor` or extends it.
    pub(crate) fn is_a(&self, ancestor: TypeId, types: &Types) -> bool {
        self.ty.is_some_and(|ty| types[ty].is_a(ancestor))
    }
}

/// The position of the page whose content a page shows: its own, unless it is virtual.
pub(crate) fn original(nodes: &[PageNode], mut position: usize) -> usize {
    while let Some(copied) = nodes[position].copy_of {
        position = copied;
    }
    position
}

/// The type that a page names, or else its parent's default child.
fn read_type(
    yaml: &Node,
    parent: Option<&PageNode>,
    types: &Types,
    diagnostics: &Diagnostics,
) -> Option<TypeId> {
    if yaml.is_null() || types.is_incomplete() {
        return None;
    }
    match (yaml.get("type"), parent) {
        (Some(name), _) => diagnostics.keep(types.read(ItemKind::Page, name)),
        (None, Some(parent)) => Some(types[parent.ty?].rules.default_child(types)),
        (None, None) => Some(TypeId::PAGE),
    }
}

/// A page's visibility by its settings and its ancestors. Notes the schedules that would change it.
fn judge(
    settings: PublishSettings,
    parent: Option<&PageNode>,
    nodes: &[PageNode],
    policy: &PublicationPolicy,
) -> Visibility {
    if settings.overrides_privacy() {
        for ancestor in successors(parent, |node| Some(&nodes[node.parent?])) {
            policy.note_ancestor_schedule(ancestor.settings);
        }
    }

    let inherited = parent.map(|parent| parent.visibility);
    let best_status =
        if settings.overrides_privacy() { Status::Published } else { Status::Inherit };
    let status = if Visibility::of(best_status, inherited) == Visibility::Built {
        policy.judge(settings)
    } else {
        // A schedule changes nothing for a page that its ancestors keep out.
        PublicationPolicy { next_change: &NextChange::default(), ..*policy }.judge(settings)
    };
    Visibility::of(status, inherited)
}

/// A page's path below the locale's `root`, given its `segment` in that locale.
///
/// The home page is at the root, but its children are below its segment.
fn path(page: &RawPage, segment: &str, parent: Option<&PageNode>, root: &str) -> String {
    match parent {
        None if &*page.segment == HOME => root.to_owned(),
        None => format!("{root}{segment}/"),
        Some(home) if home.path == root => format!("{root}{}/{segment}/", home.segment),
        Some(parent) => format!("{}{segment}/", parent.path),
    }
}

/// The path that a page would have without the locale's prefix and translated segments.
fn written_path(page: &RawPage, parent: Option<&PageNode>) -> String {
    let segment = &*page.segment;
    match parent {
        None if segment == HOME => "/".to_owned(),
        None => format!("/{segment}/"),
        Some(home) if home.written_path == "/" => format!("/{HOME}/{segment}/"),
        Some(parent) => format!("{}{segment}/", parent.written_path),
    }
}

/// A page's aliases and its id, each with its line, which a redirect keeps for diagnostics.
fn other_names(yaml: &Node) -> impl Iterator<Item = (Option<&str>, u32)> {
    let aliases = yaml.get("aliases").into_iter().flat_map(Node::items);
    aliases.chain(yaml.get("id")).map(|name| (name.text().ok(), name.span.line))
}
