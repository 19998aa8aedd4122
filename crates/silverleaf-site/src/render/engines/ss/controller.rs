//! What only the page that is being rendered has: menus, other pages, and its layout.

use silverleaf_content::{Lookup, PageId};
use silverleaf_core::segment;
use silverleaf_ss::Frame;

use super::{Found, Given, Value, Visit, page_value};
use crate::render::engines::tera::Owner;

impl Visit<'_> {
    pub(super) fn of_controller(&self, id: PageId, key: &str, given: Given) -> Found {
        let (site, config) = (self.site(), &self.site().config);
        let own = self.stand_in(Owner::Page(id), Some(site[id].shown_as), key, given)?;
        if own.is_some() {
            return Ok(own);
        }
        // As in the CMS, templates can put an action after the home page's `$Link`.
        let is_home = site[id].path == config.own().root && !config.locales.are_listed;
        let home = || config.page_link(&format!("/{}/", segment::HOME));
        Ok(Some(match key {
            "menu" => match given.count(0).unwrap_or(1) {
                0 | 1 => self.menu_below(None),
                level => {
                    site.at_level(id, level as u32 - 1).map(|it| self.menu_below(Some(it))).into()
                }
            },
            "page" => self.page_named(given).map(page_value).into(),
            "childrenof" => self.page_named(given).map(|page| self.menu_below(Some(page))).into(),
            "data" | "datarecord" => page_value(id),
            "link" if is_home && given.0.is_empty() => home().into(),
            "absolutelink" if is_home && given.0.is_empty() => {
                config.base_url.absolute(&home()).into()
            }
            "action" => {
                Some(self.scope.action()).filter(|it| !it.is_empty()).unwrap_or("index").into()
            }
            _ => {
                return Ok(self.of_page(id, key, given)?.or_else(|| self.of_listing(id, key)));
            }
        }))
    }

    /// By its path or id. A lone segment is looked for at any depth, and a number among the CMS's ids.
    fn page_named(&self, given: Given) -> Option<PageId> {
        let (site, name) = (self.site(), given.text(0)?);
        let name = Some(name.trim_matches('/')).filter(|it| !it.is_empty()).unwrap_or("/");
        let is_it = |&page: &PageId| match site[page].fields.get("cms_id") {
            silverleaf_content::Value::Int(id) if name.parse() == Ok(*id) => true,
            _ => site[page].segment.eq_ignore_ascii_case(name),
        };
        match site.index.find(name) {
            Lookup::Built(page) => Some(page),
            Lookup::Withheld => None,
            Lookup::Unknown => {
                let search = || site.in_tree_order().find(is_it);
                self.shared().pages_by_name.get_or(name.to_owned(), search)
            }
        }
    }

    /// Inside the layout, and outside a shell, there is none.
    pub(super) fn layout(&self) -> Found {
        let (Some(layout), mut html) = (self.layout.take(), String::new()) else {
            return Ok(Some(Value::Null));
        };
        self.render(layout, Frame::of(self.controller()), &[], &mut html)?;
        self.layout.set(Some(layout));
        Ok(Some(Value::html(html)))
    }
}
