//! AWS's own credential chain and request signing.

use std::error::Error;
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use aws_config::Region;
use aws_config::environment::EnvironmentVariableRegionProvider;
use aws_config::meta::region::RegionProviderChain;
use aws_config::profile::ProfileFileRegionProvider;
use aws_credential_types::Credentials;
use aws_credential_types::provider::{ProvideCredentials, SharedCredentialsProvider};
use aws_sigv4::http_request::{
    self, PayloadChecksumKind, PercentEncodingMode, SignableBody, SignableRequest, SigningSettings,
    UriPathNormalizationMode,
};
use aws_sigv4::sign::v4;
use aws_smithy_http_client::proxy::ProxyConfig;
use aws_smithy_http_client::tls::Provider;
use aws_smithy_http_client::tls::rustls_provider::CryptoMode;
use aws_smithy_http_client::{Builder, ConnectorBuilder};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use silverleaf_http::{Client, Headers, Request};

/// The region that CloudFront's requests are signed for, and that most other stores accept.
pub(super) const DEFAULT_REGION: &str = "us-east-1";
/// How long before they expire credentials are renewed.
const RENEWAL_MARGIN: Duration = Duration::from_secs(120);

/// The region and credentials with which requests to AWS are signed.
pub(super) struct Aws<'a> {
    pub client: &'a Client,
    pub region: String,
    /// The S3 endpoint from the environment or the profile.
    pub endpoint: Option<String>,
    /// Runs the SDK's asynchronous calls.
    runtime: tokio::runtime::Runtime,
    provider: Option<SharedCredentialsProvider>,
    credentials: Mutex<Option<Credentials>>,
}

impl<'a> Aws<'a> {
    /// Loads AWS's configuration. `region` overrides the environment's and the profile's.
    /// Credentials are fetched when they are first needed.
    pub(super) fn new(client: &'a Client, region: Option<&str>) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| client.failure("start", &error.to_string()))?;

        let region =
            RegionProviderChain::first_try(region.map(|name| Region::new(name.to_owned())))
                .or_else(EnvironmentVariableRegionProvider::new())
                .or_else(ProfileFileRegionProvider::new())
                .or_else(DEFAULT_REGION);
        let transport = Builder::new().build_with_connector_fn(|settings, components| {
            let mut connector =
                ConnectorBuilder::default().tls_provider(Provider::Rustls(CryptoMode::Ring));
            connector.set_connector_settings(settings.cloned());
            connector.set_sleep_impl(components.and_then(|components| components.sleep_impl()));
            connector.proxy_config(ProxyConfig::from_env()).build()
        });

        let config =
            runtime.block_on(aws_config::from_env().http_client(transport).region(region).load());
        let endpoint = silverleaf_http::env_var("AWS_ENDPOINT_URL_S3");
        Ok(Self {
            client,
            region: config.region().map_or(DEFAULT_REGION.to_owned(), Region::to_string),
            endpoint: endpoint.or(config.endpoint_url().map(str::to_owned)),
            runtime,
            provider: config.credentials_provider(),
            credentials: Mutex::default(),
        })
    }

    /// The current credentials. Temporary ones are renewed, as they may expire during a deploy.
    fn credentials(&self) -> Result<Credentials> {
        let mut cached = lock(&self.credentials);
        if let Some(credentials) = &*cached
            && credentials.expiry().is_none_or(|end| end > SystemTime::now() + RENEWAL_MARGIN)
        {
            return Ok(credentials.clone());
        }

        let provider = self.provider.as_ref().ok_or_else(|| self.no_credentials(None))?;
        let credentials = self
            .runtime
            .block_on(provider.provide_credentials())
            .map_err(|error| self.no_credentials(Some(&error)))?;

        self.client.conceal(credentials.access_key_id());
        self.client.conceal(credentials.secret_access_key());
        if let Some(token) = credentials.session_token() {
            self.client.conceal(token);
        }
        Ok(cached.insert(credentials).clone())
    }

    fn no_credentials(&self, error: Option<&(dyn Error + 'static)>) -> Diagnostic {
        // The deeper causes can quote a credentials file, or what a helper printed.
        let reason = error.map_or("none are set".to_owned(), ToString::to_string);
        self.client.failure("get AWS credentials", &reason).hint(
            "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or AWS_ROLE_ARN and \
             AWS_WEB_IDENTITY_TOKEN_FILE; `aws sts get-caller-identity` tries the same",
        )
    }

    /// The headers that sign `request` with Signature Version 4.
    pub(super) fn sign(&self, service: &str, region: &str, request: &Request) -> Result<Headers> {
        signature_headers(self.credentials()?, service, region, request)
            .map_err(|error| self.client.failure(request.action, &error.to_string()))
    }
}

fn signature_headers(
    credentials: Credentials,
    service: &str,
    region: &str,
    request: &Request,
) -> std::result::Result<Headers, Box<dyn Error>> {
    let mut settings = SigningSettings::default();
    if service == "s3" {
        settings.payload_checksum_kind = PayloadChecksumKind::XAmzSha256;
        settings.percent_encoding_mode = PercentEncodingMode::Single;
        settings.uri_path_normalization_mode = UriPathNormalizationMode::Disabled;
    }

    let identity = credentials.into();
    let parameters = v4::SigningParams::builder()
        .identity(&identity)
        .region(region)
        .name(service)
        .time(SystemTime::now())
        .settings(settings)
        .build()?;

    let headers = request.headers.iter().map(|(name, value)| (&**name, &**value));
    let body = SignableBody::Bytes(request.body);
    let signable = SignableRequest::new(request.method, &request.url, headers, body)?;
    let (instructions, _) = http_request::sign(signable, &parameters.into())?.into_parts();
    Ok(instructions.headers().map(|(name, value)| silverleaf_http::header(name, value)).collect())
}
