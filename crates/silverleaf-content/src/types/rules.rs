//! What a type permits. Each rule comes whole from the nearest type in the ancestry that sets it.

use std::cmp::Ordering;

use silverleaf_core::diagnostic::{Diagnostics, Result, quoted_list};
use silverleaf_core::source::{Entry, Node, Span, keys};

use super::computed::{Computed, Requirement};
use super::outputs::{self, Outputs};
use super::{Kind, TypeId, Types};
use crate::{Fields, Value};

const PAGE_KEYS: [&str; 13] = [
    "extends",
    "fields",
    "computed",
    "requires",
    "allowed_children",
    "allowed_parents",
    "can_be_root",
    "default_child",
    "children_order",
    "default_sort",
    "areas",
    "allowed_blocks",
    "exclude_blocks",
];
const BLOCK_KEYS: [&str; 9] = [
    "extends",
    "fields",
    "computed",
    "is_element",
    "layouts",
    "colors",
    "areas",
    "allowed_blocks",
    "exclude_blocks",
];
const STARS: [char; 2] = ['*', '＊'];
const RECORD_KEYS: [&str; 4] = ["extends", "fields", "computed", "default_sort"];

pub fn keys_of(kind: Kind) -> Vec<&'static str> {
    match kind {
        Kind::Page => [&PAGE_KEYS[..], &outputs::KEYS].concat(),
        Kind::Block => BLOCK_KEYS.to_vec(),
        Kind::Record => RECORD_KEYS.to_vec(),
    }
}

#[derive(Clone, Default)]
pub struct Rules {
    pub allowed_children: Option<TypeSet>,
    pub allowed_parents: Option<TypeSet>,
    /// Where `can_be_root: false` is written.
    pub barred_from_root: Option<Span>,
    default_child: Option<TypeId>,
    pub children_order: Vec<SortKey>,
    /// The order of all the pages or records of this type.
    pub default_sort: Vec<SortKey>,
    /// Besides `main`, which every page and block has.
    pub areas: Vec<String>,
    pub allowed_blocks: Option<TypeSet>,
    pub exclude_blocks: Option<TypeSet>,
    pub layouts: Vec<String>,
    pub colors: Vec<String>,
    pub outputs: Outputs,
    /// These two add to what a type inherits.
    pub computed: Vec<Computed>,
    pub requires: Vec<Requirement>,
    /// `is_element: false`.
    pub is_strip: bool,
}

#[derive(Clone)]
pub struct SortKey {
    /// In snake case.
    pub field: String,
    pub descending: bool,
    pub span: Span,
}

impl SortKey {
    /// A stable sort by the field, in any spelling. Returns whether any item has it.
    pub fn sort<'a, T: Copy>(&self, items: &mut [T], fields: impl Fn(T) -> &'a Fields) -> bool {
        let mut names = items.iter().flat_map(|&item| &fields(item).0).map(|(name, _)| *name);
        let Some(name) = names.find(|name| keys::same(name, &self.field)) else { return false };
        let mut keyed: Vec<_> = items.iter().map(|&item| (fields(item).get(name), item)).collect();
        keyed.sort_by(|a, b| self.compare(a.0, b.0));
        items.iter_mut().zip(keyed).for_each(|(slot, (_, item))| *slot = item);
        true
    }

    /// An item without the field comes last in either direction.
    fn compare(&self, a: &Value, b: &Value) -> Ordering {
        let by_value = || if self.descending { b.compare(a) } else { a.compare(b) };
        a.is_empty().cmp(&b.is_empty()).then_with(by_value)
    }
}

#[derive(Clone)]
pub struct TypeSet {
    members: Vec<Member>,
    pub span: Span,
}

#[derive(Clone, Copy)]
struct Member {
    ty: TypeId,
    with_subtypes: bool,
}

impl TypeSet {
    fn read(node: &Node, kind: Kind, types: &Types, diagnostics: &Diagnostics) -> Option<Self> {
        let read_member = |item: &Node| -> Result<Option<Member>> {
            let name = item.name()?;
            if name.eq_ignore_ascii_case("none") {
                return Ok(None);
            }
            let ty = types
                .find(kind, name.trim_start_matches(STARS))
                .map_err(|diagnostic| diagnostic.at(&item.span))?;
            Ok(Some(Member { ty, with_subtypes: !name.starts_with(STARS) }))
        };
        // A rule with a typo in it is dropped, or every page that it meant to allow would be
        // reported.
        let read: Vec<Option<Option<Member>>> =
            node.items().iter().map(|item| diagnostics.keep(read_member(item))).collect();
        let members = read.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().collect();
        Some(Self { members, span: node.span.clone() })
    }

    pub fn contains(&self, ty: TypeId, types: &Types) -> bool {
        self.members
            .iter()
            .any(|member| member.ty == ty || (member.with_subtypes && types[ty].is_a(member.ty)))
    }

