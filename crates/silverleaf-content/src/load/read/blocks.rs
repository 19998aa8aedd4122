//! Reads blocks: their areas, nesting and sharing, and the rules on which may go where.

use std::collections::BTreeMap;

use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::source::{Node, Shape, Span, keys, walk};

use super::{FieldReader, presentation};
use crate::ids::TypeId;
use crate::load::files::data_files::{self, DataFiles};
use crate::load::publication::{PublicationPolicy, localise};
use crate::model::{Areas, Block, MAIN_AREA, MAX_BLOCK_DEPTH};
use crate::types::{ItemKind, Type, conventional};
use crate::value::Value;

const MAX_PER_PAGE: usize = 10_000;
/// The level of a block whose own `heading_level` has an error.
const FALLBACK_HEADING_LEVEL: i64 = 2;

/// The blocks of `content/blocks/` as they are written, by id.
pub(crate) type SharedBlocks = BTreeMap<String, Node>;

/// Reads the blocks of pages.
pub(super) struct BlockReader<'a> {
    pub fields: &'a FieldReader<'a>,
    pub policy: &'a PublicationPolicy<'a>,
    pub shared: &'a SharedBlocks,
}

/// Where the reader is, on its way down through one page's blocks.
#[derive(Default)]
struct Nesting<'a> {
    /// The page's type, then those of the enclosing blocks.
    owners: Vec<&'a Type>,
    /// The ids of the enclosing shared blocks.
    shared_ids: Vec<String>,
    /// How many blocks of the page have been met so far.
    count: usize,
}

/// Collects the shared blocks, and checks each even if no page uses it.
pub(crate) fn read_shared_blocks(
    files: &DataFiles,
    fields: &FieldReader,
    policy: &PublicationPolicy,
) -> SharedBlocks {
    let mut shared = SharedBlocks::new();
    for (listed, node) in data_files::documents(files) {
        let (id, _) = walk::split_extension(&listed.relative);
        if let Some(first) = shared.insert(id.to_owned(), node.clone()) {
            let error = Diagnostic::error(format!("two files hold the shared block `{id}`"))
                .at(&listed.file.whole());
            policy.diagnostics.push(error.related("the other one", &first.span).hint("rename one"));
        }
    }

    if !fields.types.is_incomplete() {
        let reader = BlockReader { fields, policy, shared: &shared };
        for (id, node) in &shared {
            let mut nesting = Nesting { shared_ids: vec![id.clone()], ..Nesting::default() };
            policy.diagnostics.keep(reader.read_block(node, &mut nesting));
        }
    }
    shared
}

impl<'a> BlockReader<'a> {
    /// Reads the public blocks of a page of the type `ty`, and gives each its anchor.
    pub(super) fn read_page(&self, page: &Node, ty: TypeId) -> Areas {
        let mut areas = self.read_areas(page, ty, &mut Nesting::default());
        presentation::assign_anchors(&mut areas, self.fields.types);
        areas
    }

    /// Reads the `blocks` and the `areas` of a page or block.
    fn read_areas(&self, owner: &Node, ty: TypeId, nesting: &mut Nesting<'a>) -> Areas {
        let diagnostics = self.policy.diagnostics;
        let ty = &self.fields.types[ty];
        let named = owner.get("areas").map_or(&[][..], |areas| areas.settings(diagnostics));

        let mut areas = Areas::default();
        nesting.owners.push(ty);
        if let Some(list) = owner.get("blocks") {
            areas.append(MAIN_AREA, self.read_list(list, nesting));
        }
        for entry in named {
            diagnostics.keep(check_area(entry.name, &entry.span, ty));
            areas.append(entry.name, self.read_list(&entry.value, nesting));
        }
        nesting.owners.pop();
        areas
    }

    fn read_list(&self, list: &Node, nesting: &mut Nesting<'a>) -> Vec<Block> {
        let mut blocks = Vec::with_capacity(list.items().len());
        for node in list.items() {
            if let Some(Some(block)) = self.policy.diagnostics.keep(self.read_block(node, nesting))
            {
                blocks.push(block);
            }
        }
        blocks
    }

    /// `None` for a block that is not public in this locale.
    fn read_block(&self, node: &Node, nesting: &mut Nesting<'a>) -> Result<Option<Block>> {
        // Anything but a map is an error.
        node.entries()?;
        nesting.count += 1;
        let depth = nesting.owners.len() + nesting.shared_ids.len();
        if nesting.count > MAX_PER_PAGE || depth > MAX_BLOCK_DEPTH {
            let message =
                format!("a page may hold {MAX_PER_PAGE} blocks, nested {MAX_BLOCK_DEPTH} deep");
            return Err(node.error(message).hint("split the page, or nest fewer shared blocks"));
        }

        if !self.policy.is_public(node, None) {
            return Ok(None);
        }
        let Some(node) = &localise(node, ItemKind::Block, self.policy) else { return Ok(None) };
        match node.get("use") {
            Some(reference) => self.read_shared_block(node, reference, nesting),
            None => self.read_inline_block(node, nesting),
        }
    }

