//! Parses a PHP file for its classes, and a `_config.php` also for what its calls set.

mod class;
mod config_calls;
mod expression;
mod method;
mod requirements;
mod scope;
mod view_check;
mod visitor;

use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::SourceFile;
use tree_sitter::{Node, Parser, Tree};

use super::config::Assignment;
pub(super) use class::Class;
pub(super) use config_calls::ShortcodeHandler;
pub(super) use method::{Action, Method};
use scope::{MAX_DEPTH, Scope, children, descendants, line_of};
pub(super) use view_check::ViewCheck;
pub(super) use visitor::{Call, Inputs, Receiver};

/// The settings that count only outside any `if`. Inside one they are more likely for development.
const LIVE_ONLY_SETTINGS: [&str; 4] =
    ["timezone", "default_locale", "alternate_base_url", "entire_site_protected"];

/// For a file that does not parse: the words of access control, and the names of its classes.
static ACCESS_WORDS: LazyLock<Regex> =
    pattern!(r"(?i)function\s+(?:alternate)?canView\b|permissionFailure|requireLogin");
static CLASS_NAME: LazyLock<Regex> = pattern!(r"(?i)\b(?:class|trait)\s+(\w+)");

/// What one PHP file declares.
#[derive(Default)]
pub(super) struct Script {
    pub classes: Vec<Class>,
    /// What the calls in a `_config.php` set.
    pub assignments: Vec<Assignment>,
    /// The shortcodes that they register.
    pub shortcodes: Vec<ShortcodeHandler>,
    pub syntax_error: Option<Diagnostic>,
    /// The short names, in lower case, of the classes in which that error may hide access control.
    pub unparsed_guards: Vec<String>,
    /// A warning for each `Requirements` call that could not be read.
    pub unread_requirements: Vec<Diagnostic>,
}

/// Reads a file as far as it can be parsed.
pub(super) fn read(file: &SourceFile) -> Script {
    let source = file.lossy_text();
    let mut script = Script::default();
    if !is_config(file) && !["class", "trait", "Class"].iter().any(|word| source.contains(word)) {
        return script;
    }
    let Some(tree) = parse(&source) else { return script };
    let root = tree.root_node();

    // PHP may have credentials in it, so no message shows its lines.
    let file = SourceFile::confidential(file.name());
    let mut scope = Scope::new(&source, file.clone());
    script.add_statements(root, &mut scope, 0);

    for &line in &scope.unread_lines {
        script.unread_requirements.push(
            Diagnostic::warning("only running this would tell what it requires, so pages lack it")
                .at(&file.span(line, 1, usize::MAX))
                .hint("add it to `requires` in content/types.yml, or to a template"),
        );
    }

    let error = if root.is_error() { Some(root) } else { None };
    if let Some(node) = first_error(root, &scope, Position::OutsideClass, 0).or(error) {
        let span = file.span(line_of(node), 1, usize::MAX);
        script.syntax_error = Some(Diagnostic::warning("this PHP has a syntax error").at(&span));

        if ACCESS_WORDS.is_match(&source) {
            let names = CLASS_NAME.captures_iter(&source).map(|found| found[1].to_lowercase());
            script.unparsed_guards = names.collect();
        }
    }
    script
}

fn is_config(file: &SourceFile) -> bool {
    file.name().ends_with("_config.php")
}

fn parse(source: &str) -> Option<Tree> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_php::LANGUAGE_PHP.into()).ok()?;
    parser.parse(source, None)
}

/// Whether a node is among the members of a class.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    InsideClass,
    OutsideClass,
}

/// The first syntax error that may spoil a class's declaration. Others do not matter: CMS 3's
/// `Object::` is an error in PHP 8.
fn first_error<'a>(
    parent: Node<'a>,
    scope: &Scope,
    position: Position,
    depth: usize,
) -> Option<Node<'a>> {
    for node in parent.children(&mut parent.walk()).filter(Node::has_error) {
        if node.is_error() || node.is_missing() {
            if position == Position::InsideClass || scope.text(node).contains("class ") {
                return Some(node);
            }
            continue;
        }
        if depth > MAX_DEPTH || ["method_declaration", "base_clause"].contains(&node.kind()) {
            continue;
        }

        let inner =
            if node.kind() == "declaration_list" { Position::InsideClass } else { position };
        if let Some(error) = first_error(node, scope, inner, depth + 1) {
            return Some(error);
        }
    }
    None
}

impl Script {
    /// Adds the classes and the calls among the children of `parent`, also inside `if` and the like.
    fn add_statements<'a>(&mut self, parent: Node<'a>, scope: &mut Scope<'a>, depth: usize) {
        for node in children(parent) {
            match node.kind() {
                "namespace_use_declaration" => scope.import(node, ""),
                "class_declaration" | "trait_declaration" => self.classes.push(scope.class(node)),
                "expression_statement" if is_config(&scope.file) => {
                    self.add_config_call(node, scope, depth);
                }
                kind if depth < MAX_DEPTH && kind != "function_definition" => {
                    if kind == "namespace_definition" {
                        scope.enter_namespace(node);
                    }
                    self.add_statements(node, scope, depth + 1);
                }
                _ => {}
            }
        }
    }

    fn add_config_call<'a>(&mut self, statement: Node<'a>, scope: &Scope<'a>, depth: usize) {
        // Several calls of `register()` may be chained.
        let handlers = descendants(statement).filter_map(|call| scope.shortcode_handler(call));
        self.shortcodes.extend(handlers);

        let Some(assignment) = statement.named_child(0).and_then(|call| scope.assignment(call))
        else {
            return;
        };
        if depth == 0 || !LIVE_ONLY_SETTINGS.contains(&assignment.property.as_str()) {
            self.assignments.push(assignment);
        }
    }
}
