//! One page, block or record as YAML. Whatever equals its default is left unsaid.

use serde_yaml::Mapping;
use silverleaf_content::MAIN_AREA;
use silverleaf_core::segment;

use super::layout::Layout;
use super::mapping::MappingExt;
use crate::model::{Item, ItemId, PageKind, PagePosition};

impl Layout<'_> {
    /// The file of a page. `explicit_segment` is given if the file's name does not say it.
    pub(super) fn page(&self, id: ItemId, explicit_segment: Option<String>, sort: i64) -> Mapping {
        let mut page = Mapping::new();
        let item = &self.export[id];
        let Some(position) = item.position() else { return page };
        page.set_some("type", self.page_type(id, position));

        // A hidden page is here only to lend its segment to the public pages below it.
        if !self.selection.keeps(id) {
            page.set_some("url_segment", explicit_segment);
            page.set("status", "private");
            self.add_hidden_segments(id, &mut page);
            return page;
        }

        let mut fields = self.fields(item);
        let title = fields.shift_remove("title");
        if !matches!(position.kind, PageKind::Virtual(_)) {
            page.set("title", title.unwrap_or_else(|| segment::to_title(&position.segment).into()));
        }
        page.set_some("id", self.names.of(id));
        page.set_some(
            "url_segment",
            self.segment_in_own_locale(item, position).or(explicit_segment),
        );
        page.set("sort", sort);
        if position.parent.page().is_some_and(|parent| !self.selection.keeps(parent)) {
            page.set("status", "published");
        }
        page.set_some("aliases", self.old_urls.aliases.get(&id).cloned());

        page.extend(fields);
        self.add_content(item, &position.kind, &mut page);
        self.add_translations(item, &mut page, &|version, locale| {
            self.translated_page(item, version, locale)
        });
        page
    }

    /// A page's `type`, unless that goes without saying.
    fn page_type(&self, id: ItemId, position: &PagePosition) -> Option<String> {
        let name = if self.selection.keeps(id) {
            self.schema.name_of(&self.export[id])
        } else {
            "Page".to_owned()
        };
        let is_page_by_default = position.parent.page().is_none_or(|parent| {
            let parent_type = self.schema.written_as(parent, self.export, self.selection);
            self.schema.has_plain_children(&parent_type)
        });
        if name == "Page" && is_page_by_default { None } else { Some(name) }
    }

    /// The segment of a page that is not in the default locale, if its file has another name. Pages
    /// of different locales may have one segment, which only one file can be named after.
    fn segment_in_own_locale(&self, page: &Item, position: &PagePosition) -> Option<String> {
        let home = page.translations.own_locale?;
        if home == self.export.locales.default {
            return None;
        }
        self.segment_in(page, home).filter(|segment| *segment != position.segment)
    }

    /// Adds a page's blocks, or else what it copies or leads to.
    fn add_content(&self, item: &Item, kind: &PageKind, page: &mut Mapping) {
        match kind {
            PageKind::Content | PageKind::Error(_) | PageKind::NoTarget => {
                self.add_areas(item, page)
            }
            PageKind::Virtual(original) => {
                page.set_some("copy_content_from", self.names.of(*original))
            }
            PageKind::RedirectToUrl(address, _) => page.set("external_url", address.as_str()),
            PageKind::RedirectToItem(target) => match self.export[*target].file() {
                None => page.set_some("link_to", self.names.of(*target)),
                Some(file) if file.source.is_some() => {
                    page.set_some("link_to_file", self.names.of(*target))
                }
                // This builds without the file, and works as soon as someone adds it.
                Some(file) => page.set("external_url", file.link()),
            },
        }
    }

    /// The keys that can be translated, as the `version` of a page in one locale has them.
    fn translated_page(&self, page: &Item, version: &Item, locale: usize) -> Mapping {
        let mut yaml = Mapping::new();
        yaml.set_some("url_segment", self.segment_in(page, locale));
        yaml.extend(self.fields(version));
        match version.position().map(|position| &position.kind) {
            Some(PageKind::RedirectToUrl(address, _)) => yaml.set("external_url", address.as_str()),
            Some(kind) if kind.has_own_content() => self.add_areas(version, &mut yaml),
            _ => {}
        }
        yaml
    }

    /// A record, as the value under its id in the file of its class.
    pub(super) fn record(&self, id: ItemId) -> Mapping {
        let item = &self.export[id];
        let mut record = self.fields(item);
        self.add_translations(item, &mut record, &|version, _| self.fields(version));
        record
    }

    /// A block, for its own file or for its place in an area.
    pub(super) fn block(&self, id: ItemId) -> Mapping {
        let item = &self.export[id];
        let mut block = Mapping::new();
        block.set("type", self.schema.name_of(item));
        block.extend(self.fields_and_areas(item));
        self.add_translations(item, &mut block, &|version, _| self.fields_and_areas(version));
        block
    }

    fn fields_and_areas(&self, block: &Item) -> Mapping {
        let mut yaml = self.fields(block);
        self.add_areas(block, &mut yaml);
        yaml
    }

    /// Adds the main area as `blocks`, and the others under `areas`.
    fn add_areas(&self, owner: &Item, yaml: &mut Mapping) {
        let mut areas = Mapping::new();
        for (name, blocks) in &owner.areas {
            let public = blocks.iter().filter(|&&id| self.selection.keeps(id));
            let entries: Vec<Mapping> = public.map(|&id| self.area_entry(id)).collect();
            areas.set_nonempty(name, entries);
        }

        yaml.set_some("blocks", areas.shift_remove(MAIN_AREA));
        yaml.set_nonempty("areas", areas);
    }

    /// A block within an area: the block itself, or a reference if it is shared.
    fn area_entry(&self, block: ItemId) -> Mapping {
        match self.names.of(block) {
            Some(shared) => Mapping::from_iter([("use".into(), shared.into())]),
            None => self.block(block),
        }
    }
}
