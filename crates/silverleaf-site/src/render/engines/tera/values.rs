//! The site as Tera values. Each page's value is built once, when a template first needs it.

use std::sync::{Arc, Mutex, OnceLock};

use silverleaf_content::{Areas, Fields, PageId, RecordId, Site, TypeId};
use silverleaf_core::asset::Asset;
use silverleaf_core::locale::code;
use silverleaf_core::memo::{Memo, lock};
use silverleaf_core::source::dates::RFC_3339;
use silverleaf_core::source::walk;
use tera::value::Key;
use tera::{Map, Value};

use super::Owner;
use super::entries::{keyed, map};
use super::scope::Scope;
use crate::render::marks::{self, PagePart};
use crate::render::richtext::headings;
use crate::render::twins::Twin;

/// Tera's values are not lazy and references may form circles, so they are followed only this far.
const REFERENCE_DEPTH: usize = 3;
/// The key under which a page's value carries its [`PageId`].
const PAGE_KEY: &str = "__page";
const RECORD_KEY: &str = "__record";
const CONTENT: &str = "content";
/// What a listed page has for its content while no template seems to read that.
pub(in crate::render) const WITHHELD_CONTENT: &str = "content-of-a-listed-page-5f0c2a9e";
/// How many keys a page or a block gets beside its fields.
const ADDED_KEYS: usize = 9;

/// What has been made of a page or a record.
#[derive(Default)]
struct Made {
    /// Its value, for each number of references that may still be followed from it.
    layers: [OnceLock<Value>; REFERENCE_DEPTH + 1],
    content: OnceLock<Value>,
    /// With its content, where the layers go without.
    whole: OnceLock<Value>,
}

/// Empty until it is needed, so that a preview of one page does not pay for the others.
type Slot = Mutex<Option<Arc<Made>>>;

pub(super) struct Values {
    site: OnceLock<Value>,
    pages: Vec<Slot>,
    records: Vec<Slot>,
    pub lists: Memo<List, Value>,
}

/// The lists that many pages ask for.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum List {
    Menu(Option<PageId>),
    AllChildren(PageId),
    Pages(TypeId),
    Records(TypeId),
    /// By the address of its list, which lives as long as these values do.
    Term(usize),
    Terms(PageId, Option<String>),
    Periods(PageId),
}

impl Values {
    pub(super) fn new(site: &Site) -> Self {
        let slots = |count: usize| std::iter::repeat_with(Slot::default).take(count).collect();
        Self {
            site: OnceLock::new(),
            pages: slots(site.pages.len()),
            records: slots(site.records.len()),
            lists: Memo::default(),
        }
    }

    /// Lets go of what few other pages need once this one is rendered. One that does makes it anew.
    pub(super) fn release(&self, page: PageId, site: &Site) {
        match site.children(Some(page)).next() {
            None => drop(lock(&self.pages[page.0]).take()),
            Some(_) => [List::Menu(Some(page)), List::AllChildren(page)]
                .iter()
                .for_each(|list| self.lists.forget(list)),
        }
    }
}

/// The page that a value stands for.
pub(super) fn page_id(value: &Value, site: &Site) -> Option<PageId> {
    let number = usize::try_from(value.as_map()?.get(&Key::Str(PAGE_KEY))?.as_u64()?).ok()?;
    (number < site.pages.len()).then_some(PageId(number))
}

/// What a value stands for.
pub(in crate::render) enum Subject<'a> {
    Page(PageId),
    Record(RecordId),
    File(&'a Asset, Vec<silverleaf_image::Step>),
}

fn made_of(slot: &Slot) -> Arc<Made> {
    lock(slot).get_or_insert_default().clone()
}

/// The areas that have blocks in them.
pub(super) fn area_names(areas: &Areas) -> Value {
    areas
        .iter()
        .filter(|(_, blocks)| !blocks.is_empty())
        .map(|(name, _)| name)
        .collect::<Vec<_>>()
        .into()
}

fn has_reference(value: &silverleaf_content::Value) -> bool {
    match value {
        silverleaf_content::Value::Page(_) | silverleaf_content::Value::Record(_) => true,
        silverleaf_content::Value::List(items) => items.iter().any(has_reference),
        _ => false,
    }
}

impl Scope {
    pub(in crate::render) fn site_value(&self) -> Value {
        let build = || {
            let config = &self.site().config;
            let link = config.page_link(&config.own().root);
            let mut site = map([
                ("title", config.title.as_str().into()),
                ("base_url", config.base_url.url("/").into()),
                ("link", link.into()),
                ("locale", config.locale.as_str().into()),
                ("lang", code::tag(&config.locale).into()),
                ("dir", code::direction(&config.locale).into()),
            ]);
            for (name, value) in &self.site().fields.0 {
                let value = self.field_value(value, None, REFERENCE_DEPTH);
                site.entry(Key::Str(name)).or_insert(value);
            }
            self.add_computed(Owner::Site, &mut site);
            site.into()
        };
        self.values().site.get_or_init(build).clone()
    }

