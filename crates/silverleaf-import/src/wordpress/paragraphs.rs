//! The paragraphs of the classic editor, which stores blank lines and no `<p>`.

use silverleaf_core::html::{Scanner, Token, is_block};

/// Their line breaks are not the author's.
const VERBATIM: [&str; 9] =
    ["pre", "script", "style", "textarea", "select", "svg", "math", "video", "audio"];
/// These cannot hold a paragraph.
const OF_TEXT: [&str; 9] = ["p", "h1", "h2", "h3", "h4", "h5", "h6", "dt", "summary"];

#[derive(Default)]
struct Paragraph {
    html: String,
    /// Comments and scripts alone make no paragraph.
    is_visible: bool,
    /// The white space since the last word or tag.
    gap: String,
}

#[derive(Default)]
struct Writer {
    html: String,
    open_blocks: Vec<String>,
    /// Those since the last block's tag.
    run: Vec<Paragraph>,
}

impl Writer {
    fn add(&mut self, markup: &str, is_visible: bool) {
        let starts_anew = self.run.last().is_none_or(|last| last.gap.matches('\n').count() > 1);
        self.run.extend(starts_anew.then(Paragraph::default));
        let Some(last) = self.run.last_mut() else { return };
        let has_break = last
            .html
            .rsplit('<')
            .next()
            .is_some_and(|tag| tag.starts_with("br") && tag.ends_with('>'));
        let breaks = last.gap.contains('\n') && last.is_visible && is_visible && !has_break;
        last.html.extend([
            if breaks { "<br>" } else { "" },
            &std::mem::take(&mut last.gap),
            markup,
        ]);
        last.is_visible |= is_visible;
    }

    fn add_text(&mut self, text: &str) {
        for line in text.split_inclusive('\n') {
            let words = line.trim_ascii();
            let (before, after) = line.split_once(words).unwrap_or_default();
            self.run.last_mut().into_iter().for_each(|last| last.gap += before);
            (!words.is_empty()).then(|| self.add(words, true));
            self.run.last_mut().into_iter().for_each(|last| last.gap += after);
        }
    }

    fn end_run(&mut self) {
        let (run, parent) =
            (std::mem::take(&mut self.run), self.open_blocks.last().map(String::as_str));
        let is_in_text = parent.is_some_and(|name| OF_TEXT.contains(&name));
        let wraps =
            !is_in_text && (run.len() > 1 || parent.is_none_or(|name| name == "blockquote"));
        for (number, Paragraph { html, is_visible, .. }) in run.into_iter().enumerate() {
            match wraps && is_visible {
                true => self.html.extend(["<p>", &html, "</p>\n"]),
                false => self
                    .html
                    .extend([if number > 0 && is_in_text { "<br><br>" } else { "" }, &html]),
            }
        }
    }
}

pub(super) fn add(text: &str) -> String {
    let (mut writer, mut scanner, mut done) = (Writer::default(), Scanner::new(text), 0);
    while let Some(token) = scanner.next() {
        if let Token::Start(tag) = &token
            && VERBATIM.contains(&&*tag.name)
            && !tag.self_closing
        {
            scanner.find(|token| matches!(token, Token::End { name, .. } if *name == tag.name));
        }
        let written = &text[done..text.len() - scanner.remaining()];
        done += written.len();
        match token {
            Token::Text(_) => writer.add_text(written),
            Token::Start(tag) if is_block(&tag.name) || tag.name == "pre" => {
                writer.end_run();
                writer.html += written;
                // A block ends a paragraph whose end tag was left out.
                writer.open_blocks.pop_if(|open| open == "p");
                writer.open_blocks.extend(
                    (!["hr", "pre", "col"].contains(&&*tag.name)).then(|| tag.name.into_owned()),
                );
            }
            Token::End { name, .. } if is_block(&name) => {
                writer.end_run();
                writer.html.extend([written, "\n"]);
                let depth = writer.open_blocks.iter().rposition(|open| *open == name);
                writer.open_blocks.truncate(depth.unwrap_or(usize::MAX));
            }
            Token::Start(tag) => writer.add(written, !["script", "style"].contains(&&*tag.name)),
            token => writer.add(written, !matches!(token, Token::Comment(_))),
        }
    }
    writer.end_run();
    writer.html.trim_end().to_owned()
}
