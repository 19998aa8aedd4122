//! Tells a CDN which URLs have changed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::time::Duration;

use rayon::prelude::*;
use silverleaf_content::config::targets::{CloudFront, S3};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::url::BaseUrl;
use silverleaf_http::{Request, header};

use crate::Deploy;
use crate::aws::{Aws, DEFAULT_REGION};

/// How many paths CloudFront takes in a second.
const BATCH_PATHS: usize = 150;
const BATCH_INTERVAL: Duration = Duration::from_secs(1);
/// How many paths CloudFront allows to be in progress.
const MAX_PATHS: usize = 3000;
/// The characters that a link may have either as they are or percent-encoded.
const OPTIONALLY_ENCODED: &str = "!$&'()+,:;=@";

/// Links to purge, each with whether its purge is hard: even a stale copy must not be served.
pub(super) type Purges = BTreeMap<String, bool>;

/// A CDN in front of a bucket.
pub(super) enum Cdn<'a> {
    CloudFront(&'a CloudFront),
    Fastly(Fastly<'a>),
}

/// What it takes to purge a site from Fastly.
pub(super) struct Fastly<'a> {
    api_url: &'a str,
    host: &'a str,
    token: String,
}

impl<'a> Cdn<'a> {
    /// The CDNs that a target names.
    pub(super) fn all(deploy: &Deploy<'a>, settings: &'a S3) -> Result<Vec<Self>> {
        let mut cdns = Vec::new();
        if let Some(cloudfront) = &settings.cloudfront {
            cdns.push(Self::CloudFront(cloudfront));
        }
        if let Some(api_url) = &settings.fastly {
            cdns.push(Self::Fastly(Fastly::new(api_url, deploy)?));
        }
        Ok(cdns)
    }

    /// The name under which the deploy record keeps this CDN's pending purges.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::CloudFront(_) => "CloudFront",
            Self::Fastly(_) => "Fastly",
        }
    }

    /// Purges the links in `pending`, and removes them from it. After an error, the rest stay.
    pub(super) fn purge(&self, pending: &mut Purges, deploy: &Deploy, aws: &Aws) -> Result<()> {
        let result = match self {
            Self::CloudFront(settings) => purge_cloudfront(settings, pending, deploy, aws),
            Self::Fastly(fastly) => fastly.purge(pending, deploy),
        };
        result.map_err(|diagnostic| {
            diagnostic.hint("the pages are uploaded, and the next deploy tries this purge again")
        })
    }
}

impl<'a> Fastly<'a> {
    fn new(api_url: &'a str, deploy: &Deploy<'a>) -> Result<Self> {
        let Some((_, host)) = deploy.site.base.origin().split_once("://") else {
            return Err(Diagnostic::error("Fastly purges by URL, and this build has no host")
                .at(&deploy.target.span)
                .hint("set `base_url` in site.yml, and build again"));
        };
        let token = deploy.client.token("FASTLY_API_TOKEN", api_url)?;
        Ok(Self { api_url, host, token })
    }

    fn purge(&self, pending: &mut Purges, deploy: &Deploy) -> Result<()> {
        deploy.progress.begin("Purging Fastly", pending.len());
        let purges = pending.clone();
        let pending = Mutex::new(pending);

        purges.par_iter().try_for_each(|(link, &is_hard)| {
            let request = Request {
                method: "POST",
                url: format!("{}/purge/{}{link}", self.api_url, self.host),
                headers: if is_hard { Vec::new() } else { vec![header("Fastly-Soft-Purge", "1")] },
                body: &[],
                action: "purge Fastly",
            };
            deploy.client.send(&request, &|_| Ok(vec![header("Fastly-Key", &self.token)]))?;

            lock(&pending).remove(link);
            deploy.progress.step();
            Ok(())
        })
    }
}

fn purge_cloudfront(
    settings: &CloudFront,
    pending: &mut Purges,
    deploy: &Deploy,
    aws: &Aws,
) -> Result<()> {
    deploy.progress.begin("Invalidating", pending.len());
    let paths = cloudfront_paths(pending, &deploy.site.base);
    for (index, batch) in paths.chunks(BATCH_PATHS).enumerate() {
        if index > 0 {
            std::thread::sleep(BATCH_INTERVAL);
        }
        invalidate(batch, settings, aws)?;
    }

    for _ in std::mem::take(pending) {
        deploy.progress.step();
    }
    Ok(())
}

/// The paths to invalidate for `purges`, in order. Beyond CloudFront's limits, one wildcard stands
/// for the whole site.
fn cloudfront_paths(purges: &Purges, base: &BaseUrl) -> Vec<String> {
    let mut paths = BTreeSet::new();
    for link in purges.keys() {
        // CloudFront tells `%40` from `@`, either of which a link may have.
        for path in [link.clone(), decode_optional_escapes(link)] {
            // It cannot invalidate a path with `~`.
            match path.split_once('~') {
                Some((start, _)) => paths.insert(format!("{start}*")),
                None => paths.insert(path),
            };
        }
    }

    // It takes one wildcard in a second.
    let wildcards = paths.iter().filter(|path| path.ends_with('*')).count();
    if paths.len() > MAX_PATHS || wildcards > 1 {
        return vec![base.link("/") + "*"];
    }
    paths.into_iter().collect()
}

fn decode_optional_escapes(link: &str) -> String {
    let mut link = link.to_owned();
    for character in OPTIONALLY_ENCODED.chars() {
        link = link.replace(&format!("%{:X}", character as u8), &character.to_string());
    }
    link
}

/// Sends one batch of paths to CloudFront.
fn invalidate(paths: &[String], settings: &CloudFront, aws: &Aws) -> Result<()> {
    let items: String = paths
        .iter()
        .map(|path| format!("<Path>{}</Path>", html_escape::encode_text(path)))
        .collect();
    // Each attempt has the same reference, so that CloudFront counts them as one.
    let reference = jiff::Timestamp::now().as_nanosecond();
    let body = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\
         <InvalidationBatch xmlns=\"http://cloudfront.amazonaws.com/doc/2020-05-31/\">\
         <Paths><Quantity>{}</Quantity><Items>{items}</Items></Paths>\
         <CallerReference>silverleaf-{reference}</CallerReference></InvalidationBatch>",
        paths.len()
    );

    let CloudFront { endpoint, distribution } = settings;
    let request = Request {
        method: "POST",
        url: format!("{endpoint}/2020-05-31/distribution/{distribution}/invalidation"),
        headers: vec![header("Content-Type", "application/xml")],
        body: body.as_bytes(),
        action: "invalidate CloudFront",
    };
    aws.client.send(&request, &|request| aws.sign("cloudfront", DEFAULT_REGION, request))?;
    Ok(())
}
