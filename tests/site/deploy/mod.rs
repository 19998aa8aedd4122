//! `deploy`, against servers on loopback.

mod faults;
mod moto;
mod netlify;
mod purge;
mod s3;

use std::process::Command;

use crate::stub::{Stub, reply};
use crate::support::{Run, Site};

/// With no credentials, and no way to look any up.
fn command(site: &Site, flags: &[&str]) -> Command {
    let mut command = site.command(&["deploy", "live"]);
    command.args(flags).env_clear().env("HOME", site.path("home")).env("NO_COLOR", "1");
    command.env("AWS_EC2_METADATA_DISABLED", "true");
    command
}

/// Pages a to e, a home page, and a stylesheet that all of them use.
fn site(config: &str) -> Site {
    let site = Site::new();
    site.config(config)
        .layout("<link href='{{ asset(path='a.css') }}'>{{ page.content }}")
        .home("");
    site.file("themes/test/assets/a.css", "a{top:1px}");
    for name in ["a", "b", "c", "d", "e"] {
        site.page(&format!("{name}.yml"), &format!("title: {name}"));
    }
    site
}

#[test]
fn a_preview_or_an_altered_output_is_refused_before_any_request() {
    let stub = Stub::start(|_| reply(401, ""));
    let target = |more: &str| {
        format!("deploy: {{live: {{type: netlify, site: s, api_url: '{}', {more}}}}}", stub.address)
    };
    let site = site(&target(""));
    let deploy = |flags: &[&str]| Run::of(command(&site, flags).env("NETLIFY_AUTH_TOKEN", "dummy"));
    deploy(&[]).fails().says(&["there is no build"]);
    site.run(&["build", "--at", "2999-01-01"]).succeeds();
    deploy(&[]).fails().says(&["--at that is still to come"]);
    site.run(&["build", "--drafts"]).succeeds();
    deploy(&["--force"]).fails().says(&["made with --drafts", "site.yml:3"]);
    site.run(&["build", "--only", "/a/"]).succeeds();
    deploy(&[]).fails().says(&["made with --drafts"]);
    site.page("x.yml", "{title: X, expire_at: 2020-01-01}")
        .run(&["build", "--at", "2019-01-01"])
        .succeeds();
    deploy(&[]).fails().says(&["--at before a scheduled change"]);
    site.build().remove("public").run(&["build", "--only", "/a/"]).succeeds();
    deploy(&["--draft"]).fails().says(&["lacks the other pages"]);
    site.build().page("x.yml", "{").run(&["build"]).fails();
    deploy(&["--strict"]).fails().says(&["the last build failed"]);
    site.remove("content/pages/x.yml").run(&["build", "--only", "/a/"]).succeeds();
    deploy(&["--strict"]).fails().says(&["the last build failed"]);
    site.build().file("public/a/index.html", "edited");
    deploy(&[]).fails().says(&["does not match its manifest", "a/index.html has changed"]);
    site.build().remove("public/b");
    deploy(&[]).fails().says(&["b/index.html cannot be read"]);
    site.build().page("f.yml", "title: F").run(&["build", "--cache-dir", "other"]).succeeds();
    deploy(&[]).fails().says(&["does not match its manifest"]);
    site.build().file("public/stray.txt", "");
    deploy(&["--strict"]).fails().says(&["will not be deployed: stray.txt"]);
    site.file(".silverleaf/manifest.json", "{");
    deploy(&[]).fails().says(&["is damaged"]);
    assert!(stub.take_log().is_empty());

    site.config(&target("preview: yes")).run(&["build", "--drafts"]).succeeds();
    deploy(&[]).fails().says(&["status 401", "check the credentials"]);
}

#[test]
fn mistakes_in_a_target_have_their_line_and_secrets_are_not_repeated() {
    for (target, expected) in [
        ("{type: s4}", "did you mean `s3`?"),
        ("{type: s3}", "has no `bucket`"),
        ("{type: s3, bucket: 's3://a'}", "without `s3://`"),
        ("{type: s3, bucket: a, prefx: b}", "did you mean `prefix`?"),
        ("{type: s3, bucket: a, prefix: ../b}", "not a folder's path"),
        ("{type: s3, bucket: a, max_delete: 0.3}", "per cent"),
        ("{type: s3, bucket: a, grace: soon}", "not a length of time"),
        ("{type: netlify, api_url: example.com}", "not a web address"),
    ] {
        site(&format!("deploy:\n  live: {target}")).fails_with(&[expected, "site.yml:4"]);
    }
    for secret in ["token: canary", "endpoint: 'http://a:canary@b'", "fastly: {key: canary}"] {
        let run = site(&format!("deploy:\n  live: {{type: s4, {secret}}}")).run(&["build"]);
        assert!(!run.fails().says(&["line 4 seems to hold a secret"]).stderr.contains("canary"));
    }
    let site = site("deploy: {life: {type: netlify}}");
    Run::of(&mut command(&site, &[])).fails().says(&["did you mean `life`?"]);
}
