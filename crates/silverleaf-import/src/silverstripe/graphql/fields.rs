//! A node's fields: plain values, blocks, and the pages, files and records that it refers to.

use std::collections::HashMap;

use ::url::Url;
use serde_json::Value as Json;
use silverleaf_content::{ItemKind, MAIN_AREA};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::keys;

use super::classes;
use super::json::{self, get, text};
use super::node::{self, access, access_of_block_or_record};
use crate::by_path::PagesByPath;
use crate::model::{Access, Export, Item, ItemId, KeepPolicy, Role, StoredFile, Value};
use crate::options::ImportOptions;
use crate::silverstripe::access::locks;
use crate::silverstripe::cms::confidential::{self, FieldOwner};
use crate::silverstripe::{cms, schedule};
use crate::{asset_paths, markup};

/// The fields that the API works out, or has for editors.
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
/// Parts of the names of records that have a link. Anything else with one is taken for a page.
const LINKED_RECORDS: [&str; 5] = ["Categor", "Tag", "Term", "Link", "Button"];
const FORM_FIELDS: [&str; 3] = ["submissions", "submittedforms", "emailrecipients"];
/// The fields that may give a file's path, the best first.
const FILE_KEYS: [&str; 6] =
    ["filefilename", "filename", "url", "absoluteurl", "absolutelink", "link"];

/// An export in the making, with the ways to find what it has already.
pub(super) struct Converter<'a> {
    pub export: Export,
    pub paths: PagesByPath,
    pub options: &'a ImportOptions<'a>,
    pub diagnostics: &'a Diagnostics,
    /// Blocks and records, by class and id.
    pub known: HashMap<(String, String), ItemId>,
}

