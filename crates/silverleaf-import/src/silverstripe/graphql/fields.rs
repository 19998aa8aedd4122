//! A node's fields: plain values, blocks, and the pages, files and records that it refers to.

use std::collections::HashMap;

use ::url::Url;
use serde_json::Value as Json;
use silverleaf_content::{Kind, MAIN_AREA};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{keys, parse_bool};

use super::reply::{self, get, text};
use super::{classes, pages};
use crate::by_path::PagesByPath;
use crate::model::{Access, Export, Interest, Item, ItemId, Role, StoredFile, Value};
use crate::options::Options;
use crate::silverstripe::access::{by_view_type, is_switched_off, locks, needs_login};
use crate::silverstripe::cms::confidential::{self, FieldOwner};
use crate::silverstripe::{cms, schedule};
use crate::{files, markup};

/// What the API works out, or has for editors.
const DERIVED: [&str; 22] = [
    "typename",
    "typeancestry",
    "link",
    "relativelink",
    "absolutelink",
    "cmseditlink",
    "previewlink",
    "blockschema",
    "published",
    "ispublished",
    "liveversion",
    "isliveversion",
    "latestdraftversion",
    "archived",
    "stage",
    "versions",
    "allchildren",
    "siblings",
    "ancestors",
    "breadcrumbs",
    "obsoleteclassname",
    "owner",
];
/// Anything else that has a link is taken for a page.
const LINKED_RECORDS: [&str; 5] = ["Categor", "Tag", "Term", "Link", "Button"];
const FORM_FIELDS: [&str; 3] = ["submissions", "submittedforms", "emailrecipients"];
const FILE_KEYS: [&str; 6] =
    ["filefilename", "filename", "url", "absoluteurl", "absolutelink", "link"];

pub(super) struct Reader<'a> {
    pub export: Export,
    pub paths: PagesByPath,
    pub options: &'a Options<'a>,
    pub diagnostics: &'a Diagnostics,
    /// Blocks and records, by class and id.
    pub known: HashMap<(String, String), ItemId>,
}

pub(super) fn access(node: &Json) -> Access {
    let says =
        |key: &str, meaning: bool| text(node, key).and_then(|it| parse_bool(&it)) == Some(meaning);
    if says("published", false) || says("ispublished", false) || says("archived", true) {
        return Access::Unpublished;
    }
    if needs_login(|name| text(node, &reply::key(name))) {
        return Access::Restricted;
    }
    by_view_type(text(node, "canviewtype").as_deref())
}

fn access_of_block_or_record(node: &Json) -> Access {
    let is_off = is_switched_off(|name| text(node, &reply::key(name)));
    if is_off { Access::Unpublished } else { access(node) }
}

