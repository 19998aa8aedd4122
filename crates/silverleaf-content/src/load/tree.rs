//! Makes one locale's [`Site`] from the parsed files, and follows edits without starting again.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};

use super::files::data_files::DataFiles;
use super::files::page_files::{PageFile, RawPage};
use super::publication::{NextChange, PublicationPolicy};
use super::read::{self, FieldReader, PageReader, RawRecords, SharedBlocks};
use super::redirects;
use super::structure::{self, PageNode};
use crate::config::Config;
use crate::ids::{PageId, TypeId};
use crate::model::{Assets, PreviewIndex, Site};
use crate::status::PublishOptions;
use crate::types::Types;

/// What every page is read against.
#[derive(Clone)]
pub(super) struct LoadContext {
    pub config: Arc<Config>,
    pub types: Arc<Types>,
    pub assets: Arc<Assets>,
    pub publish_options: PublishOptions,
}

impl LoadContext {
    /// The context for the locale at `position`. `self` must be that of the default locale.
    pub(super) fn in_locale(&self, position: usize) -> Self {
        let mut context = self.clone();
        if self.config.locales.are_listed {
            context.config = self.config.in_locale(position).into();
        }
        context
    }
}

/// The error of a patch: more has changed than the fields of single pages.
pub(super) struct NeedsRebuild;

/// The site in one locale, with what is needed to read one of its pages again.
pub(super) struct Tree {
    pub site: Arc<Site>,
    nodes: Vec<PageNode>,
    raw_records: RawRecords,
    shared_blocks: SharedBlocks,
    next_change: NextChange,
    /// The diagnostics that a patch never replaces.
    general_diagnostics: Vec<Diagnostic>,
    /// The diagnostics from reading each page's fields and blocks.
    field_diagnostics: BTreeMap<PageId, Vec<Diagnostic>>,
    /// The diagnostics from sorting each page's children.
    order_diagnostics: BTreeMap<PageId, Vec<Diagnostic>>,
    preview_index: OnceLock<Arc<PreviewIndex>>,
}

impl Tree {
    /// Runs every stage after the parsing, for the locale of `context`.
    pub(super) fn new(
        context: LoadContext,
        roots: &[RawPage],
        block_files: &DataFiles,
        record_files: &DataFiles,
    ) -> Self {
        let LoadContext { config, types, assets, publish_options } = context;
        let diagnostics = &Diagnostics::default();
        let next_change = NextChange::default();
        let policy = PublicationPolicy {
            publish_options,
            config: &config,
            next_change: &next_change,
            diagnostics,
        };

        let (nodes, index) = structure::build(roots, &types, &policy);
        let raw_records = RawRecords::new(record_files, &types, &policy);

        let fields = FieldReader {
            types: &types,
            assets: &assets,
            pages: &index,
            records: &raw_records,
            timezone: &config.timezone,
            diagnostics,
        };
        let shared_blocks = read::read_shared_blocks(block_files, &fields, &policy);
        let reader = PageReader { nodes: &nodes, fields, policy, shared_blocks: &shared_blocks };
        let (mut pages, field_diagnostics) = reader.read_all();
        let redirects = redirects::collect(&nodes, &mut pages, &config, &fields);

        let mut pages: Vec<_> = pages.into_iter().map(Arc::new).collect();
        let mut order_diagnostics = BTreeMap::new();
        for id in (0..pages.len()).map(PageId) {
            let warnings = read::sort_children(&mut pages, id, &types);
            if !warnings.is_empty() {
                order_diagnostics.insert(id, warnings);
            }
        }

        let site = Site {
            fields: fields.site_fields(&config.fields),
            records: fields.public_records().into(),
            top: (0..pages.len()).map(PageId).filter(|id| pages[id.0].parent.is_none()).collect(),
            now: publish_options.at,
            next_change: next_change.get(),
            redirects: redirects.into(),
            index: index.into(),
            pages,
            config,
            types,
            assets,
        };
        Self {
            site: site.into(),
            nodes,
            raw_records,
            shared_blocks,
            next_change,
            general_diagnostics: diagnostics.take_sorted(),
            field_diagnostics,
            order_diagnostics,
            preview_index: OnceLock::new(),
        }
    }

