//! Blocks (strips, sections, elements): areas, nesting, sharing, and the rules on them.

mod presentation;

use std::collections::BTreeMap;

use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::source::{Node, ParseCache, Shape, Span, keys, walk};

use crate::fields::FieldReader;
use crate::publication::Gate;
use crate::records::data_files;
use crate::{Fields, Kind, Type, TypeId, Value};
pub use presentation::own_classes;
use presentation::{assign_anchors, heading_level, style};

pub const MAIN_AREA: &str = "main";
pub const MAX_DEPTH: usize = 24;
const MAX_PER_PAGE: usize = 10_000;

#[derive(Clone)]
pub struct Block {
    pub ty: TypeId,
    /// With `anchor`, `class` and `heading_level` worked out for this place on this page.
    pub fields: Fields,
    pub areas: Areas,
    pub span: Span,
}

impl Block {
    /// A title that is not shown is often a label for editors, and stays private.
    pub fn shown_title(&self) -> Option<&str> {
        self.fields.flag("show_title").then(|| self.fields.text("title"))
    }
}

#[derive(Clone, Default)]
pub struct Areas(Vec<(String, Vec<Block>)>);

impl Areas {
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[Block])> {
        self.0.iter().map(|(name, blocks)| (name.as_str(), blocks.as_slice()))
    }

    /// The position of an area, by its name in any spelling.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|(area, _)| keys::same(area, name))
    }

    pub fn at(&self, position: usize) -> &[Block] {
        &self.0[position].1
    }

    /// The block at the end of a way down, on which each step is an area and a position in it.
    pub fn follow(&self, route: &[(usize, usize)]) -> Option<&Block> {
        route.iter().fold(None, |outer: Option<&Block>, &(area, position)| {
            Some(&outer.map_or(self, |outer| &outer.areas).at(area)[position])
        })
    }

    pub fn for_each(&self, visit: &mut impl FnMut(&Block)) {
        for block in self.0.iter().flat_map(|(_, blocks)| blocks) {
            visit(block);
            block.areas.for_each(visit);
        }
    }

    fn for_each_mut(&mut self, visit: &mut impl FnMut(&mut Block)) {
        for block in self.0.iter_mut().flat_map(|(_, blocks)| blocks) {
            visit(block);
            block.areas.for_each_mut(visit);
        }
    }
}

pub(super) type SharedBlocks = BTreeMap<String, Node>;

pub(super) struct BlockReader<'a> {
    pub fields: &'a FieldReader<'a>,
    pub gate: &'a Gate<'a>,
    pub shared: &'a SharedBlocks,
}

/// Where the reader is, on its way down through one page's blocks.
#[derive(Default)]
struct Descent<'a> {
    /// The page's type, then those of the enclosing blocks.
    owners: Vec<&'a Type>,
    shared_ids: Vec<String>,
    count: usize,
}

pub(super) fn read_shared(
    files: &ParseCache<Option<Node>>,
    fields: &FieldReader,
    gate: &Gate,
) -> SharedBlocks {
    let mut shared = SharedBlocks::new();
    for (found, node) in data_files(files) {
        let id = walk::split_extension(&found.relative).0;
        if let Some(first) = shared.insert(id.to_owned(), node.clone()) {
            gate.diagnostics.push(
                Diagnostic::error(format!("two files hold the shared block `{id}`"))
                    .at(&found.file.whole())
                    .related("the other one", &first.span)
                    .hint("rename one"),
            );
        }
    }
    let reader = BlockReader { fields, gate, shared: &shared };
    // A shared block is checked even before any page uses it.
    for (id, node) in shared.iter().filter(|_| !fields.types.is_incomplete()) {
        let mut descent = Descent { shared_ids: vec![id.clone()], ..Descent::default() };
        gate.diagnostics.keep(reader.block(node, &mut descent));
    }
    shared
}

impl<'a> BlockReader<'a> {
    pub(super) fn page_areas(&self, page: &Node, ty: TypeId) -> Areas {
        let mut areas = self.areas(page, ty, &mut Descent::default());
        assign_anchors(&mut areas, self.fields.types);
        areas
    }

    fn areas(&self, owner: &Node, ty: TypeId, descent: &mut Descent<'a>) -> Areas {
        let (diagnostics, ty) = (self.gate.diagnostics, &self.fields.types[ty]);
        let named = owner.get("areas").map_or(&[][..], |areas| areas.settings(diagnostics));
        let lists = owner
            .get("blocks")
            .map(|list| (MAIN_AREA, &list.span, list))
            .into_iter()
            .chain(named.iter().map(|entry| (entry.name, &entry.span, &entry.value)));
        let mut areas = Areas::default();
        descent.owners.push(ty);
        for (name, span, list) in lists {
            let known = [MAIN_AREA]
                .into_iter()
                .chain(ty.rules.areas.iter().map(String::as_str).filter(|area| *area != MAIN_AREA));
            if !known.clone().any(|area| keys::same(area, name)) {
                let message = format!(
                    "`{}` has no area `{name}`; its areas are {}",
                    ty.short_name(),
                    quoted_list(known.clone())
                );
                diagnostics.push(Diagnostic::error(message).at(span).suggest(
                    name,
                    known,
                    "add it to the type's `areas` in content/types.yml",
                ));
            }
            let blocks = list
                .items()
                .iter()
                .filter_map(|node| diagnostics.keep(self.block(node, descent)).flatten());
            match areas.position(name) {
                Some(position) => areas.0[position].1.extend(blocks),
                None => {
                    let mut row = Vec::with_capacity(list.items().len());
                    row.extend(blocks);
                    areas.0.reserve_exact(1);
                    areas.0.push((name.to_owned(), row));
                }
            }
        }
        descent.owners.pop();
        areas
    }

