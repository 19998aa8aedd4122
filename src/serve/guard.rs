//! Which requests are answered at all.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use silverleaf_core::source::walk;
use silverleaf_core::url;

use super::Settings;

/// The names under which the preview answers. Under any other, a web page could have pointed its
/// own domain at this machine, to read the preview.
pub(super) struct Hosts {
    address: SocketAddr,
    names: Vec<String>,
}

impl Hosts {
    pub(super) fn new(settings: &Settings, address: SocketAddr) -> Self {
        let names = settings.allowed_hosts.iter().chain([&settings.host]);
        Self { address, names: names.map(|name| name.to_ascii_lowercase()).collect() }
    }

    pub(super) fn own_origin(&self) -> String {
        let own = Some(self.address.ip()).filter(|own| !own.is_unspecified());
        format!(
            "http://{}",
            SocketAddr::new(own.unwrap_or(Ipv4Addr::LOCALHOST.into()), self.address.port())
        )
    }

    /// Any port will do, since it may have been forwarded.
    pub(super) fn admit(&self, host: &str) -> bool {
        let is_port = |(_, port): &(&str, &str)| port.bytes().all(|byte| byte.is_ascii_digit());
        let name = host
            .rsplit_once(':')
            .filter(is_port)
            .map_or(host, |(name, _)| name)
            .to_ascii_lowercase();
        let is_plain =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte));
        let bare = name.strip_prefix('[').and_then(|name| name.strip_suffix(']')).unwrap_or(&name);
        match bare.parse::<IpAddr>() {
            _ if self.names.contains(&name) => true,
            Ok(address) => address.is_loopback() || !self.address.ip().is_loopback(),
            Err(_) => is_plain && (name == "localhost" || name.ends_with(".localhost")),
        }
    }
}

/// The decoded path, unless a part of it is empty, `.`, `..` or hides a separator. It is only ever
/// looked up in tables, and never joined to a folder.
pub(super) fn clean_path(sent: &str) -> Option<String> {
    let path = url::decode(sent);
    let inner = path.strip_prefix('/')?;
    let is_clean = inner.is_empty() || walk::is_contained(inner.strip_suffix('/').unwrap_or(inner));
    (is_clean && path.matches('/').count() == sent.matches('/').count()).then(|| path.into_owned())
}
