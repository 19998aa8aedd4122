//! What a type permits. Each rule comes whole from the nearest type in the ancestry that sets it.

use silverleaf_core::diagnostic::quoted_list;
use silverleaf_core::source::Span;

use super::computed::{Computed, Requirement};
use super::{Outputs, SortKey, Types};
use crate::ids::TypeId;

/// Everything that `types.yml` says of a type besides its fields.
#[derive(Clone, Default)]
pub struct Rules {
    /// The types that a child page may have. `None` allows all.
    pub allowed_children: Option<TypeSet>,
    /// The types that the parent page may have. `None` allows all.
    pub allowed_parents: Option<TypeSet>,
    /// Where `can_be_root: false` is written.
    pub cannot_be_root: Option<Span>,
    pub(super) default_child: Option<TypeId>,
    /// The order of a page's children.
    pub children_order: Vec<SortKey>,
    /// The order of all the pages or records of this type.
    pub default_sort: Vec<SortKey>,
    /// The areas for blocks besides `main`, which every page and block has.
    pub areas: Vec<String>,
    /// The types of block that it may hold. `None` leaves it to what encloses it.
    pub allowed_blocks: Option<TypeSet>,
    /// The types of block that it may not hold, at any depth.
    pub exclude_blocks: Option<TypeSet>,
    /// The choices for a block's `layout`. If there are none, any is allowed.
    pub layouts: Vec<String>,
    /// The choices for a block's `color`. If there are none, any is allowed.
    pub colors: Vec<String>,
    /// The lists, feeds and other files of its pages.
    pub outputs: Outputs,
    /// The computed values. These add to those that the type inherits.
    pub computed: Vec<Computed>,
    /// The style sheets and scripts. These add to those that the type inherits.
    pub requires: Vec<Requirement>,
    /// Whether the block type says `is_element: false`.
    pub is_strip: bool,
}

impl Rules {
    /// The type of a child that names none.
    ///
    /// As in the CMS, the first allowed type stands in for a default that is not allowed.
    pub fn default_child(&self, types: &Types) -> TypeId {
        let default = self.default_child.unwrap_or(TypeId::PAGE);
        if let Some(allowed) = &self.allowed_children
            && !allowed.contains(default, types)
            && let Some(first) = allowed.members.first()
        {
            return first.ty;
        }
        default
    }
}

/// The types that a rule such as `allowed_children` names.
#[derive(Clone)]
pub struct TypeSet {
    pub(super) members: Vec<Member>,
    /// Where the rule is written.
    pub span: Span,
}

/// One type in a [`TypeSet`].
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub ty: TypeId,
    /// False if the name is written with a star before it.
    pub with_subtypes: bool,
}

impl Member {
    fn name(&self, types: &Types) -> String {
        let star = if self.with_subtypes { "" } else { "*" };
        [star, &types[self.ty].name].concat()
    }

    fn describe(&self, types: &Types) -> String {
        let name = quoted_list([types[self.ty].short_name()]);
        if self.with_subtypes { name } else { format!("{name} (but not its subtypes)") }
    }
}

impl TypeSet {
    /// Whether `ty` is a member, or extends a member whose subtypes count.
    pub fn contains(&self, ty: TypeId, types: &Types) -> bool {
        self.members
            .iter()
            .any(|member| member.ty == ty || (member.with_subtypes && types[ty].is_a(member.ty)))
    }

    /// The members as `types.yml` names them.
    pub fn names(&self, types: &Types) -> Vec<String> {
        self.members.iter().map(|member| member.name(types)).collect()
    }

    /// The members for a message, or "none".
    pub fn describe(&self, types: &Types) -> String {
        if self.members.is_empty() {
            return "none".to_owned();
        }
        self.members.iter().map(|member| member.describe(types)).collect::<Vec<_>>().join(", ")
    }
}
