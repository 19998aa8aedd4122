//! One page, block or record as YAML. Whatever equals its default is left unsaid.

use serde_yaml::{Mapping, Value as Yaml};
use silverleaf_content::{Field, FieldType, Kind, MAIN_AREA};
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::segment;
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::source::parse_bool;

use super::schema::Slot;
use super::{Layout, set};
use crate::markup;
use crate::model::{DataType, Item, ItemId, Purpose, Target, Value};

/// A redirector has only a place in the menus, and a virtual page takes even its title from the
/// original.
const REDIRECTOR_FIELDS: [&str; 5] =
    ["title", "menu_title", "show_in_menus", "show_in_search", "cms_id"];
const VIRTUAL_FIELDS: [&str; 3] = ["show_in_menus", "show_in_search", "cms_id"];

impl Layout<'_> {
    pub(super) fn page(&self, id: ItemId, explicit_segment: Option<String>, sort: i64) -> Mapping {
        let mut page = Mapping::new();
        let item = &self.export[id];
        let Some(position) = item.position() else { return page };
        let parent = position.parent.page();
        let is_public = self.selection.keeps(id);
        let ty = if is_public { self.schema.name_of(item) } else { "Page".to_owned() };
        let has_other_default = parent.is_some_and(|parent| {
            !self.schema.has_plain_children(&self.schema.written_as(
                parent,
                self.export,
                self.selection,
            ))
        });
        set(&mut page, "type", (ty != "Page" || has_other_default).then_some(ty));
        if !is_public {
            // A hidden page is here only to lend its segment to the public pages below it.
            set(&mut page, "url_segment", explicit_segment);
            set(&mut page, "status", Some("private"));
            self.add_hidden_segments(id, &mut page);
            return page;
        }
        // Pages of different locales may have one segment, which only one file can be named after.
        let home = item.translations.home.filter(|home| *home != self.export.locales.default);
        let in_home =
            home.and_then(|home| self.segment_in(item, home)).filter(|it| *it != position.segment);
        let (explicit_segment, mut fields) = (in_home.or(explicit_segment), self.fields(item));
        let own_title = fields
            .shift_remove("title")
            .unwrap_or_else(|| segment::to_title(&position.segment).into());
        set(
            &mut page,
            "title",
            (!matches!(position.purpose, Purpose::Copy(_))).then_some(own_title),
        );
        set(&mut page, "id", self.names.of(id));
        set(&mut page, "url_segment", explicit_segment);
        set(&mut page, "sort", Some(sort));
        set(
            &mut page,
            "status",
            parent.is_some_and(|parent| !self.selection.keeps(parent)).then_some("published"),
        );
        set(&mut page, "aliases", self.old_urls.aliases.get(&id).cloned());
        page.extend(fields);
        match &position.purpose {
            Purpose::Content | Purpose::Error(_) | Purpose::Nothing => {
                self.add_areas(item, &mut page)
            }
            Purpose::Copy(original) => {
                set(&mut page, "copy_content_from", self.names.of(*original))
            }
            Purpose::RedirectTo(address, _) => {
                set(&mut page, "external_url", Some(address.as_str()))
            }
            Purpose::Redirect(target) => match self.export[*target].file() {
                None => set(&mut page, "link_to", self.names.of(*target)),
                Some(file) if file.source.is_some() => {
                    set(&mut page, "link_to_file", self.names.of(*target))
                }
                // This builds without the file, and works as soon as someone adds it.
                Some(file) => set(&mut page, "external_url", Some(file.link())),
            },
        }
        self.add_translations(item, &mut page, &|version, locale| {
            let mut yaml = Mapping::new();
            set(&mut yaml, "url_segment", self.segment_in(item, locale));
            yaml.extend(self.fields(version));
            match version.position().map(|position| &position.purpose) {
                Some(Purpose::RedirectTo(address, _)) => {
                    set(&mut yaml, "external_url", Some(&**address))
                }
                Some(purpose) if purpose.has_own_content() => self.add_areas(version, &mut yaml),
                _ => {}
            }
            yaml
        });
        page
    }

    pub(super) fn record(&self, id: ItemId) -> Mapping {
        let mut record = self.fields(&self.export[id]);
        self.add_translations(&self.export[id], &mut record, &|version, _| self.fields(version));
        record
    }

    pub(super) fn block(&self, id: ItemId) -> Mapping {
        let mut block = Mapping::new();
        set(&mut block, "type", Some(self.schema.name_of(&self.export[id])));
        let describe = |version: &Item, _| {
            let mut yaml = self.fields(version);
            self.add_areas(version, &mut yaml);
            yaml
        };
        block.extend(describe(&self.export[id], 0));
        self.add_translations(&self.export[id], &mut block, &describe);
        block
    }

    fn add_areas(&self, owner: &Item, yaml: &mut Mapping) {
        let placed = |&id: &ItemId| {
            self.names.of(id).map_or_else(
                || self.block(id),
                |shared| [("use".into(), shared.into())].into_iter().collect(),
            )
        };
        let lists = owner.areas.iter().map(|(name, blocks)| {
            (
                name,
                blocks
                    .iter()
                    .filter(|&&id| self.selection.keeps(id))
                    .map(placed)
                    .collect::<Vec<_>>(),
            )
        });
        let mut areas: Mapping = lists
            .filter(|(_, blocks)| !blocks.is_empty())
            .map(|(name, blocks)| (name.as_str().into(), blocks.into()))
            .collect();
        set(yaml, "blocks", areas.shift_remove(MAIN_AREA));
        set(yaml, "areas", (!areas.is_empty()).then_some(areas));
    }

    /// Long markup goes last, where it does not bury the short fields.
    pub(super) fn fields(&self, item: &Item) -> Mapping {
        let is_shown = |name: &str| match item.position().map(|position| &position.purpose) {
            None | Some(Purpose::Content | Purpose::Error(_)) => true,
            Some(Purpose::Copy(_)) => VIRTUAL_FIELDS.contains(&name),
            Some(_) => REDIRECTOR_FIELDS.contains(&name),
        };
        let repeats_title =
            |name: &str| name == "menu_title" && item.text(name) == item.text("title");
        let mut shown: Vec<_> =
            item.fields.iter().filter(|(name, _)| is_shown(name) && !repeats_title(name)).collect();
        shown.sort_by_key(|(_, value)| matches!(value, Value::Html(_)));
        let to_yaml =
            |(name, value): (&String, &Value)| match self.schema.slot(item, name, value)? {
                Slot::BuiltIn(field) => {
                    Some((Yaml::from(field.name), self.built_in_value(item, field, value)?))
                }
                Slot::Declared(name, ty) => {
                    let value = self.declared_value(item, name, ty, value)?;
                    (value != false).then(|| (name.into(), value))
                }
            };
        let mut fields = Mapping::new();
        set(&mut fields, "publish_at", item.publish_at.as_deref());
        set(&mut fields, "expire_at", item.expire_at.as_deref());
        fields.extend(shown.into_iter().filter_map(to_yaml));
        fields
    }

    fn built_in_value(&self, item: &Item, field: &Field, value: &Value) -> Option<Yaml> {
        let ty = match field.ty {
            FieldType::Boolean => DataType::Boolean,
            FieldType::Int => DataType::Int,
            FieldType::Html => DataType::Html,
            FieldType::Image => DataType::Links { target: Target::File, many: false },
            _ => DataType::Text,
        };
        let is_level =
            |text: &str| matches!(text.trim_start_matches(['h', 'H']).parse(), Ok(1..=6_u8));
        if field.name == "heading_level" && !item.text(field.name).is_some_and(is_level) {
            return None;
        }
        let default = field.default.as_ref().and_then(|default| default.boolean().ok());
        self.declared_value(item, field.name, &ty, value)
            .filter(|yaml| default.is_none() || yaml.as_bool() != default)
    }

    fn declared_value(
        &self,
        item: &Item,
        name: &str,
        ty: &DataType,
        value: &Value,
    ) -> Option<Yaml> {
        let text = match (value, ty) {
            (_, DataType::Links { target, many }) => {
                let names = self.link_names(item, name, target, value);
                return if *many {
                    (!names.is_empty()).then(|| names.into())
                } else {
                    names.first().map(|&name| name.into())
                };
            }
            (Value::Texts(texts), _) => return Some(texts.clone().into()),
            (Value::One(_) | Value::Many(_), _) => return None,
            (Value::Html(html), _) => return Some(self.markup(html).into()),
            (Value::Text(text), _) => text.replace("\r\n", "\n"),
        };
        let typed = match ty {
            DataType::Boolean => parse_bool(&text).map(Yaml::from),
            DataType::Date => {
                ParsedDate::parse(&text).ok().map(|moment| moment.date.to_string().into())
            }
            DataType::Int | DataType::Decimal => text
                .parse::<i64>()
                .map(Yaml::from)
                .ok()
                .or_else(|| text.parse::<f64>().map(Yaml::from).ok()),
            _ => None,
        };
        Some(typed.unwrap_or_else(|| text.into()))
    }

    /// A file that was not found has been reported, and a reference to it would stop the build.
    fn link_names(&self, item: &Item, field: &str, target: &Target, value: &Value) -> Vec<&str> {
        let is_usable = |id: &&ItemId| {
            self.selection.keeps(**id)
                && self.export[**id].file().is_none_or(|file| file.source.is_some())
        };
        let (fitting, others): (Vec<&ItemId>, Vec<_>) =
            value.links().iter().filter(is_usable).partition(|id| {
                let linked = &self.export[**id];
                match target {
                    Target::Page(class) => {
                        linked.kind() == Some(Kind::Page) && self.schema.is_a(linked, class)
                    }
                    Target::Record(class) => {
                        linked.kind() == Some(Kind::Record) && self.schema.is_a(linked, class)
                    }
                    _ => Target::of(linked).is_some_and(|found| target.accepts(&found)),
                }
            });
        if !others.is_empty() || value.links().is_empty() {
            self.diagnostics.push(
                Diagnostic::warning(format!(
                    "some of `{field}` is left out, because the field holds things of more than \
                     one type"
                ))
                .at(&item.span)
                .hint("add it by hand, under a field of its own"),
            );
        }
        fitting.into_iter().filter_map(|id| self.names.of(*id)).collect()
    }

    fn markup(&self, html: &str) -> String {
        markup::rewrite(html, self.export, &|id| self.names.of(id).map(str::to_owned))
            .replace("\r\n", "\n")
    }
}
