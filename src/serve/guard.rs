//! Which requests are answered at all.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use silverleaf_core::source::walk;
use silverleaf_core::url;

use super::settings::Settings;

/// The names under which the preview answers. Under any other, a web page could have pointed its
/// own domain at this machine, to read the preview.
pub(super) struct AllowedHosts {
    address: SocketAddr,
    names: Vec<String>,
}

impl AllowedHosts {
    /// Takes the names in the settings, and the address that the server listens on.
    pub(super) fn new(settings: &Settings, address: SocketAddr) -> Self {
        let names = settings.allowed_hosts.iter().chain([&settings.host]);
        Self { address, names: names.map(|name| name.to_ascii_lowercase()).collect() }
    }

    /// The origin under which a browser on this machine finds the preview.
    pub(super) fn own_origin(&self) -> String {
        let mut address = self.address;
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        format!("http://{}", SocketAddr::new(address.ip(), address.port()))
    }

    /// Whether the preview answers to this `Host` header. Any port will do, since it may have been
    /// forwarded.
    pub(super) fn admits(&self, host: &str) -> bool {
        let name = match host.rsplit_once(':') {
            Some((name, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => name,
            _ => host,
        };
        let name = name.to_ascii_lowercase();
        if self.names.contains(&name) {
            return true;
        }

        let bare = name.strip_prefix('[').and_then(|name| name.strip_suffix(']')).unwrap_or(&name);
        if let Ok(address) = bare.parse::<IpAddr>() {
            return address.is_loopback() || !self.address.ip().is_loopback();
        }

        let is_plain =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-.".contains(&byte));
        is_plain && (name == "localhost" || name.ends_with(".localhost"))
    }
}

/// The decoded path, unless a part of it is empty, `.`, `..` or hides a separator. It is only ever
/// looked up in tables, and never joined to a folder.
pub(super) fn clean_path(sent: &str) -> Option<String> {
    let path = url::decode(sent);
    let inner = path.strip_prefix('/')?;
    let is_clean = inner.is_empty() || walk::is_contained(inner.strip_suffix('/').unwrap_or(inner));
    let hides_separator = path.matches('/').count() != sent.matches('/').count();
    if !is_clean || hides_separator {
        return None;
    }
    Some(path.into_owned())
}
