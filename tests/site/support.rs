//! A site in a temporary folder, and the binary run in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use scraper::{Html, Selector};
use serde_json::Value;

pub(crate) struct Site(tempfile::TempDir);

pub(crate) struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A process that ends with the test.
pub(crate) struct Server(pub Child);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub(crate) const CONFIG: &str = "title: Test\nthemes: [test]\n";

impl Site {
    pub(crate) fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A site whose theme prints only each page's title, content and blocks.
    pub(crate) fn new() -> Self {
        let site = Self::empty();
        site.config("")
            .template(
                "Page.html",
                "<!DOCTYPE html><title>{{ page.title }}</title><body>{{ layout }}</body>",
            )
            .layout("{{ page.content }}{{ area() }}");
        site
    }

    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub(crate) fn file(&self, path: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), contents).unwrap();
        self
    }

    pub(crate) fn remove(&self, path: &str) -> &Self {
        fs::remove_file(self.path(path)).or_else(|_| fs::remove_dir_all(self.path(path))).unwrap();
        self
    }

    pub(crate) fn config(&self, more: &str) -> &Self {
        self.file("site.yml", [CONFIG, more].concat())
    }

    pub(crate) fn types(&self, yaml: &str) -> &Self {
        self.file("content/types.yml", yaml)
    }

    pub(crate) fn page(&self, path: &str, contents: &str) -> &Self {
        self.file(&format!("content/pages/{path}"), contents)
    }

    /// A home page with this HTML as its content.
    pub(crate) fn home(&self, html: &str) -> &Self {
        self.page("home.json", &serde_json::json!({ "title": "Home", "content": html }).to_string())
    }

    pub(crate) fn template(&self, name: &str, source: &str) -> &Self {
        self.file(&format!("themes/test/templates/{name}"), source)
    }

    pub(crate) fn layout(&self, source: &str) -> &Self {
        self.template("Layout/Page.html", source)
    }

    /// A small picture, red on the left and blue on the right, in the format that its name says.
    pub(crate) fn picture(&self, name: &str, width: u32, height: u32) -> &Self {
        let path = format!("content/assets/{name}");
        let pixels = image::RgbImage::from_fn(width, height, |x, _| {
            image::Rgb(if x < width / 2 { [220, 30, 30] } else { [30, 30, 220] })
        });
        pixels.save(self.file(&path, "").path(&path)).unwrap();
        self
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_silverleaf"));
        command.args(arguments).current_dir(self.0.path()).env("NO_COLOR", "1");
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// Builds, expecting not even a warning.
    #[track_caller]
    pub(crate) fn build(&self) -> &Self {
        self.run(&["build", "--strict"]).succeeds();
        self
    }

    /// Builds, and returns the JSON report.
    #[track_caller]
    pub(crate) fn report(&self) -> Value {
        self.run(&["build", "--message-format", "json"]).succeeds().json()
    }

    #[track_caller]
    pub(crate) fn fails_with(&self, expected: &[&str]) {
        self.run(&["build"]).fails().says(expected);
    }

    #[track_caller]
    pub(crate) fn warns_with(&self, expected: &[&str]) -> &Self {
        self.run(&["build"]).succeeds().says(&["warning:"]).says(expected);
        self
    }

    #[track_caller]
    pub(crate) fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    #[track_caller]
    pub(crate) fn html(&self, page: &str) -> String {
        self.read(&format!("public{page}index.html"))
    }

    /// What the layout printed.
    #[track_caller]
    pub(crate) fn body(&self, page: &str) -> String {
        self.html(page).split_once("<body>").unwrap().1.rsplit_once("</body>").unwrap().0.to_owned()
    }

    /// An attribute of each element that matches.
    #[track_caller]
    pub(crate) fn select(&self, page: &str, selector: &str, attribute: &str) -> Vec<String> {
        let document = Html::parse_document(&self.html(page));
        document
            .select(&Selector::parse(selector).unwrap())
            .filter_map(|element| element.attr(attribute))
            .map(str::to_owned)
            .collect()
    }

    pub(crate) fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let top = self.path(folder);
        let entries = walkdir::WalkDir::new(&top)
            .into_iter()
            .map(Result::unwrap)
            .filter(|entry| entry.file_type().is_file());
        entries
            .map(|entry| {
                (
                    entry.path().strip_prefix(&top).unwrap().to_string_lossy().replace('\\', "/"),
                    fs::read(entry.path()).unwrap(),
                )
            })
            .collect()
    }

    /// The path of every `index.html` in the output, sorted.
    pub(crate) fn urls(&self) -> Vec<String> {
        let mut urls: Vec<String> = self
            .files("public")
            .keys()
            .filter_map(|file| file.strip_suffix("index.html"))
            .map(|folder| format!("/{folder}"))
            .collect();
        urls.sort();
        urls
    }

    /// Asserts that no file's name or bytes have the word, in any letter case.
    #[track_caller]
    pub(crate) fn never_mentions(&self, folder: &str, word: &str) {
        let files = self.files(folder);
        assert!(!files.is_empty(), "{folder:?} is empty");
        for (name, bytes) in files {
            let everything = format!("{name}\n{}", String::from_utf8_lossy(&bytes));
            assert!(
                !everything.to_lowercase().contains(&word.to_lowercase()),
                "`{word}` is in {everything}"
            );
        }
    }
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn succeeds(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub(crate) fn fails(self) -> Self {
        self.exits(1)
    }

    #[track_caller]
    pub(crate) fn says(self, expected: &[&str]) -> Self {
        assert_contains(&self.stderr, expected);
        self
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, expected: &[&str]) {
    for part in expected {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Builds a site of this repository into a temporary folder's `public/`.
pub(crate) fn build_from_repository(root: &Path) -> Site {
    let site = Site::empty();
    site.run(&[
        "build",
        "--strict",
        "--root",
        root.to_str().unwrap(),
        "--out",
        "public",
        "--cache-dir",
        "cache",
    ])
    .succeeds();
    site
}

/// A zip archive of these names and contents.
pub(crate) fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, contents) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A file or a folder of the invented sites and cases that the real CMS has rendered.
pub(crate) fn reference(path: &str) -> PathBuf {
    repository().join("tests/reference").join(path)
}
