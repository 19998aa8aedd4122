//! Times the binary on generated sites: `cargo bench --features aom [-- PHOTO_FOLDER]`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PAGES: usize = 10_000;
const PAGES_PER_HOLDER: usize = 50;
const SECTIONS: usize = 10;
const RUNS: usize = 5;
const WORDS: [&str; 12] = [
    "the", "track", "follows", "a", "narrow", "ridge", "above", "quiet", "water", "until", "early",
    "evening",
];

const SHELL: &str = r#"<!DOCTYPE html>
<html lang="en">
  <head><meta charset="utf-8"><title>{{ page.title }}</title></head>
  <body>
    {% for list in [menu(), breadcrumbs()] %}
      <nav>{% for p in list %} <a href="{{ p.link }}">{{ p.title }}</a> {% endfor %}</nav>
    {% endfor %}
    <main>
      <h1>{{ page.title }}</h1>
      {{ page.content }} {{ area() }}
      {% for p in children() %} <h2><a href="{{ p.link }}">{{ p.title }}</a></h2> {% endfor %}
    </main>
  </body>
</html>"#;

fn write(path: PathBuf, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::create_dir_all(path.parent().ok_or("no parent folder")?)?;
    Ok(fs::write(path, contents)?)
}

fn write_theme(root: &Path) -> Result<()> {
    write(root.join("site.yml"), "title: Benchmark\nthemes: [plain]")?;
    write(root.join("themes/plain/templates/Page.html"), SHELL)?;
    write(
        root.join("themes/plain/templates/Blocks/Text.html"),
        "<section><h2>{{ block.title }}</h2>{{ block.content }}</section>",
    )
}

/// About 4 kB of Markdown, and three blocks.
fn page(random: &mut fastrand::Rng) -> String {
    let mut words = |count: usize| {
        (0..count).map(|_| WORDS[random.usize(..WORDS.len())]).collect::<Vec<_>>().join(" ")
    };
    let mut text = format!("---\ntitle: {}\nblocks:\n", words(5));
    for _ in 0..3 {
        text += &format!("  - {{type: Text, title: {}, content: {}}}\n", words(4), words(14));
    }
    text += "---\n";
    for _ in 0..8 {
        text += &format!(
            "## {}\n\n{} *{}* [{}](/) {}\n\n",
            words(4),
            words(30),
            words(2),
            words(2),
            words(30)
        );
        text += &format!("- {}\n- {}\n\n", words(7), words(7));
    }
    text
}

fn write_pages(root: &Path) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    for number in 0..PAGES {
        let path = match number
            .checked_sub(SECTIONS)
            .map(|rest| (rest / PAGES_PER_HOLDER, rest % PAGES_PER_HOLDER))
        {
            None => format!("s{number}"),
            Some((holder, 0)) => format!("s{}/h{holder}", holder % SECTIONS),
            Some((holder, article)) => format!("s{}/h{holder}/a{article}", holder % SECTIONS),
        };
        write(root.join(format!("content/pages/{path}.md")), page(&mut random))?;
    }
    Ok(())
}

fn write_gallery(root: &Path, photos: &Path) -> Result<()> {
    let mut page = String::from("---\ntitle: Home\n---\n");
    for (number, photo) in photos.read_dir()?.enumerate() {
        let photo = photo?.path();
        if photo.extension().is_some_and(|extension| extension == "jpg") {
            write(root.join(format!("content/assets/{number}.jpg")), fs::read(photo)?)?;
            page += &format!("![]({number}.jpg)\n");
        }
    }
    write(root.join("content/pages/home.md"), page)
}

/// Prints the median and the range. A cold run gets an output folder and a cache of its own.
fn measure(label: &str, root: &Path, is_cold: bool) -> Result<()> {
    let mut seconds = Vec::new();
    let mut report = serde_json::Value::Null;
    for run in 0..RUNS {
        let folder = |name: &str| root.join(format!("{name}{}", if is_cold { run } else { 0 }));
        let mut command = Command::new(env!("CARGO_BIN_EXE_silverleaf"));
        command.args(["build", "--strict", "--message-format", "json", "--root"]).arg(root);
        command.arg("--out").arg(folder("out")).arg("--cache-dir").arg(folder("cache"));
        let started = Instant::now();
        let output = command.output()?;
        seconds.push(started.elapsed().as_secs_f64());
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        report = serde_json::from_slice(&output.stdout)?;
    }
    seconds.sort_by(f64::total_cmp);
    let (fastest, median, slowest) = (seconds[0], seconds[RUNS / 2], seconds[RUNS - 1]);
    println!("{label}: {median:.2} s ({fastest:.2} to {slowest:.2})");
    println!("  pages {}, files {}, images {}", report["pages"], report["files"], report["images"]);
    Ok(())
}

fn main() -> Result<()> {
    let site = tempfile::tempdir()?;
    write_theme(site.path())?;
    write_pages(site.path())?;
    measure("Pages, cold", site.path(), true)?;
    measure("Pages, unchanged", site.path(), false)?;

    if let Some(photos) = std::env::args().skip(1).find(|argument| !argument.starts_with('-')) {
        let site = tempfile::tempdir()?;
        write_theme(site.path())?;
        write_gallery(site.path(), Path::new(&photos))?;
        measure("Photographs, cold", site.path(), true)?;
        measure("Photographs, unchanged", site.path(), false)?;
    }
    Ok(())
}
