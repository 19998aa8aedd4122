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
mod sass;
mod serve;
mod starter;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use clap::Parser;
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::workers;
use silverleaf_site::build::BuildMode;

use args::{Cli, Command, I18nCommand};
use progress::ProgressDisplay;
use report::{Outcome, Reporter};

/// Runs the `silverleaf` command with this process's arguments.
///
/// The status is 0 when done, 1 for problems in the site or the export, and 2 for wrong usage.
pub fn run() -> ExitCode {
    let started = Instant::now();
    let cli = Cli::parse();
    let diagnostics = Arc::new(Diagnostics::default());
    let progress = ProgressDisplay::new(&cli.common);

    let result = workers::pool(cli.common.jobs.map_or(0, usize::from))
        .and_then(|pool| pool.install(|| execute(&cli, &progress, &diagnostics, started)));
    let outcome = diagnostics.keep(result);
    progress.finish();

    let failed = diagnostics.is_fatal(cli.common.strict);
    let outcome = if failed { None } else { outcome };
    Reporter::new(&cli.common).report(&diagnostics.take_sorted(), outcome);
    ExitCode::from(u8::from(failed))
}

fn execute(
    cli: &Cli,
    progress: &ProgressDisplay,
    diagnostics: &Arc<Diagnostics>,
    started: Instant,
) -> Result<Outcome> {
    let common = &cli.common;

    match &cli.command {
        Command::Build { shard, only } => {
            let mode = shard.map_or(BuildMode::Build, BuildMode::Shard);
            build::run(common, mode, only.clone(), progress, diagnostics, started)
        }
        Command::Check => {
            build::run(common, BuildMode::Check, None, progress, diagnostics, started)
        }
        Command::Serve(arguments) => serve::run(arguments, common, started),
        Command::Init { folder } => starter::init(folder.as_ref().or(common.root.as_ref())),
        Command::Scaffold => starter::scaffold(common, diagnostics),
        Command::Schema => starter::schema(common, diagnostics),
        Command::Explain { url } => explain::run(common, url, diagnostics),
        Command::Import(arguments) => import::run(arguments, common, progress, diagnostics),
        Command::I18n(I18nCommand::Collect) => i18n::collect(common, diagnostics),
        Command::Deploy(arguments) => {
            deploy::run(arguments, common, progress, diagnostics, started)
        }
        Command::Completions { shell } => Ok(help::completions(*shell)),
        Command::CompileSass { name } => {
            sass::run(name);
            Ok(Outcome::empty())
        }
        Command::Man { folder } => help::manual(folder),
    }
}
