//! Looks through what was selected for whatever will not work on a static site.

use std::collections::{BTreeSet, HashMap};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted, quoted_list};
use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::source::dates::{self, ParsedDate};
use silverleaf_core::url;

use crate::markup;
use crate::model::{Export, ItemId, Purpose, Role, Value};
use crate::old_urls::OldUrls;
use crate::public::Selection;
use crate::report::{Finding, Report};

const FILES_NAMED: usize = 3;
/// The CMS's own pages, by their first segment.
const LOGIN_SEGMENTS: [&str; 3] = ["admin", "security", "cmssecurity"];

pub(super) struct Review<'a> {
    pub export: &'a Export,
    pub selection: &'a Selection,
    pub old_urls: &'a OldUrls<'a>,
    pub diagnostics: &'a Diagnostics,
}

impl Review<'_> {
    /// The build would refuse them, and name only the generated file.
    pub(super) fn schedules(&self) {
        for item in self.selection.kept().map(|id| &self.export[id]) {
            let faults = [&item.publish_at, &item.expire_at]
                .into_iter()
                .flatten()
                .filter_map(|it| ParsedDate::parse(it).err());
            self.diagnostics.extend(faults.map(|fault| {
                Diagnostic::error(fault).at(&item.span).about(item.label()).hint(dates::HINT)
            }));
        }
    }

    pub(super) fn missing_files(&self, report: &Report, has_assets: bool) {
        let hint = self.hint_for_assets();
        if !has_assets && report.missing_files.len() > FILES_NAMED {
            let message = format!(
                "{} in use were not found, because no assets were given: {} and more",
                counted(report.missing_files.len(), "file"),
                quoted_list(&report.missing_files[..FILES_NAMED])
            );
            return self.diagnostics.push(Diagnostic::warning(message).hint(hint));
        }
        let hint = if has_assets {
            "put a good copy into the assets folder, and import again"
        } else {
            hint
        };
        for item in self.selection.kept().map(|id| &self.export[id]) {
            if let Some(file) = item.file().filter(|file| file.source.is_none()) {
                let missing = || format!("the file `{}` is used, but was not found", file.path);
                let message = file.damage.clone().unwrap_or_else(missing);
                self.diagnostics.push(Diagnostic::warning(message).at(&item.span).hint(hint));
            }
        }
    }

    /// The flags that can bring the files of this kind of source.
    fn hint_for_assets(&self) -> &'static str {
        let export = self.export;
        if export.is_foreign || export.assets_url.is_some() {
            return "import again with --assets DIR, or with --download";
        }
        if export.has_every_field {
            return "import again with --assets DIR, or with --download and --base-url URL";
        }
        "import again with --assets DIR, or with --project DIR for a populate file"
    }

    pub(super) fn changed_urls(&self, pages: &[ItemId]) {
        for &page in pages.iter().filter(|&&page| self.selection.keeps(page)) {
            self.diagnostics.push(
                Diagnostic::warning(
                    "this page gets another URL, because its own is taken or cannot name a folder",
                )
                .at(&self.export[page].span)
                .about(self.describe(page))
                .hint("give it a URL segment of its own in the CMS"),
            );
        }
    }

    /// Fills in the report's broken links, and what needs a server.
    pub(super) fn links_and_forms(&self, report: &mut Report) {
        let (mut broken, mut dynamic) = (BTreeSet::new(), BTreeSet::new());
        let holders = self.holders_of_blocks();
        for id in self.selection.kept() {
            let item = &self.export[id];
            let subject = || self.describe(holders.get(&id).copied().unwrap_or(id));
            let finding = |what: String| Finding { subject: subject(), what };
            let classes =
                self.export.ancestry(&item.class).filter_map(|name| self.export.classes.get(name));
            dynamic.extend(classes.filter_map(|class| class.needs_server.clone()).map(finding));
            if let Some(position) =
                item.position().filter(|position| !position.purpose.has_own_content())
            {
                if let Purpose::RedirectTo(link, None) = &position.purpose
                    && link.starts_with('/')
                    && !self.old_urls.serves(&url::decode(url::split_suffix(link).0))
                {
                    broken.insert(finding(link.clone()));
                }
                continue;
            }
            for html in item.versions().flat_map(|it| it.fields.values()).filter_map(Value::as_html)
            {
                if has_form(html) {
                    dynamic.insert(finding("a form in its content".to_owned()));
                }
                for link in markup::local_links(html, self.export) {
                    let path = url::decode(url::split_suffix(&link).0).to_lowercase();
                    if !self.export.is_foreign
                        && LOGIN_SEGMENTS.contains(&path.split('/').nth(1).unwrap_or_default())
                    {
                        dynamic.insert(finding(format!("a link to the CMS's login, {link}")));
                    } else if !self.old_urls.serves(&path) {
                        broken.insert(finding(link));
                    }
                }
                for reference in
                    markup::unmet_references(html, self.export, &|id| self.selection.keeps(id))
                {
                    let message = format!(
                        "a `{}` is left out, because its target is not public or not in the export",
                        reference.kind
                    );
                    self.diagnostics.push(
                        Diagnostic::warning(message)
                            .at(&item.span.narrowed_to(&reference.written))
                            .about(subject())
                            .hint("publish the target, or mend the link"),
                    );
                    broken.insert(finding(reference.label));
                }
            }
        }
        let own = self.export.needs_server.iter().filter(|(id, _)| self.selection.keeps(*id));
        dynamic.extend(
            own.map(|(id, what)| Finding { subject: self.describe(*id), what: what.clone() }),
        );
        if let count @ 1.. = self.selection.pages_behind_login(self.export) {
            let what = "a login, which is why they are left out".to_owned();
            dynamic.insert(Finding { subject: counted(count, "restricted page"), what });
        }
        report.broken_links = broken.into_iter().collect();
        report.needs_server = dynamic.into_iter().collect();
    }

    /// The first page that shows each block.
    fn holders_of_blocks(&self) -> HashMap<ItemId, ItemId> {
        let mut holders = HashMap::new();
        for (page, _) in self.export.pages().filter(|(id, _)| self.selection.keeps(*id)) {
            let mut waiting: Vec<ItemId> = self.export[page].blocks().collect();
            while let Some(block) = waiting.pop() {
                holders.entry(block).or_insert_with(|| {
                    waiting.extend(self.export[block].blocks());
                    page
                });
            }
        }
        holders
    }

    fn describe(&self, id: ItemId) -> String {
        let item = &self.export[id];
        match item.role {
            Role::Page(_) => format!("the page {}", self.export.path(id)),
            _ if Some(id) == self.export.site => "the site's settings".to_owned(),
            _ => item.label(),
        }
    }
}

/// One that is sent to another site keeps working.
fn has_form(html: &str) -> bool {
    let is_elsewhere = url::has_host;
    Scanner::new(html).any(|token| match token {
        Token::Start(tag) => {
            tag.name == "form" && !tag.get("action").is_some_and(|to| is_elsewhere(&to))
        }
        _ => false,
    })
}
