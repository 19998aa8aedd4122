//! The process that compiles. It asks its parent for each file, a line of JSON at a time.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use silverleaf_core::source::walk;
use silverleaf_core::url;

use crate::theme::assets::packages;

/// One line from the compiler to its parent.
#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    /// Asks for a file. The answer is its text, or null.
    Wants(String),
    /// The finished CSS.
    Compiled(String),
    Failed {
        message: String,
        at: Option<ErrorLocation>,
    },
}

/// Where in a Sass file an error is. Lines and columns start at 1.
#[derive(Serialize, Deserialize)]
pub(super) struct ErrorLocation {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub width: usize,
}

/// A file system that asks the parent process for each file.
#[derive(Debug)]
struct ParentFiles;

/// The asset name for a path. It has no `..`, and so is never above the assets or the packages.
fn name_of(path: &Path) -> String {
    url::join("/", &walk::slashed(path).replace("/~", "/")).trim_start_matches('/').to_owned()
}

fn send(message: &Message) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(message)?)
}

impl grass::Fs for ParentFiles {
    fn is_dir(&self, _: &Path) -> bool {
        // It is asked only before looking for an index file.
        true
    }

    fn is_file(&self, path: &Path) -> bool {
        self.read(path).is_ok()
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut answer = String::new();
        send(&Message::Wants(name_of(path)))?;
        io::stdin().read_line(&mut answer)?;
        let text: Option<String> = serde_json::from_str(&answer)?;
        Ok(text.ok_or(io::ErrorKind::NotFound)?.into_bytes())
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(name_of(path).into())
    }
}

/// Compiles the Sass file `name`, talking to the parent through standard input and output.
pub fn run(name: &str) -> io::Result<()> {
    let options =
        grass::Options::default().fs(&ParentFiles).load_paths(&["", packages::FOLDER]).quiet(true);
    match grass::from_path(name, &options) {
        Ok(css) => send(&Message::Compiled(css)),
        Err(error) => send(&failure(error.kind())),
    }
}

fn failure(error: grass::ErrorKind) -> Message {
    let grass::ErrorKind::ParseError { message, loc, .. } = error else {
        return Message::Failed { message: "a file cannot be read".to_owned(), at: None };
    };

    let width = if loc.end.line == loc.begin.line {
        loc.end.column.saturating_sub(loc.begin.column).max(1)
    } else {
        usize::MAX
    };
    let location = ErrorLocation {
        file: name_of(Path::new(loc.file.name())),
        line: loc.begin.line + 1,
        column: loc.begin.column + 1,
        width,
    };
    Message::Failed { message, at: Some(location) }
}
