//! What the preview lays over a page: its diagnostics, and whether visitors would see it.

use html_escape::encode_text;
use jiff::Timestamp;
use silverleaf_content::{PreviewIndex, PublishState};
use silverleaf_core::diagnostic::{Diagnostic, Severity, counted};
use silverleaf_core::source::Span;

use super::findings::{PageDiagnostics, ShownPage};
use super::message::Request;
use super::preview_files::PATH;
use super::snapshot::Snapshot;

const MAX_DIAGNOSTICS: usize = 20;
const LINES_AROUND: usize = 2;
/// Of a long line, such as imported HTML, this much is shown on each side.
const CHARACTERS_AROUND: usize = 120;

/// The overlay of one page.
pub(super) struct Notices {
    /// Its markup, which is empty if there is nothing to say.
    pub html: String,
    /// Whether it shows something that would fail a build.
    pub has_errors: bool,
}

impl Notices {
    /// The overlay for the page at `path`, or for a page of the preview's own.
    pub(super) fn new(snapshot: &Snapshot, path: Option<&str>, request: &Request) -> Self {
        let preview_index = snapshot.edition(path.unwrap_or_default()).preview_index;
        let mut html = String::new();
        let mut page = None;
        if let Some(path) = path
            && let Some(position) = preview_index.position(path)
        {
            page = Some(ShownPage { path, file: &preview_index.pages[position].file });
            if let Some(mark) = mark(snapshot, preview_index, position) {
                html += &format!("<p class=\"silverleaf-mark\">{}</p>", encode_text(&mark));
            }
        }

        let fatal =
            if snapshot.session.options.strict { Severity::Warning } else { Severity::Error };
        let diagnostics = snapshot.findings.for_page(page, fatal, MAX_DIAGNOSTICS);
        let has_errors = diagnostics.listed.iter().any(|diagnostic| diagnostic.severity >= fatal);
        if diagnostics.count > 0 {
            html += &if has_errors {
                format!(
                    "<details open class=\"silverleaf-errors\"><summary>The build would fail: {}",
                    counted(diagnostics.count, "problem")
                )
            } else {
                format!("<details><summary>{}", counted(diagnostics.count, "warning"))
            };
            html += &format!("</summary>{}</details>", sections(&diagnostics, snapshot, request));
        }

        if !html.is_empty() {
            html = format!(
                "<aside id=\"silverleaf-notices\" lang=\"en\" dir=\"ltr\" aria-label=\"Preview\">\
                 <link rel=\"stylesheet\" href=\"{PATH}notices.css\">{html}</aside>"
            );
        }
        Self { html, has_errors }
    }
}

/// What a page is to visitors now, or why the preview lacks it. The text names the ancestor that is
/// the cause.
pub(super) fn status(
    snapshot: &Snapshot,
    preview_index: &PreviewIndex,
    position: usize,
) -> (PublishState, String) {
    let is_built = preview_index.pages[position].page.is_some();
    let at = if is_built {
        Timestamp::now()
    } else {
        snapshot.session.options.publish_options(&snapshot.site.config).at
    };
    let (state, cause) = preview_index.state(position, at);

    let mut text = match state {
        PublishState::Public => "Published".to_owned(),
        PublishState::Private => "Private".to_owned(),
        PublishState::Draft => "Draft".to_owned(),
        PublishState::Scheduled(start) => format!("Scheduled for {}", time(snapshot, start)),
        PublishState::Expired(end) => format!("Expired on {}", time(snapshot, end)),
        PublishState::Unreadable => "Unreadable".to_owned(),
    };
    if cause != position {
        text += &format!(" (with {})", preview_index.pages[cause].path);
    }
    (state, text)
}

fn time(snapshot: &Snapshot, time: Timestamp) -> String {
    time.to_zoned_datetime(snapshot.site.config.timezone.clone())
        .strftime("%Y-%m-%d %H:%M %Z")
        .to_string()
}

/// The line that says that visitors do not see a page, or from which time it is shown.
fn mark(snapshot: &Snapshot, preview_index: &PreviewIndex, position: usize) -> Option<String> {
    let options = &snapshot.session.options;
    preview_index.pages[position].page?;

    match status(snapshot, preview_index, position) {
        (PublishState::Public, _) if options.at.is_none() => None,
        (PublishState::Public, _) => {
            let at = options.publish_options(&snapshot.site.config).at;
            Some(format!("As of {}", time(snapshot, at)))
        }
        (_, status) => Some(format!("{status}: visitors do not see this page")),
    }
}

/// A section for each listed diagnostic, and the number of the others.
fn sections(diagnostics: &PageDiagnostics, snapshot: &Snapshot, request: &Request) -> String {
    let listed = &diagnostics.listed;
    let mut html: String =
        listed.iter().map(|diagnostic| section(diagnostic, snapshot, request)).collect();
    if diagnostics.count > listed.len() {
        html += &format!("<p>The terminal has {} more.</p>", diagnostics.count - listed.len());
    }
    html
}

fn section(diagnostic: &Diagnostic, snapshot: &Snapshot, request: &Request) -> String {
    let level = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let mut html = format!(
        "<section><h2><b class=\"silverleaf-{level}\">{level}:</b> {}</h2>",
        encode_text(&diagnostic.message)
    );

    if let Some(span) = &diagnostic.span {
        html += &location(span, "", snapshot, request);
    }
    if let Some((label, span)) = &diagnostic.related {
        html += &location(span, label, snapshot, request);
    }
    if let Some(page) = diagnostic.pages.first() {
        html += &format!("<p>while rendering {}</p>", encode_text(page));
    }
    if let Some(hint) = &diagnostic.hint {
        html += &format!("<p><b>hint:</b> {}</p>", encode_text(hint));
    }
    html + "</section>"
}

/// A span's file and line, with the lines around it if they may be shown.
fn location(span: &Span, label: &str, snapshot: &Snapshot, request: &Request) -> String {
    let mut html =
        format!("<p><code>{}</code> {}</p>", encode_text(&span.to_string()), encode_text(label));

    // Content may be private, and others on the network see only the output.
    let mut templates = snapshot.themes.all_templates.iter();
    if request.is_local || templates.any(|template| template.file.name() == span.file.name()) {
        html.extend(excerpt(span));
    }
    html
}

/// The numbered lines around a span, with the span marked. `None` if it has no line.
fn excerpt(span: &Span) -> Option<String> {
    let marked_index = (span.line as usize).checked_sub(1)?;
    let text = span.file.lossy_text();
    let lines = text.lines().enumerate().take(marked_index + LINES_AROUND + 1);

    let mut html = "<pre>".to_owned();
    for (index, line) in lines.skip(marked_index.saturating_sub(LINES_AROUND)) {
        let line = if index == marked_index { marked(line, span) } else { shortened(line) };
        html += &format!("<i>{:>4}</i>  {line}\n", index + 1);
    }
    Some(html + "</pre>")
}

fn marked(line: &str, span: &Span) -> String {
    let range = span.byte_range_in(line);
    let from = line.floor_char_boundary(range.start.saturating_sub(CHARACTERS_AROUND));
    format!(
        "{}<mark>{}</mark>{}",
        encode_text(&line[from..range.start]),
        shortened(&line[range.clone()]),
        shortened(&line[range.end..])
    )
}

/// The start of a text, as HTML.
fn shortened(text: &str) -> String {
    encode_text(&text[..text.floor_char_boundary(CHARACTERS_AROUND)]).into_owned()
}
