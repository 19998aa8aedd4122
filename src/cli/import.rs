//! `import`.

use serde_json::json;

use super::args::{Common, ImportArgs};
use super::report::Outcome;
use crate::diagnostic::{Problems, Result, counted};
use crate::import::{self, Options};

pub(super) fn run(arguments: &ImportArgs, common: &Common, problems: &Problems) -> Result<Outcome> {
    let options = Options {
        sources: &arguments.sources,
        into: &arguments.into,
        assets: arguments.assets.as_deref(),
        project: arguments.project.as_deref(),
        page_types: &arguments.page_type,
        block_types: &arguments.block_type,
        record_types: &arguments.record_type,
        force: arguments.force,
        strict: common.strict,
        base_url: common.base_url.as_ref().map(|base| base.absolute(&base.link("/"))),
    };
    let report = import::run(&options, problems)?;
    let into = arguments.into.display();
    let mut text = format!(
        "Imported {}, {}, {} and {} into {into}\n  files: {} written, {} unchanged, {} removed",
        counted(report.pages, "page"),
        counted(report.blocks, "block"),
        counted(report.records, "record"),
        counted(report.assets, "asset"),
        report.written,
        report.unchanged,
        report.removed,
    );
    if !report.left_out.is_empty() {
        text += "\nLeft out:";
        text.extend(
            report
                .left_out
                .iter()
                .map(|group| format!("\n  {} × {}: {}", group.count, group.class, group.reason)),
        );
    }
    text += &format!("\nNext: silverleaf build --root {into}");
    Ok(Outcome::summary(text, json!(report)))
}
