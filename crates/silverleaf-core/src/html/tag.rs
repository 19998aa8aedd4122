//! Reading, changing and writing the attributes of a [`Tag`].

use std::borrow::Cow;

use super::element::is_void;
use super::entities::unescape;
use super::scan::{Attribute, Tag};

impl<'a> Tag<'a> {
    /// The `<link>` that loads a stylesheet.
    pub fn stylesheet(link: &str) -> Self {
        let mut tag = Self::new("link");
        tag.set("rel", "stylesheet");
        tag.set("href", link);
        tag
    }

    /// An attribute's decoded value, which is empty for an attribute without one.
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let attribute = self.attributes.iter().find(|attribute| attribute.is_named(name))?;
        Some(unescape(attribute.value.as_deref().unwrap_or_default()))
    }

    /// Replaces or adds an attribute. `value` is plain text, and is escaped here.
    pub fn set(&mut self, name: &'a str, value: &str) {
        let escaped = html_escape::encode_double_quoted_attribute(value).into_owned();
        let value = Some(Cow::Owned(escaped));
        match self.attributes.iter_mut().find(|attribute| attribute.is_named(name)) {
            Some(attribute) => attribute.value = value,
            None => self.attributes.push(Attribute { name, value }),
        }
        self.raw = None;
    }

    /// Adds an attribute without a value, such as `defer`.
    pub fn set_flag(&mut self, name: &'a str) {
        self.attributes.push(Attribute { name, value: None });
        self.raw = None;
    }

    /// Adds an attribute, unless the tag has it already.
    pub fn set_default(&mut self, name: &'a str, value: &str) {
        if self.get(name).is_none() {
            self.set(name, value);
        }
    }

    /// Removes every attribute of that name.
    pub fn remove(&mut self, name: &str) {
        self.attributes.retain(|attribute| !attribute.is_named(name));
        self.raw = None;
    }

    /// Appends the tag to `html`, with one space between its parts.
    pub fn write(&self, html: &mut String) {
        html.push('<');
        html.push_str(&self.name);
        for attribute in &self.attributes {
            attribute.write(html);
        }
        html.push_str(if self.self_closing && !is_void(&self.name) { "/>" } else { ">" });
    }

    /// The tag as markup, as [`Self::write`] spells it.
    pub fn to_html(&self) -> String {
        let mut html = String::new();
        self.write(&mut html);
        html
    }

    /// Whether an element follows this tag, with contents and an end tag.
    pub(super) fn opens_element(&self) -> bool {
        !is_void(&self.name) && !self.self_closing
    }
}

impl Attribute<'_> {
    fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    #[inline]
    fn write(&self, html: &mut String) {
        // After a name without a value, a leading `=` would be taken for that name's.
        html.push_str(if self.name.starts_with('=') { " /" } else { " " });
        html.push_str(self.name);

        match self.value.as_deref() {
            Some(value) if !value.contains('"') => html.extend(["=\"", value, "\""]),
            Some(value) if !value.contains('\'') => html.extend(["='", value, "'"]),
            Some(value) => html.extend(["=\"", &value.replace('"', "&quot;"), "\""]),
            None => {}
        }
    }
}
