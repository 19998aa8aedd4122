//! The server's own settings, and the socket that they ask for.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener};

use silverleaf_core::diagnostic::{Diagnostic, Result};

const FIRST_PORT: u16 = 8000;
const PORTS_TRIED: u16 = 200;

/// The flags of `silverleaf serve` that a build does not have.
pub(crate) struct Settings {
    /// The name or address to listen on.
    pub host: String,
    /// The port to listen on. `None` takes the first that is free.
    pub port: Option<u16>,
    /// Further host names under which the preview answers.
    pub allowed_hosts: Vec<String>,
    /// Whether to poll the files, and not wait for the system's events.
    pub polls: bool,
}

impl Settings {
    /// Opens the socket, and returns it with the address that it got.
    pub(super) fn listen(&self) -> Result<(TcpListener, SocketAddr)> {
        let listener = self.bind().map_err(|error| self.listen_error(&error))?;
        let address = listener.local_addr().map_err(|error| self.listen_error(&error))?;
        Ok((listener, address))
    }

    fn bind(&self) -> io::Result<TcpListener> {
        let host = self.bare_host();
        if let Some(port) = self.port {
            return TcpListener::bind((host, port));
        }

        for port in FIRST_PORT..FIRST_PORT + PORTS_TRIED {
            if let Ok(listener) = TcpListener::bind((host, port)) {
                return Ok(listener);
            }
        }
        // The system chooses.
        TcpListener::bind((host, 0))
    }

    fn listen_error(&self, error: &io::Error) -> Diagnostic {
        let host = self.bare_host();
        let port = self.port.map(|port| format!(", port {port}")).unwrap_or_default();
        let hint = match error.kind() {
            ErrorKind::AddrInUse | ErrorKind::PermissionDenied => {
                "leave out --port to take a free one"
            }
            _ => "give --host an address of this machine, or 0.0.0.0 for all of them",
        };
        Diagnostic::error(format!("could not listen on {host}{port}: {error}")).hint(hint)
    }

    /// The host without the brackets of an IPv6 address.
    fn bare_host(&self) -> &str {
        self.host.trim_matches(['[', ']'])
    }
}
