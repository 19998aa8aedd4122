//! Parsed files to a [`Site`], with what it takes to follow an edit without starting again.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{Node, ParseCache};

use crate::blocks::{self, SharedBlocks};
use crate::config::Config;
use crate::fields::FieldReader;
use crate::index::PageIndex;
use crate::outline::{self, Outline};
use crate::page_files::{Branch, PageFile};
use crate::pages::{self, PageReader};
use crate::publication::{self, Gate, NextChange};
use crate::records::RecordFiles;
use crate::{Assets, PageId, PreviewIndex, PublishOptions, Site, TypeId, Types, redirects, rules};

/// What every page is read against.
#[derive(Clone)]
pub(super) struct Ingredients {
    pub config: Arc<Config>,
    pub types: Arc<Types>,
    pub assets: Arc<Assets>,
    pub publish_options: PublishOptions,
}

pub(super) struct Tree {
    pub site: Arc<Site>,
    outlines: Vec<Outline>,
    record_files: RecordFiles,
    shared_blocks: SharedBlocks,
    next_change: NextChange,
    /// All but the problems below.
    general_problems: Vec<Diagnostic>,
    field_problems: BTreeMap<PageId, Vec<Diagnostic>>,
    order_problems: BTreeMap<PageId, Vec<Diagnostic>>,
    preview_index: OnceLock<Arc<PreviewIndex>>,
}

impl Tree {
    pub(super) fn new(
        ingredients: Ingredients,
        roots: &[Branch],
        block_files: &ParseCache<Option<Node>>,
        record_files: &ParseCache<Option<Node>>,
    ) -> Self {
        let Ingredients { config, types, assets, publish_options } = ingredients;
        let (diagnostics, next_change) = (&Diagnostics::default(), NextChange::default());
        let timezone = &config.timezone;
        let gate =
            Gate { publish_options, config: &config, next_change: &next_change, diagnostics };

        let mut outlines = outline::flatten(roots, &types, &gate);
        let mut index = PageIndex::new(&outlines, &config.own().root, diagnostics);
        outlines.iter_mut().for_each(|outline| outline.link(&index, &types, &config.base_url));
        outline::break_circles(&mut outlines, diagnostics);
        rules::check(&outlines, &types, diagnostics);
        publication::withdraw_dependants(&mut outlines, diagnostics);
        index.number(&outlines);

        let record_files = RecordFiles::read(record_files, &types, &gate);
        let fields = FieldReader {
            types: &types,
            assets: &assets,
            pages: &index,
            records: &record_files,
            timezone,
            diagnostics,
        };
        let shared_blocks = blocks::read_shared(block_files, &fields, &gate);
        let reader =
            PageReader { outlines: &outlines, fields, gate, shared_blocks: &shared_blocks };
        let (mut pages, field_problems) = reader.read_all();
        let redirects = redirects::collect(&outlines, &mut pages, &config, &fields);
        let mut pages: Vec<_> = pages.into_iter().map(Arc::new).collect();
        let ids = (0..pages.len()).map(PageId);
        let order_problems = ids
            .clone()
            .map(|id| (id, pages::order_children(&mut pages, id, &types)))
            .filter(|(_, found)| !found.is_empty())
            .collect();
        let site = Site {
            fields: fields.site_fields(&config.fields),
            records: record_files.to_records(&fields).into(),
            top: ids.filter(|id| pages[id.0].parent.is_none()).collect(),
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
            outlines,
            record_files,
            shared_blocks,
            next_change,
            general_problems: diagnostics.take_sorted(),
            field_problems,
            order_problems,
            preview_index: OnceLock::new(),
        }
    }

    pub(super) fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        let of_pages = self.field_problems.values().chain(self.order_problems.values());
        self.general_problems.iter().chain(of_pages.flatten())
    }

    pub(super) fn preview_index(&self) -> Arc<PreviewIndex> {
        self.preview_index
            .get_or_init(|| Arc::new(PreviewIndex::new(&self.outlines, &self.site)))
            .clone()
    }

    /// Follows edits, each a file as it was and as it is. After `None`, more has changed than
    /// single pages' fields, and the tree is of no further use.
    pub(super) fn patch<'a>(
        &mut self,
        ingredients: &Ingredients,
        edits: impl Iterator<Item = (&'a PageFile, &'a PageFile)>,
    ) -> Option<()> {
        let Ingredients { config, types, assets, publish_options } = ingredients;
        let site = &self.site;
        let is_same = Arc::ptr_eq(config, &site.config)
            && Arc::ptr_eq(types, &site.types)
            && Arc::ptr_eq(assets, &site.assets);
        (is_same && site.next_change.is_none_or(|next| publish_options.at < next)).then_some(())?;
        for (former, present) in edits {
            let edited = self.replace_outline(former, present, *publish_options)?;
            self.read_again(edited, *publish_options)?;
        }
        Some(())
    }

    /// Returns its position, if it stands in the tree just as it did.
    fn replace_outline(
        &mut self,
        former: &PageFile,
        present: &PageFile,
        publish_options: PublishOptions,
    ) -> Option<usize> {
        let (former, present) = (former.lone_page()?, present.lone_page()?);
        let position =
            self.outlines.iter().position(|outline| Arc::ptr_eq(&outline.node, &former.node))?;
        let (site, old) = (&self.site, &self.outlines[position]);
        let (new, diagnostics) = Diagnostics::during(|diagnostics| {
            let gate = Gate {
                publish_options,
                config: &site.config,
                next_change: &self.next_change,
                diagnostics,
            };
            let mut new = Outline::new(present, old.parent, &self.outlines, &site.types, &gate);
            new.link(&site.index, &site.types, &site.config.base_url);
            new
        });
        let had_problems =
            self.general_problems.iter().any(|diagnostic| diagnostic.mentions(&old.node.span.file));
        (diagnostics.is_empty()
            && !had_problems
            && former.sort == present.sort
            && new.stands_like(old))
        .then_some(())?;
        self.outlines[position] = new;
        Some(position)
    }

    /// Reads the page at that position, and the virtual pages that copy it.
    fn read_again(&mut self, edited: usize, publish_options: PublishOptions) -> Option<()> {
        let (site, unused) = (&self.site, &Diagnostics::default());
        let timezone = &site.config.timezone;
        let reader = PageReader {
            outlines: &self.outlines,
            fields: FieldReader {
                types: &site.types,
                assets: &site.assets,
                pages: &site.index,
                records: &self.record_files,
                timezone,
                diagnostics: unused,
            },
            gate: Gate {
                publish_options,
                config: &site.config,
                next_change: &self.next_change,
                diagnostics: unused,
            },
            shared_blocks: &self.shared_blocks,
        };
        let mut pages = site.pages.clone();
        let shows_it = |&position: &usize| {
            position == edited || outline::original(&self.outlines, position) == edited
        };
        for position in (0..self.outlines.len()).filter(shows_it) {
            let Some(id) = site.index.id_at(position) else { continue };
            let (mut page, diagnostics) = reader.read(position);
            (page.path == site[id].path
                && !site.types[page.shown_as].is_a(TypeId::REDIRECTOR_PAGE))
            .then_some(())?;
            page.children = site[id].children.clone();
            page.children.sort_unstable();
            pages[id.0] = Arc::new(page);
            self.field_problems.insert(id, diagnostics);
            for parent in site[id].parent.into_iter().chain([id]) {
                self.order_problems
                    .insert(parent, pages::order_children(&mut pages, parent, &site.types));
            }
        }
        self.site =
            Arc::new(Site { next_change: self.next_change.get(), ..site.with_pages(pages) });
        Some(())
    }
}
