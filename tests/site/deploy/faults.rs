//! A bucket that fails, and a deploy that is killed.

use std::collections::HashSet;
use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use super::moto::Moto;
use super::site;
use crate::stub::{reply, with_header};
use crate::support::Server;

#[test]
#[ignore = "needs moto"]
fn every_request_may_fail_once_in_a_way_that_passes() {
    let moto = Moto::start();
    let (site, port) = (site(&moto.target("timeout: 3")), moto.port);
    let seen = Mutex::new(HashSet::new());
    moto.proxy.answer(move |asked| {
        let mut seen = seen.lock().unwrap();
        let fault =
            seen.insert((asked.method.clone(), asked.target.clone())).then_some(seen.len() % 7);
        drop(seen);
        match fault {
            None => asked.forward(port),
            Some(0) => reply(500, ""),
            Some(1) => reply(503, "<Error><Code>SlowDown</Code></Error>"),
            Some(2) => with_header(reply(429, ""), "retry-after", 1),
            Some(3) => reply(400, "<Error><Code>RequestTimeout</Code></Error>"),
            Some(4) => asked.forward(port).and(None),
            Some(5) => None,
            // Only the client's timeout ends this.
            _ => loop {
                std::thread::park();
            },
        }
    });
    moto.deploy(&site);
    moto.deploy(site.remove("content/pages/a.yml"));
    moto.assert_has(&site, "");
    assert_eq!(moto.get("a/").status, 404);
}

#[test]
#[ignore = "needs moto"]
fn after_a_failed_upload_no_page_changes_and_nothing_is_deleted() {
    let moto = Moto::start();
    let (site, port) = (site(&moto.target("grace: 0")), moto.port);
    moto.deploy(&site);
    moto.writes();
    moto.proxy.answer(
        move |it| if it.target.ends_with(".css") { reply(502, "") } else { it.forward(port) },
    );
    site.remove("content/pages/a.yml").file("themes/test/assets/a.css", "a{top:2px}");
    moto.run(site.build(), &[]).fails().says(&["could not upload /theme/a.", "status 502"]);
    let writes = moto.writes();
    assert!(
        writes.len() == 6 && writes.iter().all(|it| it.starts_with("PUT theme/")),
        "{writes:?}"
    );
    moto.mend_proxy();
    assert_eq!(moto.deploy(&site)["deleted"].as_array().unwrap().len(), 2);
}

#[test]
#[ignore = "needs moto"]
fn killed_after_any_write_the_site_works_and_the_next_deploy_finishes() {
    let moto = Moto::start();
    let site = site(&moto.target("grace: 0, folder_keys: no, parallel: 1, max_delete: 100%"));
    ["b", "c", "d", "e"]
        .iter()
        .for_each(|name| _ = site.remove(&format!("content/pages/{name}.yml")));
    let release = |number: usize| {
        site.file("themes/test/assets/a.css", format!("a{{top:{number}px}}"))
            .page("a.yml", &format!("{{title: A, url_segment: a{number}}}"))
            .home(&format!("<link href='/a{number}/index.html'>"))
            .build()
    };
    moto.deploy(release(1));
    // The record, three uploads, two deletions, and the record again.
    for last_write in 1..=7 {
        let (port, writes, (reached, wait)) = (moto.port, AtomicUsize::new(0), mpsc::channel());
        moto.proxy.answer(move |asked| {
            let answer = asked.forward(port);
            let is_write = !["GET", "HEAD"].contains(&&*asked.method);
            if is_write && writes.fetch_add(1, SeqCst) + 1 == last_write {
                reached.send(()).unwrap();
                std::thread::sleep(Duration::from_secs(60));
            }
            answer
        });
        let mut deploy = moto.command(release(last_write * 2), &[]);
        let running = Server(deploy.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
        wait.recv_timeout(Duration::from_secs(120)).unwrap();
        drop(running);
        let home = moto.get("index.html").text();
        for link in
            home.split("href=").skip(1).map(|rest| rest[2..].split(['"', '\'']).next().unwrap())
        {
            assert_eq!(moto.get(link).status, 200, "{link} after write {last_write}");
        }
        // The site may have moved on by the time of the next deploy.
        moto.mend_proxy();
        moto.deploy(release(last_write * 2 + last_write % 2));
        moto.assert_has(&site, "");
        assert_eq!(moto.keys().len(), 6, "{:?}", moto.keys());
    }
}

#[test]
#[ignore = "needs moto"]
fn a_store_without_redirects_works_and_a_refused_deletion_stops_no_other() {
    let moto = Moto::start();
    let (site, port) = (site(&moto.target("parallel: 1")), moto.port);
    moto.proxy.answer(move |asked| match (&*asked.method, &*asked.target) {
        _ if !asked.header("x-amz-website-redirect-location").is_empty() => reply(501, ""),
        ("DELETE", "/site/a") => reply(403, ""),
        _ => asked.forward(port),
    });
    moto.deploy(&site);
    site.remove("content/pages/a.yml").remove("content/pages/b.yml").build();
    moto.run(&site, &[]).fails().says(&["could not delete /a:"]);
    assert_eq!(["a", "a/", "b/"].map(|key| moto.get(key).status), [200, 404, 404]);
    moto.mend_proxy();
    moto.deploy(&site);
    assert_eq!(moto.writes(), ["DELETE a"]);
}

#[test]
#[ignore = "needs moto"]
fn in_a_store_without_etags_what_someone_else_replaced_is_not_deleted() {
    let moto = Moto::start();
    let (site, port) = (site(&moto.target("folder_keys: no, max_delete: 100%")), moto.port);
    moto.proxy.answer(move |asked| {
        let mut answer = asked.forward(port)?;
        answer.headers.remove("etag");
        if asked.target.contains("list-type") {
            answer.body = answer.text().replace("ETag>", "Other>").into();
            answer.headers.remove("content-length");
        }
        Some(answer)
    });
    moto.deploy(&site);
    moto.object("PUT", "a/index.html", "theirs");
    moto.deploy(site.remove("content/pages/a.yml").remove("content/pages/b.yml"));
    assert_eq!(moto.writes(), ["DELETE b/index.html"]);
    assert_eq!(moto.get("a/index.html").text(), "theirs");
}

#[test]
#[ignore = "needs moto"]
fn a_large_file_that_changes_during_its_upload_is_not_published() {
    let moto = Moto::start();
    let (site, port) = (site(&moto.target("")), moto.port);
    let (size, output) = (17 << 20, site.path("public/big.bin"));
    site.file("themes/test/static/big.bin", vec![1; size]);
    moto.proxy.answer(move |asked| {
        if asked.target.ends_with("?uploads=") {
            std::fs::write(&output, vec![2; size]).unwrap();
        }
        asked.forward(port)
    });
    moto.run(site.build(), &[]).fails().says(&["big.bin has changed"]);
    assert!(moto.writes().contains(&"DELETE big.bin".to_owned()), "its parts are given up");
    assert_eq!(moto.get("big.bin").status, 404);
}