    /// `None` for a block that is not published.
    fn block(&self, node: &Node, descent: &mut Descent<'a>) -> Result<Option<Block>> {
        node.entries()?;
        descent.count += 1;
        if descent.count > MAX_PER_PAGE
            || descent.owners.len() + descent.shared_ids.len() > MAX_DEPTH
        {
            return Err(node
                .error(format!("a page may hold {MAX_PER_PAGE} blocks, nested {MAX_DEPTH} deep"))
                .hint("split the page, or nest fewer shared blocks"));
        }
        if !self.gate.status(node, None).is_visible() {
            return Ok(None);
        }
        let Some(node) = &self.gate.localised(node, Kind::Block) else { return Ok(None) };
        if let Some(reference) = node.get("use") {
            return self.shared_block(node, reference, descent);
        }
        let types = self.fields.types;
        let ty =
            node.get("type").map_or(Ok(TypeId::BLOCK), |name| types.read(Kind::Block, name))?;
        if self.gate.refuses_misspelling(node, &types[ty]) {
            return Ok(None);
        }
        let span = node.get("type").map_or(&node.span, |name| &name.span).clone();
        self.gate.diagnostics.keep(
            self.check_allowed(ty, &descent.owners).map_err(|diagnostic| diagnostic.at(&span)),
        );
        let mut fields = self.fields.read(node, ty);
        self.gate.diagnostics.keep(style(&mut fields, node, &types[ty]));
        let level = self.gate.diagnostics.keep(heading_level(node, &fields, descent.owners.len()));
        fields.set("heading_level", Value::Int(level.unwrap_or(2)));
        Ok(Some(Block { ty, fields, areas: self.areas(node, ty, descent), span }))
    }

    /// Keys beside `use` replace the shared block's own, but cannot publish it.
    fn shared_block(
        &self,
        placement: &Node,
        reference: &Node,
        descent: &mut Descent<'a>,
    ) -> Result<Option<Block>> {
        let id = reference.name()?;
        let shared = self.shared.get(id).ok_or_else(|| {
            reference.error(format!("there is no shared block `{id}`")).suggest(
                id,
                self.shared.keys(),
                format!("add content/blocks/{id}.yml"),
            )
        })?;
        if descent.shared_ids.iter().any(|outer| outer == id) {
            return Err(reference
                .error(format!("the shared block `{id}` contains itself"))
                .hint("remove this `use`"));
        }
        let Some(shared) = &self.gate.localised(shared, Kind::Block) else { return Ok(None) };
        let mut entries = shared.entries()?.to_vec();
        if !self.gate.status(shared, None).is_visible() {
            return Ok(None);
        }
        for own in placement.entries()?.iter().filter(|entry| entry.key != "use") {
            entries.retain(|entry| !entry.sets_same_field(own));
            entries.push(own.clone());
        }
        // A rule that the block breaks is the fault of the page that uses it.
        if let Some(ty) = entries
            .iter()
            .find(|entry| entry.key == "type")
            .and_then(|entry| self.fields.types.read(Kind::Block, &entry.value).ok())
        {
            self.check_allowed(ty, &descent.owners)
                .map_err(|diagnostic| diagnostic.at(&reference.span))?;
        }
        descent.shared_ids.push(id.to_owned());
        let block =
            self.block(&Node { shape: Shape::Map(entries), span: shared.span.clone() }, descent);
        descent.shared_ids.pop();
        block
    }

    /// The nearest owner with `allowed_blocks` decides; any owner's `exclude_blocks` refuses.
    fn check_allowed(&self, ty: TypeId, owners: &[&Type]) -> Result<()> {
        let types = self.fields.types;
        let name = types[ty].short_name();
        let refusal = |owner: &Type, rule: String| {
            Diagnostic::error(format!(
                "a block of type `{name}` is not allowed on `{}`; {rule}",
                owner.short_name()
            ))
        };
        let nearest = owners
            .iter()
            .rev()
            .find_map(|owner| Some((owner, owner.rules.allowed_blocks.as_ref()?)));
        if let Some((owner, allowed)) = nearest.filter(|(_, allowed)| !allowed.contains(ty, types))
        {
            return Err(refusal(owner, format!("allowed blocks: {}", allowed.describe(types)))
                .related("the rule", &allowed.span)
                .hint(format!("use another type, or add `{name}` to `allowed_blocks`")));
        }
        let excluding = owners.iter().find_map(|owner| {
            Some((
                owner,
                owner
                    .rules
                    .exclude_blocks
                    .as_ref()
                    .filter(|excluded| excluded.contains(ty, types))?,
            ))
        });
        match excluding {
            Some((owner, excluded)) => Err(refusal(
                owner,
                format!("every block is allowed except {}", excluded.describe(types)),
            )
            .related("the rule", &excluded.span)
            .hint("use another type, or change `exclude_blocks`")),
            None => Ok(()),
        }
    }
}
