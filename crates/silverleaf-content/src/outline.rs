//! Every page that was written, public or not, with its type and path. Parents come first.

use std::borrow::Cow;
use std::sync::Arc;

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::segment::HOME;
use silverleaf_core::source::{Node, Span};
use silverleaf_core::url::BaseUrl;

use crate::index::PageIndex;
use crate::page_files::{self, Branch};
use crate::publication::{Gate, NextChange, Standing, Status, Terms};
use crate::redirects::{self, RedirectionType};
use crate::translation::Version;
use crate::{Kind, TypeId, Types};

const MAX_DEPTH: u32 = 100;

pub(super) struct Outline {
    pub node: Arc<Node>,
    pub parent: Option<usize>,
    pub level: u32,
    pub segment: Arc<str>,
    pub path: String,
    /// Without prefix or translation; empty unless the site lists its locales.
    pub written_path: String,
    /// The locale whose text it has.
    pub source: Option<usize>,
    /// `None` when the type is unknown, which has been reported.
    pub ty: Option<TypeId>,
    pub terms: Terms,
    pub translated_terms: Option<Terms>,
    pub standing: Standing,
    /// The page that a virtual page copies.
    pub copy_of: Option<usize>,
    /// The page that a redirector leads to.
    pub leads_to: Option<usize>,
}

impl Outline {
    pub(super) fn new(
        branch: &Branch,
        parent: Option<usize>,
        outlines: &[Self],
        types: &Types,
        gate: &Gate,
    ) -> Self {
        let (above, locales) = (parent.map(|parent| &outlines[parent]), &gate.config.locales);
        let home = branch.locale.or(Some(locales.default));
        let Version { node, source, terms: translated_terms, has_own_segment } =
            gate.version(&branch.node, Kind::Page, &branch.translations, home);
        let own_segment =
            has_own_segment.then(|| page_files::segment_of(&node, None, gate.diagnostics));
        let segment = own_segment
            .and_then(|it| gate.diagnostics.keep(it))
            .map_or(branch.segment.clone(), Arc::from);
        let node = if let Cow::Owned(merged) = node { merged.into() } else { branch.node.clone() };
        let ty = match (node.get("type"), above) {
            _ if node.is_null() || types.is_incomplete() => None,
            (Some(name), _) => gate.diagnostics.keep(types.read(Kind::Page, name)),
            (None, Some(above)) => above.ty.map(|ty| types[ty].rules.default_child(types)),
            (None, None) => Some(TypeId::PAGE),
        };
        let (root, is_home) = (&gate.config.own().root, &*branch.segment == HOME);
        let path = path_below(root, above.map(|it| (&*it.path, &*it.segment)), &segment, is_home);
        let written_path = match locales.are_listed {
            true => {
                path_below("/", above.map(|it| (&*it.written_path, HOME)), &branch.segment, is_home)
            }
            false => String::new(),
        };
        let terms = gate.terms(&node, ty.map(|ty| &types[ty]));
        // A schedule changes nothing for a page that its ancestors keep out.
        let (unheeded, over) = (NextChange::default(), above.map(|above| above.standing));
        let own = if terms.overrides_privacy() { Status::Published } else { Status::Inherit };
        let next_change =
            if Standing::of(own, over) == Standing::Built { gate.next_change } else { &unheeded };
        let is_denied = gate.config.hosting.denies(&path);
        let standing = match Standing::of(Gate { next_change, ..*gate }.judge(terms), over) {
            Standing::Built if is_denied || source.is_none() => Standing::Pointless,
            standing => standing,
        };
        if terms.overrides_privacy() {
            std::iter::successors(above, |above| Some(&outlines[above.parent?]))
                .for_each(|above| gate.heed_ancestor(above.terms));
        }
        let level = above.map_or(1, |above| above.level + 1);
        Self {
            node,
            parent,
            level,
            segment,
            path,
            written_path,
            source,
            ty,
            terms,
            translated_terms,
            standing,
            copy_of: None,
            leads_to: None,
        }
    }

    /// Finds the page that a virtual page or a redirector depends on. A name that matches no page
    /// is reported later, with the page's other fields.
    pub(super) fn link(&mut self, index: &PageIndex, types: &Types, base: &BaseUrl) {
        let target = |key: &str| index.position(reference(&self.node, key)?.as_text()?);
        if self.is_a(TypeId::VIRTUAL_PAGE, types) {
            self.copy_of = target("copycontentfrom");
        } else if self.is_a(TypeId::REDIRECTOR_PAGE, types) {
            self.leads_to = match redirects::redirection_type(&self.node) {
                Some(RedirectionType::Internal) => target("linkto"),
                Some(RedirectionType::External) => redirects::external_path(&self.node, base)
                    .and_then(|path| index.position_at(&path)),
                Some(RedirectionType::File) | None => None,
            };
        }
    }

