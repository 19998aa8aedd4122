//! A page, and its place in the tree.

use silverleaf_content::PageId;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::Tag;
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_ss::{Frame, Precision};

use super::fields::Item;
use super::{Found, Given, SharedList, Value, Visit, page_value};
use crate::render::engines::tera::Owner;

const MAX_BREADCRUMBS: usize = 20;

impl Visit<'_> {
    pub(super) fn menu_below(&self, parent: Option<PageId>) -> Value {
        let site = self.site();
        self.shared_list(SharedList::Menu(parent), || {
            site.children(parent).filter(|&child| site.in_menus(child)).map(page_value)
        })
    }

    pub(super) fn of_page(&self, id: PageId, key: &str, given: Given) -> Found {
        let (site, page) = (self.site(), &self.site()[id]);
        let (ty, fields, number) = (Some(page.shown_as), &page.fields, page.position + 1);
        let item = Item { ty, fields, page: Some(id), number };
        if let found @ Some(_) = self.stand_in(Owner::Page(id), ty, key, given)? {
            return Ok(found);
        }
        // Since CMS 4, a method of that name hides the field, and has no answer for visitors.
        if key == "author" && site.config.silverstripe.version.is_some_and(|it| it >= 4) {
            return Ok(Some(Value::Null));
        }
        if let found @ Some(_) = self.in_tree(id, key, given).or_else(|| self.terms(id, key)) {
            return Ok(found);
        }
        if let found @ Some(_) = self.field(Owner::Page(id), item, key, given)? {
            return Ok(found);
        }
        let date = |time: Option<_>| time.map(|time| Value::Date(time, Precision::Datetime)).into();
        Ok(Some(match key {
            "breadcrumbs" => self.breadcrumbs(id, given)?,
            "breadcrumbitems" => self.trail(id, given.count(0), given.flag(2)),
            "metatags" => Value::html(self.meta_tags(id, given.flag(0).unwrap_or(true))),
            "locales" => self.locales(id),
            "lastedited" => date(page.modified(&site.config.timezone)),
            "created" => date(page.published(&site.config.timezone)),
            "metatitle" | "redirectiontype" => Value::Null,
            "classname" => return self.of_any(Item { ty: Some(page.ty), ..item }, key, given),
            _ => match self.in_blog(id, key, given).or_else(|| self.area(id, &[], key, given)) {
                Some(found) => found,
                None => return self.of_any(item, key, given),
            },
        }))
    }

    fn in_tree(&self, id: PageId, key: &str, given: Given) -> Option<Value> {
        let (site, page) = (self.site(), &self.site()[id]);
        let parent = || site.at_level(id, page.level - 1);
        let above_current = || site.lineage(self.current()?).position(|above| above == id);
        let named = |current: &str, section: &str| {
            above_current()
                .map_or("link", |steps| if steps == 0 { current } else { section })
                .into()
        };
        Some(match key {
            "redirectiontype" => {
                let is_external = silverleaf_core::url::is_web(page.redirects_to.as_ref()?);
                if is_external { "External" } else { "Internal" }.into()
            }
            "link" => self.link(id, given).into(),
            "absolutelink" => site.config.base_url.absolute(&self.link(id, given)).into(),
            "relativelink" => {
                let link = self.link(id, given);
                site.config.base_url.strip_prefix(&link).unwrap_or(&link).into()
            }
            "urlsegment" => page.segment.as_str().into(),
            "linkingmode" => named("current", "section"),
            "linkorcurrent" => named("current", "link"),
            "linkorsection" => named("section", "section"),
            "iscurrent" => (above_current() == Some(0)).into(),
            "issection" => above_current().is_some().into(),
            "insection" => {
                let mut lineage = self.current().into_iter().flat_map(|page| site.lineage(page));
                lineage
                    .any(|above| given.text(0).is_some_and(|it| it == site[above].segment))
                    .into()
            }
            "ishomepage" => (page.path == site.config.own().root).into(),
            "children" => self.menu_below(Some(id)),
            "allchildren" | "livechildren" | "stagechildren" => self
                .shared_list(SharedList::AllChildren(id), || {
                    site.children(Some(id)).map(page_value)
                }),
            "numchildren" => site.children(Some(id)).count().into(),
            "parent" => parent().map(page_value).into(),
            "parentid" => match parent() {
                Some(parent) => self.of_page(parent, "id", given).ok()??,
                None => 0.into(),
            },
            "ancestors" => site.lineage(id).skip(1).map(page_value).collect(),
            "level" => given
                .count(0)
                .and_then(|level| site.at_level(id, level as u32))
                .map(page_value)
                .into(),
            "pagelevel" => (page.level as usize).into(),
            "nestedtitle" => {
                let near = site.lineage(id).take(given.count(0).unwrap_or(2));
                let mut titles: Vec<&str> = near.map(|above| site[above].title()).collect();
                titles.reverse();
                titles.join(&given.text(1).unwrap_or(" - ".into())).into()
            }
            _ => return None,
        })
    }

    /// With an action, if one is given.
    pub(super) fn link(&self, id: PageId, given: Given) -> String {
        let (config, page) = (&self.site().config, &self.site()[id]);
        let Some(action) = given.text(0).filter(|action| !action.is_empty()) else {
            return page.link(config);
        };
        let home = if page.path == config.own().root { segment::HOME } else { "" };
        match action.trim_start_matches('/') {
            suffix if suffix.starts_with(['?', '#']) => page.link(config) + suffix,
            action => {
                let folder = config.base_url.link(&page.path) + home;
                format!("{}/{action}", folder.trim_end_matches('/'))
            }
        }
    }

    fn trail(&self, id: PageId, limit: Option<usize>, shows_hidden: Option<bool>) -> Value {
        let site = self.site();
        let is_shown = |&it: &PageId| it == id || site.in_menus(it) || shows_hidden == Some(true);
        let limit = limit.filter(|limit| *limit > 0).unwrap_or(MAX_BREADCRUMBS);
        let pages: Vec<PageId> = site.lineage(id).filter(is_shown).take(limit).collect();
        pages.into_iter().rev().map(page_value).collect()
    }

    fn breadcrumbs(&self, id: PageId, given: Given) -> Result<Value> {
        let arguments = [
            ("Pages", self.trail(id, given.count(0), given.flag(3))),
            ("Unlinked", given.flag(1).unwrap_or(false).into()),
            ("Delimiter", given.text(4).unwrap_or("&raquo;".into()).as_ref().into()),
        ];
        let (template, mut html) = (self.find("BreadcrumbsTemplate")?, String::new());
        self.render(&template, Frame::of(page_value(id)), &arguments, &mut html)?;
        Ok(Value::html(html))
    }

    fn meta_tags(&self, id: PageId, has_title: bool) -> String {
        let (site, page, mut html) = (self.site(), &self.site()[id], String::new());
        if has_title {
            html += "<title>";
            silverleaf_ss::escape(page.title(), false, &mut html);
            html += "</title>";
        }
        let mut add = |element: &str, attributes: &[(&str, &str)]| {
            let mut tag = Tag::new(element);
            attributes.iter().for_each(|(name, value)| tag.set(name, value));
            tag.write(&mut html);
        };
        add("meta", &[("name", "generator"), ("content", "silverleaf")]);
        add("meta", &[("http-equiv", "Content-Type"), ("content", "text/html; charset=utf-8")]);
        match page.fields.text("meta_description") {
            "" => {}
            text => add("meta", &[("name", "description"), ("content", text)]),
        }
        if let Some(original) = page.copy_of {
            let link = site[original].absolute_link(&site.config);
            add("link", &[("rel", "canonical"), ("href", &link)]);
        }
        if site.config.locales.are_listed && page.path.ends_with('/') {
            let top = (page.path == site.config.own().root)
                .then(|| ("x-default".to_owned(), site.config.base_url.url("/")));
            let versions = self.scope.renderer.sites.versions(page).map(|(site, id)| {
                let link = site[id].absolute_link(&site.config);
                (code::tag(&site.config.locale).to_lowercase(), link)
            });
            for (language, link) in top.into_iter().chain(versions) {
                add("link", &[("rel", "alternate"), ("hreflang", &language), ("href", &link)]);
            }
        }
        html + page.fields.text("extra_meta")
    }

    /// As Fluent has them.
    pub(super) fn locales(&self, id: PageId) -> Value {
        let (here, sites) = (self.site(), &self.scope.renderer.sites);
        let all = sites.switches(here, Some(id)).filter(|_| here.config.locales.are_listed);
        all.map(|(site, link, has_page)| {
            let (locale, is_current) =
                (site.config.own(), site.config.locale == here.config.locale);
            let mode = if is_current { "current" } else { "link" };
            Value::map([
                ("title", locale.name.as_str().into()),
                ("locale", locale.code.as_str().into()),
                ("locale_rfc1766", code::tag(&locale.code).into()),
                ("href_lang", code::tag(&locale.code).to_lowercase().into()),
                ("language", code::language(&locale.code).into()),
                ("language_native", code::own_name(code::language(&locale.code)).into()),
                ("url_segment", locale.root.trim_matches('/').into()),
                ("absolute_link", site.config.base_url.absolute(&link).into()),
                ("link", link.into()),
                ("linking_mode", mode.into()),
                ("is_current", is_current.into()),
                ("can_view_in_locale", has_page.into()),
                ("is_published", has_page.into()),
            ])
        })
        .collect()
    }
}
