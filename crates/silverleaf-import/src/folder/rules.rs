//! The CMS checks its rules only when something is saved, so what is stored may break them. The
//! rule then gives way, since the site has to build.

use silverleaf_content::{ItemKind, Type, TypeId};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::keys;

use super::schema::{Schema, TypeKey};
use super::tree::PageTree;
use crate::model::{ClassRules, Export, ItemId, PageKind};
use crate::public::Selection;

/// The value of a rule for some type.
struct Inherited<T> {
    value: T,
    /// That type, or the ancestor that it has the rule from.
    set_by: TypeKey,
}

/// A rule that a stored page breaks.
struct BrokenRule {
    /// Its key in `types.yml`.
    name: &'static str,
    set_by: TypeKey,
}

impl Schema {
    /// Relaxes the rules about parents and children that the tree breaks, and warns of each public
    /// page that breaks one.
    pub(super) fn allow_stored_tree(
        &mut self,
        export: &Export,
        selection: &Selection,
        tree: &PageTree,
        diagnostics: &Diagnostics,
    ) {
        for (&parent, children) in tree {
            for &(child, _) in children {
                let child_type = self.judged_as(child, export, selection);
                let broken = match parent {
                    Some(parent) => {
                        self.allow_below(&self.judged_as(parent, export, selection), &child_type)
                    }
                    None => self.allow_at_root(&child_type),
                };

                let Some(rule) = broken else { continue };
                if selection.keeps(child) && parent.is_none_or(|parent| selection.keeps(parent)) {
                    let class = keys::short_name(&rule.set_by.class);
                    diagnostics.push(
                        Diagnostic::warning(format!(
                            "this page breaks `{}` of `{class}`",
                            rule.name
                        ))
                        .at(&selection.printable_span(child, &export[child].span))
                        .about(selection.describe(export, child))
                        .hint("the rule is relaxed in content/types.yml, so that the site builds"),
                    );
                }
            }
        }
    }

    /// Lets each block keep a layout that its class no longer offers.
    pub(super) fn allow_stored_layouts(&mut self, export: &Export, selection: &Selection) {
        for block in selection.kept().map(|id| &export[id]) {
            let Some(key) = self.key_of(block) else { continue };
            let Some(layout) = block.text("layout") else { continue };
            let Some(rule) = self.inherited(&key, |rules| rules.layouts.clone(), |_| None) else {
                continue;
            };

            let mut layouts = rule.value;
            if !layouts.iter().any(|known| known == layout) {
                layouts.push(layout.to_owned());
                self.declarations.entry(key).or_default().rules.layouts = Some(layouts);
            }
        }
    }

    /// Whether a page of the type `parent` may have a child of the type `child`.
    pub(super) fn allows_child(&self, parent: &TypeKey, child: &TypeKey) -> bool {
        let Some(allowed) = self.allowed_children(parent) else { return true };
        allowed.value.iter().any(|entry| match entry.strip_prefix('*') {
            Some(class) => self.key(ItemKind::Page, class) == *child,
            None => self.lineage(child).any(|(key, _)| *key == self.key(ItemKind::Page, entry)),
        })
    }

    /// Whether a child that names no type is a `Page`.
    pub(super) fn has_plain_children(&self, parent: &TypeKey) -> bool {
        self.allowed_children(parent).is_none()
            && self.inherited(parent, |rules| rules.default_child.clone(), |_| None).is_none()
    }

    /// The type that a page's file gives it. One that only lends its segment is a `Page`.
    pub(super) fn written_as(
        &self,
        page: ItemId,
        export: &Export,
        selection: &Selection,
    ) -> TypeKey {
        let class = if selection.keeps(page) {
            &export[page].class
        } else {
            &self.built_in[TypeId::PAGE].name
        };
        self.key(ItemKind::Page, class)
    }

    /// The type whose rules apply to a page. For a virtual page, that is its original's.
    fn judged_as(&self, mut page: ItemId, export: &Export, selection: &Selection) -> TypeKey {
        while selection.keeps(page)
            && let Some(position) = export[page].position()
            && let PageKind::Virtual(original) = position.kind
        {
            page = original;
        }
        self.written_as(page, export, selection)
    }

    /// Lets a type be at the root. Returns the rule that forbade it, if one did.
    fn allow_at_root(&mut self, page: &TypeKey) -> Option<BrokenRule> {
        let rule = self.inherited(
            page,
            |rules| rules.can_be_root,
            |ty| ty.rules.cannot_be_root.as_ref().map(|_| false),
        )?;
        if rule.value {
            return None;
        }

        self.declarations.get_mut(page)?.rules.can_be_root = Some(true);
        Some(BrokenRule { name: "can_be_root", set_by: rule.set_by })
    }

    /// Lets one type be below another. Returns the rule that forbade it, if one did.
    fn allow_below(&mut self, parent: &TypeKey, child: &TypeKey) -> Option<BrokenRule> {
        if self.allows_child(parent, child) {
            return None;
        }

        let Inherited { value: mut allowed, set_by } = self.allowed_children(parent)?;
        allowed.push(format!("*{}", child.class));
        self.declarations.get_mut(parent)?.rules.allowed_children = Some(allowed);
        Some(BrokenRule { name: "allowed_children", set_by })
    }

    fn allowed_children(&self, parent: &TypeKey) -> Option<Inherited<Vec<String>>> {
        self.inherited(
            parent,
            |rules| rules.allowed_children.clone(),
            |ty| Some(ty.rules.allowed_children.as_ref()?.names(&self.built_in)),
        )
    }

    /// A rule, from the nearest type that sets it: in its declaration, or as a built-in type.
    fn inherited<T>(
        &self,
        key: &TypeKey,
        declared: impl Fn(&ClassRules) -> Option<T>,
        built_in: impl Fn(&Type) -> Option<T>,
    ) -> Option<Inherited<T>> {
        self.lineage(key).find_map(|(key, declaration)| {
            let value = match declared(&declaration.rules) {
                Some(value) => value,
                None => built_in(&self.built_in[self.as_built_in(key.kind, &key.class)?])?,
            };
            Some(Inherited { value, set_by: key.clone() })
        })
    }
}
