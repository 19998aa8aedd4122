//! Works out which sections of a file apply to a request.

use super::request::{Case, Request, Truth};
use super::syntax::Directive;

/// The server is taken to be Apache 2.4, with every module that a file asks about.
const MINOR_VERSION: u32 = 4;
/// Files tell 2.4 from 2.2 by this module.
const MODULE_OF_2_4: [&str; 2] = ["mod_authz_core.c", "authz_core_module"];

/// When Apache applies a scope. A later stage overrides an earlier one, whatever their folders.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Folder,
    Files,
    If,
}

/// The directives that Apache merges as one: those of a whole file, or of a `<Files>` or an `<If>`.
pub(super) struct Scope<'a> {
    pub stage: Stage,
    /// Never `False`.
    pub applies: Truth,
    pub directives: Vec<&'a Directive>,
}

impl<'a> Scope<'a> {
    /// Those with one of these names, in order.
    pub(super) fn named(&self, names: &[&str]) -> Vec<&'a Directive> {
        self.directives.iter().copied().filter(|it| names.contains(&it.name.as_str())).collect()
    }
}

/// The scopes of a file that apply to the request, or may.
pub(super) fn scopes<'a>(directives: &'a [Directive], request: &Request) -> Vec<Scope<'a>> {
    let whole = Scope { stage: Stage::Folder, applies: Truth::True, directives: Vec::new() };
    let mut scopes = vec![whole];
    collect(directives, 0, request, &mut scopes);
    scopes
}

/// Adds the directives to the scope at position `current`, and a scope for each that opens one.
fn collect<'a>(
    directives: &'a [Directive],
    current: usize,
    request: &Request,
    scopes: &mut Vec<Scope<'a>>,
) {
    let mut earlier_branch_taken = Truth::False;

    for directive in directives {
        let (stage, applies) = match directive.name.as_str() {
            "<ifmodule" => (None, module_test(directive, directives)),
            "<ifversion" => (None, version_test(directive)),
            "<limit" => (None, directive.has_argument("GET").into()),
            "<limitexcept" => (None, (!directive.has_argument("GET")).into()),
            "<files" | "<filesmatch" => (Some(Stage::Files), file_test(directive, request)),
            name @ ("<if" | "<elseif" | "<else") => {
                if name == "<if" {
                    earlier_branch_taken = Truth::False;
                }
                let own = match name {
                    "<else" => Truth::True,
                    _ => request.evaluate(&directive.arguments.join(" ")),
                };
                let applies = own.and(!earlier_branch_taken);
                earlier_branch_taken = earlier_branch_taken.or(own);
                (Some(Stage::If), applies)
            }
            name if name.starts_with('<') && !name.starts_with("<require") => {
                (None, Truth::Unknown)
            }
            _ => {
                scopes[current].directives.push(directive);
                continue;
            }
        };

        match (stage, applies) {
            (_, Truth::False) => {}
            (None, Truth::True) => collect(&directive.children, current, request, scopes),
            _ => {
                let outer = &scopes[current];
                scopes.push(Scope {
                    stage: outer.stage.max(stage.unwrap_or(Stage::Folder)),
                    applies: outer.applies.and(applies),
                    directives: Vec::new(),
                });
                collect(&directive.children, scopes.len() - 1, request, scopes);
            }
        }
    }
}

/// Evaluates `<IfModule>`. A section for Apache 2.2 counts if no sibling is its twin for 2.4.
fn module_test(section: &Directive, siblings: &[Directive]) -> Truth {
    let Some(absent_module) = section.argument(0).strip_prefix('!') else { return Truth::True };

    let has_twin =
        siblings.iter().any(|it| it.name == "<ifmodule" && it.argument(0) == absent_module);
    (MODULE_OF_2_4.contains(&absent_module) && !has_twin).into()
}

fn version_test(section: &Directive) -> Truth {
    let written = section.arguments.concat();
    let (operator, version) = written.split_at(written.find('2').unwrap_or(0));
    let Some(Ok(minor)) = version.split('.').nth(1).map(str::parse::<u32>) else {
        return Truth::Unknown;
    };

    match operator {
        "<" => (MINOR_VERSION < minor).into(),
        "<=" => (MINOR_VERSION <= minor).into(),
        ">" | ">=" => (MINOR_VERSION >= minor).into(),
        _ => Truth::Unknown,
    }
}

fn file_test(section: &Directive, request: &Request) -> Truth {
    let pattern = match (section.name.as_str(), section.argument(0)) {
        (_, "~") => section.argument(1).to_owned(),
        ("<filesmatch", pattern) => pattern.to_owned(),
        (_, wildcard) => wildcard_to_regex(wildcard),
    };
    request.matches(&pattern, Case::Sensitive, request.file_name())
}

fn wildcard_to_regex(wildcard: &str) -> String {
    let mut pattern = "^".to_owned();
    let mut is_in_class = false;
    for character in wildcard.chars() {
        match character {
            '[' | ']' => {
                is_in_class = character == '[';
                pattern.push(character);
            }
            '!' if pattern.ends_with('[') => pattern.push('^'),
            _ if is_in_class => pattern.push(character),
            '*' => pattern.push_str(".*"),
            '?' => pattern.push('.'),
            _ => pattern.push_str(&regex::escape(&character.to_string())),
        }
    }
    pattern + "$"
}
