//! The themes' `.ss` templates, parsed, and what they are known to name.

use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_ss::syntax::{self, Part};

use crate::theme::{Template, Themes};

/// The parsed `.ss` templates, by their position among all templates. One in Tera is `None`.
pub(crate) struct SsTemplates(Vec<Option<Result<silverleaf_ss::Template>>>);

impl SsTemplates {
    /// Parses the themes' `.ss` templates. A theme has templates that no page uses, so one that is
    /// malformed is only a warning here, and fails where it is used.
    pub(crate) fn read(themes: &Themes, diagnostics: &Diagnostics) -> Self {
        if !themes.follows_cms {
            return Self(Vec::new());
        }

        let templates: Vec<_> = themes.all_templates.par_iter().map(parse).collect();
        for parsed in &templates {
            if let Some(Err(error)) = parsed {
                diagnostics.push(error.clone().into_warning());
            }
        }
        Self(templates)
    }

    /// The parsed form of a template. `None` for one in Tera.
    pub(super) fn get(&self, template: &Template) -> Result<Option<&silverleaf_ss::Template>> {
        match self.0.get(template.position) {
            Some(Some(Ok(parsed))) => Ok(Some(parsed)),
            Some(Some(Err(error))) => Err(error.clone()),
            _ => Ok(None),
        }
    }

    /// The site's own templates, without the stand-ins that are built in.
    fn of_site(&self) -> impl Iterator<Item = &silverleaf_ss::Template> {
        self.0.iter().flatten().flatten().filter(|template| template.file.path().is_some())
    }

    /// Whether a template has a `$MonthlyArchiveLink`, which leads to the list of a day.
    pub(crate) fn link_to_days(&self) -> bool {
        let mut has_link = false;
        for template in self.of_site() {
            syntax::walk(&template.body, &mut |part| {
                if let Part::Call(call) = part {
                    has_link |= call.key.ends_with("monthlyarchivelink");
                }
            });
        }
        has_link
    }

    /// A note for each name that has had no meaning on any page so far.
    pub(crate) fn unresolved(&self) -> Vec<Diagnostic> {
        let hint = "if it was a PHP method, define it under `computed` in content/types.yml";
        let mut notes = Vec::new();
        for template in self.of_site() {
            for call in template.unresolved() {
                let note =
                    Diagnostic::note(format!("`{}` never resolved, so it is empty", call.name));
                notes.push(note.at(&template.span(call.text_range)).hint(hint));
            }
        }
        notes
    }
}

/// One note that stands for those of `count` unresolved names.
pub(crate) fn unresolved_summary(count: usize) -> Diagnostic {
    let message = format!("{} in `.ss` templates never resolved", counted(count, "name"));
    Diagnostic::note(message).hint("`silverleaf check` lists them")
}

fn parse(template: &Template) -> Option<Result<silverleaf_ss::Template>> {
    if !template.is_ss() {
        return None;
    }
    Some(silverleaf_ss::Template::read(&template.file))
}
