//! Times `serve` beside `hugo server`, from saving a file to having the new HTML:
//! `cargo bench --bench serve -- [GENERATOR...]`. A generator is a command that writes sites of the
//! same layout as ours when it is given `silverleaf` or `hugo`, a folder, `--pages` and a number.

#[path = "../tests/site/client.rs"]
#[expect(dead_code, reason = "the tests use more of it")]
mod client;
mod support;

use std::fs;
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use client::Connection;
use support::sites::{Plan, WriteSite, ours, theirs};
use support::{Result, Runs, peak_bytes, peers};

const ARTICLE: &str = "section-0/holder-0/article-1";
const PATIENCE: Duration = Duration::from_secs(300);
const STARTS: usize = 3;
const EDITS: u32 = 15;

struct Tool {
    name: &'static str,
    write_site: WriteSite,
    command: fn() -> Result<Command>,
    arguments: &'static [&'static str],
    pages: &'static str,
    template: &'static str,
    /// Where the template prints the page's text.
    content: &'static str,
}

const SILVERLEAF: Tool = Tool {
    name: "silverleaf",
    write_site: ours::plain,
    command: || Ok(Command::new(env!("CARGO_BIN_EXE_silverleaf"))),
    arguments: &["serve"],
    pages: "content/pages",
    template: "themes/bench/templates/Layout/Article.html",
    content: "{{ page.content }}",
};
const HUGO: Tool = Tool {
    name: "hugo",
    write_site: theirs::hugo,
    command: peers::hugo,
    arguments: &["server", "--renderToMemory"],
    pages: "content",
    template: "layouts/page.html",
    content: "{{ .Content }}",
};

struct Server(Child, u16);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Server {
    fn start(tool: &Tool, site: &Path) -> Result<(Self, Duration)> {
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        let mut command = (tool.command)()?;
        command.args(tool.arguments).args(["--port", &port.to_string()]).current_dir(site);
        let started = Instant::now();
        let server = Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?, port);
        server.time(started, ARTICLE, "</html>").map(|took| (server, took))
    }

    fn time(&self, started: Instant, page: &str, word: &str) -> Result<Duration> {
        // As a browser asks, since Hugo then renders this page first.
        let headers = ["Sec-Fetch-Mode: navigate", "Accept: text/html"];
        let get = || Connection::open(self.1)?.send("GET", &format!("/{page}/"), &headers);
        while !get().is_ok_and(|reply| reply.status == 200 && reply.text().contains(word)) {
            if started.elapsed() > PATIENCE {
                return Err(format!("`{word}` never showed on {page}").into());
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(started.elapsed())
    }
}

fn print(label: &str, mut times: Vec<Duration>) {
    times.sort();
    let [least, median, most] =
        [0, times.len() / 2, times.len() - 1].map(|at| times[at].as_millis());
    println!("  {label}: {median} ms ({least} to {most})");
}

fn measure(tool: &Tool, count: usize, generator: &[String]) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let site = folder.path();
    match generator {
        [] => (tool.write_site)(site, Plan::of(count))?,
        [program, arguments @ ..] => {
            Runs::default().add(
                Command::new(program)
                    .args(arguments)
                    .arg(tool.name)
                    .arg(site)
                    .args(["--pages", &count.to_string()]),
            )?;
        }
    }
    println!("{}, {count} pages", tool.name);
    print(
        "first page",
        (0..STARTS).map(|_| Ok(Server::start(tool, site)?.1)).collect::<Result<_>>()?,
    );

    let (server, _) = Server::start(tool, site)?;
    let file_of = |page: &str| site.join(format!("{}/{page}.md", tool.pages));
    let (text, template) =
        (fs::read_to_string(file_of(ARTICLE))?, fs::read_to_string(site.join(tool.template))?);
    for label in ["page edit", "template edit", "new page"] {
        let edit = |number: u32| {
            // Some edits come while the server is still busy with the last, and some after.
            std::thread::sleep(Duration::from_millis(150) * number);
            let word = format!("{}{number}x", label.replace(' ', ""));
            let page =
                if label == "new page" { format!("{ARTICLE}-{word}") } else { ARTICLE.to_owned() };
            let started = Instant::now();
            match label {
                "template edit" => fs::write(
                    site.join(tool.template),
                    template.replace(tool.content, &(word.clone() + tool.content)),
                )?,
                _ => fs::write(
                    file_of(&page),
                    text.replacen("title: ", &format!("title: {word} "), 1),
                )?,
            }
            server.time(started, &page, &word)
        };
        print(label, (0..EDITS).map(edit).collect::<Result<_>>()?);
    }
    println!("  memory: {} MB", peak_bytes(server.0.id()).unwrap_or(0) / 1_000_000);
    Ok(())
}

fn main() -> Result<()> {
    let generator: Vec<String> = support::arguments().collect();
    [(&SILVERLEAF, 10_000), (&SILVERLEAF, 100_000), (&HUGO, 10_000)]
        .into_iter()
        .try_for_each(|(tool, count)| measure(tool, count, &generator))
}
