//! A page, and its place in the tree.

use silverleaf_content::{LocaleLink, Page, PageId};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::Tag;
use silverleaf_core::locale::code;
use silverleaf_core::{segment, url};
use silverleaf_ss::{Precision, ScopeFrame};

use super::context::{ListKey, SsContext};
use super::fields::DataObject;
use super::object::{Arguments, Property, Value, page_value};
use crate::render::context::FieldOwner;

const MAX_BREADCRUMBS: usize = 20;

impl SsContext<'_> {
    /// The children of a page, or of the site, that are in menus.
    pub(super) fn menu_below(&self, parent: Option<PageId>) -> Value {
        let site = self.site();
        self.shared_list(ListKey::Menu(parent), || {
            site.children(parent).filter(|&child| site.in_menus(child)).map(page_value)
        })
    }

    /// A property of a page, as the CMS's `SiteTree` has it.
    pub(super) fn page_property(&self, id: PageId, key: &str, arguments: Arguments) -> Property {
        let site = self.site();
        let page = &site[id];
        let item = DataObject {
            ty: Some(page.shown_as),
            fields: &page.fields,
            page: Some(id),
            number: page.position + 1,
        };

        if let Some(value) = self.computed_field(FieldOwner::Page(id), item.ty, key, arguments)? {
            return Ok(Some(value));
        }
        // Since CMS 4, a method of that name hides the field, and has no answer for visitors.
        if key == "author" && site.config.silverstripe.version.is_some_and(|version| version >= 4) {
            return Ok(Some(Value::Null));
        }
        if let Some(value) = self.tree_property(id, key, arguments).or_else(|| self.terms(id, key))
        {
            return Ok(Some(value));
        }
        if let Some(value) = self.field(FieldOwner::Page(id), item, key, arguments)? {
            return Ok(Some(value));
        }

        let zone = &site.config.timezone;
        Ok(Some(match key {
            "breadcrumbs" => self.breadcrumbs(id, arguments)?,
            "breadcrumbitems" => self.trail(id, arguments.count(0), arguments.flag(2)),
            "metatags" => Value::html(self.meta_tags(page, arguments)),
            "locales" => self.locales(id),
            "lastedited" => {
                page.modified(zone).map(|time| Value::Date(time, Precision::Datetime)).into()
            }
            "created" => {
                page.published(zone).map(|time| Value::Date(time, Precision::Datetime)).into()
            }
            "metatitle" | "redirectiontype" => Value::Null,
            "classname" => {
                return self.data_object_property(
                    DataObject { ty: Some(page.ty), ..item },
                    key,
                    arguments,
                );
            }
            _ => match self
                .blog_property(id, key, arguments)
                .or_else(|| self.area(id, &[], key, arguments))
            {
                Some(value) => value,
                None => return self.data_object_property(item, key, arguments),
            },
        }))
    }

    /// A property that comes from the page's place in the tree. These hide fields of the same name.
    fn tree_property(&self, id: PageId, key: &str, arguments: Arguments) -> Option<Value> {
        let site = self.site();
        let page = &site[id];

        Some(match key {
            "redirectiontype" => {
                let is_external = url::is_web(page.redirects_to.as_ref()?);
                if is_external { "External" } else { "Internal" }.into()
            }
            "link" => self.link(id, arguments).into(),
            "absolutelink" => site.config.base_url.absolute(&self.link(id, arguments)).into(),
            "relativelink" => {
                let link = self.link(id, arguments);
                site.config.base_url.strip_prefix(&link).unwrap_or(&link).into()
            }
            "urlsegment" => page.segment.as_str().into(),

            "linkingmode" => self.linking_mode(id, "current", "section"),
            "linkorcurrent" => self.linking_mode(id, "current", "link"),
            "linkorsection" => self.linking_mode(id, "section", "section"),
            "iscurrent" => (self.levels_above_current(id) == Some(0)).into(),
            "issection" => self.levels_above_current(id).is_some().into(),
            "insection" => self.is_in_section(arguments).into(),
            "ishomepage" => (page.path == site.config.current_locale().root).into(),

            "children" => self.menu_below(Some(id)),
            "allchildren" | "livechildren" | "stagechildren" => self
                .shared_list(ListKey::AllChildren(id), || site.children(Some(id)).map(page_value)),
            "numchildren" => site.children(Some(id)).count().into(),

            "parent" => site.at_level(id, page.level - 1).map(page_value).into(),
            "parentid" => match site.at_level(id, page.level - 1) {
                Some(parent) => self.page_property(parent, "id", arguments).ok()??,
                None => 0.into(),
            },
            "ancestors" => site.lineage(id).skip(1).map(page_value).collect(),
            "level" => {
                let ancestor = arguments.count(0).and_then(|level| site.at_level(id, level as u32));
                ancestor.map(page_value).into()
            }
            "pagelevel" => (page.level as usize).into(),
            "nestedtitle" => self.nested_title(id, arguments).into(),
            _ => return None,
        })
    }

    /// How far a page is above the one being rendered: 0 if it is that one. `None` if it is not
    /// above it.
    fn levels_above_current(&self, id: PageId) -> Option<usize> {
        self.site().lineage(self.current_page()?).position(|above| above == id)
    }

    /// `current` for the page being rendered, `section` for one above it, and `link` for any other.
    fn linking_mode(&self, id: PageId, current: &str, section: &str) -> Value {
        match self.levels_above_current(id) {
            Some(0) => current.into(),
            Some(_) => section.into(),
            None => "link".into(),
        }
    }

    /// Whether the page being rendered, or one above it, has the segment in the first argument.
    fn is_in_section(&self, arguments: Arguments) -> bool {
        let site = self.site();
        let Some(current) = self.current_page() else { return false };
        let Some(segment) = arguments.text(0) else { return false };
        site.lineage(current).any(|above| segment == site[above].segment)
    }

    fn nested_title(&self, id: PageId, arguments: Arguments) -> String {
        let site = self.site();
        let nearest = site.lineage(id).take(arguments.count(0).unwrap_or(2));
        let mut titles: Vec<&str> = nearest.map(|above| site[above].title()).collect();
        titles.reverse();
        titles.join(&arguments.text(1).unwrap_or(" - ".into()))
    }

    /// The link to a page, with the action in the first argument if there is one.
    fn link(&self, id: PageId, arguments: Arguments) -> String {
        let config = &self.site().config;
        let page = &self.site()[id];
        let Some(action) = arguments.text(0).filter(|action| !action.is_empty()) else {
            return page.link(config);
        };

        let action = action.trim_start_matches('/');
        if action.starts_with(['?', '#']) {
            return page.link(config) + action;
        }

        let home = if page.path == config.current_locale().root { segment::HOME } else { "" };
        let folder = config.base_url.link(&page.path) + home;
        format!("{}/{action}", folder.trim_end_matches('/'))
    }

    /// The pages from the top of the site down to this one.
    fn trail(&self, id: PageId, limit: Option<usize>, shows_hidden: Option<bool>) -> Value {
        let site = self.site();
        let limit = limit.filter(|limit| *limit > 0).unwrap_or(MAX_BREADCRUMBS);
        let shown = site
            .lineage(id)
            .filter(|&page| page == id || site.in_menus(page) || shows_hidden == Some(true));

        let pages: Vec<PageId> = shown.take(limit).collect();
        pages.into_iter().rev().map(page_value).collect()
    }

    fn breadcrumbs(&self, id: PageId, arguments: Arguments) -> Result<Value> {
        let variables = [
            ("Pages", self.trail(id, arguments.count(0), arguments.flag(3))),
            ("Unlinked", arguments.flag(1).unwrap_or(false).into()),
            ("Delimiter", arguments.text(4).unwrap_or("&raquo;".into()).as_ref().into()),
        ];
        let template = self.find_template("BreadcrumbsTemplate")?;

        let mut html = String::new();
        self.render(&template, ScopeFrame::new(page_value(id)), &variables, &mut html)?;
        Ok(Value::html(html))
    }

    /// `$MetaTags`, with a `<title>` unless the first argument is false.
    fn meta_tags(&self, page: &Page, arguments: Arguments) -> String {
        let site = self.site();
        let mut html = String::new();
        if arguments.flag(0).unwrap_or(true) {
            html += "<title>";
            silverleaf_ss::escape(page.title(), &mut html);
            html += "</title>";
        }

        write_tag(&mut html, "meta", &[("name", "generator"), ("content", "silverleaf")]);
        write_tag(
            &mut html,
            "meta",
            &[("http-equiv", "Content-Type"), ("content", "text/html; charset=utf-8")],
        );
        let description = page.fields.text("meta_description");
        if !description.is_empty() {
            write_tag(&mut html, "meta", &[("name", "description"), ("content", description)]);
        }

        if let Some(original) = page.copy_of {
            let link = site[original].absolute_link(&site.config);
            write_tag(&mut html, "link", &[("rel", "canonical"), ("href", &link)]);
        }
        if site.config.locales.are_listed && page.path.ends_with('/') {
            self.write_alternates(page, &mut html);
        }
        html + page.fields.text("extra_meta")
    }

    /// Writes the links to a page's versions in all locales.
    fn write_alternates(&self, page: &Page, html: &mut String) {
        let config = &self.site().config;
        if page.path == config.current_locale().root {
            write_alternate(html, "x-default", &config.base_url.url("/"));
        }
        for (site, id) in self.env().sites.versions(page) {
            let language = code::tag(&site.config.locale).to_lowercase();
            write_alternate(html, &language, &site[id].absolute_link(&site.config));
        }
    }

    /// `$Locales`: the entries of a language switcher, as Fluent has them.
    fn locales(&self, id: PageId) -> Value {
        let current = self.site();
        if !current.config.locales.are_listed {
            return std::iter::empty::<Value>().collect();
        }

        let links = self.env().sites.locale_links(current, Some(id));
        let entries = links.map(|LocaleLink { site, link, is_same_page: has_page }| {
            let locale = site.config.current_locale();
            let is_current = site.config.locale == current.config.locale;
            let mode = if is_current { "current" } else { "link" };
            Value::map([
                ("title", locale.name.as_str().into()),
                ("locale", locale.code.as_str().into()),
                ("locale_rfc1766", code::tag(&locale.code).into()),
                ("href_lang", code::tag(&locale.code).to_lowercase().into()),
                ("language", code::language(&locale.code).into()),
                ("language_native", code::autonym(code::language(&locale.code)).into()),
                ("url_segment", locale.root.trim_matches('/').into()),
                ("absolute_link", site.config.base_url.absolute(&link).into()),
                ("link", link.into()),
                ("linking_mode", mode.into()),
                ("is_current", is_current.into()),
                ("can_view_in_locale", has_page.into()),
                ("is_published", has_page.into()),
            ])
        });
        entries.collect()
    }
}

fn write_alternate(html: &mut String, language: &str, link: &str) {
    write_tag(html, "link", &[("rel", "alternate"), ("hreflang", language), ("href", link)]);
}

fn write_tag(html: &mut String, element: &str, attributes: &[(&str, &str)]) {
    let mut tag = Tag::new(element);
    for (name, value) in attributes {
        tag.set(name, value);
    }
    tag.write(html);
}
