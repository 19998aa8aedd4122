//! Times cold builds of sites of several sizes and shapes: `cargo bench --bench build [-- WORD]`.
//! A word picks the shapes that have it in their names.

mod support;

use std::path::{Path, PathBuf};

use support::sites::{Plan, WriteSite, ours};
use support::{Result, Runs};

const TURNS: usize = 5;
const SMALL: usize = 10_000;
const LARGE: usize = 100_000;

type PlanOf = fn(usize) -> Plan;

const SHAPES: [(&str, WriteSite, PlanOf, &[usize]); 7] = [
    ("plain", ours::plain, Plan::of, &[SMALL, LARGE]),
    ("a .ss theme", ours::in_ss, Plan::of, &[SMALL]),
    ("three locales, titles translated", ours::with_translated_titles, Plan::of, &[SMALL]),
    ("three locales, all translated", ours::translated, Plan::of, &[SMALL]),
    ("many children", ours::plain, |pages| Plan { pages, per_holder: pages / 5 }, &[SMALL, LARGE]),
    ("one YAML file", ours::in_one_file, Plan::of, &[SMALL, LARGE]),
    ("tags", ours::tagged, Plan::of, &[SMALL, LARGE]),
];

struct Case {
    shape: &'static str,
    plan: Plan,
    root: PathBuf,
    runs: Runs,
}

fn main() -> Result<()> {
    let word = support::arguments().next().unwrap_or_default();
    let (folder, mut cases) = (tempfile::tempdir()?, Vec::new());
    for (shape, write_site, plan_of, sizes) in SHAPES {
        for &pages in sizes {
            if cases.is_empty() || shape.contains(&word) {
                let (root, plan) = (folder.path().join(cases.len().to_string()), plan_of(pages));
                write_site(&root, plan)?;
                cases.push(Case { shape, plan, root, runs: Runs::default() });
            }
        }
    }
    // In turns, so that a busy minute slows all alike. A short run varies more, and so has more.
    for turn in 0..TURNS {
        for case in cases.iter_mut().filter(|case| case.plan.pages == SMALL || turn % 2 == 0) {
            support::read_into_cache(&case.root)?;
            case.runs.add(support::build().current_dir(&case.root))?;
            eprintln!("so far, {} pages, {}: {}", case.plan.pages, case.shape, case.runs);
            case.plan.check(&default_locale(&case.root.join("public")))?;
            support::set_aside(&case.root, turn)?;
        }
    }
    for Case { shape, plan, runs, .. } in &cases {
        let times = |other: &Case| runs.median() / other.runs.median();
        let smaller = cases.iter().find(|it| it.shape == *shape && it.plan.pages < plan.pages);
        let growth = smaller.map(|it| format!(", {:.2} times its shape at a tenth", times(it)));
        let (pages, growth) = (plan.pages, growth.unwrap_or_default());
        println!("{pages} pages, {shape}: {runs}; {:.2} times the first{growth}", times(&cases[0]));
    }
    Ok(())
}

fn default_locale(output: &Path) -> PathBuf {
    Some(output.join("en")).filter(|folder| folder.is_dir()).unwrap_or(output.to_owned())
}
