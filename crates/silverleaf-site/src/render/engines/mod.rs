//! The two template languages, `tera` and `ss`, which one site may mix.
//!
//! Each implements [`Engine`](scope::Engine), and runs the other's templates only through that
//! trait. Values pass between them in Tera's form, and `ss::mixing` converts them.

mod scope;
mod ss;
mod tera;

use std::sync::Arc;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};

use self::ss::engine::SsEngine;
use self::ss::templates::SsTemplates;
use self::tera::compile;
use self::tera::engine::TeraEngine;
use self::tera::state::{TeraState, TeraTemplates};
pub(super) use self::tera::values::WITHHELD_CONTENT;
use super::environment::Environment;
use super::silverstripe::SsCaches;
use crate::theme::{Template, Themes};
pub(super) use scope::{Engines, Scope};

/// How to report the names in `.ss` templates that had no meaning.
#[derive(Clone, Copy, PartialEq)]
pub enum UnresolvedDetail {
    /// One note for each name.
    EachName,
    /// One note for all of them.
    Summary,
}

/// The themes' templates in both languages, compiled.
pub struct Templates {
    tera: Arc<TeraTemplates>,
    ss: Arc<SsTemplates>,
}

impl Templates {
    /// Compiles the themes' templates. Of Tera's, it parses only what differs from `earlier`.
    ///
    /// Returns `None` when the templates cannot be used, which has been reported.
    pub fn compile(
        themes: &Themes,
        earlier: Option<&Self>,
        diagnostics: &Diagnostics,
    ) -> Option<Self> {
        let sources = compile::read_sources(themes, diagnostics);
        let ss = SsTemplates::read(themes, diagnostics);
        let earlier = earlier.map(|earlier| &*earlier.tera);
        let tera = compile::templates(themes, sources, earlier, diagnostics)?;

        if themes.is_incomplete {
            return None;
        }
        Some(Self { tera: Arc::new(tera), ss: Arc::new(ss) })
    }

    /// Notes on the names in `.ss` templates that had no meaning on any page.
    pub fn unresolved(&self, detail: UnresolvedDetail) -> Vec<Diagnostic> {
        let notes = self.ss.unresolved();
        if detail == UnresolvedDetail::EachName || notes.is_empty() {
            return notes;
        }
        vec![ss::templates::unresolved_summary(notes.len())]
    }

    /// Whether a Tera shell uses the variable `layout`.
    pub(super) fn prints_layout(&self, shell: &Template) -> bool {
        let variables = self.tera.compiled.get_template_variables(&shell.full_name);
        variables.is_ok_and(|variables| variables.contains("layout"))
    }

    /// Whether a template links to the archive of a day, so that those lists must exist.
    pub(super) fn link_to_days(&self) -> bool {
        self.ss.link_to_days()
    }
}

/// Sets up both engines for the site of one environment.
pub(super) fn for_site(
    env: &Environment,
    templates: &Templates,
    ss_caches: &Arc<SsCaches>,
) -> Engines {
    let computed = compile::computed_fields(&env.site.types, &env.diagnostics);
    Engines {
        tera: Box::new(TeraEngine),
        ss: Box::new(SsEngine::new(templates.ss.clone(), ss_caches.clone())),
        tera_state: TeraState::new(templates.tera.clone(), computed),
    }
}
