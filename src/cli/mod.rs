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
use silverleaf_core::diagnostic::{Problems, Result};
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
    let problems = Arc::new(Problems::default());
    let progress = Display::new(&cli.common);
    let pool = workers::pool(cli.common.jobs.map_or(0, usize::from));
    let outcome = problems
        .keep(pool.and_then(|pool| pool.install(|| execute(&cli, &progress, &problems, started))));
    progress.finish();

    let failed = problems.is_fatal(cli.common.strict);
    Reporter::new(&cli.common).report(&problems.take_sorted(), outcome.filter(|_| !failed));
    ExitCode::from(u8::from(failed))
}

fn execute(
    cli: &Cli,
    progress: &Display,
    problems: &Arc<Problems>,
    started: Instant,
) -> Result<Outcome> {
    match &cli.command {
        Command::Build { shard, only } => build::run(
            &cli.common,
            shard.map_or(Mode::Build, Mode::Shard),
            only.clone(),
            progress,
            problems,
            started,
        ),
        Command::Check => build::run(&cli.common, Mode::Check, None, progress, problems, started),
        Command::Serve(arguments) => serve::run(arguments, &cli.common, started),
        Command::Init { folder } => starter::init(folder.as_ref().or(cli.common.root.as_ref())),
        Command::Scaffold => starter::scaffold(&cli.common, problems),
        Command::Schema => starter::schema(&cli.common, problems),
        Command::Explain { url } => explain::run(&cli.common, url, problems),
        Command::Import(arguments) => import::run(arguments, &cli.common, progress, problems),
        Command::I18n(I18nCommand::Collect) => i18n::collect(&cli.common, problems),
        Command::Deploy(arguments) => {
            deploy::run(arguments, &cli.common, progress, problems, started)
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
