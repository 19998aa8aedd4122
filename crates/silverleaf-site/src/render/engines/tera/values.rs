//! The site as Tera values. Each page's value is built once, when a template first needs it.

use silverleaf_content::{Areas, Fields, PageId, RecordId, Site, Value as Stored};
use silverleaf_core::asset::Asset;
use silverleaf_core::html::escape;
use silverleaf_core::locale::code;
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_core::source::walk;
use tera::value::Key;
use tera::{Map, Value};

use super::entries::{keyed, map};
use super::state::{CachedValues, REFERENCE_DEPTH, ValueCache};
use crate::render::context::FieldOwner;
use crate::render::engines::scope::Scope;
use crate::render::environment::Twin;
use crate::render::marks::{self, PagePart};
use crate::render::richtext::{RichText, headings};

/// The key under which a page's value carries its [`PageId`].
const PAGE_KEY: &str = "__page";
/// The key under which a record's value carries its [`RecordId`].
const RECORD_KEY: &str = "__record";
/// The key under which a result of `image()` has its steps, so that it can be taken further.
pub(super) const STEPS_KEY: &str = "__steps";
const CONTENT: &str = "content";
/// What a listed page has for its content while no template seems to read that.
pub(crate) const WITHHELD_CONTENT: &str = "content-of-a-listed-page-5f0c2a9e";
/// How many keys a page or a block gets beside its fields.
const ADDED_KEYS: usize = 9;

/// The part of the site that a Tera value stands for.
pub(crate) enum Referent<'a> {
    Page(PageId),
    Record(RecordId),
    /// A file, with the steps that resize it.
    File(&'a Asset, Vec<silverleaf_image::Step>),
}

impl<'a> Referent<'a> {
    /// What a value stands for. `None` for plain data.
    pub(crate) fn of(value: &Value, site: &'a Site) -> Option<Self> {
        if let Some(page) = page_id(value, site) {
            return Some(Self::Page(page));
        }
        if let Some(number) = index_under(value, RECORD_KEY, site.records.len()) {
            return Some(Self::Record(RecordId(number)));
        }

        // Of the other values, only a file has both of these.
        entry(value, "absolute_url")?;
        let asset = site.assets.named(entry(value, "path")?.as_str()?)?;
        let steps = entry(value, STEPS_KEY).and_then(Value::as_str).unwrap_or_default();
        Some(Self::File(asset, silverleaf_image::Step::parse_chain(steps).ok()?))
    }
}

/// The page that a value stands for.
pub(super) fn page_id(value: &Value, site: &Site) -> Option<PageId> {
    index_under(value, PAGE_KEY, site.pages.len()).map(PageId)
}

fn entry<'a>(value: &'a Value, key: &'static str) -> Option<&'a Value> {
    value.as_map()?.get(&Key::Str(key))
}

/// The number that a map has under `key`, if it is below `count`.
fn index_under(value: &Value, key: &'static str, count: usize) -> Option<usize> {
    usize::try_from(entry(value, key)?.as_u64()?).ok().filter(|index| *index < count)
}

/// The names of the areas that have blocks in them.
pub(super) fn area_names(areas: &Areas) -> Value {
    let filled = areas.iter().filter(|(_, blocks)| !blocks.is_empty());
    filled.map(|(name, _)| name).collect::<Vec<_>>().into()
}

fn has_reference(value: &Stored) -> bool {
    match value {
        Stored::Page(_) | Stored::Record(_) => true,
        Stored::List(items) => items.iter().any(has_reference),
        _ => false,
    }
}

impl Scope {
    /// The values that have been built for this scope's mode.
    pub(super) fn values(&self) -> &ValueCache {
        self.engines.tera_state.values(self.mode, self.site())
    }

    /// The value of the variable `site`.
    pub(crate) fn site_value(&self) -> Value {
        self.values().site.get_or_init(|| self.build_site_value()).clone()
    }

    /// The value of any page but the one in the variable `page`. It may lack its content.
    pub(crate) fn page_value(&self, page: PageId) -> Value {
        self.page_at_depth(page, REFERENCE_DEPTH)
    }

    /// The value of a page with its content, as the variable `page` has it.
    pub(super) fn whole_page_value(&self, page: PageId) -> Value {
        if self.lists_have_content() {
            return self.page_value(page);
        }

        let cached = self.values().of_page(page);
        let whole = cached.whole.get_or_init(|| {
            let mut entries = self.page_value(page).into_map().unwrap_or_default();
            entries.insert(Key::Str(CONTENT), self.page_content(page));
            entries.into()
        });
        whole.clone()
    }

    /// A page's `content`, which may be a computed field.
    pub(super) fn page_content(&self, page: PageId) -> Value {
        if self.engines.tera_state.computed.is_none() {
            return self.written_content(page);
        }
        self.page_at_depth(page, 0).get_from_path(CONTENT).cloned().unwrap_or_else(Value::none)
    }

