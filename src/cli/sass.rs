//! The hidden command that compiles Sass. A build runs it by starting this program again.

use std::io;
use std::path::PathBuf;
use std::process::Command;

use silverleaf_site::theme::assets::sass::compiler;

/// The name of the hidden command.
pub(super) const COMMAND: &str = "compile-sass";

/// The command line that compiles the Sass file `name`.
pub(super) fn launch(name: &str) -> io::Result<Command> {
    // This path still works after an upgrade has replaced the binary under a running preview.
    let mut program = PathBuf::from("/proc/self/exe");
    if !program.exists() {
        program = std::env::current_exe()?;
    }

    let mut command = Command::new(program);
    command.args([COMMAND, "--jobs=1", "--", name]);
    Ok(command)
}

/// Compiles the Sass file `name` for the parent process.
pub(super) fn run(name: &str) {
    // The parent learns of any failure from the silence.
    _ = compiler::run(name);
}
