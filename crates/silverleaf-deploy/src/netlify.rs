//! Deploys through Netlify's digest API: name every file by its SHA-1, send those that it lacks,
//! and wait.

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
use silverleaf_http::{Request, Response, header};

use crate::{Deploy, DeployReport};

const MAX_FILES_IN_FOLDER: usize = 54_000;
const LONGEST_WAIT: Duration = Duration::from_secs(20 * 60);
const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// The states of a deploy in which Netlify knows which files it needs.
const PREPARED_STATES: [&str; 4] = ["prepared", "uploading", "uploaded", "ready"];
const FAILED_STATES: [&str; 2] = ["error", "rejected"];
/// The files that Netlify looks for at the root, even where the site has a sub-path.
const ROOT_FILES: [&str; 3] = ["_redirects", "_headers", "404.html"];

struct SiteFile<'a> {
    /// Its path in the manifest.
    name: &'a str,
    sha1: String,
}

/// The files to deploy, by their paths at Netlify.
type SiteFiles<'a> = BTreeMap<String, SiteFile<'a>>;

/// Netlify's API, for one site.
struct Api<'a> {
    deploy: &'a Deploy<'a>,
    api_url: &'a str,
    /// The site's id or domain, encoded for a URL.
    site_id: String,
    token: String,
}

/// Deploys the site to Netlify, or in a dry run compares it with what is published there.
pub(super) fn deploy(deploy: &Deploy, settings: &Netlify) -> Result<DeployReport> {
    if !deploy.site.manifest.hosts.contains(&Host::Netlify) {
        return Err(Diagnostic::error("this build has no redirects and headers for Netlify")
            .at(&deploy.target.span)
            .hint("add `netlify` to `host` in site.yml, and build again"));
    }
    let site_id = settings.site.clone().or_else(|| silverleaf_http::env_var("NETLIFY_SITE_ID"));
    let Some(site_id) = site_id else {
        return Err(Diagnostic::error("this target names no site")
            .at(&deploy.target.span)
            .hint("add `site: ` with its id or domain, or set NETLIFY_SITE_ID"));
    };

    let api = Api {
        deploy,
        api_url: &settings.api_url,
        site_id: url::encode_path(&site_id).into_owned(),
        token: deploy.client.token("NETLIFY_AUTH_TOKEN", &settings.api_url)?,
    };
    let files = hash_files(deploy)?;
    check_limits(&files)?;

    if deploy.options.dry_run { api.compare(&files) } else { api.publish(&files) }
}

fn is_hidden(path: &str) -> bool {
    path.split('/').any(|part| part.starts_with('.') && part != ".well-known")
}

fn hash_files<'a>(deploy: &Deploy<'a>) -> Result<SiteFiles<'a>> {
    let site = deploy.site;
    if let Some(name) = site.served_files().find(|name| is_hidden(name)) {
        let message = format!("files such as {name} are left out, as Netlify's own tools do");
        deploy.diagnostics.push(Diagnostic::note(message));
    }

    let prefix = url::decode(site.base.prefix());
    let mut paths = Vec::new();
    for name in site.served_files().filter(|name| !is_hidden(name)) {
        paths.push((format!("{prefix}/{name}"), name));
    }
    for name in ROOT_FILES {
        if site.manifest.files.contains_key(name) {
            paths.push((format!("/{name}"), name));
        }
    }

    let files = paths.into_par_iter().map(|(path, name)| {
        let sha1 = digest(&SHA1_FOR_LEGACY_USE_ONLY, &site.read(name)?);
        Ok((path, SiteFile { name, sha1: silverleaf_http::hex(sha1.as_ref()) }))
    });
    files.collect()
}

fn check_limits(files: &SiteFiles) -> Result<()> {
    let mut counts_by_folder: HashMap<&str, usize> = HashMap::new();
    for path in files.keys() {
        if path.contains(['#', '?']) {
            let message = format!("Netlify allows no `#` or `?` in a name: {path}");
            return Err(Diagnostic::error(message).hint("rename the file"));
        }

        let (folder, _) = walk::split_folder(path);
        let count = counts_by_folder.entry(folder).or_default();
        *count += 1;
        if *count > MAX_FILES_IN_FOLDER {
            let message = format!("{folder}/ has more than Netlify's {MAX_FILES_IN_FOLDER} files");
            return Err(Diagnostic::error(message)
                .hint("spread them over folders; for media/, ask for fewer widths or formats"));
        }
    }
    Ok(())
}

