//! The content of an Elementor page that has hidden elements.
//!
//! Elementor keeps a page as JSON, and a plain copy of all its widgets as the post's text. That
//! copy has the hidden widgets too, so such a page is written anew from the widgets that show.

use std::collections::BTreeSet;

use serde_json::Value as Json;
use silverleaf_core::html::{Tag, escape};

use super::locks::parts::{self, ELEMENTOR_SWITCHES};
use super::meta::Meta;
use super::serialized::{as_text, children};

const DATA_KEY: &str = "_elementor_data";

/// The widgets that show, which stand in for the post's text.
#[derive(Default)]
pub(super) struct VisibleContent {
    pub html: String,
    /// What is not in it, for the report.
    pub omissions: BTreeSet<String>,
}

/// Writes a page anew from its Elementor data. `None` if the post's own
/// text has nothing hidden in it.
pub(super) fn visible_content(meta: &Meta) -> Option<VisibleContent> {
    let data = meta.get(DATA_KEY);
    if data.is_empty() {
        return None;
    }

    let mut content = VisibleContent::default();
    let Ok(elements) = serde_json::from_str::<Json>(data) else {
        if !ELEMENTOR_SWITCHES.iter().chain(&["hide_desktop"]).any(|key| data.contains(key)) {
            return None;
        }
        let omission = "damaged Elementor data with hidden parts, so all its content is left out";
        content.omissions.insert(omission.to_owned());
        return Some(content);
    };

    if !has_hidden(&elements) {
        return None;
    }
    content.add_all(&elements);
    Some(content)
}

fn has_hidden(elements: &Json) -> bool {
    children(elements).into_iter().any(|element| {
        parts::elementor_settings_hide(&element["settings"]) || has_hidden(&element["elements"])
    })
}

impl VisibleContent {
    fn add_all(&mut self, elements: &Json) {
        for element in children(elements) {
            if parts::elementor_settings_hide(&element["settings"]) {
                let omission = "a hidden Elementor element, which is left out with its content";
                self.omissions.insert(omission.to_owned());
                continue;
            }

            if let Some(kind) = element["widgetType"].as_str() {
                self.add_widget(kind, &element["settings"]);
            }
            self.add_all(&element["elements"]);
        }
    }

    fn add_widget(&mut self, kind: &str, settings: &Json) {
        let html = match kind {
            "heading" => heading(&as_text(&settings["header_size"]), &as_text(&settings["title"])),
            "text-editor" => as_text(&settings["editor"]),
            "html" | "shortcode" => as_text(&settings[kind]),
            "image" => picture(&settings["image"]),
            "button" => link(settings),
            "icon-box" | "image-box" => {
                let title = heading("h3", &as_text(&settings["title_text"]));
                let description = as_text(&settings["description_text"]);
                [picture(&settings["image"]), title, description].join("\n\n")
            }
            "tabs" | "accordion" | "toggle" => {
                children(&settings["tabs"]).into_iter().map(tab).collect()
            }
            "icon-list" => list(&settings["icon_list"]),
            "spacer" | "divider" => return,
            _ => {
                self.omissions.insert(format!("the Elementor widget `{kind}`"));
                return;
            }
        };

        self.html += &html;
        self.html += "\n\n";
    }
}

fn heading(size: &str, html: &str) -> String {
    if html.is_empty() {
        return String::new();
    }
    let name = if ["h1", "h3", "h4", "h5", "h6", "p"].contains(&size) { size } else { "h2" };
    format!("<{name}>{html}</{name}>")
}

fn picture(image: &Json) -> String {
    let address = as_text(&image["url"]);
    if address.is_empty() {
        return String::new();
    }

    let mut img = Tag::new("img");
    img.set("src", &address);
    img.set("alt", &as_text(&image["alt"]));
    img.to_html()
}

fn tab(settings: &Json) -> String {
    heading("h3", &as_text(&settings["tab_title"])) + &as_text(&settings["tab_content"])
}

fn list(items: &Json) -> String {
    let mut html = "<ul>".to_owned();
    for item in children(items) {
        html += &format!("<li>{}</li>", link(item));
    }
    html + "</ul>"
}

/// The text of a button or of an item in a list, as a link if it has one.
fn link(settings: &Json) -> String {
    let html = as_text(&settings["text"]);
    match as_text(&settings["link"]["url"]).as_str() {
        "" => html,
        address => format!("<a href=\"{}\">{html}</a>", escape(address)),
    }
}
