//! What the stages of one build share.

use std::sync::Arc;

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::progress::Progress;

use super::options::{BuildMode, BuildOptions};

/// The arguments of a build, as each stage gets them.
pub(super) struct BuildContext<'a> {
    pub options: &'a BuildOptions,
    pub mode: BuildMode,
    pub progress: &'a dyn Progress,
    pub diagnostics: &'a Arc<Diagnostics>,
}

impl BuildContext<'_> {
    /// Whether the cache may be written: the mode encodes images, and nothing has failed so far.
    pub(super) fn may_encode(&self) -> bool {
        !matches!(self.mode, BuildMode::Check) && !self.diagnostics.is_fatal(self.options.strict)
    }

    /// Whether the output may be written: the mode commits, and nothing has failed so far.
    pub(super) fn may_write(&self) -> bool {
        matches!(self.mode, BuildMode::Build) && self.may_encode()
    }
}
