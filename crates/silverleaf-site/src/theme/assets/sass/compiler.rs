//! The process that compiles. It asks its parent for each file, a line of JSON at a time.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use silverleaf_core::source::walk;
use silverleaf_core::url;

use crate::theme::assets::PACKAGES;

#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    /// The answer is its text, or null.
    Wants(String),
    Compiled(String),
    Failed {
        message: String,
        at: Option<Span>,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) struct Span {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub width: usize,
}

#[derive(Debug)]
struct Parent;

/// Without dots, and so never above the assets or the packages.
fn name_of(path: &Path) -> String {
    url::join("/", &walk::slashed(path).replace("/~", "/")).trim_start_matches('/').to_owned()
}

fn tell(message: &Message) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(message)?)
}

impl grass::Fs for Parent {
    fn is_dir(&self, _: &Path) -> bool {
        // It is asked only before looking for an index file.
        true
    }

    fn is_file(&self, path: &Path) -> bool {
        self.read(path).is_ok()
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut answer = String::new();
        tell(&Message::Wants(name_of(path)))?;
        io::stdin().read_line(&mut answer)?;
        let text: Option<String> = serde_json::from_str(&answer)?;
        Ok(text.ok_or(io::ErrorKind::NotFound)?.into_bytes())
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(name_of(path).into())
    }
}

pub fn run(name: &str) -> io::Result<()> {
    let options = grass::Options::default().fs(&Parent).load_paths(&["", PACKAGES]).quiet(true);
    tell(&match grass::from_path(name, &options).map_err(|error| error.kind()) {
        Ok(css) => Message::Compiled(css),
        Err(grass::ErrorKind::ParseError { message, loc, .. }) => {
            let (begin, end) = (loc.begin, loc.end);
            let width = if end.line == begin.line {
                end.column.saturating_sub(begin.column)
            } else {
                usize::MAX
            };
            let file = name_of(Path::new(loc.file.name()));
            let span =
                Span { file, line: begin.line + 1, column: begin.column + 1, width: width.max(1) };
            Message::Failed { message, at: Some(span) }
        }
        Err(_) => Message::Failed { message: "a file cannot be read".to_owned(), at: None },
    })
}
