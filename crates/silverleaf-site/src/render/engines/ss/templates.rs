//! The themes' `.ss` templates, parsed, and what they are known to name.

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_ss::syntax::Part;

use crate::render::Renderer;
use crate::theme::{Template, Themes};

/// By their position among all templates.
pub(in crate::render) struct Parsed(Vec<Option<Result<silverleaf_ss::Template>>>);

impl Parsed {
    /// A theme has templates that no page uses, so one that is malformed fails only where it is used.
    pub(in crate::render) fn read(themes: &Themes, diagnostics: &Diagnostics) -> Self {
        let read = |template: &Template| {
            template.is_ss().then(|| silverleaf_ss::Template::read(&template.file))
        };
        let all: Vec<_> = match themes.follows_cms {
            true => themes.all_templates.par_iter().map(read).collect(),
            false => Vec::new(),
        };
        let faults = all.iter().flatten().filter_map(|parsed| parsed.as_ref().err());
        diagnostics.extend(faults.map(|fault| fault.clone().into_warning()));
        Self(all)
    }

    /// The site's own, without the stand-ins.
    fn own(&self) -> impl Iterator<Item = &silverleaf_ss::Template> {
        self.0.iter().flatten().flatten().filter(|template| template.file.path().is_some())
    }

    /// Such a link leads to the list of a day.
    pub(in crate::render) fn link_to_days(&self) -> bool {
        let mut found = false;
        for template in self.own() {
            silverleaf_ss::syntax::walk(&template.body, &mut |part| {
                found |=
                    matches!(part, Part::Call(call) if call.key.ends_with("monthlyarchivelink"))
            });
        }
        found
    }

    /// The names that had no meaning on any page so far: each on its own, or one note for all.
    pub(in crate::render) fn unresolved(&self, lists_each: bool) -> Vec<Diagnostic> {
        let each = self.own().flat_map(|template| {
            template.unresolved().into_iter().map(|call| {
                Diagnostic::note(format!("`{}` never resolved, so it is empty", call.name))
                    .at(&template.span(call.text_range))
                    .hint("if it was a PHP method, define it under `computed` in content/types.yml")
            })
        });
        let each: Vec<_> = each.collect();
        if lists_each || each.is_empty() {
            return each;
        }
        let message = format!("{} in `.ss` templates never resolved", counted(each.len(), "name"));
        vec![Diagnostic::note(message).hint("`silverleaf check` lists them")]
    }
}

impl Renderer {
    /// `None` for a Tera template.
    pub(super) fn parsed(&self, template: &Template) -> Result<Option<&silverleaf_ss::Template>> {
        let parsed = self.tools.templates.ss.0.get(template.position).and_then(Option::as_ref);
        parsed.map(|parsed| parsed.as_ref().map_err(Clone::clone)).transpose()
    }
}
