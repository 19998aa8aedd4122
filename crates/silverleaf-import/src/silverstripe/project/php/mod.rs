//! The classes in a PHP file, with the static properties that configure them and a summary of each
//! method.

mod expression;
mod method;
mod requirements;
mod view_check;
mod visitor;

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::{SourceFile, keys};
use tree_sitter::{Node, Parser};

use super::Setting;
use super::config::Assignment;
pub(super) use method::{Action, Method};
pub(super) use view_check::ViewCheck;
pub(super) use visitor::{Call, Inputs, Receiver};

/// Deeper than any `if` around a class or array in a setting.
const MAX_DEPTH: usize = 40;
/// The settings that count only outside any `if`. Inside one they are more likely for development.
const LIVE_ONLY_SETTINGS: [&str; 4] =
    ["timezone", "default_locale", "alternate_base_url", "entire_site_protected"];

/// For a file that does not parse: the words of access control, and the names of its classes.
static ACCESS_WORDS: LazyLock<Regex> =
    pattern!(r"(?i)function\s+(?:alternate)?canView\b|permissionFailure|requireLogin");
static CLASS_NAME: LazyLock<Regex> = pattern!(r"(?i)\b(?:class|trait)\s+(\w+)");

/// A class or a trait. Names are fully qualified.
pub(super) struct Class {
    pub name: String,
    pub parent: Option<String>,
    pub traits: Vec<String>,
    pub statics: Vec<(String, Setting)>,
    pub methods: Vec<Method>,
    /// Messages do not show its lines.
    pub file: SourceFile,
    pub line: usize,
    /// Whether it comes with an installed module, and is not the site's own.
    pub is_in_module: bool,
}

impl Class {
    /// Those with one of these names, which are in lower case.
    pub(super) fn methods_named(&self, names: &[&str]) -> Vec<&Method> {
        let has_name =
            |method: &&Method| names.iter().any(|it| method.name.eq_ignore_ascii_case(it));
        self.methods.iter().filter(has_name).collect()
    }
}

#[derive(Default)]
pub(super) struct Script {
    pub classes: Vec<Class>,
    /// What the calls in a `_config.php` set.
    pub assignments: Vec<Assignment>,
    pub fault: Option<Diagnostic>,
    /// The short names, in lower case, of the classes in which that fault may hide access control.
    pub unparsed_guards: Vec<String>,
    pub unread_requirements: Vec<Diagnostic>,
}

/// What names mean at one point in a file.
struct Scope<'a> {
    source: &'a str,
    file: SourceFile,
    namespace: String,
    /// By alias in lower case.
    imports: HashMap<String, String>,
    class: String,
    constants: HashMap<&'a str, Node<'a>>,
    /// Of the `Requirements` calls that could not be read.
    unread_lines: Vec<usize>,
}

pub(super) fn read(file: &SourceFile) -> Script {
    let source = file.lossy_text();
    let is_config = file.name().ends_with("_config.php");
    let mut script = Script::default();
    if !is_config && !["class", "trait", "Class"].iter().any(|word| source.contains(word)) {
        return script;
    }
    let mut parser = Parser::new();
    let tree = parser
        .set_language(&tree_sitter_php::LANGUAGE_PHP.into())
        .ok()
        .and_then(|()| parser.parse(&source, None));
    let Some(tree) = tree else { return script };

    // PHP may have credentials in it, so no message shows its lines.
    let file = SourceFile::confidential(file.name());
    let root = tree.root_node();
    let mut scope = Scope {
        source: &source,
        file: file.clone(),
        namespace: String::new(),
        imports: HashMap::new(),
        class: String::new(),
        constants: HashMap::new(),
        unread_lines: Vec::new(),
    };
    scope.statements(root, is_config, &mut script, 0);
    script.unread_requirements.extend(scope.unread_lines.into_iter().map(|line| {
        Diagnostic::warning("only running this would tell what it requires, so pages lack it")
            .at(&file.span(line, 1, usize::MAX))
            .hint("add it to `requires` in content/types.yml, or to a template")
    }));
    script.fault =
        first_fault(root, &source, false, 0).or(root.is_error().then_some(root)).map(|node| {
            let span = file.span(node.start_position().row + 1, 1, usize::MAX);
            Diagnostic::warning("this PHP has a syntax error").at(&span)
        });

    if script.fault.is_some() && ACCESS_WORDS.is_match(&source) {
        let names = CLASS_NAME.captures_iter(&source).map(|found| found[1].to_lowercase());
        script.unparsed_guards = names.collect();
    }
    script
}

