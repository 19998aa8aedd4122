//! Looks through what was selected for whatever will not work on a static site.

use std::collections::{BTreeSet, HashMap};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted, quoted_list};
use silverleaf_core::html::{Scanner, Token};
use silverleaf_core::source::dates::{self, ParsedDate};
use silverleaf_core::url;

use crate::markup;
use crate::model::{Export, ItemId, PageKind, Value};
use crate::old_urls::OldUrls;
use crate::public::{NOT_PUBLIC_NOW, Selection};
use crate::report::{Finding, Report};

/// How many files the warning about an import without assets names.
const FILES_NAMED: usize = 3;
/// The CMS's own pages, by their first segment.
const LOGIN_SEGMENTS: [&str; 3] = ["admin", "security", "cmssecurity"];

/// The checks that run once the selection and its redirects are known.
pub(super) struct Review<'a> {
    pub export: &'a Export,
    pub selection: &'a Selection,
    pub old_urls: &'a OldUrls<'a>,
    pub diagnostics: &'a Diagnostics,
}

/// What is wrong with the links and forms, each under the item that has it.
#[derive(Default)]
struct Faults {
    broken_links: Vec<(ItemId, String)>,
    needs_server: Vec<(ItemId, String)>,
}

impl Review<'_> {
    /// Reports the embargo and expiry dates that cannot be read. The build would refuse them too,
    /// but name only the generated file.
    pub(super) fn check_schedules(&self) {
        for item in self.selection.kept().map(|id| &self.export[id]) {
            for date in [&item.publish_at, &item.expire_at].into_iter().flatten() {
                if let Err(message) = ParsedDate::parse(date) {
                    let error = Diagnostic::error(message).at(&item.span).about(item.label());
                    self.diagnostics.push(error.hint(dates::HINT));
                }
            }
        }
    }

    /// Warns of each file in use that was not found among the assets, or is damaged.
    pub(super) fn warn_of_missing_files(&self) {
        self.warn_of_each_missing_file("put a good copy into the assets folder, and import again");
    }

    /// Warns of the files in use when no assets were given: in one message, if there are many.
    pub(super) fn warn_of_absent_assets(&self) {
        let hint = self.hint_for_assets();
        let count = self.selection.missing_files(self.export).count();
        if count <= FILES_NAMED {
            return self.warn_of_each_missing_file(hint);
        }

        let mut message = format!(
            "{} in use were not found, because no assets were given",
            counted(count, "file")
        );
        let paths = self.selection.public_missing_paths(self.export);
        if !paths.is_empty() {
            message += &format!(": {} and more", quoted_list(paths.iter().take(FILES_NAMED)));
        }
        self.diagnostics.push(Diagnostic::warning(message).hint(hint));
    }

    fn warn_of_each_missing_file(&self, hint: &str) {
        for (id, file) in self.selection.missing_files(self.export) {
            let message = if !self.selection.may_name(id) {
                format!("a file that is {NOT_PUBLIC_NOW} is used, but was not found or is damaged")
            } else if let Some(damage) = &file.damage {
                damage.clone()
            } else {
                format!("the file `{}` is used, but was not found", file.path)
            };
            let span = self.selection.printable_span(id, &self.export[id].span);
            self.diagnostics.push(Diagnostic::warning(message).at(&span).hint(hint));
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

    /// Warns of those of `pages` that are in the site. They cannot keep their URLs.
    pub(super) fn warn_of_changed_urls(&self, pages: &[ItemId]) {
        for &page in pages.iter().filter(|&&page| self.selection.keeps(page)) {
            self.diagnostics.push(
                Diagnostic::warning(
                    "this page gets another URL, because its own is taken or cannot name a folder",
                )
                .at(&self.selection.printable_span(page, &self.export[page].span))
                .about(self.describe(page))
                .hint("give it a URL segment of its own in the CMS"),
            );
        }
    }

    /// Fills in the report's broken links, and what needs a server.
    pub(super) fn check_links_and_forms(&self, report: &mut Report) {
        let mut faults = Faults::default();
        let holders = self.holders_of_blocks();
        for id in self.selection.kept() {
            let subject = holders.get(&id).copied().unwrap_or(id);
            self.check_item(id, subject, &mut faults);
        }

        let from_reader = self.export.needs_server.iter();
        faults
            .needs_server
            .extend(from_reader.filter(|(id, _)| self.selection.keeps(*id)).cloned());

        let mut needs_server = self.findings(faults.needs_server, "feature");
        let restricted = self.selection.pages_behind_login(self.export);
        if restricted > 0 {
            needs_server.insert(Finding {
                subject: counted(restricted, "restricted page"),
                what: "a login, which is why they are left out".to_owned(),
            });
        }

        report.broken_links = self.findings(faults.broken_links, "link").into_iter().collect();
        report.needs_server = needs_server.into_iter().collect();
    }

    /// Checks one item, and lists its faults under `subject`: itself, or the page that shows it.
    fn check_item(&self, id: ItemId, subject: ItemId, faults: &mut Faults) {
        let item = &self.export[id];
        for name in self.export.ancestry(&item.class) {
            if let Some(class) = self.export.classes.get(name)
                && let Some(feature) = &class.needs_server
            {
                faults.needs_server.push((subject, feature.clone()));
            }
        }

        if let Some(position) = item.position()
            && !position.kind.has_own_content()
        {
            if let PageKind::RedirectToUrl(link, None) = &position.kind
                && link.starts_with('/')
                && !self.old_urls.serves(&url::decode(url::split_suffix(link).0))
            {
                faults.broken_links.push((subject, link.clone()));
            }
            return;
        }

        let values = item.versions().flat_map(|version| version.fields.values());
        for html in values.filter_map(Value::as_html) {
            if has_local_form(html) {
                faults.needs_server.push((subject, "a form in its content".to_owned()));
            }
            self.check_links(html, subject, faults);
            self.check_references(html, id, subject, faults);
        }
    }

    /// Checks the links that name a page by its URL.
    fn check_links(&self, html: &str, subject: ItemId, faults: &mut Faults) {
        for link in markup::local_links(html, self.export) {
            let path = url::decode(url::split_suffix(&link).0).to_lowercase();
            let first_segment = path.split('/').nth(1).unwrap_or_default();
            if !self.export.is_foreign && LOGIN_SEGMENTS.contains(&first_segment) {
                faults.needs_server.push((subject, format!("a link to the CMS's login, {link}")));
            } else if !self.old_urls.serves(&path) {
                faults.broken_links.push((subject, link));
            }
        }
    }

    /// Checks the shortcodes and the URLs of files, which are removed if their target is missing.
    fn check_references(&self, html: &str, id: ItemId, subject: ItemId, faults: &mut Faults) {
        let unmet = markup::unmet_references(html, self.export, &|id| self.selection.keeps(id));
        for reference in unmet {
            let message = format!(
                "a `{}` is left out, because its target is not public or not in the export",
                reference.kind
            );
            let span = self.export[id].span.narrowed_to(&reference.written);
            self.diagnostics.push(
                Diagnostic::warning(message)
                    .at(&self.selection.printable_span(id, &span))
                    .about(self.describe(subject))
                    .hint("publish the target, or mend the link"),
            );
            faults.broken_links.push((subject, reference.label));
        }
    }

    /// The lines of the report for some faults. Those of items that may not be named become one
    /// line, which counts them as `noun`s.
    fn findings(&self, faults: Vec<(ItemId, String)>, noun: &str) -> BTreeSet<Finding> {
        let mut findings = BTreeSet::new();
        let mut unnamed = BTreeSet::new();
        for (id, what) in faults {
            if self.selection.may_name(id) {
                findings.insert(Finding { subject: self.describe(id), what });
            } else {
                unnamed.insert((id, what));
            }
        }

        if !unnamed.is_empty() {
            findings.insert(Finding {
                subject: format!("what is {NOT_PUBLIC_NOW}"),
                what: counted(unnamed.len(), noun),
            });
        }
        findings
    }

    /// The first page that shows each block, among the pages and blocks that may be named.
    fn holders_of_blocks(&self) -> HashMap<ItemId, ItemId> {
        let mut holders = HashMap::new();
        for (page, _) in self.export.pages() {
            if !self.selection.keeps(page) || !self.selection.may_name(page) {
                continue;
            }
            let mut pending: Vec<ItemId> = self.export[page].blocks().collect();
            while let Some(block) = pending.pop() {
                if self.selection.may_name(block) && !holders.contains_key(&block) {
                    holders.insert(block, page);
                    pending.extend(self.export[block].blocks());
                }
            }
        }
        holders
    }

    fn describe(&self, id: ItemId) -> String {
        if Some(id) == self.export.site {
            return "the site's settings".to_owned();
        }
        self.selection.describe(self.export, id)
    }
}

/// Whether the HTML has a form that is sent to this site. One for another site keeps working.
fn has_local_form(html: &str) -> bool {
    Scanner::new(html).any(|token| match token {
        Token::Start(tag) if tag.name == "form" => {
            !tag.get("action").is_some_and(|action| url::has_host(&action))
        }
        _ => false,
    })
}