    /// Everything that was reported about the tree as it is now.
    pub(super) fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        let of_pages = self.field_diagnostics.values().chain(self.order_diagnostics.values());
        self.general_diagnostics.iter().chain(of_pages.flatten())
    }

    /// The preview index, which is made when it is first asked for.
    pub(super) fn preview_index(&self) -> Arc<PreviewIndex> {
        self.preview_index
            .get_or_init(|| structure::preview_index(&self.nodes, &self.site).into())
            .clone()
    }

    /// Follows edits, each a file as it was and as it is. After an error, the tree is of no more
    /// use.
    pub(super) fn patch<'a>(
        &mut self,
        context: &LoadContext,
        edits: impl Iterator<Item = (&'a PageFile, &'a PageFile)>,
    ) -> Result<(), NeedsRebuild> {
        let LoadContext { config, types, assets, publish_options } = context;
        let site = &self.site;
        let has_same_context = Arc::ptr_eq(config, &site.config)
            && Arc::ptr_eq(types, &site.types)
            && Arc::ptr_eq(assets, &site.assets);
        let is_schedule_due = site.next_change.is_some_and(|next| next <= publish_options.at);
        if !has_same_context || is_schedule_due {
            return Err(NeedsRebuild);
        }

        for (before, after) in edits {
            let position = self.replace_node(before, after, *publish_options)?;
            self.read_again(position, *publish_options)?;
        }
        Ok(())
    }

    fn policy<'a>(
        &'a self,
        publish_options: PublishOptions,
        diagnostics: &'a Diagnostics,
    ) -> PublicationPolicy<'a> {
        PublicationPolicy {
            publish_options,
            config: &self.site.config,
            next_change: &self.next_change,
            diagnostics,
        }
    }

    /// Replaces the node of an edited page, if it stands in the tree just as it did. Returns its
    /// position.
    fn replace_node(
        &mut self,
        before: &PageFile,
        after: &PageFile,
        publish_options: PublishOptions,
    ) -> Result<usize, NeedsRebuild> {
        let before = before.lone_page().ok_or(NeedsRebuild)?;
        let after = after.lone_page().ok_or(NeedsRebuild)?;
        let position = self
            .nodes
            .iter()
            .position(|node| Arc::ptr_eq(&node.yaml, &before.yaml))
            .ok_or(NeedsRebuild)?;

        let site = &self.site;
        let old = &self.nodes[position];
        let (new, diagnostics) = Diagnostics::capture(|diagnostics| {
            let policy = self.policy(publish_options, diagnostics);
            let mut new = PageNode::new(after, old.parent, &self.nodes, &site.types, &policy);
            new.resolve_target(&site.index, &site.types, &site.config.base_url);
            new
        });

        let file = &old.yaml.span.file;
        let had_diagnostics =
            self.general_diagnostics.iter().any(|diagnostic| diagnostic.mentions(file));
        if had_diagnostics
            || !diagnostics.is_empty()
            || before.sort != after.sort
            || !new.has_same_structure(old)
        {
            return Err(NeedsRebuild);
        }
        self.nodes[position] = new;
        Ok(position)
    }

    /// Reads the page at the position `edited` again, and the virtual pages that copy it.
    fn read_again(
        &mut self,
        edited: usize,
        publish_options: PublishOptions,
    ) -> Result<(), NeedsRebuild> {
        let site = &self.site;
        // The reader gives each page diagnostics of its own.
        let diagnostics = &Diagnostics::default();
        let reader = PageReader {
            nodes: &self.nodes,
            fields: FieldReader {
                types: &site.types,
                assets: &site.assets,
                pages: &site.index,
                records: &self.raw_records,
                timezone: &site.config.timezone,
                diagnostics,
            },
            policy: PublicationPolicy {
                publish_options,
                config: &site.config,
                next_change: &self.next_change,
                diagnostics,
            },
            shared_blocks: &self.shared_blocks,
        };

        let mut pages = site.pages.clone();
        for position in 0..self.nodes.len() {
            if position != edited && structure::original(&self.nodes, position) != edited {
                continue;
            }
            let Some(id) = site.index.id_at(position) else { continue };
            let (mut page, diagnostics) = reader.read(position);
            if page.path != site[id].path || site.types[page.shown_as].is_a(TypeId::REDIRECTOR_PAGE)
            {
                return Err(NeedsRebuild);
            }

            page.children = site[id].children.clone();
            page.children.sort_unstable();
            pages[id.0] = Arc::new(page);
            self.field_diagnostics.insert(id, diagnostics);
            for parent in site[id].parent.into_iter().chain([id]) {
                let warnings = read::sort_children(&mut pages, parent, &site.types);
                self.order_diagnostics.insert(parent, warnings);
            }
        }

        self.site =
            Arc::new(Site { next_change: self.next_change.get(), ..site.with_pages(pages) });
        Ok(())
    }
}
