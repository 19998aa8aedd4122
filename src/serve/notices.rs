//! What the preview lays over a page: its problems, and whether visitors would see it.

use html_escape::encode_text;
use jiff::Timestamp;
use silverleaf_content::{PreviewIndex, State};
use silverleaf_core::diagnostic::{Diagnostic, Severity, counted};
use silverleaf_core::source::Span;

use super::live::PATH;
use super::snapshot::Snapshot;

const MAX_PROBLEMS: usize = 20;
const LINES_AROUND: usize = 2;
/// Of a long line, such as imported HTML, this much is shown on each side.
const CHARACTERS_AROUND: usize = 120;

pub(super) struct Notices {
    /// Empty if there is nothing to say.
    pub html: String,
    pub has_errors: bool,
}

impl Notices {
    pub(super) fn new(snapshot: &Snapshot, path: Option<&str>, is_local: bool) -> Self {
        let preview_index = snapshot.edition(path.unwrap_or_default()).preview_index;
        let position = path.and_then(|path| preview_index.position(path));
        let page = path.zip(position.map(|position| &preview_index.all[position].file));
        let fatal =
            if snapshot.session.options.strict { Severity::Warning } else { Severity::Error };
        let (diagnostics, count) = snapshot.findings.for_page(page, fatal, MAX_PROBLEMS);
        let has_errors = diagnostics.iter().any(|diagnostic| diagnostic.severity >= fatal);
        let mut html = position
            .and_then(|position| mark(snapshot, preview_index, position))
            .map(|mark| format!("<p class=\"silverleaf-mark\">{}</p>", encode_text(&mark)))
            .unwrap_or_default();
        if count > 0 {
            let summary = match has_errors {
                true => format!(
                    "<details open class=\"silverleaf-errors\"><summary>The build would fail: {}",
                    counted(count, "problem")
                ),
                false => format!("<details><summary>{}", counted(count, "warning")),
            };
            let sections: String = diagnostics
                .iter()
                .map(|diagnostic| section(snapshot, diagnostic, is_local))
                .collect();
            let more = (count > diagnostics.len())
                .then(|| format!("<p>The terminal has {} more.</p>", count - diagnostics.len()));
            html += &format!("{summary}</summary>{sections}{}</details>", more.unwrap_or_default());
        }
        if !html.is_empty() {
            html = format!(
                "<aside id=\"silverleaf-notices\" lang=\"en\" dir=\"ltr\" aria-label=\"Preview\"><link rel=\"stylesheet\" href=\"{PATH}notices.css\">{html}</aside>"
            );
        }
        Self { html, has_errors }
    }
}

/// What a page is to visitors now, or why the preview lacks it, with the ancestor that is the cause.
pub(super) fn status(
    snapshot: &Snapshot,
    preview_index: &PreviewIndex,
    position: usize,
) -> (State, String) {
    let is_built = preview_index.all[position].page.is_some();
    let at = if is_built {
        Timestamp::now()
    } else {
        snapshot.session.options.publish_options(&snapshot.site.config).at
    };
    let (state, cause) = preview_index.state(position, at);
    let mut text = match state {
        State::Public => "Published".to_owned(),
        State::Private => "Private".to_owned(),
        State::Draft => "Draft".to_owned(),
        State::Scheduled(start) => format!("Scheduled for {}", time(snapshot, start)),
        State::Expired(end) => format!("Expired on {}", time(snapshot, end)),
        State::Unreadable => "Unreadable".to_owned(),
    };
    if cause != position {
        text += &format!(" (with {})", preview_index.all[cause].path);
    }
    (state, text)
}

fn time(snapshot: &Snapshot, time: Timestamp) -> String {
    time.to_zoned_datetime(snapshot.site.config.timezone.clone())
        .strftime("%Y-%m-%d %H:%M %Z")
        .to_string()
}

fn mark(snapshot: &Snapshot, preview_index: &PreviewIndex, position: usize) -> Option<String> {
    let options = &snapshot.session.options;
    preview_index.all[position].page?;
    match status(snapshot, preview_index, position) {
        (State::Public, _) => options.at.map(|_| {
            format!("As of {}", time(snapshot, options.publish_options(&snapshot.site.config).at))
        }),
        (_, status) => Some(format!("{status}: visitors do not see this page")),
    }
}

fn section(snapshot: &Snapshot, diagnostic: &Diagnostic, is_local: bool) -> String {
    let span = |span: &Span, label: &str| {
        // Content may be private, and others on the network see only the output.
        let mut templates = snapshot.themes.all_templates.iter();
        let may_be_shown = is_local || templates.any(|it| it.file.name() == span.file.name());
        let excerpt = may_be_shown.then(|| excerpt(span)).flatten().unwrap_or_default();
        format!(
            "<p><code>{}</code> {}</p>{excerpt}",
            encode_text(&span.to_string()),
            encode_text(label)
        )
    };
    let level = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let mut html = format!(
        "<section><h2><b class=\"silverleaf-{level}\">{level}:</b> {}</h2>",
        encode_text(&diagnostic.message)
    );
    html.extend(diagnostic.span.iter().map(|own| span(own, "")));
    html.extend(diagnostic.related.iter().map(|(label, other)| span(other, label)));
    html.extend(
        diagnostic
            .pages
            .first()
            .map(|page| format!("<p>while rendering {}</p>", encode_text(page))),
    );
    html.extend(
        diagnostic.hint.iter().map(|hint| format!("<p><b>hint:</b> {}</p>", encode_text(hint))),
    );
    html + "</section>"
}

fn excerpt(span: &Span) -> Option<String> {
    let (own, text) = ((span.line as usize).checked_sub(1)?, span.file.lossy_text());
    let start =
        |text: &str| encode_text(&text[..text.floor_char_boundary(CHARACTERS_AROUND)]).into_owned();
    let lines = text
        .lines()
        .enumerate()
        .take(own + LINES_AROUND + 1)
        .skip(own.saturating_sub(LINES_AROUND));
    let lines = lines.map(|(index, line)| {
        let span = span.span_in(line);
        let before = &line
            [line.floor_char_boundary(span.start.saturating_sub(CHARACTERS_AROUND))..span.start];
        let line = match index == own {
            true => format!(
                "{}<mark>{}</mark>{}",
                encode_text(before),
                start(&line[span.clone()]),
                start(&line[span.end..])
            ),
            false => start(line),
        };
        format!("<i>{:>4}</i>  {line}\n", index + 1)
    });
    Some(format!("<pre>{}</pre>", lines.collect::<String>()))
}
