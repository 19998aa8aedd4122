//! Arguments, and one file per command. This is the only code that prints or exits.

mod args;
mod build;
mod deploy;
mod explain;
mod help;
mod i18n;
mod import;
mod progress;
mod report;
mod serve;
mod starter;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use clap::Parser;
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::workers;
use silverleaf_site::build::Mode;
use silverleaf_site::theme::assets::sass;

use args::{Cli, Command, I18nCommand};
use progress::Display;
use report::{Outcome, Reporter};

/// Runs the `silverleaf` command with this process's arguments.
///
/// The status is 0 when done, 1 for problems in the site or the export, and 2 for wrong usage.
pub fn run() -> ExitCode {
    let started = Instant::now();
    let cli = Cli::parse();
    let diagnostics = Arc::new(Diagnostics::default());
    let progress = Display::new(&cli.common);
    let pool = workers::pool(cli.common.jobs.map_or(0, usize::from));
    let outcome = diagnostics.keep(
        pool.and_then(|pool| pool.install(|| execute(&cli, &progress, &diagnostics, started))),
    );
    progress.finish();

    let failed = diagnostics.is_fatal(cli.common.strict);
    Reporter::new(&cli.common).report(&diagnostics.take_sorted(), outcome.filter(|_| !failed));
    ExitCode::from(u8::from(failed))
}

fn execute(
    cli: &Cli,
    progress: &Display,
    diagnostics: &Arc<Diagnostics>,
    started: Instant,
) -> Result<Outcome> {
    match &cli.command {
        Command::Build { shard, only } => build::run(
            &cli.common,
            shard.map_or(Mode::Build, Mode::Shard),
            only.clone(),
            progress,
            diagnostics,
            started,
        ),
        Command::Check => {
            build::run(&cli.common, Mode::Check, None, progress, diagnostics, started)
        }
        Command::Serve(arguments) => serve::run(arguments, &cli.common, started),
        Command::Init { folder } => starter::init(folder.as_ref().or(cli.common.root.as_ref())),
        Command::Scaffold => starter::scaffold(&cli.common, diagnostics),
        Command::Schema => starter::schema(&cli.common, diagnostics),
        Command::Explain { url } => explain::run(&cli.common, url, diagnostics),
        Command::Import(arguments) => import::run(arguments, &cli.common, progress, diagnostics),
        Command::I18n(I18nCommand::Collect) => i18n::collect(&cli.common, diagnostics),
        Command::Deploy(arguments) => {
            deploy::run(arguments, &cli.common, progress, diagnostics, started)
        }
        Command::Completions { shell } => Ok(help::completions(*shell)),
        Command::CompileSass { name } => {
            // Its parent learns of any failure from its silence.
            _ = sass::compiler::run(name);
            Ok(Outcome::summary(String::new(), serde_json::json!({})))
        }
        Command::Man { folder } => help::manual(folder),
    }
}
