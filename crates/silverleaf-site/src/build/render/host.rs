//! Decides which files a host has, and produces them.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use silverleaf_content::config::{Host, Hosting};
use silverleaf_content::lists::View;
use silverleaf_content::{Assets, Page, PageId, Site, routes};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::memo::lock;
use silverleaf_core::source::SourceFile;
use silverleaf_core::static_paths::{content_type, file_for, is_text};

use super::sink::Sink;
use super::{checks, link_check};
use crate::generators::{self, Deliver};
use crate::output::{Claim, WHOLE_SITE, hosts, redirects};
use crate::render::{Renderer, UsedAssets};
use crate::theme::Themes;

/// The render stage for one host. A build and a preview both run it, each with its own [`Sink`].
pub struct HostRender<'a> {
    /// The locales of the host, with the one that leads them first.
    pub sites: &'a [Arc<Site>],
    /// The files of the site's themes.
    pub themes: &'a Themes,
    /// One renderer for each of `sites`, or none when the templates cannot be used.
    pub renderers: &'a [Arc<Renderer>],
    /// Only the files below this path are produced, with the assets that they use.
    pub section: &'a str,
    /// Collects the content's assets that the files refer to. Only those are published.
    pub used_assets: &'a UsedAssets,
    /// Receives the files.
    pub sink: &'a dyn Sink,
    /// Receives what is wrong with them.
    pub diagnostics: &'a Diagnostics,
}

