//! `import`: passes the arguments to the importer, and words its report.

use serde_json::json;
use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_core::progress::Progress;
use silverleaf_import::{FetchLimits, Finding, ImportOptions, Report};

use super::args::{Common, ImportArgs};
use super::report::Outcome;

/// The most lines that are printed under one heading. The JSON report has them all.
const LINES_SHOWN: usize = 40;

/// Imports the sources into a site folder.
pub(super) fn run(
    arguments: &ImportArgs,
    common: &Common,
    progress: &dyn Progress,
    diagnostics: &Diagnostics,
) -> Result<Outcome> {
    let options = ImportOptions {
        sources: &arguments.sources,
        into: &arguments.into,
        assets: arguments.assets.as_deref(),
        project: arguments.project.as_deref(),
        page_types: &arguments.page_type,
        block_types: &arguments.block_type,
        record_types: &arguments.record_type,
        kept_fields: &arguments.keep_field,
        shown_fields: &arguments.show_field,
        shows_all_fields: arguments.show_all_fields,
        public_classes: &arguments.public_class,
        private_classes: &arguments.private_class,
        ignored_htaccess: &arguments.ignore_htaccess,
        subsite: arguments.subsite,
        download: arguments.download,
        is_graphql: arguments.graphql,
        query: arguments.query.as_deref(),
        rules: arguments.rules.as_deref(),
        limits: FetchLimits {
            rate: arguments.rate,
            pages: arguments.max_pages.get(),
            megabytes: arguments.max_megabytes,
        },
        progress,
        drafts: common.drafts,
        force: arguments.force,
        strict: common.strict,
        base_url: common.base_url.as_ref().map(|base| base.url("/")),
    };

    let report = silverleaf_import::run(&options, diagnostics)?;
    Ok(Outcome::summary(describe(&report, &arguments.into.display().to_string()), json!(report)))
}

fn describe(report: &Report, into: &str) -> String {
    let mut text = format!(
        "Imported {}, {}, {}, {} and {} into {into}\n  files: {} written, {} unchanged, {} removed",
        counted(report.pages, "page"),
        counted(report.blocks, "block"),
        counted(report.records, "record"),
        counted(report.assets, "asset"),
        counted(report.redirects, "redirect"),
        report.written,
        report.unchanged,
        report.removed,
    );

    let types = report.types.iter().map(|(class, count)| format!("{count} × {class}"));
    text += &section("Types", &types.collect::<Vec<_>>());
    text += &section("Themes from the project", &report.themes);
    text += &section("Left out", &left_out_lines(report));
    text += &section("Hidden fields", &hidden_field_lines(&report.hidden_fields));
    text += &section("Guessed from the tables", &report.guessed);
    text += &section("Missing files", &report.missing_files);
    text += &section("Broken links", &finding_lines(&report.broken_links));
    text += &section("Needs a server", &finding_lines(&report.needs_server));
    text + &format!("\nNext: silverleaf build --root {into}")
}

/// A heading and the first of its lines. Nothing if there are no lines.
fn section(heading: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }

    let mut text = format!("\n{heading}:");
    for line in lines.iter().take(LINES_SHOWN) {
        // A line may hold text from the export, which must not steer the terminal.
        text += &format!("\n  {}", line.replace(char::is_control, " "));
    }
    if lines.len() > LINES_SHOWN {
        let more = lines.len() - LINES_SHOWN;
        text += &format!("\n  and {more} more (--message-format json lists all)");
    }
    text
}

fn finding_lines(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(|finding| format!("{}: {}", finding.subject, finding.what)).collect()
}

/// One line for each reason, with the count of each class that was left out for it.
fn left_out_lines(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    for groups in report.left_out.chunk_by(|a, b| a.reason == b.reason) {
        let counts: Vec<String> =
            groups.iter().map(|group| format!("{} × {}", group.count, group.class)).collect();
        lines.push(format!("{}: {}", counts.join(", "), groups[0].reason));
    }
    lines
}

/// One line for each class, after one that says how to show them.
fn hidden_field_lines(fields: &[String]) -> Vec<String> {
    if fields.is_empty() {
        return Vec::new();
    }

    let names: Vec<(&str, &str)> =
        fields.iter().filter_map(|field| field.split_once('.')).collect();
    let mut lines = vec![
        "Nothing says that the site showed these. To show one, use --show-field CLASS.FIELD or set \
         `hidden: false` in content/types.yml; --show-all-fields shows all."
            .to_owned(),
    ];
    for of_class in names.chunk_by(|a, b| a.0 == b.0) {
        let fields: Vec<&str> = of_class.iter().map(|(_, field)| *field).collect();
        lines.push(format!("{}: {}", of_class[0].0, fields.join(", ")));
    }
    lines
}
