//! Telling a CDN which URLs have changed.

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
use crate::aws::{Aws, FIRST_REGION};

/// CloudFront takes this many paths in a second.
const BATCH_PATHS: usize = 150;
/// How many it allows in progress.
const MAX_PATHS: usize = 3000;

/// Links, and whether even a stale copy must not be served.
pub(super) type Purges = BTreeMap<String, bool>;

pub(super) enum Cdn<'a> {
    CloudFront(&'a CloudFront),
    Fastly { address: &'a str, host: &'a str, token: String },
}

impl<'a> Cdn<'a> {
    pub(super) fn all(deploy: &Deploy<'a>, settings: &'a S3) -> Result<Vec<Self>> {
        let fastly = |address: &'a String| {
            let (_, host) = deploy.built.base.origin().split_once("://").ok_or_else(|| {
                Diagnostic::error("Fastly purges by URL, and this build has no host")
                    .at(&deploy.target.span)
                    .hint("set `base_url` in site.yml, and build again")
            })?;
            let token = deploy.client.token("FASTLY_API_TOKEN", address)?;
            Ok(Self::Fastly { address, host, token })
        };
        let cloudfront = settings.cloudfront.iter().map(|settings| Ok(Self::CloudFront(settings)));
        cloudfront.chain(settings.fastly.iter().map(fastly)).collect()
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::CloudFront(_) => "CloudFront",
            Self::Fastly { .. } => "Fastly",
        }
    }

    /// Whatever has not been purged stays in `waiting`.
    pub(super) fn purge(&self, waiting: &mut Purges, deploy: &Deploy, aws: &Aws) -> Result<()> {
        let stage = if let Self::Fastly { .. } = self { "Purging Fastly" } else { "Invalidating" };
        deploy.progress.begin(stage, waiting.len());
        let (all, waiting) = (waiting.clone(), Mutex::new(waiting));
        let done = |link: &String| {
            lock(&waiting).remove(link);
            deploy.progress.step();
        };
        let result = match self {
            Self::CloudFront(settings) => {
                let paths = cloudfront_paths(&all, &deploy.built.base);
                let paths: Vec<&String> = paths.iter().collect();
                let sent = paths.chunks(BATCH_PATHS).enumerate().try_for_each(|(number, batch)| {
                    std::thread::sleep(Duration::from_secs(number.min(1) as u64));
                    invalidate(batch, settings, aws)
                });
                sent.map(|()| all.keys().for_each(done))
            }
            Self::Fastly { address, host, token } => {
                all.par_iter().try_for_each(|(link, is_hard)| {
                    let request = Request {
                        method: "POST",
                        url: format!("{address}/purge/{host}{link}"),
                        headers: (!is_hard)
                            .then(|| header("Fastly-Soft-Purge", "1"))
                            .into_iter()
                            .collect(),
                        body: &[],
                        action: "purge Fastly",
                    };
                    let sent =
                        deploy.client.send(&request, &|_| Ok(vec![header("Fastly-Key", token)]));
                    sent.map(|_| done(link))
                })
            }
        };
        result.map_err(|diagnostic| {
            diagnostic.hint("the pages are uploaded, and the next deploy tries this purge again")
        })
    }
}

/// CloudFront tells `%40` from `@`, either of which a link may have. It cannot invalidate a path
/// with `~`, and takes one wildcard in a second.
fn cloudfront_paths(purges: &Purges, base: &BaseUrl) -> BTreeSet<String> {
    let as_typed = |link: &String| {
        let plain =
            |link: String, c: char| link.replace(&format!("%{:X}", c as u8), &c.to_string());
        "!$&'()+,:;=@".chars().fold(link.clone(), plain)
    };
    let paths = purges.keys().flat_map(|link| [link.clone(), as_typed(link)]);
    let cut =
        |path: String| path.split_once('~').map_or(path.clone(), |(start, _)| format!("{start}*"));
    let paths: BTreeSet<String> = paths.map(cut).collect();
    let wildcards = paths.iter().filter(|path| path.ends_with('*')).count();
    if paths.len() > MAX_PATHS || wildcards > 1 { [base.link("/") + "*"].into() } else { paths }
}

fn invalidate(paths: &[&String], settings: &CloudFront, aws: &Aws) -> Result<()> {
    let item = |path: &&String| format!("<Path>{}</Path>", html_escape::encode_text(path));
    let items: String = paths.iter().map(item).collect();
    // The same for each attempt, so that CloudFront counts them as one.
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
    aws.client.send(&request, &|request| aws.sign("cloudfront", FIRST_REGION, request)).map(drop)
}
