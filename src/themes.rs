//! Embeds the built-in themes in the binary.

use include_dir::{Dir, include_dir};
use silverleaf_site::theme::BuiltInThemes;

static DEFAULT: Dir = include_dir!("$CARGO_MANIFEST_DIR/themes/default");
static STAND_INS: Dir = include_dir!("$CARGO_MANIFEST_DIR/themes/stand-ins");

/// The themes that every site can use.
pub(crate) static BUILT_IN: BuiltInThemes =
    BuiltInThemes { default: &DEFAULT, stand_ins: &STAND_INS };