impl Api<'_> {
    /// Sends one request. `action` says what it is for, in an error message.
    fn call(
        &self,
        method: &'static str,
        path: &str,
        body: &[u8],
        action: &str,
    ) -> Result<Response> {
        let content_type =
            if method == "PUT" { "application/octet-stream" } else { "application/json" };
        let request = Request {
            method,
            url: [self.api_url, path].concat(),
            headers: vec![header("Content-Type", content_type)],
            body,
            action,
        };

        let authorization = header("Authorization", &format!("Bearer {}", self.token));
        self.deploy.client.send(&request, &|_| Ok(vec![authorization.clone()]))
    }

    fn report(&self, files: &SiteFiles, uploads: &[(&String, &SiteFile)]) -> DeployReport {
        let entries = &self.deploy.site.manifest.files;
        DeployReport {
            uploaded: uploads.iter().map(|(_, file)| format!("/{}", file.name)).collect(),
            bytes: uploads.iter().map(|(_, file)| entries[file.name].size).sum(),
            unchanged: files.len() - uploads.len(),
            ..DeployReport::default()
        }
    }

    /// Reports what a deploy would do. Asking which files are needed would start one, so this goes
    /// by the published files.
    fn compare(&self, files: &SiteFiles) -> Result<DeployReport> {
        let path = format!("/sites/{}/files", self.site_id);
        let reply = self.call("GET", &path, &[], "list the site's files")?.json();
        let published = reply.as_array().map_or(&[][..], Vec::as_slice);

        // Files with the same contents are sent once.
        let mut known_hashes: HashSet<&str> =
            published.iter().filter_map(|file| file["sha"].as_str()).collect();
        let uploads: Vec<_> =
            files.iter().filter(|(_, file)| known_hashes.insert(&file.sha1)).collect();

        let paths: HashSet<String> = files.keys().map(|path| path.to_lowercase()).collect();
        let deleted = published
            .iter()
            .filter_map(|file| file["path"].as_str())
            .filter(|path| !paths.contains(&path.to_lowercase()))
            .map(|path| self.deploy.client.quote(path))
            .collect();
        Ok(DeployReport { deleted: Some(deleted), ..self.report(files, &uploads) })
    }

    fn publish(&self, files: &SiteFiles) -> Result<DeployReport> {
        let Deploy { client, options, site, .. } = self.deploy;
        let hashes: BTreeMap<_, _> = files.iter().map(|(path, file)| (path, &file.sha1)).collect();
        let body = json!({ "files": hashes, "async": true, "draft": options.draft });
        let path = format!("/sites/{}/deploys", self.site_id);
        let action = "start a deploy";
        let status = self.call("POST", &path, body.to_string().as_bytes(), action)?.json();
        let Some(id) = status["id"].as_str() else {
            return Err(client.failure(action, "the reply names no deploy"));
        };
        let id = url::encode_path(id).into_owned();

        let report = self.upload_required(&id, status, files).inspect_err(|_| {
            // It would otherwise wait for its files, and hold up later deploys.
            _ = self.call("POST", &format!("/deploys/{id}/cancel"), &[], "cancel the deploy");
        })?;

        let status = self.wait_for(&["ready"], &id, Value::Null)?;
        let url_fields =
            if options.draft { ["deploy_ssl_url", "deploy_url"] } else { ["ssl_url", "url"] };
        let origin = url_fields.iter().find_map(|field| status[field].as_str());
        Ok(DeployReport {
            url: origin.map(|origin| client.quote(origin) + site.base.prefix()),
            ..report
        })
    }

    /// Uploads the files that Netlify says it lacks for the deploy `id`.
    fn upload_required(&self, id: &str, status: Value, files: &SiteFiles) -> Result<DeployReport> {
        let status = self.wait_for(&PREPARED_STATES, id, status)?;
        let required = status["required"].as_array().into_iter().flatten();
        let mut required: HashSet<&str> = required.filter_map(Value::as_str).collect();
        let uploads: Vec<_> =
            files.iter().filter(|(_, file)| required.remove(&*file.sha1)).collect();
        if !required.is_empty() {
            let reason = "Netlify asks for a file of another site";
            return Err(self.deploy.client.failure("deploy", reason));
        }

        self.deploy.progress.begin("Uploading", uploads.len());
        uploads.par_iter().try_for_each(|(path, file)| self.upload(id, path, file))?;
        Ok(self.report(files, &uploads))
    }

    fn upload(&self, id: &str, path: &str, file: &SiteFile) -> Result<()> {
        let api_path = format!("/deploys/{id}/files{}", url::encode_path(path));
        let bytes = self.deploy.site.read(file.name)?;

        // If a reply was lost, Netlify refuses the second copy.
        if let Err(error) = self.call("PUT", &api_path, &bytes, &format!("upload {path}"))
            && !self.has_received(id, file)
        {
            return Err(error);
        }
        self.deploy.progress.step();
        Ok(())
    }

    fn fetch_status(&self, id: &str) -> Result<Value> {
        let path = format!("/sites/{}/deploys/{id}", self.site_id);
        Ok(self.call("GET", &path, &[], "follow the deploy")?.json())
    }

    fn has_received(&self, id: &str, file: &SiteFile) -> bool {
        let Ok(status) = self.fetch_status(id) else { return false };
        let Some(required) = status["required"].as_array() else { return false };
        let has_failed = FAILED_STATES.iter().any(|state| status["state"] == *state);
        !has_failed && !required.contains(&json!(file.sha1))
    }

    /// Polls the deploy `id` until it is in one of `states`. `status` is the last that is known.
    fn wait_for(&self, states: &[&str], id: &str, mut status: Value) -> Result<Value> {
        let started = Instant::now();
        let mut pause = Duration::ZERO;
        loop {
            let state = status["state"].as_str().unwrap_or_default();
            if states.contains(&state) {
                return Ok(status);
            }
            if FAILED_STATES.contains(&state) || started.elapsed() > LONGEST_WAIT {
                let fallback = format!("Netlify gives its state as `{state}`");
                let reason = status["error_message"].as_str().unwrap_or(&fallback);
                let error = self.deploy.client.failure("deploy", reason);
                return Err(error.hint("see its log at Netlify"));
            }

            std::thread::sleep(pause);
            pause = (pause + POLL_INTERVAL / 5).min(POLL_INTERVAL);
            status = self.fetch_status(id)?;
        }
    }
}
