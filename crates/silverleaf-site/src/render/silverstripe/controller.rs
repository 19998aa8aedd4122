//! What only the page that is being rendered has: menus, other pages, and its layout.

use silverleaf_content::{Lookup, Page, PageId};
use silverleaf_core::segment;
use silverleaf_ss::ScopeFrame;

use super::context::SsContext;
use super::object::{Arguments, Property, Value, page_value};
use crate::render::context::FieldOwner;

impl SsContext<'_> {
    /// A property of a page's controller, which also has those of the page.
    pub(super) fn controller_property(
        &self,
        id: PageId,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let site = self.site();
        let config = &site.config;
        if let Some(value) =
            self.computed_field(FieldOwner::Page(id), Some(site[id].shown_as), key, arguments)?
        {
            return Ok(Some(value));
        }

        // As in the CMS, templates can put an action after the home page's `$Link`.
        let is_home = site[id].path == config.current_locale().root && !config.locales.are_listed;
        Ok(Some(match key {
            "link" if is_home && arguments.0.is_empty() => self.home_link().into(),
            "absolutelink" if is_home && arguments.0.is_empty() => {
                config.base_url.absolute(&self.home_link()).into()
            }
            "menu" => match arguments.count(0).unwrap_or(1) {
                0 | 1 => self.menu_below(None),
                level => {
                    let parent = site.at_level(id, level as u32 - 1);
                    parent.map(|parent| self.menu_below(Some(parent))).into()
                }
            },
            "page" => self.page_named(arguments).map(page_value).into(),
            "childrenof" => {
                self.page_named(arguments).map(|page| self.menu_below(Some(page))).into()
            }
            "data" | "datarecord" => page_value(id),
            "action" => match self.context.action() {
                "" => "index".into(),
                action => action.into(),
            },
            _ => {
                let of_page = self.page_property(id, key, arguments)?;
                return Ok(of_page.or_else(|| self.listing_property(id, key)));
            }
        }))
    }

    /// The link to the home page by its segment.
    fn home_link(&self) -> String {
        self.site().config.page_link(&format!("/{}/", segment::HOME))
    }

    /// The page whose path or id is the first argument. A lone segment is looked for at any depth,
    /// and a number among the CMS's ids.
    fn page_named(&self, arguments: Arguments) -> Option<PageId> {
        let site = self.site();
        let written = arguments.text(0)?;
        let name = match written.trim_matches('/') {
            "" => "/",
            name => name,
        };

        match site.index.find(name) {
            Lookup::Built(page) => Some(page),
            Lookup::Withheld => None,
            Lookup::Unknown => self.caches.pages_by_name.get_or_init(name.to_owned(), || {
                site.in_tree_order().find(|&page| has_id_or_segment(&site[page], name))
            }),
        }
    }

    /// Renders `$Layout`. Inside the layout, and outside a shell, it is null.
    pub(super) fn render_layout(&self) -> Property {
        let layout = match self.layout {
            Some(layout) if !self.is_in_layout.get() => layout,
            _ => return Ok(Some(Value::Null)),
        };

        let mut html = String::new();
        self.is_in_layout.set(true);
        self.render(layout, ScopeFrame::new(self.controller()), &[], &mut html)?;
        self.is_in_layout.set(false);
        Ok(Some(Value::html(html)))
    }
}

fn has_id_or_segment(page: &Page, name: &str) -> bool {
    match page.fields.get("cms_id") {
        silverleaf_content::Value::Int(id) if name.parse() == Ok(*id) => true,
        _ => page.segment.eq_ignore_ascii_case(name),
    }
}
