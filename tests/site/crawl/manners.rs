//! Where a crawl goes, where it stops, and how it goes on.

use super::*;
use crate::support::assert_contains;

#[test]
fn it_stays_on_its_origin_also_through_redirects() {
    let other = Stub::start(|_| html("Canary", ""));
    let away = format!("{}/x", other.address);
    let main = links(&["/out", &away, "/out.pdf"]) + &format!("<img src=\"{away}.png\">");
    let server = serve(&[
        ("/", html("Home", &main)),
        ("/robots.txt", typed("text/plain", format!("Sitemap: {away}.xml"))),
        ("/sitemap.xml", moved(&away)),
        ("/out", moved(&away)),
        ("/out.pdf", moved(&away)),
    ]);
    let site = Site::empty();
    import(&site, &server.address, &[]).succeeds();
    assert_eq!(page_files(&site), ["home.yml"]);
    import(&site, &format!("{}/out", server.address), &[]).fails().says(&["another origin"]);
    assert!(asked_for(&other).is_empty());
}

#[test]
fn it_honours_robots_and_reads_sitemaps() {
    let map =
        |kind: &str, link: &str| typed("text/xml", format!("<{kind}><loc>{link}</loc></{kind}>"));
    let server = serve(&[
        ("/", html("Home", &links(&["/hidden/a", "/hidden/a.pdf", "/members", "/logout"]))),
        ("/robots.txt", typed("text/plain", "User-agent: *\nDisallow: /hidden/")),
        ("/sitemap.xml", map("sitemapindex", "/part.xml")),
        ("/part.xml", map("urlset", "/unlinked")),
        ("/unlinked", html("Unlinked", "")),
        ("/members", reply(403, "Canary")),
    ]);
    let site = Site::empty();
    assert_contains(
        &import(&site, &server.address, &[]).succeeds().stdout,
        &["2 × URL: robots.txt"],
    );
    assert_eq!(page_files(&site), ["home.yml", "unlinked.yml"]);
    assert!(!asked_for(&server).iter().any(|url| url.contains("hidden") || url.contains("logout")));
}

fn endless() -> Stub {
    Stub::start(|asked| match asked.target[1..].parse::<u32>() {
        Ok(number) => {
            html("More", &(links(&[&format!("/{}", number + 1)]) + &"mud ".repeat(100_000)))
        }
        _ if asked.target == "/" => html("Home", &links(&["/1"])),
        _ => reply(404, ""),
    })
}

#[test]
fn an_endless_site_stops_at_each_limit() {
    for (flag, limit, pages) in [("--max-pages", "3", 3), ("--max-megabytes", "1", 4)] {
        let site = Site::empty();
        import(&site, &endless().address, &[flag, limit])
            .succeeds()
            .says(&["stopped at its limit", flag]);
        assert_eq!(page_files(&site).len(), pages);
    }
}

/// Only the least time is asserted, which no slow machine can break.
#[test]
fn it_waits_between_requests() {
    let (site, server, started) =
        (Site::empty(), serve(&[("/", html("Home", ""))]), std::time::Instant::now());
    site.run(&["import", &server.address, "--into", "site", "--rate", "2"]).succeeds();
    assert_eq!(asked_for(&server).len(), 3);
    assert!(started.elapsed().as_millis() >= 1000);
}

#[test]
fn it_resumes_without_asking_again() {
    let (site, home) = (Site::empty(), html("Home", &links(&["/a", "/b"])));
    let server = serve(&[("/", home), ("/a", html("A", "")), ("/b", None)]);
    import(&site, &server.address, &[]).fails().says(&["/b", "run the import again"]);
    assert!(!site.path("site/content").exists());
    server.take_log();
    server.answer(|asked| if asked.target == "/b" { html("B", "") } else { reply(404, "") });
    import(&site, &server.address, &[]).succeeds();
    assert_eq!(asked_for(&server), ["/b", "/sitemap.xml"]);
    assert_eq!(page_files(&site), ["a.yml", "b.yml", "home.yml"]);
    assert!(!site.path("site/.silverleaf").exists());
}

#[test]
fn a_server_s_bad_moment_does_not_remove_a_page() {
    let (site, home) = (Site::empty(), html("Home", &links(&["/a"])));
    import(&site, &serve(&[("/", home.clone()), ("/a", html("A", ""))]).address, &[]).succeeds();
    for busy in ["/a", "/sitemap.xml"] {
        let server = serve(&[("/", home.clone()), (busy, reply(503, ""))]);
        import(&site, &server.address, &[]).fails().says(&["503", busy]);
    }
    assert_eq!(page_files(&site), ["a.yml", "home.yml"]);
}

#[test]
fn it_goes_through_the_proxy() {
    let proxy = Stub::start(|asked| match &*asked.target {
        _ if asked.method == "CONNECT" => reply(200, ""),
        "/" => html("Home", "By proxy"),
        _ => reply(404, ""),
    });
    let site = Site::empty();
    let mut command =
        site.command(&["import", "http://fen.invalid/", "--into", "site", "--rate", "1000"]);
    Run::of(command.env_clear().env("http_proxy", &proxy.address)).succeeds();
    assert_eq!(asked_for(&proxy)[0], "fen.invalid:80");
    assert_contains(&site.read("site/content/pages/home.yml"), &["By proxy"]);
}

#[test]
fn an_https_address_is_greeted_in_tls() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("https://{}/", listener.local_addr().unwrap());
    let greeting = std::thread::spawn(move || {
        let mut start = [0; 2];
        std::io::Read::read_exact(&mut listener.accept().unwrap().0, &mut start).map(|()| start)
    });
    import(&Site::empty(), &address, &[]).fails().says(&["could not fetch"]);
    assert_eq!(greeting.join().unwrap().unwrap(), [0x16, 3]);
}