    fn read_inline_block(&self, node: &Node, nesting: &mut Nesting<'a>) -> Result<Option<Block>> {
        let types = self.fields.types;
        let diagnostics = self.policy.diagnostics;
        let type_name = node.get("type");
        let ty = type_name.map_or(Ok(TypeId::BLOCK), |name| types.read(ItemKind::Block, name))?;
        if self.policy.report_misspelt_key(node, &types[ty]) {
            return Ok(None);
        }
        let span = type_name.unwrap_or(node).span.clone();
        diagnostics.keep(self.check_allowed(ty, &nesting.owners).map_err(|error| error.at(&span)));

        let mut fields = self.fields.read(node, ty);
        diagnostics.keep(presentation::set_classes(&mut fields, node, &types[ty]));
        let level =
            diagnostics.keep(presentation::heading_level(node, &fields, nesting.owners.len()));
        fields
            .set(conventional::HEADING_LEVEL, Value::Int(level.unwrap_or(FALLBACK_HEADING_LEVEL)));

        Ok(Some(Block { ty, fields, areas: self.read_areas(node, ty, nesting), span }))
    }

    /// Reads a block with `use`. Its other keys replace the shared block's own, but cannot publish
    /// it.
    fn read_shared_block(
        &self,
        placement: &Node,
        reference: &Node,
        nesting: &mut Nesting<'a>,
    ) -> Result<Option<Block>> {
        let id = reference.name()?;
        let Some(shared) = self.shared.get(id) else {
            let error = reference.error(format!("there is no shared block `{id}`"));
            return Err(error.suggest(
                id,
                self.shared.keys(),
                format!("add content/blocks/{id}.yml"),
            ));
        };
        if nesting.shared_ids.iter().any(|outer| outer == id) {
            let error = reference.error(format!("the shared block `{id}` contains itself"));
            return Err(error.hint("remove this `use`"));
        }

        let Some(shared) = &localise(shared, ItemKind::Block, self.policy) else { return Ok(None) };
        let mut entries = shared.entries()?.to_vec();
        if !self.policy.is_public(shared, None) {
            return Ok(None);
        }
        for replacement in placement.entries()?.iter().filter(|entry| entry.key != "use") {
            entries.retain(|entry| !entry.sets_same_field(replacement));
            entries.push(replacement.clone());
        }

        // A rule that the block breaks is the fault of the page that uses it.
        if let Some(entry) = entries.iter().find(|entry| entry.key == "type")
            && let Ok(ty) = self.fields.types.read(ItemKind::Block, &entry.value)
        {
            self.check_allowed(ty, &nesting.owners).map_err(|error| error.at(&reference.span))?;
        }

        let merged = Node { shape: Shape::Map(entries), span: shared.span.clone() };
        nesting.shared_ids.push(id.to_owned());
        let block = self.read_block(&merged, nesting);
        nesting.shared_ids.pop();
        block
    }

    /// The nearest owner with `allowed_blocks` decides; any owner's `exclude_blocks` refuses.
    fn check_allowed(&self, ty: TypeId, owners: &[&Type]) -> Result<()> {
        let types = self.fields.types;
        let name = types[ty].short_name();

        let nearest = owners.iter().rev().find(|owner| owner.rules.allowed_blocks.is_some());
        if let Some(owner) = nearest
            && let Some(allowed) = &owner.rules.allowed_blocks
            && !allowed.contains(ty, types)
        {
            let rule = format!("allowed blocks: {}", allowed.describe(types));
            let hint = format!("use another type, or add `{name}` to `allowed_blocks`");
            return Err(refusal(name, owner, &rule).related("the rule", &allowed.span).hint(hint));
        }

        for owner in owners {
            if let Some(excluded) = &owner.rules.exclude_blocks
                && excluded.contains(ty, types)
            {
                let rule = format!("every block is allowed except {}", excluded.describe(types));
                let hint = "use another type, or change `exclude_blocks`";
                return Err(refusal(name, owner, &rule)
                    .related("the rule", &excluded.span)
                    .hint(hint));
            }
        }
        Ok(())
    }
}

fn refusal(block_type: &str, owner: &Type, rule: &str) -> Diagnostic {
    let owner = owner.short_name();
    Diagnostic::error(format!("a block of type `{block_type}` is not allowed on `{owner}`; {rule}"))
}

/// Checks that a page or block of the type `ty` has an area of this name.
fn check_area(name: &str, span: &Span, ty: &Type) -> Result<()> {
    let declared = ty.rules.areas.iter().map(String::as_str).filter(|area| *area != MAIN_AREA);
    let known = std::iter::once(MAIN_AREA).chain(declared);
    if known.clone().any(|area| keys::same(area, name)) {
        return Ok(());
    }

    let message = format!(
        "`{}` has no area `{name}`; its areas are {}",
        ty.short_name(),
        quoted_list(known.clone())
    );
    let hint = "add it to the type's `areas` in content/types.yml";
    Err(Diagnostic::error(message).at(span).suggest(name, known, hint))
}
