//! Times a build of 10,000 pages beside Hugo, Eleventy and, if it is on the PATH, Zola:
//! `cargo bench --bench peers`.

mod support;

use std::fs;
use std::process::Command;

use support::sites::{Plan, WriteSite, ours, theirs};
use support::{Result, Runs, peers};

const PLAN: Plan = Plan::of(10_000);
const RUNS: usize = 5;
/// A peer that is this many times slower than the fastest is run only once.
const FAR_BEHIND: f64 = 5.0;
const EDITED: &str = "content/pages/section-0/holder-0/article-1.md";

type Tool = (&'static str, WriteSite, fn() -> Result<Command>);

const TOOLS: [Tool; 4] = [
    ("silverleaf", ours::plain, || Ok(support::build())),
    ("Hugo 0.168", theirs::hugo, peers::hugo),
    ("Eleventy 3.1", theirs::eleventy, peers::eleventy),
    ("Zola", theirs::zola, peers::zola),
];

fn fastest_peer<'a>(all: impl Iterator<Item = &'a Runs>) -> f64 {
    all.skip(1).map(Runs::median).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<()> {
    let (folder, mut tools) = (tempfile::tempdir_in(peers::folder())?, Vec::new());
    for (name, write_site, command) in TOOLS {
        match command() {
            Err(reason) if name == "Zola" => println!("{name} is left out: {reason}"),
            command => {
                let root = folder.path().join(name);
                write_site(&root, PLAN)?;
                tools.push((name, command?, root, Runs::default()));
            }
        }
    }
    let mut rebuilds = Runs::default();
    // In turns, so that a busy minute slows all alike.
    for number in 0..RUNS {
        let fastest = (number > 0).then(|| fastest_peer(tools.iter().map(|(.., runs)| runs)));
        let is_close =
            |runs: &Runs| fastest.is_none_or(|fastest| runs.median() < fastest * FAR_BEHIND);
        for (name, command, root, runs) in tools.iter_mut().filter(|(.., runs)| is_close(runs)) {
            support::read_into_cache(root)?;
            runs.add(command.current_dir(&root))?;
            PLAN.check(&root.join("public"))?;
            if *name == "silverleaf" {
                let text = fs::read_to_string(root.join(EDITED))?;
                fs::write(root.join(EDITED), text + "One more line.\n\n")?;
                let report: serde_json::Value = serde_json::from_str(&rebuilds.add(command)?)?;
                if report["files"]["written"] != 1 {
                    return Err(format!("one edit wrote other files too: {report}").into());
                }
            }
            support::set_aside(root, number)?;
        }
    }
    let fastest = fastest_peer(tools.iter().map(|(.., runs)| runs));
    let all = tools.iter().map(|(name, .., runs)| (*name, runs));
    for (name, runs) in all.chain([("silverleaf after one edit", &rebuilds)]) {
        println!("{name}: {runs}; {:.2} of the fastest peer's time", runs.median() / fastest);
    }
    Ok(())
}
