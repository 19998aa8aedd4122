//! Which files a site has. `build` writes them, and `serve` checks them and looks some of them up.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use silverleaf_content::config::Host;
use silverleaf_content::lists::View;
use silverleaf_content::{Assets, Lookup, Page, PageId, Site, routes};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted};
use silverleaf_core::locale::code;
use silverleaf_core::memo::lock;
use silverleaf_core::source::SourceFile;
use silverleaf_core::static_paths::{content_type, file_for, is_text};

use super::{Claim, hosts, link_check, redirects};
use crate::generators::{self, Deliver};
use crate::render::{Renderer, UsedAssets};
use crate::theme::Themes;

pub trait Sink: Sync {
    fn add_bytes(&self, path: &str, bytes: &[u8], claim: Claim);
    /// A file that is published as it is, but for an image's metadata.
    fn add_file(&self, path: &str, file: &SourceFile);
    fn expect_pages(&self, _count: usize) {}
    fn page_is_done(&self) {}
    /// Whether the remaining pages can be left out, since nobody will look at the result.
    fn is_abandoned(&self) -> bool {
        false
    }
}

pub struct Inventory<'a> {
    /// The locales of one host, with the one that leads them first.
    pub sites: &'a [Arc<Site>],
    pub themes: &'a Themes,
    /// One for each, or none when the templates cannot be used.
    pub renderers: &'a [Arc<Renderer>],
    /// Only the files below this path are taken, with the assets that they use.
    pub section: &'a str,
    pub used_assets: &'a UsedAssets,
    pub sink: &'a dyn Sink,
    pub diagnostics: &'a Diagnostics,
}

impl<'a> Inventory<'a> {
    /// Hands every file to the sink but the converted images, which the renderer has then planned.
    pub fn take(&self) {
        let generated = Mutex::default();
        let deliver: Deliver = &|path, text, page| self.add_document(path, &text, page, &generated);
        let sitemap =
            || self.takes("/").then(|| generators::sitemap::write(self.renderers, deliver));
        rayon::join(|| self.add_pages(), sitemap);
        if self.sink.is_abandoned() || self.renderers.iter().any(|it| it.has_stopped()) {
            return;
        }
        self.add_documents(deliver);
        let mut generated = std::mem::take(&mut *lock(&generated));
        generated.extend(self.add_theme_assets());
        self.add_redirects();
        self.add_static_files();
        self.add_used_assets();
        self.sites.iter().for_each(|site| self.note_gaps(site));
        let has_file = |file: &str| {
            let path = format!("/{file}");
            generated.contains(file)
                || self.themes.static_files.contains_key(file)
                || path
                    .strip_prefix(Assets::PATH)
                    .is_some_and(|name| self.site().assets.named(name).is_some())
                || (!self.takes(&path) && routes::may_be_generated(&path))
        };
        link_check::run(self.renderers, &has_file, self.diagnostics);
        self.check_denials();
    }

    fn site(&self) -> &Site {
        &self.sites[0]
    }

    fn takes(&self, path: &str) -> bool {
        path.strip_prefix('/').unwrap_or(path).starts_with(&self.section[1..])
    }

    fn add_text(&self, path: &str, text: &str, claim: Claim) {
        if self.takes(path) && !self.site().config.hosting.denies(path) {
            self.used_assets.note(text);
            self.sink.add_bytes(path, text.as_bytes(), claim);
        }
    }

    /// A page that fails still claims its path, so that a clash is reported in the same run.
    fn add_page(&self, site: &Site, view: &View, html: &str) {
        let (page, path) = (&site[view.page], view.path(site));
        let claim = || {
            let what = if view.part.is_some() { "a list of" } else { "the page" };
            Claim { what: format!("{what} `{}`", page.title()), span: page.span.clone() }
        };
        self.add_text(&path, html, claim());
        // Hosts serve this file at the path without its final slash.
        if let Some(bare) = site.config.bare_path(&path).filter(|_| self.takes(&path))
            && !site.config.hosting.denies(&path)
        {
            self.sink.add_bytes(&format!("{bare}.html"), html.as_bytes(), claim());
        }
        // Hosts look for an error page at the top.
        if !path.ends_with('/') && site.config.covers_top() {
            self.add_text(&path[site.config.own().root.len() - 1..], html, claim());
        }
    }

