//! Compiles the themes' Tera templates, and the computed fields of types.yml.

use std::collections::{BTreeMap, HashSet};

use silverleaf_content::{Computed, Types};
use silverleaf_core::diagnostic::Diagnostics;
use tera::Tera;

use super::state::TeraTemplates;
use super::{computed, errors, filters, functions, markup_filters, reach};
use crate::theme::tera_code::{self, Piece, Token};
use crate::theme::{Template, Themes};

/// The source of each template, by its full name.
type Sources = BTreeMap<String, String>;

/// Reads the themes' Tera templates, and adds a bridge to each `.ss` template.
pub(crate) fn read_sources(themes: &Themes, diagnostics: &Diagnostics) -> Sources {
    let in_ss = themes.all_templates.iter().filter(|template| template.is_ss());
    let mut sources: Sources = in_ss.flat_map(bridges).collect();

    for template in &themes.all_templates {
        if !template.is_ss()
            && let Some(text) = diagnostics.keep(template.file.text())
        {
            sources.insert(template.full_name.clone(), text);
        }
    }
    sources
}

/// Compiles `sources`, parsing only what differs from `earlier`. `None` after an error, which has
/// been reported.
pub(crate) fn templates(
    themes: &Themes,
    sources: Sources,
    earlier: Option<&TeraTemplates>,
    diagnostics: &Diagnostics,
) -> Option<TeraTemplates> {
    let folders = themes.template_folders.clone();
    let compiled = match earlier.and_then(|earlier| update(earlier, &folders, &sources)) {
        Some(updated) => updated,
        None => compile_all(themes, &sources, diagnostics)?,
    };

    Some(TeraTemplates {
        compiled,
        may_read_listed_content: sources
            .values()
            .any(|source| reach::may_read_listed_content(source)),
        written_defaults: written_defaults(&sources),
        folders,
        sources,
    })
}

/// Compiles each computed field as a template that is named by its source. `None` if the site has
/// none.
pub(crate) fn computed_fields(types: &Types, diagnostics: &Diagnostics) -> Option<Tera> {
    let mut fields = types.iter().flat_map(|(_, ty)| &ty.rules.computed).peekable();
    fields.peek()?;

    let mut tera = new_tera();
    computed::register(&mut tera);
    for field in fields {
        let Computed { source, span, .. } = field;
        if let Err(error) = tera.add_raw_template(source, &computed::as_template(field)) {
            diagnostics.push(errors::from_expression(&error).at(span));
        }
    }
    Some(tera)
}

/// A Tera with our functions and filters, and no templates.
fn new_tera() -> Tera {
    let mut tera = Tera::new();
    tera.autoescape_on([""]);
    functions::register(&mut tera);
    filters::register(&mut tera);
    markup_filters::register(&mut tera);
    tera
}

fn compile_all(themes: &Themes, sources: &Sources, diagnostics: &Diagnostics) -> Option<Tera> {
    let mut tera = new_tera();
    let added = tera
        .set_fallback_prefixes(themes.template_folders.clone())
        .and_then(|()| tera.add_raw_templates(sources));
    let Err(error) = added else { return Some(tera) };

    diagnostics.extend(errors::from_compiling(&error, &tera, sources, themes));
    None
}

/// Adds the changed sources to a copy of `earlier`. `None` if everything must be compiled anew.
fn update(earlier: &TeraTemplates, folders: &[String], sources: &Sources) -> Option<Tera> {
    // Tera cannot forget a template.
    let keeps_all = earlier.sources.keys().all(|name| sources.contains_key(name));
    if !keeps_all || earlier.folders != folders {
        return None;
    }

    let mut tera = earlier.compiled.clone();
    let changed = sources.iter().filter(|&(name, text)| earlier.sources.get(name) != Some(text));
    tera.add_raw_templates(changed).ok()?;
    Some(tera)
}

/// The Tera templates through which `include` reaches a `.ss` template: under its own name, and
/// under the one that it will have in Tera.
fn bridges(template: &Template) -> [(String, String); 2] {
    let stem = template.full_name.trim_end_matches("ss");
    let call = format!("{{{{ ss(__template={}) }}}}", template.position);
    ["ss", "html"].map(|extension| ([stem, extension].concat(), call.clone()))
}

/// Every literal that is given as a `default=` argument.
fn written_defaults(sources: &Sources) -> HashSet<String> {
    let mut defaults = HashSet::new();
    for piece in sources.values().flat_map(|source| tera_code::pieces(source)) {
        let Piece::Tag { tokens, .. } = piece else { continue };
        for window in tokens.windows(3) {
            if let [Token::Word("default"), Token::Punctuation('='), Token::String(text)] = window {
                defaults.insert(text.clone());
            }
        }
    }
    defaults
}
