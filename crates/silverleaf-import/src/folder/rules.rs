//! The CMS checks its rules only when something is saved, so what is stored may break them. The
//! rule then gives way, since the site has to build.

use silverleaf_content::{Kind, Type, TypeId};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::keys;

use super::Tree;
use super::schema::{Key, Schema};
use crate::model::{Export, ItemId, Purpose, Rules};
use crate::public::Selection;

impl Schema {
    /// The rule of the nearest type that sets it, and that type.
    fn nearest<T>(
        &self,
        key: &Key,
        own: impl Fn(&Rules) -> Option<T>,
        built_in: impl Fn(&Type) -> Option<T>,
    ) -> Option<(T, Key)> {
        self.lineage(key).find_map(|(key, declaration)| {
            let inbuilt = || built_in(&self.built_in[self.as_built_in(key.0, &key.1)?]);
            Some((own(&declaration.rules).or_else(inbuilt)?, key.clone()))
        })
    }

    fn allowed_children(&self, parent: &Key) -> Option<(Vec<String>, Key)> {
        self.nearest(
            parent,
            |rules| rules.allowed_children.clone(),
            |ty| Some(ty.rules.allowed_children.as_ref()?.names(&self.built_in)),
        )
    }

    pub(super) fn allows_child(&self, parent: &Key, child: &Key) -> bool {
        let permits = |entry: &String| match entry.strip_prefix('*') {
            Some(class) => self.key(Kind::Page, class) == *child,
            None => self.lineage(child).any(|(key, _)| *key == self.key(Kind::Page, entry)),
        };
        self.allowed_children(parent).is_none_or(|(allowed, _)| allowed.iter().any(permits))
    }

    /// Whether a child that names no type is a `Page`.
    pub(super) fn has_plain_children(&self, parent: &Key) -> bool {
        self.allowed_children(parent).is_none()
            && self.nearest(parent, |rules| rules.default_child.clone(), |_| None).is_none()
    }

    /// The type that a page's file gives it. One that only lends its segment is a `Page`.
    pub(super) fn written_as(&self, page: ItemId, export: &Export, selection: &Selection) -> Key {
        let class = if selection.keeps(page) {
            &export[page].class
        } else {
            &self.built_in[TypeId::PAGE].name
        };
        self.key(Kind::Page, class)
    }

    pub(super) fn allow_stored_tree(
        &mut self,
        export: &Export,
        selection: &Selection,
        tree: &Tree,
        diagnostics: &Diagnostics,
    ) {
        let copied = |&copy: &ItemId| match export[copy].position()?.purpose {
            Purpose::Copy(original) if selection.keeps(copy) => Some(original),
            _ => None,
        };
        for (parent, child) in
            tree.iter().flat_map(|(parent, pages)| pages.iter().map(|page| (*parent, page.0)))
        {
            let judged_as = |page: ItemId| {
                let original = std::iter::successors(Some(page), copied).last().unwrap_or(page);
                self.written_as(original, export, selection)
            };
            let (parent_type, child_type) = (parent.map(judged_as), judged_as(child));
            let Some((rule, owner)) = self.relax(parent_type.as_ref(), &child_type) else {
                continue;
            };
            if selection.keeps(child) && parent.is_none_or(|parent| selection.keeps(parent)) {
                diagnostics.push(
                    Diagnostic::warning(format!(
                        "this page breaks `{rule}` of `{}`",
                        keys::short_name(&owner.1)
                    ))
                    .at(&selection.printable_span(child, &export[child].span))
                    .about(selection.describe(export, child))
                    .hint("the rule is relaxed in content/types.yml, so that the site builds"),
                );
            }
        }
    }

    /// Returns the rule that was broken, if any, and the type that set it.
    fn relax(&mut self, parent: Option<&Key>, child: &Key) -> Option<(&'static str, Key)> {
        let Some(parent) = parent else {
            let barred = |ty: &Type| ty.rules.barred_from_root.as_ref().map(|_| false);
            let (_, owner) =
                self.nearest(child, |rules| rules.can_be_root, barred).filter(|(may, _)| !may)?;
            self.declarations.get_mut(child)?.rules.can_be_root = Some(true);
            return Some(("can_be_root", owner));
        };
        let (mut allowed, owner) =
            self.allowed_children(parent).filter(|_| !self.allows_child(parent, child))?;
        allowed.push(format!("*{}", child.1));
        self.declarations.get_mut(parent)?.rules.allowed_children = Some(allowed);
        Some(("allowed_children", owner))
    }

    /// A block keeps a style that its class no longer offers.
    pub(super) fn allow_stored_layouts(&mut self, export: &Export, selection: &Selection) {
        for block in selection.kept().map(|id| &export[id]) {
            let Some((key, layout)) = self.key_of(block).zip(block.text("layout")) else {
                continue;
            };
            if let Some((mut layouts, _)) =
                self.nearest(&key, |rules| rules.layouts.clone(), |_| None)
                && !layouts.iter().any(|known| known == layout)
            {
                layouts.push(layout.to_owned());
                self.declarations.entry(key).or_default().rules.layouts = Some(layouts);
            }
        }
    }
}