    fn add_pages(&self) {
        if self.renderers.is_empty() {
            for site in self.sites {
                let pages = site.in_tree_order().filter(|&page| site.has_html(page));
                pages.for_each(|page| self.add_page(site, &View::of(page), ""));
            }
            return;
        }
        let with_views = |renderer: &'a Arc<Renderer>| (renderer, renderer.lists.views().collect());
        let mut work: Vec<(_, Vec<View>)> = self.renderers.iter().map(with_views).collect();
        let log = &self.renderers[0].link_log;
        log.expect(work.iter().map(|(renderer, views)| (&*renderer.site, &views[..])));
        let mut count = 0;
        for (renderer, views) in &mut work {
            let is_taken =
                |view: &View| self.section == "/" || self.takes(&view.path(&renderer.site));
            count += views.iter().filter(|view| is_taken(view)).count();
            // The first page is rendered in any case, for the fragments that all pages share.
            let mut is_first = true;
            views.retain(|view| std::mem::take(&mut is_first) || is_taken(view));
        }
        self.sink.expect_pages(count);
        for (renderer, views) in work {
            if self.renderers.iter().any(|it| it.has_stopped()) {
                return;
            }
            renderer.render_all(views, &|| self.sink.is_abandoned(), &|view, html| {
                self.add_page(
                    &renderer.site,
                    view,
                    &self.diagnostics.keep(html).unwrap_or_default(),
                );
                self.takes(&view.path(&renderer.site)).then(|| self.sink.page_is_done());
            });
        }
    }

    /// Notes its file in `added`. A theme's `static/` can replace any document.
    fn add_document(
        &self,
        path: &str,
        text: &str,
        page: Option<&Page>,
        added: &Mutex<HashSet<String>>,
    ) {
        if self.themes.static_files.contains_key(&file_for(path)) {
            return;
        }
        let span = page.map_or_else(
            || SourceFile::built_in("site.yml", &[]).whole(),
            |page| page.span.clone(),
        );
        lock(added).insert(file_for(path));
        let claim = Claim { what: format!("the generated `{path}`"), span };
        // A URL that is merely mentioned in the text is no reason to publish its file.
        match page {
            Some(_) => self.add_text(path, text, claim),
            None => self.sink.add_bytes(path, text.as_bytes(), claim),
        }
    }

    /// The documents that have to wait for the pages.
    fn add_documents(&self, deliver: Deliver) {
        for renderer in self.renderers {
            let site = &renderer.site;
            let pages: Vec<PageId> =
                site.in_tree_order().filter(|&page| self.takes(&site[page].path)).collect();
            generators::of_pages(renderer, &pages, deliver);
        }
        for renderer in self.renderers.iter().filter(|_| self.takes("/")) {
            generators::search::write(renderer, deliver);
        }
    }

    /// Returns the files.
    fn add_theme_assets(&self) -> Vec<String> {
        let assets = self.renderers.first().map(|it| it.theme_assets()).unwrap_or_default();
        for asset in &assets {
            self.used_assets.note(str::from_utf8(&asset.bytes).unwrap_or_default());
            self.sink.add_bytes(&asset.path, &asset.bytes, Claim::of_file(&asset.file));
        }
        assets.iter().map(|asset| file_for(&asset.path)).collect()
    }

