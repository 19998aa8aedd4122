//! Netlify's digest API: name every file by its SHA-1, send those that it lacks, and wait.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use serde_json::{Value, json};
use silverleaf_content::config::Host;
use silverleaf_content::config::targets::Netlify;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::walk;
use silverleaf_core::url;
use silverleaf_http::{Reply, Request, header};

use crate::{Deploy, Report};

const MAX_FILES_IN_FOLDER: usize = 54_000;
const LONGEST_WAIT: Duration = Duration::from_secs(20 * 60);
const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// It is known by then which files are needed.
const PREPARED: [&str; 4] = ["prepared", "uploading", "uploaded", "ready"];
const FAILED: [&str; 2] = ["error", "rejected"];
/// Netlify looks for these at the top, also where the site has a sub-path.
const AT_THE_TOP: [&str; 3] = ["_redirects", "_headers", "404.html"];

struct File<'a> {
    /// In the manifest.
    name: &'a str,
    sha1: String,
}

/// By their paths at Netlify.
type Files<'a> = BTreeMap<String, File<'a>>;

struct Api<'a> {
    deploy: &'a Deploy<'a>,
    address: &'a str,
    site: String,
    token: String,
}

pub(super) fn deploy(deploy: &Deploy, settings: &Netlify) -> Result<Report> {
    let refuse =
        |message: &str, hint| Diagnostic::error(message).at(&deploy.target.span).hint(hint);
    if !deploy.built.manifest.hosts.contains(&Host::Netlify) {
        let hint = "add `netlify` to `host` in site.yml, and build again";
        return Err(refuse("this build has no redirects and headers for Netlify", hint));
    }
    let site = settings.site.clone().or_else(|| silverleaf_http::variable("NETLIFY_SITE_ID"));
    let hint = "add `site: ` with its id or domain, or set NETLIFY_SITE_ID";
    let site = site.ok_or_else(|| refuse("this target names no site", hint))?;
    let api = Api {
        deploy,
        address: &settings.api_url,
        site: url::encode_path(&site).into_owned(),
        token: deploy.client.token("NETLIFY_AUTH_TOKEN", &settings.api_url)?,
    };
    let files = list(deploy)?;
    if deploy.deploy_options.dry_run { api.compare(&files) } else { api.publish(&files) }
}

fn list<'a>(deploy: &Deploy<'a>) -> Result<Files<'a>> {
    let built = deploy.built;
    let is_hidden =
        |name: &&str| name.split('/').any(|part| part.starts_with('.') && part != ".well-known");
    deploy.diagnostics.extend(built.served().find(is_hidden).map(|name| {
        Diagnostic::note(format!("files such as {name} are left out, as Netlify's own tools do"))
    }));
    let prefix = url::decode(built.base.prefix());
    let below = built.served().filter(|name| !is_hidden(name)).map(|name| (&*prefix, name));
    let top = AT_THE_TOP.into_iter().filter(|name| built.manifest.files.contains_key(*name));
    let places: Vec<_> = below.chain(top.map(|name| ("", name))).collect();
    let files = places.into_par_iter().map(|(folder, name)| {
        let sha1 =
            silverleaf_http::hex(digest(&SHA1_FOR_LEGACY_USE_ONLY, &built.read(name)?).as_ref());
        Ok((format!("{folder}/{name}"), File { name, sha1 }))
    });
    files.collect::<Result<_>>().and_then(within_limits)
}

fn within_limits(files: Files) -> Result<Files> {
    let mut in_folder = HashMap::new();
    for path in files.keys() {
        if path.contains(['#', '?']) {
            return Err(Diagnostic::error(format!(
                "Netlify allows no `#` or `?` in a name: {path}"
            ))
            .hint("rename the file"));
        }
        let folder = walk::split_folder(path).0;
        if *in_folder.entry(folder).and_modify(|count| *count += 1).or_insert(1)
            > MAX_FILES_IN_FOLDER
        {
            let message = format!("{folder}/ has more than Netlify's {MAX_FILES_IN_FOLDER} files");
            return Err(Diagnostic::error(message)
                .hint("spread them over folders; for media/, ask for fewer widths or formats"));
        }
    }
    Ok(files)
}

