//! Parses an Apache configuration file into directives and sections.

/// Deeper than any real file, and shallow enough to walk by recursion.
const MAX_DEPTH: usize = 20;

/// A directive, or a section such as `<Files>` with the directives in it.
pub(super) struct Directive {
    /// In lower case. A section's starts with `<`.
    pub name: String,
    pub arguments: Vec<String>,
    pub line: usize,
    pub children: Vec<Directive>,
}

impl Directive {
    /// The argument at this position, or an empty one.
    pub(super) fn argument(&self, position: usize) -> &str {
        self.arguments.get(position).map_or("", String::as_str)
    }

    pub(super) fn has_argument(&self, word: &str) -> bool {
        self.arguments.iter().any(|argument| argument.eq_ignore_ascii_case(word))
    }
}

/// The directives of a file. The error is the line number of a section's tag that has no partner,
/// lacks its `>` or is nested too deeply.
pub(super) fn parse(text: &str) -> Result<Vec<Directive>, usize> {
    let mut top = Vec::new();
    let mut open_sections: Vec<Directive> = Vec::new();

    for (line, text) in logical_lines(text) {
        let finished = if let Some(end_tag) = text.strip_prefix("</") {
            let name = end_tag.trim_end_matches('>').trim();
            match open_sections.pop() {
                Some(section) if section.name[1..].eq_ignore_ascii_case(name) => section,
                _ => return Err(line),
            }
        } else if text.starts_with('<') {
            if open_sections.len() == MAX_DEPTH {
                return Err(line);
            }
            open_sections.push(directive(text.strip_suffix('>').ok_or(line)?, line));
            continue;
        } else {
            directive(&text, line)
        };

        match open_sections.last_mut() {
            Some(section) => section.children.push(finished),
            None => top.push(finished),
        }
    }

    match open_sections.pop() {
        Some(unclosed) => Err(unclosed.line),
        None => Ok(top),
    }
}

/// The lines that are neither blank nor comments, with their numbers. A line that ends in a
/// backslash is joined to the next.
fn logical_lines(text: &str) -> Vec<(usize, String)> {
    let mut lines: Vec<(usize, String)> = Vec::new();
    let mut is_continued = false;
    for (index, line) in text.lines().enumerate() {
        let line = line.trim();
        let content = line.strip_suffix('\\').unwrap_or(line);
        match lines.last_mut() {
            Some((_, start)) if is_continued => start.push_str(content),
            _ => lines.push((index + 1, content.to_owned())),
        }
        is_continued = line.ends_with('\\');
    }

    lines.retain(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    lines
}

fn directive(text: &str, line: usize) -> Directive {
    let mut words = split_words(text).into_iter();
    let name = words.next().unwrap_or_default().to_lowercase();
    Directive { name, arguments: words.collect(), line, children: Vec::new() }
}

/// Splits at spaces outside quotes. Backslashes stay, since most belong to regular expressions,
/// unless they escape the quote or space that would end the word.
fn split_words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut characters = text.chars().peekable();

    while let Some(&first) = characters.peek() {
        if first.is_whitespace() {
            characters.next();
            continue;
        }

        let quote = characters.next_if(|first| matches!(first, '"' | '\''));
        let is_end =
            |character: char| quote.map_or(character.is_whitespace(), |it| it == character);
        let mut word = String::new();
        while let Some(character) = characters.next() {
            if is_end(character) {
                break;
            }
            if character != '\\' {
                word.push(character);
                continue;
            }
            match characters.next() {
                Some(escaped) if is_end(escaped) => word.push(escaped),
                Some(other) => word.extend(['\\', other]),
                None => word.push('\\'),
            }
        }
        words.push(word);
    }
    words
}
