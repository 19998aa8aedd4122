//! The paragraphs of the classic editor, which stores blank lines and no `<p>`.

use silverleaf_core::html::{Scanner, Token, is_block};

/// The elements whose line breaks are not the author's.
const VERBATIM: [&str; 9] =
    ["pre", "script", "style", "textarea", "select", "svg", "math", "video", "audio"];
/// The blocks that cannot hold a paragraph.
const TEXT_BLOCKS: [&str; 9] = ["p", "h1", "h2", "h3", "h4", "h5", "h6", "dt", "summary"];
/// The blocks that do not stay open: they have no end tag, or are passed with it.
const LEAF_BLOCKS: [&str; 3] = ["hr", "pre", "col"];

/// Turns the blank lines of `text` into paragraphs, and its other line breaks into `<br>`.
pub(super) fn add(text: &str) -> String {
    let mut writer = ParagraphWriter::default();
    let mut scanner = Scanner::new(text);
    let mut position = 0;

    while let Some(token) = scanner.next() {
        if let Token::Start(tag) = &token
            && VERBATIM.contains(&&*tag.name)
            && !tag.self_closing
        {
            // Passes the whole element, so that it is copied as one piece.
            scanner.find(|token| matches!(token, Token::End { name, .. } if *name == tag.name));
        }
        let markup = &text[position..text.len() - scanner.remaining()];
        position += markup.len();

        match token {
            Token::Text(_) => writer.add_text(markup),
            Token::Start(tag) if is_block(&tag.name) || tag.name == "pre" => {
                writer.open_block(&tag.name, markup)
            }
            Token::End { name, .. } if is_block(&name) => writer.close_block(&name, markup),
            Token::Start(tag) if ["script", "style"].contains(&&*tag.name) => {
                writer.add_invisible(markup)
            }
            Token::Comment(_) => writer.add_invisible(markup),
            _ => writer.add_visible(markup),
        }
    }

    writer.flush();
    writer.html.trim_end().to_owned()
}

#[derive(Default)]
struct Paragraph {
    html: String,
    /// Comments and scripts alone make no paragraph.
    is_visible: bool,
    /// The white space since the last word or tag.
    gap: String,
}

impl Paragraph {
    fn push(&mut self, markup: &str) {
        self.html += &std::mem::take(&mut self.gap);
        self.html += markup;
    }

    fn ends_with_break(&self) -> bool {
        let last_tag = self.html.rsplit('<').next().unwrap_or_default();
        last_tag.starts_with("br") && last_tag.ends_with('>')
    }
}

#[derive(Default)]
struct ParagraphWriter {
    html: String,
    open_blocks: Vec<String>,
    /// The paragraphs since the last tag of a block, which are not yet in `html`.
    pending: Vec<Paragraph>,
}

impl ParagraphWriter {
    /// The paragraph to add to. After a blank line, that is a new one.
    fn current_paragraph(&mut self) -> &mut Paragraph {
        if self.pending.last().is_none_or(|last| last.gap.matches('\n').count() > 1) {
            self.pending.push(Paragraph::default());
        }
        let last = self.pending.len() - 1;
        &mut self.pending[last]
    }

    fn add_visible(&mut self, markup: &str) {
        let paragraph = self.current_paragraph();
        if paragraph.gap.contains('\n') && paragraph.is_visible && !paragraph.ends_with_break() {
            paragraph.html += "<br>";
        }
        paragraph.push(markup);
        paragraph.is_visible = true;
    }

    fn add_invisible(&mut self, markup: &str) {
        self.current_paragraph().push(markup);
    }

    fn add_space(&mut self, space: &str) {
        if let Some(last) = self.pending.last_mut() {
            last.gap += space;
        }
    }

    fn add_text(&mut self, text: &str) {
        for line in text.split_inclusive('\n') {
            let words = line.trim_ascii();
            let (before, after) = line.split_once(words).unwrap_or_default();

            self.add_space(before);
            if !words.is_empty() {
                self.add_visible(words);
            }
            self.add_space(after);
        }
    }

    fn open_block(&mut self, name: &str, markup: &str) {
        self.flush();
        self.html += markup;

        // A block ends a paragraph whose end tag was left out.
        self.open_blocks.pop_if(|open| open == "p");
        if !LEAF_BLOCKS.contains(&name) {
            self.open_blocks.push(name.to_owned());
        }
    }

    fn close_block(&mut self, name: &str, markup: &str) {
        self.flush();
        self.html.extend([markup, "\n"]);

        if let Some(depth) = self.open_blocks.iter().rposition(|open| open == name) {
            self.open_blocks.truncate(depth);
        }
    }

    /// Writes the pending paragraphs. A single one inside a block other than a quotation stays
    /// bare.
    fn flush(&mut self) {
        let paragraphs = std::mem::take(&mut self.pending);
        let parent = self.open_blocks.last().map(String::as_str);
        let is_in_text = parent.is_some_and(|name| TEXT_BLOCKS.contains(&name));
        let needs_tags =
            !is_in_text && (paragraphs.len() > 1 || parent.is_none_or(|name| name == "blockquote"));

        for (index, paragraph) in paragraphs.iter().enumerate() {
            if needs_tags && paragraph.is_visible {
                self.html.extend(["<p>", &paragraph.html, "</p>\n"]);
                continue;
            }
            if index > 0 && is_in_text {
                self.html += "<br><br>";
            }
            self.html += &paragraph.html;
        }
    }
}