impl HostRender<'_> {
    /// Hands every file to the sink, and then checks the links.
    ///
    /// The converted images are not among the files: the renderers have only planned them.
    pub fn run(&self) {
        let generated = Mutex::default();
        let deliver: Deliver =
            &|path, text, page| self.add_generated(path, &text, page, &generated);
        rayon::join(|| self.add_pages(), || self.generate_sitemap(deliver));
        if self.sink.is_abandoned() || self.has_stopped() {
            return;
        }

        self.generate_from_pages(deliver);
        let mut generated = std::mem::take(&mut *lock(&generated));
        self.add_theme_assets(&mut generated);
        self.add_redirects();
        self.add_static_files();
        self.add_used_assets();

        self.check(&generated);
    }

    /// The leading locale's site, which has what the locales of a host share.
    fn site(&self) -> &Site {
        &self.sites[0]
    }

    fn hosting(&self) -> &Hosting {
        &self.site().config.hosting
    }

    fn is_whole_site(&self) -> bool {
        self.section == WHOLE_SITE
    }

    fn is_in_section(&self, path: &str) -> bool {
        path.strip_prefix('/').unwrap_or(path).starts_with(&self.section[1..])
    }

    fn has_stopped(&self) -> bool {
        self.renderers.iter().any(|renderer| renderer.has_stopped())
    }

    /// Adds a text file, and publishes the assets that it refers to.
    fn add_text(&self, path: &str, text: &str, claim: Claim) {
        if self.is_in_section(path) && !self.hosting().denies(path) {
            self.used_assets.note(text);
            self.sink.add_bytes(path, text.as_bytes(), claim);
        }
    }

    fn add_pages(&self) {
        if self.renderers.is_empty() {
            self.claim_page_paths();
            return;
        }

        let mut work: Vec<(&Arc<Renderer>, Vec<View>)> = Vec::new();
        for renderer in self.renderers {
            work.push((renderer, renderer.lists.views().collect()));
        }
        let link_log = &self.renderers[0].link_log;
        link_log.expect(work.iter().map(|(renderer, views)| (&*renderer.site, &views[..])));

        let mut count = 0;
        for (renderer, views) in &mut work {
            count += self.narrow_to_section(&renderer.site, views);
        }
        self.sink.expect_pages(count);

        for (renderer, views) in work {
            if self.has_stopped() {
                return;
            }
            let site = &renderer.site;
            renderer.render_all(views, &|| self.sink.is_abandoned(), &|view, html| {
                self.add_page(site, view, &self.diagnostics.keep(html).unwrap_or_default());
                if self.is_in_section(&view.path(site)) {
                    self.sink.page_is_done();
                }
            });
        }
    }

    /// Adds each page as an empty file, so that clashes are found even without templates.
    fn claim_page_paths(&self) {
        for site in self.sites {
            for page in site.in_tree_order().filter(|&page| site.has_html(page)) {
                self.add_page(site, &View::of(page), "");
            }
        }
    }

    /// Drops the views outside the section, and returns the number inside it.
    ///
    /// The first view stays in any case, since it renders the fragments that all pages share.
    fn narrow_to_section(&self, site: &Site, views: &mut Vec<View>) -> usize {
        if self.is_whole_site() {
            return views.len();
        }

        let mut count = 0;
        let mut is_first = true;
        views.retain(|view| {
            let is_inside = self.is_in_section(&view.path(site));
            count += usize::from(is_inside);
            std::mem::take(&mut is_first) || is_inside
        });
        count
    }

    /// Adds a page and its copies. One that failed to render still claims its path, so that a clash
    /// is reported in the same run.
    fn add_page(&self, site: &Site, view: &View, html: &str) {
        let path = view.path(site);
        self.add_text(&path, html, page_claim(site, view));

        // Hosts serve this file at the path without its final slash.
        if let Some(bare) = site.config.bare_path(&path)
            && self.is_in_section(&path)
            && !site.config.hosting.denies(&path)
        {
            self.sink.add_bytes(&format!("{bare}.html"), html.as_bytes(), page_claim(site, view));
        }

        // Hosts look for an error page at the top.
        if !path.ends_with('/') && site.config.serves_host_root() {
            let at_top = &path[site.config.current_locale().root.len() - 1..];
            self.add_text(at_top, html, page_claim(site, view));
        }
    }

    /// Adds a generator's file and notes it in `generated`, unless a theme's `static/` replaces it.
    fn add_generated(
        &self,
        path: &str,
        text: &str,
        page: Option<&Page>,
        generated: &Mutex<HashSet<String>>,
    ) {
        let file = file_for(path);
        if self.themes.static_files.contains_key(&file) {
            return;
        }
        lock(generated).insert(file);

        let description = format!("the generated `{path}`");
        match page {
            Some(page) => self.add_text(path, text, Claim { description, span: page.span.clone() }),
            // A URL that is merely mentioned in the text is no reason to publish its file.
            None => {
                let span = SourceFile::built_in("site.yml", &[]).whole();
                self.sink.add_bytes(path, text.as_bytes(), Claim { description, span });
            }
        }
    }

    fn generate_sitemap(&self, deliver: Deliver) {
        if self.is_whole_site() {
            generators::sitemap::write(self.renderers, deliver);
        }
    }

    /// Generates the files that have to wait for the pages: JSON, feeds and the search index.
    fn generate_from_pages(&self, deliver: Deliver) {
        for renderer in self.renderers {
            let site = &renderer.site;
            let pages: Vec<PageId> =
                site.in_tree_order().filter(|&page| self.is_in_section(&site[page].path)).collect();
            generators::generate_for_pages(renderer, &pages, deliver);
        }

        if self.is_whole_site() {
            for renderer in self.renderers {
                generators::search::write(renderer, deliver);
            }
        }
    }

    /// Adds the theme assets that the pages asked for, and notes their files in `generated`.
    fn add_theme_assets(&self, generated: &mut HashSet<String>) {
        let Some(renderer) = self.renderers.first() else { return };
        for asset in renderer.theme_assets() {
            self.used_assets.note(str::from_utf8(&asset.bytes).unwrap_or_default());
            self.sink.add_bytes(&asset.path, &asset.bytes, Claim::of_file(&asset.file));
            generated.insert(file_for(&asset.path));
        }
    }

    /// Adds the refresh pages, and publishes the assets that redirects lead to.
    fn add_redirects(&self) {
        let site = self.site();
        site.redirects.par_iter().filter(|redirect| redirect.has_page).for_each(|redirect| {
            let description = format!("the redirect to {}", redirect.to);
            let claim = Claim { description, span: redirect.span.clone() };
            let html = redirects::page(&redirect.to, &site.config.base_url);
            self.add_text(&redirects::page_path(&redirect.from), &html, claim);
        });

        if self.is_whole_site() {
            self.used_assets.note(&redirects::file(site, self.themes, self.diagnostics));
        }
    }

    fn add_static_files(&self) {
        let hosting = self.hosting();
        self.themes.static_files.par_iter().for_each(|(path, file)| {
            if hosts::is_merged_into_ours(path, &hosting.hosts)
                || !self.is_in_section(path)
                || hosting.denies(path)
            {
                return;
            }

            if is_text(content_type(path)) && !self.site().assets.is_empty() {
                self.used_assets.note(&file.lossy_text());
            }
            self.sink.add_file(path, file);
        });
    }

    /// Adds the content's assets that any file so far refers to.
    fn add_used_assets(&self) {
        let hosting = self.hosting();
        let planner = self.renderers.first().map(|renderer| &renderer.images);

        self.used_assets.assets().par_iter().for_each(|asset| {
            let path = asset.path();
            if let Some(rule) = hosting.denial(&path) {
                let warning =
                    Diagnostic::warning(format!("the site links to {path}, which this keeps out"))
                        .at(&rule.span)
                        .hint("remove the link, or narrow the rule");
                self.diagnostics.push(warning);
                return;
            }

            if let Some(planner) = planner {
                if hosting.has(Host::Nginx) {
                    self.diagnostics.keep(planner.plan_siblings(asset));
                }
                // A smaller copy may take the original's place.
                let Some(None) = self.diagnostics.keep(planner.cap_original(asset)) else { return };
            }
            self.sink.add_file(&path, &asset.file);
        });
    }

    /// Reports what can only be seen once every file is known.
    fn check(&self, generated: &HashSet<String>) {
        for site in self.sites {
            checks::note_missing_home_page(site, self.site(), self.diagnostics);
            checks::note_untranslated_pages(site, self.diagnostics);
        }

        let Some(renderer) = self.renderers.first() else { return };
        let has_other_file = &|file: &str| self.has_other_file(file, generated);
        link_check::run(self.renderers, has_other_file, self.diagnostics);
        checks::warn_of_denied_images(self.site(), &renderer.images, self.diagnostics);
        if self.is_whole_site() {
            checks::report_unused_denials(self.site(), self.themes, self.diagnostics);
        }
    }

    /// Whether the host has `file`, which is neither a page nor a converted image.
    fn has_other_file(&self, file: &str, generated: &HashSet<String>) -> bool {
        if generated.contains(file) || self.themes.static_files.contains_key(file) {
            return true;
        }

        let path = format!("/{file}");
        let asset_name = path.strip_prefix(Assets::PATH);
        asset_name.is_some_and(|name| self.site().assets.named(name).is_some())
            || (!self.is_in_section(&path) && routes::may_be_generated(&path))
    }
}

fn page_claim(site: &Site, view: &View) -> Claim {
    let page = &site[view.page];
    let noun = if view.part.is_some() { "a list of" } else { "the page" };
    Claim { description: format!("{noun} `{}`", page.title()), span: page.span.clone() }
}