    /// Whether the rest of the site cannot tell the two apart, but by their fields and blocks.
    pub(super) fn stands_like(&self, other: &Self) -> bool {
        // Without `..`, so that a new member cannot be forgotten here.
        let Self {
            node,
            parent,
            level,
            segment,
            path,
            written_path: _,
            source: _,
            ty,
            terms,
            translated_terms: _,
            standing,
            copy_of,
            leads_to,
        } = self;
        let names = |node: &Node| -> Vec<_> {
            let aliases = node.get("aliases").into_iter().flat_map(Node::items);
            aliases
                .chain(node.get("id"))
                .map(|name| (name.text().ok().map(str::to_owned), name.span.line))
                .collect()
        };
        (parent, level, segment, path, ty)
            == (&other.parent, &other.level, &other.segment, &other.path, &other.ty)
            && (terms, standing, copy_of, leads_to)
                == (&other.terms, &other.standing, &other.copy_of, &other.leads_to)
            && node.get("id").is_some() == other.node.get("id").is_some()
            && names(node) == names(&other.node)
    }

    pub(super) fn is_built(&self) -> bool {
        self.standing == Standing::Built
    }

    /// The line that best stands for the page's type.
    pub(super) fn type_place(&self) -> &Span {
        self.node.get("type").map_or(&self.node.span, |ty| &ty.span)
    }

    pub(super) fn is_a(&self, ancestor: TypeId, types: &Types) -> bool {
        self.ty.is_some_and(|ty| types[ty].is_a(ancestor))
    }
}

fn path_below(root: &str, above: Option<(&str, &str)>, segment: &str, is_home: bool) -> String {
    match above {
        None if is_home => root.to_owned(),
        None => format!("{root}{segment}/"),
        Some((path, home)) if path == root => format!("{root}{home}/{segment}/"),
        Some((path, _)) => format!("{path}{segment}/"),
    }
}

pub(super) fn flatten(roots: &[Branch], types: &Types, gate: &Gate) -> Vec<Outline> {
    let mut outlines: Vec<Outline> = Vec::new();
    let mut waiting: Vec<(&Branch, Option<usize>)> =
        roots.iter().rev().map(|branch| (branch, None)).collect();
    while let Some((branch, parent)) = waiting.pop() {
        let position = Some(outlines.len());
        outlines.push(Outline::new(branch, parent, &outlines, types, gate));
        match branch.children.first() {
            Some(child) if outlines[outlines.len() - 1].level >= MAX_DEPTH => {
                gate.diagnostics.push(
                    child
                        .node
                        .error(format!("this page is more than {MAX_DEPTH} levels deep"))
                        .hint("move it further up the tree"),
                )
            }
            _ => waiting.extend(branch.children.iter().rev().map(|child| (child, position))),
        }
    }
    outlines
}

pub(super) fn break_circles(outlines: &mut [Outline], diagnostics: &Diagnostics) {
    let mut in_circle = Vec::new();
    for (position, outline) in
        outlines.iter().enumerate().filter(|(_, outline)| outline.copy_of.is_some())
    {
        if std::iter::successors(Some(position), |&copy| outlines[copy].copy_of)
            .nth(outlines.len())
            .is_some()
        {
            diagnostics.push(
                outline
                    .node
                    .error("this virtual page copies itself, or a circle of virtual pages")
                    .hint("set `copy_content_from` to a page with content of its own"),
            );
            in_circle.push(position);
        }
    }
    for position in in_circle {
        outlines[position].copy_of = None;
    }
}

/// A reference, which may also be spelt as the CMS's column: `LinkToID` for `link_to`.
pub(super) fn reference<'a>(node: &'a Node, key: &str) -> Option<&'a Node> {
    node.get(key).or_else(|| node.get(&format!("{key}id")))
}

/// The page whose content this one shows: itself, unless it is virtual.
pub(super) fn original(outlines: &[Outline], position: usize) -> usize {
    std::iter::successors(Some(position), |&copy| outlines[copy].copy_of).last().unwrap_or(position)
}
