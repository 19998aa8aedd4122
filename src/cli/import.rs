//! `import`.

use serde_json::json;
use silverleaf_core::diagnostic::{Diagnostics, Result, counted};
use silverleaf_core::progress::Progress;
use silverleaf_import::{Finding, Limits, Options, Report};

use super::args::{Common, ImportArgs};
use super::report::Outcome;

/// The JSON report has them all.
const LINES_SHOWN: usize = 40;

pub(super) fn run(
    arguments: &ImportArgs,
    common: &Common,
    progress: &dyn Progress,
    diagnostics: &Diagnostics,
) -> Result<Outcome> {
    let options = Options {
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
        limits: Limits {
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
    let findings = |findings: &[Finding]| -> Vec<String> {
        findings.iter().map(|finding| format!("{}: {}", finding.subject, finding.what)).collect()
    };
    let left_out = report.left_out.chunk_by(|a, b| a.reason == b.reason).map(|groups| {
        let counts = groups.iter().map(|group| format!("{} × {}", group.count, group.class));
        format!("{}: {}", counts.collect::<Vec<_>>().join(", "), groups[0].reason)
    });
    for (heading, lines) in [
        ("Types", report.types.iter().map(|(class, count)| format!("{count} × {class}")).collect()),
        ("Themes from the project", report.themes.clone()),
        ("Left out", left_out.collect()),
        ("Hidden fields", hidden_field_lines(&report.hidden_fields)),
        ("Guessed from the tables", report.guessed.clone()),
        ("Missing files", report.missing_files.clone()),
        ("Broken links", findings(&report.broken_links)),
        ("Needs a server", findings(&report.needs_server)),
    ] {
        text.extend((!lines.is_empty()).then(|| format!("\n{heading}:")));
        // A line may hold text from the export, which must not steer the terminal.
        text.extend(
            lines
                .iter()
                .take(LINES_SHOWN)
                .map(|line| format!("\n  {}", line.replace(char::is_control, " "))),
        );
        if lines.len() > LINES_SHOWN {
            text += &format!(
                "\n  and {} more (--message-format json lists all)",
                lines.len() - LINES_SHOWN
            );
        }
    }
    text + &format!("\nNext: silverleaf build --root {into}")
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