impl Api<'_> {
    fn call(&self, method: &'static str, path: &str, body: &[u8], action: &str) -> Result<Reply> {
        let kind = if method == "PUT" { "application/octet-stream" } else { "application/json" };
        let (url, headers) = ([self.address, path].concat(), vec![header("Content-Type", kind)]);
        let proof = header("Authorization", &format!("Bearer {}", self.token));
        let request = Request { method, url, headers, body, action };
        self.deploy.client.send(&request, &|_| Ok(vec![proof.clone()]))
    }

    fn report(&self, files: &Files, sent: &[(&String, &File)]) -> Report {
        Report {
            uploaded: sent.iter().map(|(_, file)| format!("/{}", file.name)).collect(),
            bytes: sent
                .iter()
                .map(|(_, file)| self.deploy.built.manifest.files[file.name].size)
                .sum(),
            unchanged: files.len() - sent.len(),
            ..Report::default()
        }
    }

    /// Asking which files are needed would start a deploy, so this goes by the published ones.
    fn compare(&self, files: &Files) -> Result<Report> {
        let action = "list the site's files";
        let listed = self.call("GET", &format!("/sites/{}/files", self.site), &[], action)?.json();
        let listed = listed.as_array().map_or(&[][..], Vec::as_slice);
        let mut known: HashSet<&str> = listed.iter().filter_map(|it| it["sha"].as_str()).collect();
        let new: Vec<_> = files.iter().filter(|(_, file)| known.insert(&file.sha1)).collect();
        let paths: HashSet<String> = files.keys().map(|path| path.to_lowercase()).collect();
        let gone = listed.iter().filter_map(|file| file["path"].as_str());
        let gone = gone.filter(|path| !paths.contains(&path.to_lowercase()));
        let deleted = gone.map(|path| self.deploy.client.quote(path)).collect();
        Ok(Report { deleted: Some(deleted), ..self.report(files, &new) })
    }

    fn publish(&self, files: &Files) -> Result<Report> {
        let digests: BTreeMap<_, _> = files.iter().map(|(path, file)| (path, &file.sha1)).collect();
        let body =
            json!({ "files": digests, "async": true, "draft": self.deploy.deploy_options.draft });
        let (path, action) = (format!("/sites/{}/deploys", self.site), "start a deploy");
        let started = self.call("POST", &path, body.to_string().as_bytes(), action)?.json();
        let no_id = || self.deploy.client.failure(action, "the reply names no deploy");
        let id = url::encode_path(started["id"].as_str().ok_or_else(no_id)?).into_owned();
        let report = self.send_required(&id, started, files).inspect_err(|_| {
            // It would otherwise wait for its files, and hold up later deploys.
            _ = self.call("POST", &format!("/deploys/{id}/cancel"), &[], "cancel the deploy");
        })?;
        let ready = self.wait(&id, Value::Null, &["ready"])?;
        let names = match self.deploy.deploy_options.draft {
            true => ["deploy_ssl_url", "deploy_url"],
            false => ["ssl_url", "url"],
        };
        let origin = names.iter().find_map(|name| ready[name].as_str());
        let prefix = self.deploy.built.base.prefix();
        Ok(Report { url: origin.map(|origin| self.deploy.client.quote(origin) + prefix), ..report })
    }

    fn send_required(&self, id: &str, started: Value, files: &Files) -> Result<Report> {
        let prepared = self.wait(id, started, &PREPARED)?;
        let required = prepared["required"].as_array().into_iter().flatten();
        let mut required: HashSet<&str> = required.filter_map(Value::as_str).collect();
        let sent: Vec<_> = files.iter().filter(|(_, file)| required.remove(&*file.sha1)).collect();
        if !required.is_empty() {
            return Err(self
                .deploy
                .client
                .failure("deploy", "Netlify asks for a file of another site"));
        }
        self.deploy.progress.begin("Uploading", sent.len());
        sent.par_iter().try_for_each(|(path, file)| {
            let address = format!("/deploys/{id}/files{}", url::encode_path(path));
            let (bytes, action) = (self.deploy.built.read(file.name)?, format!("upload {path}"));
            let sent = self.call("PUT", &address, &bytes, &action).map(drop);
            // If a reply was lost, Netlify refuses the second copy.
            sent.or_else(|diagnostic| if self.has(id, file) { Ok(()) } else { Err(diagnostic) })
                .map(|()| self.deploy.progress.step())
        })?;
        Ok(self.report(files, &sent))
    }

    fn look(&self, id: &str) -> Result<Value> {
        let path = format!("/sites/{}/deploys/{id}", self.site);
        Ok(self.call("GET", &path, &[], "follow the deploy")?.json())
    }

    fn has(&self, id: &str, file: &File) -> bool {
        self.look(id).is_ok_and(|known| {
            !FAILED.iter().any(|state| known["state"] == *state)
                && known["required"].as_array().is_some_and(|all| !all.contains(&json!(file.sha1)))
        })
    }

    fn wait(&self, id: &str, mut known: Value, wanted: &[&str]) -> Result<Value> {
        let (started, mut pause) = (Instant::now(), Duration::ZERO);
        loop {
            let state = known["state"].as_str().unwrap_or_default();
            if wanted.contains(&state) {
                return Ok(known);
            }
            if FAILED.contains(&state) || started.elapsed() > LONGEST_WAIT {
                let stuck = format!("Netlify gives its state as `{state}`");
                let reason = known["error_message"].as_str().unwrap_or(&stuck);
                return Err(self
                    .deploy
                    .client
                    .failure("deploy", reason)
                    .hint("see its log at Netlify"));
            }
            std::thread::sleep(pause);
            pause = (pause + POLL_INTERVAL / 5).min(POLL_INTERVAL);
            known = self.look(id)?;
        }
    }
}