    /// For any page but the one in the variable `page`.
    pub(in crate::render) fn page_value(&self, page: PageId) -> Value {
        self.page_at_depth(page, REFERENCE_DEPTH)
    }

    pub(super) fn whole_page_value(&self, page: PageId) -> Value {
        if self.lists_have_content() {
            return self.page_value(page);
        }
        let with_content = || {
            let mut entries = self.page_value(page).into_map().unwrap_or_default();
            entries.insert(Key::Str(CONTENT), self.page_content(page));
            entries.into()
        };
        made_of(&self.values().pages[page.0]).whole.get_or_init(with_content).clone()
    }

    pub(in crate::render) fn page_content(&self, id: PageId) -> Value {
        if self.renderer.engine.computed.is_some() {
            let value = self.page_at_depth(id, 0);
            return value.get_from_path(CONTENT).cloned().unwrap_or_else(Value::none);
        }
        self.written_content(id)
    }

    /// A computed field can read anything, and can itself be the content.
    fn lists_have_content(&self) -> bool {
        self.renderer.tools.templates.may_read_listed_content
            || self.renderer.engine.computed.is_some()
            || self.renderer.role == Some(Twin::WithListedContent)
    }

    fn written_content(&self, id: PageId) -> Value {
        let page = &self.site()[id];
        let with_ids = |html: &str| {
            Value::safe_string(headings::with_ids(html, &page.areas).as_deref().unwrap_or(html))
        };
        let convert = || match page.fields.get(CONTENT) {
            silverleaf_content::Value::Html(text, span) => {
                self.markup(text, false, span, Some(id), with_ids)
            }
            silverleaf_content::Value::Markdown(text, span) => {
                self.markup(text, true, span, Some(id), with_ids)
            }
            other => self.field_value(other, Some(id), 0),
        };
        made_of(&self.values().pages[id.0])
            .content
            .get_or_init(|| self.traced(convert(), id))
            .clone()
    }

    /// A page's content, which for the tracer has marks around it.
    fn traced(&self, content: Value, page: PageId) -> Value {
        let (Some(Twin::Tracer), Some(text)) = (self.renderer.role, content.as_str()) else {
            return content;
        };

        let mut marked = String::new();
        marks::wrap(PagePart::Content, page.0, text, &mut marked);
        if content.is_safe() { Value::safe_string(&marked) } else { marked.into() }
    }

    /// A value on its own, such as a term.
    pub(in crate::render) fn lone_value(&self, value: &silverleaf_content::Value) -> Value {
        self.field_value(value, self.page, REFERENCE_DEPTH)
    }

    pub(super) fn page_list(&self, pages: impl IntoIterator<Item = PageId>) -> Value {
        pages.into_iter().map(|page| self.page_value(page)).collect::<Vec<_>>().into()
    }

    pub(in crate::render) fn record_value(&self, record: RecordId) -> Value {
        self.record_at_depth(record, REFERENCE_DEPTH)
    }

