//! Killed runs, full disks, and two runs at once.

use std::collections::BTreeMap;
use std::process::{Child, Stdio};
use std::time::Instant;

use super::run_after;
use crate::support::Site;

type Files = BTreeMap<String, Vec<u8>>;

const PAGES: usize = 150;
const KILLS: u32 = 12;

/// A command, the folder that it writes, and a way to give it one of three inputs.
struct Job(&'static [&'static str], &'static str, fn(&Site, usize));

/// Each input drops some pages, adds others, and changes the rest.
fn numbers(version: usize) -> impl Iterator<Item = usize> {
    (0..PAGES).filter(move |number| number % 3 != version)
}

const BUILD: Job = Job(&["build"], "public", |site, version| {
    let page =
        |n| format!("- {{title: P{n}, content: {}}}\n", format!("v{version} ").repeat(n * 10 + 1));
    site.page("all.yml", &numbers(version).map(page).collect::<String>());
});
const IMPORT: Job = Job(&["import", "export.yml", "--into", "site"], "site", |site, version| {
    let page = |n| {
        format!("  p{n}: {{Title: P{n}, Content: {}}}\n", format!("v{version} ").repeat(n * 10 + 1))
    };
    site.file("export.yml", "Page:\n".to_owned() + &numbers(version).map(page).collect::<String>());
});

impl Job {
    fn finish(&self, site: &Site, version: usize) -> Files {
        self.2(site, version);
        site.run(self.0).succeeds();
        site.files(self.1)
    }

    fn start(&self, site: &Site, more: &[&str]) -> Child {
        site.command(self.0).args(more).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }
}

#[test]
fn a_killed_run_leaves_whole_files_and_the_next_is_as_a_clean_one() {
    for job in [BUILD, IMPORT] {
        let (site, clean) =
            (Site::new(), [0, 1, 2].map(|version| job.finish(&Site::new(), version)));
        job.finish(&site, 1);
        let started = Instant::now();
        job.finish(&site, 0);
        let (took, mut interrupted) = (started.elapsed(), 0);
        let mut finished = 0;
        for kill in 0..KILLS {
            let version = (finished + 1) % 3;
            job.2(&site, version);
            let mut child = job.start(&site, &[]);
            // Half are spread over the run, and half come as files are being moved into place.
            let ledger = || {
                site.path(job.1)
                    .read_dir()
                    .unwrap()
                    .flatten()
                    .filter_map(|it| it.metadata().ok())
                    .filter(|it| it.is_file())
                    .map(|it| it.modified().unwrap())
                    .max()
            };
            let before = ledger();
            match kill < KILLS / 2 {
                true => std::thread::sleep(took * 2 * kill / KILLS),
                false => while ledger() == before && child.try_wait().unwrap().is_none() {},
            }
            child.kill().unwrap();
            interrupted += usize::from(!child.wait().unwrap().success());
            for (path, bytes) in
                site.files(job.1).iter().filter(|(path, _)| !path.starts_with(".silverleaf"))
            {
                assert!(
                    clean.iter().any(|files| files.get(path) == Some(bytes)),
                    "{path} is partial"
                );
            }

            // The next run has the killed run's input, the one before it, or a third.
            finished = (version + kill as usize) % 3;
            assert!(job.finish(&site, finished) == clean[finished], "{} after kill {kill}", job.1);
        }
        assert!(interrupted > 0);
    }
}

/// A cap on the size of files makes a write fail half way, as a full disk does.
#[test]
fn a_full_disk_is_an_error_and_changes_nothing() {
    for job in [BUILD, IMPORT] {
        let site = Site::new();
        let before = job.finish(&site, 0);
        job.2(&site, 1);
        for blocks in [0, 4, 10] {
            run_after(&site, &format!("trap '' XFSZ; ulimit -f {blocks}"), job.0)
                .fails()
                .says(&["could not", "disk space"]);
            assert!(site.files(job.1) == before, "{} with {blocks} blocks", job.1);
        }
        assert!(job.finish(&site, 1) == job.finish(&Site::new(), 1));
    }
}

#[test]
fn runs_at_once_take_turns() {
    let own_caches: [&[&str]; 3] =
        [&["--cache-dir", "a"], &["--cache-dir", "b"], &["--cache-dir", "c"]];
    for (job, flags) in [(BUILD, [&[][..]; 3]), (BUILD, own_caches), (IMPORT, [&[][..]; 3])] {
        let site = Site::new();
        for version in [0, 1] {
            job.2(&site, version);
            for mut child in flags.map(|flags| job.start(&site, flags)) {
                assert!(child.wait().unwrap().success());
            }
            assert!(site.files(job.1) == job.finish(&Site::new(), version));
        }
    }
}

#[test]
fn builds_at_once_share_the_image_cache() {
    let site = Site::new();
    site.picture("a.png", 600, 300).home("<img src='/assets/a.png' alt=''>");
    for mut child in ["one", "two"].map(|out| BUILD.start(&site, &["--out", out])) {
        assert!(child.wait().unwrap().success());
    }
    assert_eq!(site.report()["images"]["encoded"], 0);
    assert!(site.files("one") == site.files("public") && site.files("two") == site.files("public"));
}