impl Converter<'_> {
    /// Gives an item the fields and blocks of its node. `structural` are the keys that have been read.
    pub(super) fn fill(&mut self, id: ItemId, node: &Json, structural: &[&str]) -> Result<()> {
        if self.options.drafts && self.export[id].access == Access::Unpublished {
            self.treat_as_published(id, node);
        }
        if Some(id) != self.export.site {
            self.apply_locks(id, node);
            let texts = json::entries(node)
                .filter_map(|(name, value)| Some((json::own_name(name), value.as_str()?)));
            schedule::apply(&mut self.export.items[id.0], texts, self.options, self.diagnostics);
        }

        for (written, value) in json::entries(node) {
            let key = json::key(written);
            let is_read_elsewhere = [&cms::BOOKKEEPING[..], &DERIVED, structural]
                .iter()
                .any(|keys| keys.contains(&key.as_str()));
            if !value.is_null() && !is_read_elsewhere {
                self.add_entry(id, json::own_name(written), &key, value)?;
            }
        }
        Ok(())
    }

    /// Gives a draft the access that it would have if it were published.
    fn treat_as_published(&mut self, id: ItemId, node: &Json) {
        let mut published = node.clone();
        if let Some(fields) = published.as_object_mut() {
            fields.retain(|name, _| !json::key(name).ends_with("published"));
        }

        let item = &mut self.export.items[id.0];
        item.access = match item.role {
            Role::Page(_) => access(&published),
            _ => access_of_block_or_record(&published),
        };
    }

    /// Makes an area or a field of one entry of a node, unless it has to stay out.
    fn add_entry(&mut self, id: ItemId, cms_name: &str, key: &str, value: &Json) -> Result<()> {
        let name = keys::snake_case(cms_name);
        let is_id = name.ends_with("_id") && !value.is_object();
        let is_permission = name.starts_with("can_") && value.is_boolean();
        if is_id || is_permission {
            return Ok(());
        }
        if let Some(reason) = self.why_left_out(id, &name, key) {
            self.export.skip(format!("{}.{cms_name}", self.export[id].class), 1, reason);
            return Ok(());
        }

        let elements = get(value, "elements");
        let list = elements.unwrap_or(value);
        if json::has_more(list) {
            return Err(Diagnostic::error(format!(
                "`{cms_name}` has more items than the reply gives"
            ))
            .at(&self.export[id].span)
            .about(self.export[id].label())
            .hint("give it a higher `limit` in a query of your own"));
        }

        match json::items(list) {
            Some(blocks) if cms::MAIN_AREAS.contains(&key) => self.add_area(id, MAIN_AREA, blocks),
            Some(blocks) if elements.is_some() => self.add_area(id, &name, blocks),
            _ => self.add_field(id, &name, value),
        }
    }

    /// The report's reason for leaving a field out, if it is confidential or a part of a form.
    fn why_left_out(&self, id: ItemId, name: &str, key: &str) -> Option<&'static str> {
        let owner =
            if Some(id) == self.export.site { FieldOwner::Settings } else { FieldOwner::Content };
        match confidential::reason(&self.export[id].class, name, owner, self.options) {
            None if FORM_FIELDS.contains(&key) => Some(cms::FORMS),
            reason => reason,
        }
    }

    /// Closes an item if one of the fields that it stores locks or hides it.
    fn apply_locks(&mut self, id: ItemId, node: &Json) {
        let entries = node.as_object().into_iter().flatten();
        let stored = entries.filter(|(name, _)| !DERIVED.contains(&json::key(name).as_str()));
        let scalars =
            stored.filter_map(|(name, value)| Some((json::own_name(name), json::scalar(value)?)));

        let class = self.export[id].class.clone();
        let is_kept = |field: &str| self.options.keeps_field(&class, field);
        locks::apply(&mut self.export.items[id.0], scalars, is_kept, self.diagnostics);
    }

    fn add_area(&mut self, owner: ItemId, area: &str, mut nodes: Vec<&Json>) -> Result<()> {
        nodes.sort_by_key(|node| text(node, "sort").and_then(|sort| sort.parse::<i64>().ok()));
        for node in nodes {
            let class = classes::declare(&classes::of(node), ItemKind::Block, &mut self.export);
            let block = self.item(&class, node, Role::Block, owner, &cms::BLOCK_STRUCTURE)?;
            self.export.block_ids.extend(text(node, "id").map(|id| (id, block)));
            self.export.items[owner.0].areas.entry(area.to_owned()).or_default().push(block);
        }
        Ok(())
    }

    /// Adds a block or a record with its fields. A record that has been added before is reused.
    fn item(
        &mut self,
        class: &str,
        node: &Json,
        role: Role,
        owner: ItemId,
        structural: &[&str],
    ) -> Result<ItemId> {
        let key = (class.to_owned(), text(node, "id").unwrap_or_else(|| node.to_string()));
        if let Some(known) = self.known.get(&key)
            && !matches!(role, Role::Block)
        {
            return Ok(*known);
        }

        let name = text(node, "id").unwrap_or_default();
        let span = self.export[owner].span.clone();
        let id = self.export.add(Item {
            access: access_of_block_or_record(node),
            ..Item::new(class, &name, role, &span)
        });
        self.known.insert(key, id);
        self.fill(id, node, structural)?;
        Ok(id)
    }

    fn add_field(&mut self, owner: ItemId, name: &str, json: &Json) -> Result<()> {
        let is_block = matches!(self.export[owner].role, Role::Block);
        let name = if is_block { cms::block_field_name(name) } else { name };
        let items = json::items(json);
        let values = items.clone().unwrap_or(vec![json]);

        let value = match json::scalar(json) {
            Some(text) if ["content", "html"].contains(&name) || cms::is_markup(&text) => {
                Value::Html(text)
            }
            Some(text) if !text.starts_with("0000-00-00") => Value::Text(text),
            _ if values.iter().all(|item| !item.is_object()) => {
                let texts: Vec<String> =
                    items.into_iter().flatten().filter_map(json::scalar).collect();
                if texts.is_empty() {
                    return Ok(());
                }
                Value::Texts(texts)
            }
            _ if name == "authors" => {
                let names: Vec<String> = values.into_iter().filter_map(byline).collect();
                self.export.items[owner.0].set_text("author_names", &names.join(", "));
                return Ok(());
            }
            _ => {
                let mut targets = Vec::new();
                for node in values {
                    targets.extend(self.target(owner, name, node)?);
                }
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

    /// The file, page or record that a field refers to, unless it is not set or has to stay out.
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
        let is_page = looks_like_page(node, short);
        if let Some(page) = self.page_by_id(node, short) {
            return Ok(Some(page));
        }
        if (is_page || ancestry.is_empty())
            && let Some(page) = self.page_by_link(node)
        {
            return Ok(Some(page));
        }

        let has_contact =
            json::entries(node).any(|(name, _)| cms::is_contact_field(&json::key(name)));
        let is_account = cms::is_account_class(&class)
            || (ancestry.is_empty() && has_contact)
            || cms::ACCOUNT_FIELDS.iter().any(|key| get(node, key).is_some());
        let is_form = cms::is_form_class(&class);
        if is_account || is_form {
            self.export.skip(&class, 1, if is_account { cms::ACCOUNTS } else { cms::FORMS });
        }
        if is_page {
            let reason = "it seems to be a page, and is not among the pages of the result";
            self.export.skip(&class, 1, reason);
        }
        if is_page || is_account || is_form || matches!(short, "File" | "Image") {
            return Ok(None);
        }

        classes::declare(&ancestry, ItemKind::Record, &mut self.export);
        let keep = if has_contact { KeepPolicy::Personal } else { KeepPolicy::IfUsed };
        self.item(&class, node, Role::Record { keep }, owner, &[]).map(Some)
    }

    fn page_by_id(&self, node: &Json, short_class: &str) -> Option<ItemId> {
        let page = self.export.page_ids.get(&text(node, "id")?).copied();
        page.filter(|&page| keys::short_name(&self.export[page].class) == short_class)
    }

    fn page_by_link(&self, node: &Json) -> Option<ItemId> {
        self.paths
            .get(&node::path(node)?)
            .filter(|&page| self.export[page].access != Access::Absent)
    }

    /// The item for a node that has a path among the assets, which is added if it is new.
    fn file(&mut self, node: &Json, owner: ItemId) -> Option<ItemId> {
        let path = FILE_KEYS.iter().find_map(|key| {
            let written = text(node, key)?;
            let link = Url::parse(&written).map_or(written.clone(), |url| url.path().to_owned());
            if key.ends_with("filename") {
                asset_paths::asset_path(&written)
            } else {
                markup::asset_path_of_link(&link)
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

fn looks_like_page(node: &Json, short_class: &str) -> bool {
    let is_linked_record = LINKED_RECORDS.iter().any(|part| short_class.contains(part));
    short_class.ends_with("Page")
        || matches!(short_class, "SiteTree" | "Blog" | "BlogPost")
        || get(node, "showinmenus").is_some()
        || (node::path(node).is_some() && !is_linked_record)
}

/// A member's name, unless it is missing or is a login.
fn byline(member: &Json) -> Option<String> {
    let parts = [text(member, "firstname"), text(member, "surname")];
    let name = parts.into_iter().flatten().collect::<Vec<_>>().join(" ");
    if name.is_empty() || name.contains('@') { None } else { Some(name) }
}