    fn add_redirects(&self) {
        let (all, base) = (&self.site().redirects, &self.site().config.base_url);
        all.par_iter().filter(|redirect| redirect.has_page).for_each(|redirect| {
            let what = format!("the redirect to {}", redirect.to);
            let claim = Claim { what, span: redirect.span.clone() };
            self.add_text(
                &redirects::page_path(&redirect.from),
                &redirects::page(&redirect.to, base),
                claim,
            );
        });
        if self.takes("/") {
            self.used_assets.note(&redirects::file(self.site(), self.themes, self.diagnostics));
        }
    }

    fn add_static_files(&self) {
        let files = self.themes.static_files.par_iter();
        files
            .filter(|(path, _)| {
                !hosts::takes_in(path, &self.site().config.hosting.hosts) && self.takes(path)
            })
            .for_each(|(path, file)| {
                if self.site().config.hosting.denies(path) {
                    return;
                }
                if is_text(content_type(path)) && !self.site().assets.is_empty() {
                    self.used_assets.note(&file.lossy_text());
                }
                self.sink.add_file(path, file);
            });
    }

    fn add_used_assets(&self) {
        self.used_assets.all().par_iter().for_each(|asset| {
            let (hosting, images) =
                (&self.site().config.hosting, self.renderers.first().map(|it| &it.images));
            if let Some(rule) = hosting.denial(&asset.path()) {
                let message = format!("the site links to {}, which this keeps out", asset.path());
                let hint = "remove the link, or narrow the rule";
                return self
                    .diagnostics
                    .push(Diagnostic::warning(message).at(&rule.span).hint(hint));
            }
            if let Some(images) = images.filter(|_| hosting.has(Host::Nginx)) {
                self.diagnostics.keep(images.plan_siblings(asset));
            }
            let capped = images.map_or(Ok(None), |images| images.cap_original(asset));
            if let Some(None) = self.diagnostics.keep(capped) {
                self.sink.add_file(&asset.path(), &asset.file);
            }
        });
    }

    fn check_denials(&self) {
        let hosting = &self.site().config.hosting;
        let renderer = self.renderers.first().filter(|_| !hosting.deny.is_empty());
        for variant in renderer.iter().flat_map(|renderer| renderer.images.planned()) {
            let path = variant.asset().path();
            self.diagnostics.extend(hosting.denial(&path).map(|rule| {
                Diagnostic::warning(format!("this keeps {path} out, but not its converted copies"))
                    .at(&rule.span)
                    .hint("take the picture off the pages that show it")
            }));
        }
        for rule in hosting.deny.iter().filter(|_| renderer.is_some() && self.takes("/")) {
            let unused_assets =
                self.site().assets.files().map(|file| file.name().trim_start_matches("content/"));
            let others = unused_assets.chain(self.themes.static_files.keys().map(String::as_str));
            others.for_each(|file| _ = rule.covers(file));
            self.diagnostics.extend(rule.complaint_if_unused());
        }
    }

    fn note_gaps(&self, site: &Site) {
        let (config, root) = (&site.config, &site.config.own().root);
        let redirects = self.site().redirects.iter().map(|redirect| &redirect.from);
        let has_home =
            site.pages.iter().map(|page| &page.path).chain(redirects).any(|it| it == root);
        if !self.diagnostics.is_fatal(false)
            && !has_home
            && (config.locales.len() > 1 || site.index.at_path(root) == Lookup::Unknown)
        {
            let file = if config.current == config.locales.default {
                String::new()
            } else {
                format!(".{}", config.locale)
            };
            self.diagnostics.push(Diagnostic::note(format!("the site has no page at {root}")).hint(format!(
                "the root page with the segment `home` is the home page: add content/pages/home{file}.yml"
            )));
        }
        let is_foreign = |page: &&Arc<Page>| {
            !code::is_same_language(&config.locales[page.text_locale].code, &config.locale)
        };
        let mut untranslated = site.pages.iter().filter(is_foreign);
        self.diagnostics.extend(untranslated.next().map(|first| {
            let count = counted(untranslated.count() + 1, "page");
            Diagnostic::note(format!(
                "{} shows another language's text on {count}, such as {}",
                config.locale, first.path
            ))
        }));
    }
}
