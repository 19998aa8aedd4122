//! `serve`: starts the preview server, and prints what it reports.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use silverleaf_core::diagnostic::{Diagnostic, Result, counted};
use silverleaf_core::source::Changes;

use super::args::{Common, ServeArgs};
use super::report::{Outcome, Reporter};
use crate::serve::{self, Console, Settings};

/// Prints the preview server's events.
struct Terminal {
    common: Common,
    opens_browser: bool,
    started: Instant,
}

/// Serves until the process is stopped. Returns only if the server fails.
pub(super) fn run(arguments: &ServeArgs, common: &Common, started: Instant) -> Result<Outcome> {
    let ServeArgs { host, port, allow_host, open, poll } = arguments.clone();
    let settings = Settings { host, port, allowed_hosts: allow_host, polls: poll };
    let terminal = Terminal { common: common.clone(), opens_browser: open, started };
    match serve::run(common.build_options()?, &settings, Arc::new(terminal))? {}
}

impl Console for Terminal {
    fn listening(&self, url: &str, pages: usize) {
        let seconds = self.started.elapsed().as_secs_f64();
        let text = format!(
            "Serving {} at {url} after {seconds:.2} s\n  the page tree is at /__silverleaf/; Ctrl-C stops",
            counted(pages, "page")
        );
        let data = json!({ "url": url, "pages": pages, "seconds": seconds });
        Reporter::new(&self.common).event(Outcome::answer(text, data));

        if self.opens_browser
            && let Err(error) = open::that_detached(url)
        {
            let warning = Diagnostic::warning(format!("could not open a browser: {error}"));
            self.diagnostics(&[warning.hint(format!("open {url} yourself"))]);
        }
    }

    fn reloaded(&self, changes: &Changes, took: Duration, errors: usize) {
        let what = match changes.0.first().map(String::as_str) {
            None => "a schedule".to_owned(),
            Some("") => "everything".to_owned(),
            Some(only) if changes.0.len() == 1 => only.to_owned(),
            Some(first) => format!("{first} and {} more", changes.0.len() - 1),
        };
        let mut text = format!("Reloaded {what} in {} ms", took.as_millis());
        if errors > 0 {
            text += &format!(", with {}", counted(errors, "error"));
        }

        let data = json!({ "changed": changes.0, "errors": errors, "seconds": took.as_secs_f64() });
        Reporter::new(&self.common).event(Outcome::summary(text, data));
    }

    fn diagnostics(&self, diagnostics: &[Diagnostic]) {
        Reporter::new(&self.common).diagnostics(diagnostics);
    }
}