    /// A page's `content` as a template would print it.
    pub(crate) fn content_html(&self, page: PageId) -> String {
        let content = self.page_content(page);
        let text = content.as_str().unwrap_or_default();
        if content.is_safe() { text.to_owned() } else { escape(text).into_owned() }
    }

    /// Converts a stored value that is in no field, such as a term.
    pub(crate) fn lone_value(&self, value: &Stored) -> Value {
        self.field_value(value, self.page, REFERENCE_DEPTH)
    }

    /// The values of these pages, as a list.
    pub(super) fn page_list(&self, pages: impl IntoIterator<Item = PageId>) -> Value {
        pages.into_iter().map(|page| self.page_value(page)).collect::<Vec<_>>().into()
    }

    /// The value of a record.
    pub(crate) fn record_value(&self, record: RecordId) -> Value {
        self.record_at_depth(record, REFERENCE_DEPTH)
    }

    /// Converts a block's fields, which belong to the page that it is on.
    pub(super) fn block_fields(&self, fields: &Fields) -> Map {
        let mut entries = Map::with_capacity(fields.0.len() + ADDED_KEYS);
        for (name, field) in &fields.0 {
            entries.insert(Key::Str(name), self.field_value(field, self.page, REFERENCE_DEPTH));
        }
        entries
    }

    fn build_site_value(&self) -> Value {
        let config = &self.site().config;
        let mut entries = map([
            ("title", config.title.as_str().into()),
            ("base_url", config.base_url.url("/").into()),
            ("link", config.page_link(&config.current_locale().root).into()),
            ("locale", config.locale.as_str().into()),
            ("lang", code::tag(&config.locale).into()),
            ("dir", code::direction(&config.locale).into()),
        ]);

        for (name, field) in &self.site().fields.0 {
            let value = self.field_value(field, None, REFERENCE_DEPTH);
            entries.entry(Key::Str(name)).or_insert(value);
        }
        self.add_computed(FieldOwner::Site, &mut entries);
        entries.into()
    }

    /// Whether listed pages have their content. A computed field can read anything, and can itself
    /// be the content.
    fn lists_have_content(&self) -> bool {
        let state = &self.engines.tera_state;
        state.templates.may_read_listed_content
            || state.computed.is_some()
            || self.env.twin == Some(Twin::WithListedContent)
    }

    /// A page's stored `content` field, with ids on its headings.
    fn written_content(&self, id: PageId) -> Value {
        let page = &self.site()[id];
        let cached = self.values().of_page(id);

        let content = cached.content.get_or_init(|| {
            let field = page.fields.get(CONTENT);
            let content = match RichText::of(field) {
                Some(source) => self.rich_text(source, Some(id), |html| {
                    Value::safe_string(
                        headings::with_ids(html, &page.areas).as_deref().unwrap_or(html),
                    )
                }),
                None => self.field_value(field, Some(id), 0),
            };
            self.traced(content, id)
        });
        content.clone()
    }

    /// A page's content, which for the tracer has marks around it.
    fn traced(&self, content: Value, page: PageId) -> Value {
        let (Some(Twin::Tracer), Some(text)) = (self.env.twin, content.as_str()) else {
            return content;
        };

        let mut marked = String::new();
        marks::wrap(PagePart::Content, page.0, text, &mut marked);
        if content.is_safe() { Value::safe_string(&marked) } else { marked.into() }
    }

    fn page_at_depth(&self, id: PageId, depth: usize) -> Value {
        let cached = self.values().of_page(id);
        self.layered(&cached, &self.site()[id].fields, Some(id), depth, |entries| {
            self.add_page_entries(id, entries);
            self.add_computed(FieldOwner::Page(id), entries);
        })
    }

    /// Adds what every page has beside its fields.
    fn add_page_entries(&self, id: PageId, entries: &mut Map) {
        let site = self.site();
        let page = &site[id];
        let link = page.link(&site.config);
        let absolute = Value::from(site.config.base_url.absolute(&link));
        let canonical = match page.copy_of {
            Some(original) => site[original].absolute_link(&site.config).into(),
            None => absolute.clone(),
        };

        entries.extend(keyed([
            ("id", page.id.as_str().into()),
            ("type", site.types[page.shown_as].short_name().into()),
            ("url_segment", page.segment.as_str().into()),
            ("areas", area_names(&page.areas)),
            ("level", page.level.into()),
            ("absolute_link", absolute),
            ("canonical_link", canonical),
            ("link", link.into()),
            (PAGE_KEY, id.0.into()),
        ]));

        let written_in = &site.config.locales[page.text_locale].code;
        if !code::is_same_language(written_in, &site.config.locale) {
            entries.extend(keyed([
                ("fallback_lang", code::tag(written_in).into()),
                ("fallback_dir", code::direction(written_in).into()),
            ]));
        }
    }