    pub(in crate::render) fn subject_of(&self, value: &Value) -> Option<Subject<'_>> {
        let (site, get) = (self.site(), |key| value.as_map()?.get(&Key::Str(key)));
        let record = || {
            let number = usize::try_from(get(RECORD_KEY)?.as_u64()?).ok()?;
            (number < site.records.len()).then_some(Subject::Record(RecordId(number)))
        };
        let file = || {
            let asset = site.assets.named(get("absolute_url").and(get("path"))?.as_str()?)?;
            let steps = get(super::images::STEPS_KEY).and_then(Value::as_str).unwrap_or_default();
            Some(Subject::File(asset, silverleaf_image::Step::chain(steps).ok()?))
        };
        page_id(value, site).map(Subject::Page).or_else(record).or_else(file)
    }

    /// A block's fields, which belong to the page that it is on.
    pub(super) fn block_fields(&self, fields: &Fields) -> Map {
        let mut entries = Map::with_capacity(fields.0.len() + ADDED_KEYS);
        let value = |field| self.field_value(field, self.page, REFERENCE_DEPTH);
        entries.extend(keyed(fields.0.iter().map(|(name, field)| (*name, value(field)))));
        entries
    }

    fn page_at_depth(&self, id: PageId, depth: usize) -> Value {
        let (site, page) = (self.site(), &self.site()[id]);
        self.layered(&self.values().pages[id.0], &page.fields, Some(id), depth, |entries| {
            let base = &site.config.base_url;
            let link = page.link(&site.config);
            let absolute = Value::from(base.absolute(&link));
            entries.extend(keyed([
                ("id", page.id.as_str().into()),
                ("type", site.types[page.shown_as].short_name().into()),
                ("url_segment", page.segment.as_str().into()),
                ("areas", area_names(&page.areas)),
                ("level", page.level.into()),
                ("absolute_link", absolute.clone()),
                (
                    "canonical_link",
                    page.copy_of.map_or(absolute, |it| site[it].absolute_link(&site.config).into()),
                ),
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
            self.add_computed(Owner::Page(id), entries);
        })
    }

    fn record_at_depth(&self, id: RecordId, depth: usize) -> Value {
        let record = &self.site().records[id.0];
        self.layered(&self.values().records[id.0], &record.fields, None, depth, |entries| {
            for (key, value) in keyed([
                ("id", record.id.as_str().into()),
                ("type", self.site().types[record.ty].short_name().into()),
                (RECORD_KEY, id.0.into()),
            ]) {
                entries.entry(key).or_insert(value);
            }
            self.add_computed(Owner::Record(id), entries);
        })
    }

    /// The bottom layer has everything but the references; each layer above adds them to a copy.
    fn layered(
        &self,
        slot: &Slot,
        fields: &Fields,
        owner: Option<PageId>,
        depth: usize,
        complete: impl FnOnce(&mut Map),
    ) -> Value {
        let made = made_of(slot);
        let value = |name: &str, field: &silverleaf_content::Value| match owner {
            Some(page) if name == CONTENT && !has_reference(field) => {
                if self.lists_have_content() {
                    self.written_content(page)
                } else {
                    Value::normal_string(WITHHELD_CONTENT)
                }
            }
            _ => self.field_value(field, owner, depth),
        };
        let entries = |references: bool| {
            let wanted =
                fields.0.iter().filter(move |(_, field)| has_reference(field) == references);
            wanted.map(|(name, field)| (*name, value(name, field)))
        };
        let bottom = || {
            let mut plain = Map::with_capacity(fields.0.len() + ADDED_KEYS);
            plain.extend(keyed(entries(false)));
            complete(&mut plain);
            plain.into()
        };
        if depth == 0 {
            return made.layers[0].get_or_init(bottom).clone();
        }
        let with_references = || {
            let bottom = made.layers[0].get_or_init(bottom);
            if !fields.0.iter().any(|(_, field)| has_reference(field)) {
                return bottom.clone();
            }
            let mut all = bottom.as_map().cloned().unwrap_or_default();
            all.extend(keyed(entries(true)));
            all.into()
        };
        made.layers[depth].get_or_init(with_references).clone()
    }

    fn field_value(
        &self,
        value: &silverleaf_content::Value,
        owner: Option<PageId>,
        depth: usize,
    ) -> Value {
        use silverleaf_content::Value as Field;
        match value {
            Field::Empty => Value::none(),
            Field::Text(text) => Value::normal_string(text),
            Field::Html(text, span) => self.markup(text, false, span, owner, Value::safe_string),
            Field::Markdown(text, span) => self.markup(text, true, span, owner, Value::safe_string),
            Field::Int(number) => (*number).into(),
            Field::Decimal(number) => (*number).into(),
            Field::Bool(flag) => (*flag).into(),
            Field::Date(date) => date.to_string().into(),
            Field::Datetime(instant) => instant
                .to_zoned_datetime(self.site().config.timezone.clone())
                .strftime(RFC_3339)
                .to_string()
                .into(),
            Field::Asset(asset) => self.asset_value(asset),
            Field::Page(page) => self.page_at_depth(*page, depth.saturating_sub(1)),
            Field::Record(record) => self.record_at_depth(*record, depth.saturating_sub(1)),
            Field::List(items) => items
                .iter()
                .map(|item| self.field_value(item, owner, depth))
                .collect::<Vec<_>>()
                .into(),
            Field::Map(fields) => {
                let value = |field| self.field_value(field, owner, depth);
                keyed(fields.0.iter().map(|(name, field)| (*name, value(field))))
                    .collect::<Map>()
                    .into()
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
            ("title", asset.notes.title.as_deref().unwrap_or_default().into()),
            ("alt", super::images::alt(asset)),
            ("is_image", silverleaf_image::has_picture_extension(&asset.name).into()),
            ("absolute_url", base.absolute(&link).into()),
            ("url", link.into()),
        ])
        .into()
    }
}
