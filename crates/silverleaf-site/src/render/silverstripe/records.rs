//! Records, among them those of the CMS's link field.

use silverleaf_content::{Fields, RecordId, Value as Stored};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::Tag;
use silverleaf_ss::ScopeFrame;

use super::context::SsContext;
use super::fields::DataObject;
use super::object::{Arguments, Object, Property};
use crate::render::context::FieldOwner;
use crate::theme::lookup::Candidates;

/// The record types of the CMS's link field.
const LINK_TYPES: [&str; 6] =
    ["Link", "SiteTreeLink", "ExternalLink", "EmailLink", "PhoneLink", "FileLink"];

/// The fields that may hold an address outside the site, each after what its URL starts with.
const EXTERNAL_FIELDS: [(&str, &str); 3] =
    [("", "external_url"), ("mailto:", "email"), ("tel:", "phone")];

/// Where a record of the link field leads, and its text.
#[derive(Default)]
struct RecordLink<'a> {
    url: String,
    title: &'a str,
}

impl<'a> SsContext<'a> {
    /// A property of a record.
    pub(super) fn record_property(
        &self,
        id: RecordId,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let record = &self.site().records[id.0];
        let item = DataObject {
            ty: Some(record.ty),
            fields: &record.fields,
            page: None,
            number: id.0 + 1,
        };
        if let Some(value) = self.field(FieldOwner::Record(id), item, key, arguments)? {
            return Ok(Some(value));
        }

        Ok(Some(match (key, self.record_link(id)) {
            ("url" | "link" | "linkurl", Some(link)) => link.url.into(),
            ("title", Some(link)) => link.title.into(),
            ("title", None) => item.get("name").map(|name| self.stored(name, None)).into(),
            _ => return self.data_object_property(item, key, arguments),
        }))
    }

    /// The link that a record stands for. `None` unless it is of the link field.
    fn record_link(&self, id: RecordId) -> Option<RecordLink<'a>> {
        let site = self.site();
        let record = &site.records[id.0];
        let fields = &record.fields;
        let ancestry = &site.types[record.ty].ancestry;
        if !ancestry.iter().any(|ty| LINK_TYPES.contains(&site.types[*ty].short_name())) {
            return None;
        }

        let mut link = match (fields.get("page"), fields.get("file")) {
            (&Stored::Page(page), _) => {
                let mut url = site[page].link(&site.config);
                for (separator, name) in [("?", "query_string"), ("#", "anchor")] {
                    if let Some(text) = filled(fields, name) {
                        url.extend([separator, text]);
                    }
                }
                RecordLink { url, title: site[page].title() }
            }
            (_, Stored::Asset(asset)) => RecordLink {
                url: site.config.base_url.link(&asset.path()),
                title: asset.metadata.title.as_deref().unwrap_or(&asset.name),
            },
            _ => external_link(fields),
        };

        if let Some(text) = filled(fields, "link_text") {
            link.title = text;
        }
        Some(link)
    }

    /// Prints a record with its type's template. A link needs none.
    pub(super) fn print_record(&self, id: RecordId, html: &mut String) -> Result<()> {
        let site = self.site();
        let record = &site.records[id.0];
        let missing_template =
            match Candidates::record(&site.types, record.ty).resolve(&self.env().themes) {
                Ok(template) => {
                    return self.render(
                        template,
                        ScopeFrame::new(Object::Record(id).into()),
                        &[],
                        html,
                    );
                }
                Err(diagnostic) => diagnostic,
            };

        let link = self.record_link(id).ok_or(missing_template)?;
        if link.url.is_empty() {
            return Ok(());
        }

        let mut tag = Tag::new("a");
        tag.set("href", &link.url);
        if record.fields.flag("open_in_new") {
            tag.set("target", "_blank");
            tag.set("rel", "noopener noreferrer");
        }
        tag.write(html);
        silverleaf_ss::escape(link.title, html);
        html.push_str("</a>");
        Ok(())
    }
}

/// The text of a field, unless it is empty.
fn filled<'a>(fields: &'a Fields, name: &str) -> Option<&'a str> {
    Some(fields.text(name)).filter(|text| !text.is_empty())
}

/// The link to the first address outside the site that is filled in, or an empty one.
fn external_link(fields: &Fields) -> RecordLink<'_> {
    for (scheme, name) in EXTERNAL_FIELDS {
        if let Some(address) = filled(fields, name) {
            return RecordLink { url: [scheme, address].concat(), title: address };
        }
    }
    RecordLink::default()
}