    /// The members as `types.yml` names them.
    pub fn names(&self, types: &Types) -> Vec<String> {
        let star = |member: &Member| if member.with_subtypes { "" } else { "*" };
        self.members.iter().map(|member| [star(member), &types[member.ty].name].concat()).collect()
    }

    /// The members for a message, or "none".
    pub fn describe(&self, types: &Types) -> String {
        if self.members.is_empty() {
            return "none".to_owned();
        }
        let describe = |member: &Member| {
            let name = quoted_list([types[member.ty].short_name()]);
            if member.with_subtypes { name } else { format!("{name} (but not its subtypes)") }
        };
        self.members.iter().map(describe).collect::<Vec<_>>().join(", ")
    }
}

impl Rules {
    pub(super) fn set(
        &mut self,
        entry: &Entry,
        kind: Kind,
        types: &Types,
        diagnostics: &Diagnostics,
    ) -> Result<()> {
        let known = keys_of(kind);
        if !entry.is_one_of(&known) {
            return Err(entry.unknown(&known));
        }
        let value = &entry.value;
        let type_set = |kind: Kind| TypeSet::read(value, kind, types, diagnostics);
        let names = || -> Result<Vec<String>> {
            value.items().iter().map(|item| item.name().map(str::to_owned)).collect()
        };
        match entry.key {
            _ if value.is_blank() => {}
            "allowedchildren" => self.allowed_children = type_set(Kind::Page),
            "allowedparents" => self.allowed_parents = type_set(Kind::Page),
            "canberoot" => self.barred_from_root = (!value.boolean()?).then(|| entry.span.clone()),
            "defaultchild" => self.default_child = Some(types.read(Kind::Page, value)?),
            "childrenorder" => self.children_order = read_order(value)?,
            "defaultsort" => self.default_sort = read_order(value)?,
            "areas" => self.areas = names()?,
            "allowedblocks" => self.allowed_blocks = type_set(Kind::Block),
            "excludeblocks" => self.exclude_blocks = type_set(Kind::Block),
            "iselement" => self.is_strip = !value.boolean()?,
            "requires" => {
                let own = value.items().iter().map(Requirement::read);
                self.requires.extend(own.filter_map(|required| diagnostics.keep(required)))
            }
            "computed" => {
                let own = value.settings(diagnostics).iter().map(Computed::read);
                for computed in own.filter_map(|computed| diagnostics.keep(computed)) {
                    self.computed.retain(|inherited| inherited.name != computed.name);
                    self.computed.push(computed);
                }
            }
            "layouts" => self.layouts = names()?,
            "colors" => self.colors = names()?,
            _ => self.outputs.set(entry, types)?,
        }
        Ok(())
    }

    /// The type of a child that names none. As in the CMS, the first allowed type stands in for
    /// a default that is not allowed.
    pub fn default_child(&self, types: &Types) -> TypeId {
        let wanted = self.default_child.unwrap_or(TypeId::PAGE);
        let refusing =
            self.allowed_children.as_ref().filter(|allowed| !allowed.contains(wanted, types));
        refusing.and_then(|allowed| allowed.members.first()).map_or(wanted, |member| member.ty)
    }

    /// Only a type's own `default_child` must be allowed; an inherited one gives way.
    pub(super) fn check_default_child(&self, declaration: &Node, types: &Types) -> Result<()> {
        match (declaration.get("defaultchild"), self.default_child, &self.allowed_children) {
            (Some(node), Some(child), Some(allowed)) if !allowed.contains(child, types) => {
                Err(node
                    .error(format!(
                        "the default child `{}` is not an allowed child; allowed: {}",
                        types[child].short_name(),
                        allowed.describe(types)
                    ))
                    .hint("add it to `allowed_children`, or choose another default"))
            }
            _ => Ok(()),
        }
    }
}

/// Reads `date desc, title`, also with the CMS's quotes and capitals.
pub(crate) fn read_order(node: &Node) -> Result<Vec<SortKey>> {
    let mut order = Vec::new();
    for item in node.items() {
        for term in item.text()?.replace('"', "").split(',') {
            let (field, descending) = match term.split_whitespace().collect::<Vec<_>>()[..] {
                [field] => (field, false),
                [field, direction] if direction.eq_ignore_ascii_case("asc") => (field, false),
                [field, direction] if direction.eq_ignore_ascii_case("desc") => (field, true),
                _ => {
                    return Err(item
                        .error(format!("`{}` is not an order", term.trim()))
                        .hint("write a field and `asc` or `desc`, such as `date desc, title`"));
                }
            };
            order.push(SortKey {
                field: keys::snake_case(field),
                descending,
                span: item.span.clone(),
            });
        }
    }
    Ok(order)
}