impl Reader<'_> {
    /// `structural` are the keys that have been read already.
    pub(super) fn fill(&mut self, id: ItemId, node: &Json, structural: &[&str]) -> Result<()> {
        if self.options.drafts && self.export[id].access == Access::Unpublished {
            let mut live = node.clone();
            live.as_object_mut().into_iter().for_each(|fields| {
                fields.retain(|name, _| !reply::key(name).ends_with("published"))
            });
            let is_page = self.export[id].position().is_some();
            self.export.items[id.0].access =
                if is_page { access(&live) } else { access_of_block_or_record(&live) };
        }
        if Some(id) != self.export.site {
            self.apply_locks(id, node);
            let entries = node.as_object().into_iter().flatten();
            let texts =
                entries.filter_map(|(name, it)| Some((reply::own_name(name), it.as_str()?)));
            schedule::apply(&mut self.export.items[id.0], texts, self.options, self.diagnostics);
        }
        for (written, value) in
            node.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null())
        {
            let (key, name) = (reply::key(written), keys::snake_case(reply::own_name(written)));
            let is_id = name.ends_with("_id") && !value.is_object();
            let is_permission = name.starts_with("can_") && value.is_boolean();
            if is_id
                || is_permission
                || [&cms::BOOKKEEPING[..], &DERIVED, structural]
                    .iter()
                    .any(|it| it.contains(&&*key))
            {
                continue;
            }
            let class = self.export[id].class.clone();
            let owner = if Some(id) == self.export.site {
                FieldOwner::Settings
            } else {
                FieldOwner::Content
            };
            if let Some(reason) = confidential::reason(&class, &name, owner, self.options) {
                self.export.skip(format!("{class}.{}", reply::own_name(written)), 1, reason);
                continue;
            }
            if FORM_FIELDS.contains(&&*key) {
                self.export.skip(format!("{class}.{}", reply::own_name(written)), 1, cms::FORMS);
                continue;
            }
            let list = get(value, "elements").unwrap_or(value);
            if reply::has_more(list) {
                let diagnostic = Diagnostic::error(format!(
                    "`{}` has more items than the reply gives",
                    reply::own_name(written)
                ));
                return Err(diagnostic
                    .at(&self.export[id].span)
                    .about(self.export[id].label())
                    .hint("give it a higher `limit` in a query of your own"));
            }
            let is_main = cms::MAIN_AREAS.contains(&&*key);
            match reply::items(list).filter(|_| is_main || get(value, "elements").is_some()) {
                Some(blocks) => {
                    self.add_area(id, if is_main { MAIN_AREA } else { &name }, blocks)?
                }
                None => self.add_field(id, &name, value)?,
            }
        }
        Ok(())
    }

    /// Closes an item if one of the fields that it stores locks or hides it.
    fn apply_locks(&mut self, id: ItemId, node: &Json) {
        let entries = node.as_object().into_iter().flatten();
        let stored = entries.filter(|(name, _)| !DERIVED.contains(&reply::key(name).as_str()));
        let scalars =
            stored.filter_map(|(name, value)| Some((reply::own_name(name), reply::scalar(value)?)));

        let class = self.export[id].class.clone();
        let is_kept = |field: &str| self.options.keeps_field(&class, field);
        locks::apply(&mut self.export.items[id.0], scalars, is_kept, self.diagnostics);
    }

    fn add_area(&mut self, owner: ItemId, area: &str, mut nodes: Vec<&Json>) -> Result<()> {
        nodes.sort_by_key(|node| text(node, "sort").and_then(|sort| sort.parse::<i64>().ok()));
        for node in nodes {
            let class = classes::declare(&classes::of(node), Kind::Block, &mut self.export);
            let block = self.item(&class, node, Role::Block, owner, &cms::BLOCK_STRUCTURE)?;
            self.export.block_ids.extend(text(node, "id").map(|id| (id, block)));
            self.export.items[owner.0].areas.entry(area.to_owned()).or_default().push(block);
        }
        Ok(())
    }

    fn item(
        &mut self,
        class: &str,
        node: &Json,
        role: Role,
        owner: ItemId,
        structural: &[&str],
    ) -> Result<ItemId> {
        let key = (class.to_owned(), text(node, "id").unwrap_or_else(|| node.to_string()));
        if let Some(known) = self.known.get(&key).filter(|_| !matches!(role, Role::Block)) {
            return Ok(*known);
        }
        let (name, span) = (text(node, "id").unwrap_or_default(), self.export[owner].span.clone());
        let id = self.export.add(Item {
            access: access_of_block_or_record(node),
            ..Item::new(class, &name, role, &span)
        });
        self.known.insert(key, id);
        self.fill(id, node, structural).map(|()| id)
    }

    fn add_field(&mut self, owner: ItemId, name: &str, json: &Json) -> Result<()> {
        let is_block = matches!(self.export[owner].role, Role::Block);
        let name = if is_block { cms::block_field_name(name) } else { name };
        let items = reply::items(json);
        let all = items.clone().unwrap_or(vec![json]);
        let value = match reply::scalar(json) {
            Some(text) if ["content", "html"].contains(&name) || cms::is_markup(&text) => {
                Value::Html(text)
            }
            Some(text) if !text.starts_with("0000-00-00") => Value::Text(text),
            _ if all.iter().all(|item| !item.is_object()) => {
                let texts: Vec<String> =
                    items.into_iter().flatten().filter_map(reply::scalar).collect();
                if texts.is_empty() {
                    return Ok(());
                }
                Value::Texts(texts)
            }
            _ if name == "authors" => {
                let full = |member: &&Json| {
                    ["firstname", "surname"]
                        .map(|key| text(member, key))
                        .into_iter()
                        .flatten()
                        .collect::<Vec<_>>()
                        .join(" ")
                };
                let names: Vec<String> =
                    all.iter().map(full).filter(|it| !it.is_empty() && !it.contains('@')).collect();
                self.export.items[owner.0].set_text("author_names", &names.join(", "));
                return Ok(());
            }
            _ => {
                let targets = all
                    .into_iter()
                    .map(|node| self.target(owner, name, node))
                    .collect::<Result<Vec<_>>>()?;
                let targets: Vec<ItemId> = targets.into_iter().flatten().collect();
                match (targets.first(), items) {
                    (None, _) => return Ok(()),
                    (Some(one), None) => Value::One(*one),
                    _ => Value::Many(targets),
                }
            }
        };
        self.export.items[owner.0].fields.insert(name.to_owned(), value);
        Ok(())
    }

    fn target(&mut self, owner: ItemId, field: &str, node: &Json) -> Result<Option<ItemId>> {
        let ancestry = classes::of(node);
        // The CMS gives an empty object for a relation that is not set.
        if !node.is_object() || text(node, "id").is_some_and(|id| id == "0") {
            return Ok(None);
        }
        if let Some(file) = self.file(node, owner) {
            return Ok(Some(file));
        }
        let class = ancestry.first().cloned().unwrap_or_else(|| keys::pascal_case(field));
        let short = keys::short_name(&class);
        let by_id = text(node, "id").and_then(|id| self.export.page_ids.get(&id).copied());
        let by_id = by_id.filter(|page| keys::short_name(&self.export[*page].class) == short);
        let by_link = || {
            self.paths
                .get(&pages::path(node)?)
                .filter(|page| self.export[*page].access != Access::Absent)
        };
        let is_page = short.ends_with("Page")
            || ["SiteTree", "Blog", "BlogPost"].contains(&short)
            || get(node, "showinmenus").is_some()
            || (pages::path(node).is_some()
                && !LINKED_RECORDS.iter().any(|end| short.contains(end)));
        if let page @ Some(_) =
            by_id.or_else(|| by_link().filter(|_| is_page || ancestry.is_empty()))
        {
            return Ok(page);
        }
        let mut keys = node.as_object().into_iter().flatten().map(|(name, _)| reply::key(name));
        let has_contact = keys.any(|key| cms::is_contact_field(&key));
        let is_account = cms::is_account_class(&class)
            || (ancestry.is_empty() && has_contact)
            || cms::ACCOUNT_FIELDS.iter().any(|key| get(node, key).is_some());
        if is_account || cms::is_form_class(&class) {
            self.export.skip(&class, 1, if is_account { cms::ACCOUNTS } else { cms::FORMS });
        }
        self.export.skip(
            &class,
            usize::from(is_page),
            "it seems to be a page, and is not among the pages of the result",
        );
        if is_page || is_account || cms::is_form_class(&class) || ["File", "Image"].contains(&short)
        {
            return Ok(None);
        }
        classes::declare(&ancestry, Kind::Record, &mut self.export);
        let interest = if has_contact { Interest::Personal } else { Interest::IfUsed };
        self.item(&class, node, Role::Record { interest }, owner, &[]).map(Some)
    }

    fn file(&mut self, node: &Json, owner: ItemId) -> Option<ItemId> {
        let path = FILE_KEYS.iter().find_map(|key| {
            let written = text(node, key)?;
            let link = Url::parse(&written).map_or(written.clone(), |url| url.path().to_owned());
            if key.ends_with("filename") {
                files::asset_path(&written)
            } else {
                markup::path_of(&link)
            }
        })?;
        let span = self.export[owner].span.clone();
        let id = self.export.files_by_path.get(&path).copied().unwrap_or_else(|| {
            let file = Item::new("File", &path, Role::File(StoredFile::at(path.clone())), &span);
            self.export.add(Item { access: access(node), ..file })
        });
        self.export.items[id.0].set_text("title", &text(node, "title").unwrap_or_default());
        self.export.file_ids.extend(text(node, "id").map(|key| (key, id)));
        self.export.files_by_path.insert(path, id);
        Some(id)
    }
}