    fn record_at_depth(&self, id: RecordId, depth: usize) -> Value {
        let site = self.site();
        let record = &site.records[id.0];

        self.layered(&self.values().of_record(id), &record.fields, None, depth, |entries| {
            let added = [
                ("id", record.id.as_str().into()),
                ("type", site.types[record.ty].short_name().into()),
                (RECORD_KEY, id.0.into()),
            ];
            for (key, value) in keyed(added) {
                entries.entry(key).or_insert(value);
            }
            self.add_computed(FieldOwner::Record(id), entries);
        })
    }

    /// The value of a page or record, from which `depth` references can be followed.
    ///
    /// The bottom layer has the fields that are no references, and what `complete` adds. Each layer
    /// above adds the references to a copy of it.
    fn layered(
        &self,
        cached: &CachedValues,
        fields: &Fields,
        owner: Option<PageId>,
        depth: usize,
        complete: impl FnOnce(&mut Map),
    ) -> Value {
        if let Some(value) = cached.layers[depth].get() {
            return value.clone();
        }

        let bottom = cached.layers[0].get_or_init(|| {
            let mut entries = self.plain_fields(fields, owner, depth);
            complete(&mut entries);
            entries.into()
        });
        if depth == 0 {
            return bottom.clone();
        }
        cached.layers[depth]
            .get_or_init(|| self.with_references(bottom, fields, owner, depth))
            .clone()
    }

    /// Converts the fields that are no references.
    fn plain_fields(&self, fields: &Fields, owner: Option<PageId>, depth: usize) -> Map {
        let mut entries = Map::with_capacity(fields.0.len() + ADDED_KEYS);
        for (name, field) in &fields.0 {
            if has_reference(field) {
                continue;
            }

            let value = match owner {
                Some(page) if *name == CONTENT => self.listed_content(page),
                _ => self.field_value(field, owner, depth),
            };
            entries.insert(Key::Str(name), value);
        }
        entries
    }

    fn listed_content(&self, page: PageId) -> Value {
        if self.lists_have_content() {
            self.written_content(page)
        } else {
            Value::normal_string(WITHHELD_CONTENT)
        }
    }

    fn with_references(
        &self,
        bottom: &Value,
        fields: &Fields,
        owner: Option<PageId>,
        depth: usize,
    ) -> Value {
        let mut references = fields.0.iter().filter(|(_, field)| has_reference(field)).peekable();
        if references.peek().is_none() {
            return bottom.clone();
        }

        let mut entries = bottom.as_map().cloned().unwrap_or_default();
        for (name, field) in references {
            entries.insert(Key::Str(name), self.field_value(field, owner, depth));
        }
        entries.into()
    }

    /// Converts a field of the page `owner`, or of no page.
    fn field_value(&self, value: &Stored, owner: Option<PageId>, depth: usize) -> Value {
        match value {
            Stored::Empty => Value::none(),
            Stored::Text(text) => Value::normal_string(text),
            Stored::Html(..) | Stored::Markdown(..) => RichText::of(value)
                .map(|source| self.rich_text(source, owner, Value::safe_string))
                .into(),
            Stored::Int(number) => (*number).into(),
            Stored::Decimal(number) => (*number).into(),
            Stored::Bool(flag) => (*flag).into(),
            Stored::Date(date) => date.to_string().into(),
            Stored::Datetime(instant) => {
                let time = instant.to_zoned_datetime(self.site().config.timezone.clone());
                time.strftime(RFC_3339).to_string().into()
            }

            Stored::Asset(asset) => self.asset_value(asset),
            Stored::Page(page) => self.page_at_depth(*page, depth.saturating_sub(1)),
            Stored::Record(record) => self.record_at_depth(*record, depth.saturating_sub(1)),

            Stored::List(items) => {
                let values = items.iter().map(|item| self.field_value(item, owner, depth));
                values.collect::<Vec<_>>().into()
            }
            Stored::Map(fields) => {
                let entries = fields
                    .0
                    .iter()
                    .map(|(name, field)| (*name, self.field_value(field, owner, depth)));
                keyed(entries).collect::<Map>().into()
            }
        }
    }

    fn asset_value(&self, asset: &Asset) -> Value {
        let base = &self.site().config.base_url;
        let link = base.link(&asset.path());
        map([
            ("path", Value::normal_string(&asset.name)),
            ("name", walk::split_folder(&asset.name).1.into()),
            ("extension", walk::split_extension(&asset.name).1.into()),
            ("title", asset.metadata.title.as_deref().unwrap_or_default().into()),
            ("alt", asset.metadata.alt().unwrap_or_default().into()),
            ("is_image", silverleaf_image::has_picture_extension(&asset.name).into()),
            ("absolute_url", base.absolute(&link).into()),
            ("url", link.into()),
        ])
        .into()
    }
}