/// Only what may spoil a class's declaration matters: CMS 3's `Object::` is an error in PHP 8.
fn first_fault<'a>(
    parent: Node<'a>,
    source: &str,
    is_in_class: bool,
    depth: usize,
) -> Option<Node<'a>> {
    parent.children(&mut parent.walk()).filter(Node::has_error).find_map(|node| {
        let hides_class =
            || source.get(node.byte_range()).is_some_and(|text| text.contains("class "));
        match node.kind() {
            _ if node.is_error() || node.is_missing() => {
                (is_in_class || hides_class()).then_some(node)
            }
            "method_declaration" | "base_clause" => None,
            _ if depth > MAX_DEPTH => None,
            kind => first_fault(node, source, is_in_class || kind == "declaration_list", depth + 1),
        }
    })
}

fn children(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).filter(|child| child.kind() != "comment").collect()
}

/// The node and all named nodes within it, in the order of the source.
fn descendants(root: Node) -> impl Iterator<Item = Node> {
    let mut waiting = vec![root];
    std::iter::from_fn(move || {
        let node = waiting.pop()?;
        waiting.extend(children(node).into_iter().rev());
        Some(node)
    })
}

impl<'a> Scope<'a> {
    fn text(&self, node: Node) -> &'a str {
        self.source.get(node.byte_range()).unwrap_or_default()
    }

    fn field(&self, node: Node, name: &str) -> &'a str {
        node.child_by_field_name(name).map_or("", |child| self.text(child))
    }

    fn qualified(&self, name: &str) -> String {
        if self.namespace.is_empty() {
            name.to_owned()
        } else {
            format!("{}\\{name}", self.namespace)
        }
    }

    fn resolve(&self, written: &str) -> String {
        let (first, rest) = written.split_at(written.find('\\').unwrap_or(written.len()));
        match first.to_lowercase().as_str() {
            "" => rest.trim_start_matches('\\').to_owned(),
            "self" | "static" => self.class.clone(),
            "namespace" => self.qualified(rest.trim_start_matches('\\')),
            alias => self
                .imports
                .get(alias)
                .map_or_else(|| self.qualified(written), |full| format!("{full}{rest}")),
        }
    }

    fn statements(&mut self, parent: Node<'a>, is_config: bool, script: &mut Script, depth: usize) {
        for node in children(parent) {
            match node.kind() {
                "namespace_use_declaration" => self.import(node, ""),
                "class_declaration" | "trait_declaration" => script.classes.push(self.class(node)),
                "expression_statement" if is_config => {
                    let counts = |(_, property, _): &Assignment| {
                        depth == 0 || !LIVE_ONLY_SETTINGS.contains(&&property[..])
                    };
                    script.assignments.extend(
                        node.named_child(0).and_then(|call| self.assignment(call)).filter(counts),
                    )
                }
                kind if depth < MAX_DEPTH && kind != "function_definition" => {
                    if kind == "namespace_definition" {
                        self.namespace = self.field(node, "name").to_owned();
                        self.imports.clear();
                    }
                    self.statements(node, is_config, script, depth + 1)
                }
                _ => {}
            }
        }
    }

    fn import(&mut self, declaration: Node, prefix: &str) {
        let mut prefix = prefix.to_owned();
        for node in children(declaration) {
            match node.kind() {
                "namespace_name" => prefix = format!("{}\\", self.text(node)),
                "namespace_use_group" => self.import(node, &prefix),
                "namespace_use_clause" if node.child_by_field_name("type").is_none() => {
                    let name = node.named_child(0).map_or("", |name| self.text(name));
                    let full = format!("{prefix}{name}").trim_start_matches('\\').to_owned();
                    let alias = Some(self.field(node, "alias")).filter(|alias| !alias.is_empty());
                    self.imports
                        .insert(alias.unwrap_or(keys::short_name(name)).to_lowercase(), full);
                }
                _ => {}
            }
        }
    }

    fn class(&mut self, declaration: Node<'a>) -> Class {
        self.class = self.qualified(self.field(declaration, "name"));
        let members = declaration.child_by_field_name("body").map(children).unwrap_or_default();
        let of_kind = |nodes: &[Node<'a>], kind: &str| -> Vec<Node<'a>> {
            nodes
                .iter()
                .filter(|node| node.kind() == kind)
                .flat_map(|node| children(*node))
                .collect()
        };
        let constants = of_kind(&members, "const_declaration")
            .into_iter()
            .filter(|node| node.kind() == "const_element");
        self.constants = constants
            .filter_map(|element| {
                Some((self.text(element.named_child(0)?), children(element).pop()?))
            })
            .collect();
        let required: Vec<_> = members.iter().filter_map(|&it| self.requirements(it)).collect();
        let names = |nodes: Vec<Node>| -> Vec<String> {
            let names = nodes.into_iter().filter(|node| node.kind().ends_with("name"));
            names.map(|name| self.resolve(self.text(name))).collect()
        };
        let properties = members
            .iter()
            .filter(|node| node.kind() == "property_declaration")
            .map(|node| children(*node));
        let statics = properties
            .filter(|parts| parts.iter().any(|part| part.kind() == "static_modifier"))
            .flatten();
        let setting = |element: Node<'a>| {
            let value = self.evaluate(element.child_by_field_name("default_value")?, 0);
            Some((self.field(element, "name").trim_start_matches('$').to_owned(), value))
        };
        Class {
            name: self.class.clone(),
            parent: names(of_kind(&children(declaration), "base_clause")).pop(),
            traits: names(of_kind(&members, "use_declaration")),
            statics: statics
                .filter_map(setting)
                .chain(members.iter().flat_map(|&member| self.returned_statics(member)))
                .chain(required)
                .collect(),
            methods: members
                .iter()
                .filter(|member| member.kind() == "method_declaration")
                .filter_map(|&member| self.method(member))
                .collect(),
            file: self.file.clone(),
            line: declaration.start_position().row + 1,
            is_in_module: false,
        }
    }

    /// An extension can also add fields through a method. Unless it only returns an array, there
    /// may be more than can be read.
    fn returned_statics(&self, method: Node<'a>) -> Vec<(String, Setting)> {
        if !["extraStatics", "get_extra_config"].contains(&self.field(method, "name")) {
            return Vec::new();
        }
        let statements = method.child_by_field_name("body").map(children).unwrap_or_default();
        let returned = match statements[..] {
            [only] if only.kind() == "return_statement" => {
                only.named_child(0).map(|value| self.evaluate(value, 0))
            }
            _ => None,
        };
        match returned.filter(Setting::is_whole) {
            Some(statics) => {
                statics.entries().map(|(name, value)| (name.to_owned(), value.clone())).collect()
            }
            None => vec![("db".to_owned(), Setting::Array(vec![(None, Setting::Unknown)]))],
        }
    }

    /// The few calls that say what the configuration could have said.
    fn assignment(&self, call: Node<'a>) -> Option<Assignment> {
        let arguments = children(call.child_by_field_name("arguments")?).into_iter();
        let values: Vec<Setting> = arguments
            .filter_map(|argument| Some(self.evaluate(children(argument).pop()?, 0)))
            .collect();
        let extension = |value: &Setting| Setting::Array(vec![(None, value.clone())]);
        let function =
            [self.field(call, "function").trim_start_matches('\\'), self.field(call, "name")]
                .concat();
        let (class, property, value) = match (function.as_str(), &values[..]) {
            ("date_default_timezone_set", [zone]) => ("php".to_owned(), "timezone", zone.clone()),
            ("set_locale", [locale]) => ("i18n".to_owned(), "default_locale", locale.clone()),
            ("protect_entire_site", _) => {
                let is_on = values.first().cloned().unwrap_or(Setting::Text("true".to_owned()));
                ("BasicAuth".to_owned(), "entire_site_protected", is_on)
            }
            ("set_theme", [theme]) => ("SSViewer".to_owned(), "theme", theme.clone()),
            ("add_extension", [value]) => {
                (self.resolve(self.field(call, "scope")), "extensions", extension(value))
            }
            ("add_extension", [class, value]) => {
                (class.text()?.to_owned(), "extensions", extension(value))
            }
            ("merge" | "update" | "set", [class, Setting::Text(property), value]) => {
                (class.text()?.to_owned(), &property[..], value.clone())
            }
            _ => return None,
        };
        Some((class, property.to_owned(), value))
    }
}
