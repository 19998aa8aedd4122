//! The themes' templates, compiled.

use std::collections::{BTreeMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use tera::Tera;

use super::{errors, filters, functions, markup_filters, reach};
use crate::render::engines::ss::Parsed;
use crate::theme::tera_code::{self, Piece, Token};
use crate::theme::{Template, Themes};

pub struct Templates {
    pub(super) tera: Tera,
    pub(in crate::render) ss: Parsed,
    pub(super) may_read_listed_content: bool,
    /// Every literal that a template gives as a `default=` argument.
    pub(super) written_defaults: HashSet<String>,
    folders: Vec<String>,
    /// By full name.
    sources: BTreeMap<String, String>,
}

fn written_defaults(source: &str) -> Vec<String> {
    let mut found = Vec::new();
    for piece in tera_code::pieces(source) {
        let Piece::Tag(tokens, _) = piece else { continue };
        found.extend(tokens.windows(3).filter_map(|tokens| match tokens {
            [Token::Word("default"), Token::Sign('='), Token::Text(text)] => Some(text.clone()),
            _ => None,
        }));
    }
    found
}

impl Templates {
    /// Parses only what differs from `earlier`. `None` when the templates cannot be used, which has
    /// been reported.
    pub fn compile(
        themes: &Themes,
        earlier: Option<&Self>,
        diagnostics: &Diagnostics,
    ) -> Option<Self> {
        let (in_ss, in_tera): (Vec<_>, Vec<_>) =
            themes.all_templates.iter().partition(|template| template.is_ss());
        let read = in_tera.into_iter().filter_map(|template| {
            Some((template.full_name.clone(), diagnostics.keep(template.file.text())?))
        });
        let sources: BTreeMap<_, _> = in_ss.into_iter().flat_map(bridges).chain(read).collect();
        let (ss, folders) = (Parsed::read(themes, diagnostics), themes.template_folders.clone());
        let tera = earlier.and_then(|earlier| earlier.updated(&folders, &sources));
        let tera = tera.or_else(|| compile_all(themes, &sources, diagnostics))?;
        let may_read_listed_content = sources.values().any(|it| reach::may_read_listed_content(it));
        (!themes.is_incomplete).then_some(Self {
            tera,
            ss,
            may_read_listed_content,
            written_defaults: sources.values().flat_map(|it| written_defaults(it)).collect(),
            folders,
            sources,
        })
    }

    pub(in crate::render) fn prints_layout(&self, shell: &Template) -> bool {
        let variables = self.tera.get_template_variables(&shell.full_name);
        variables.is_ok_and(|variables| variables.contains("layout"))
    }

    /// The names in `.ss` templates that had no meaning on any page.
    pub fn unresolved(&self, lists_each: bool) -> Vec<Diagnostic> {
        self.ss.unresolved(lists_each)
    }

    fn updated(&self, folders: &[String], sources: &BTreeMap<String, String>) -> Option<Tera> {
        // Tera cannot forget a template.
        let keeps_all = self.sources.keys().all(|name| sources.contains_key(name));
        let mut tera = (keeps_all && self.folders == folders).then(|| self.tera.clone())?;
        let changed = sources.iter().filter(|&(name, text)| self.sources.get(name) != Some(text));
        tera.add_raw_templates(changed).ok().map(|()| tera)
    }
}

/// Tera's `include` reaches a `.ss` template through these, under its own name and under the one
/// that it will have in Tera.
fn bridges(template: &Template) -> [(String, String); 2] {
    let stem = template.full_name.trim_end_matches("ss");
    let call = format!("{{{{ ss(__template={}) }}}}", template.position);
    ["ss", "html"].map(|extension| ([stem, extension].concat(), call.clone()))
}

pub(super) fn engine() -> Tera {
    let mut tera = Tera::new();
    tera.autoescape_on([""]);
    functions::register(&mut tera);
    filters::register(&mut tera);
    markup_filters::register(&mut tera);
    tera
}

fn compile_all(
    themes: &Themes,
    sources: &BTreeMap<String, String>,
    diagnostics: &Diagnostics,
) -> Option<Tera> {
    let mut tera = engine();
    let added = tera
        .set_fallback_prefixes(themes.template_folders.clone())
        .and_then(|()| tera.add_raw_templates(sources));
    let Err(error) = added else { return Some(tera) };
    let sources: Vec<_> =
        sources.iter().map(|(name, text)| (name.as_str(), text.clone())).collect();
    diagnostics.extend(errors::from_compiling(&error, &tera, &sources, themes));
    None
}
