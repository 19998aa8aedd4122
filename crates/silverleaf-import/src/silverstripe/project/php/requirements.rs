//! The stylesheets and scripts that a controller's `init` always asks for.

use tree_sitter::Node;

use super::scope::{Scope, arguments, children, line_of};
use crate::silverstripe::project::setting::Setting;

const FILE_METHODS: [&str; 4] = ["css", "javascript", "themedCSS", "themedJavascript"];
/// How the methods start that only change a setting, and ask for no file.
const SETTING_PREFIXES: [&str; 3] = ["set", "block", "clear"];

/// A call in the words of `<% require %>`. `None` if an argument cannot be written there.
fn as_template_call(method: &str, arguments: &[&str]) -> Option<String> {
    if arguments.iter().any(|text| text.contains(['\'', '\\'])) {
        return None;
    }
    Some(format!("{method}('{}')", arguments.join("', '")))
}

impl<'a> Scope<'a> {
    /// What a method requires, as a static property `requires`, if it is a controller's `init`.
    pub(super) fn requirements(&mut self, method: Node<'a>) -> Option<(String, Setting)> {
        if !["init", "onAfterInit"].contains(&self.field(method, "name")) {
            return None;
        }
        let body = method.child_by_field_name("body")?;

        let mut required = Vec::new();
        let mut waiting = vec![body];
        while let Some(node) = waiting.pop() {
            if !self.field(node, "scope").ends_with("Requirements") {
                waiting.extend(children(node).into_iter().rev());
                continue;
            }

            let always_runs = node.parent().and_then(|statement| statement.parent()) == Some(body);
            let files = if always_runs { self.required_files(node) } else { vec![None] };

            let name = self.field(node, "name");
            let is_setting = SETTING_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
            if files.contains(&None) && !is_setting {
                self.unread_lines.push(line_of(node));
            }
            required.extend(files.into_iter().flatten().map(|text| (None, Setting::Text(text))));
        }

        if required.is_empty() {
            return None;
        }
        Some(("requires".to_owned(), Setting::Array(required)))
    }

    /// The files that one call asks for. `None` stands for what only running it would tell.
    fn required_files(&self, call: Node<'a>) -> Vec<Option<String>> {
        let arguments = arguments(call);
        let name = self.field(call, "name");

        if name == "combine_files"
            && let [_, files, ..] = arguments[..]
            && files.kind() == "array_creation_expression"
        {
            let files = children(files).into_iter().filter_map(|file| file.named_child(0));
            return files.map(|file| self.combined_file(file)).collect();
        }

        let method = FILE_METHODS.into_iter().find(|method| method.eq_ignore_ascii_case(name));
        vec![method.and_then(|method| self.required_file(method, &arguments))]
    }

    fn combined_file(&self, file: Node<'a>) -> Option<String> {
        let method = if self.text(file).contains(".css") { "css" } else { "javascript" };
        self.required_file(method, &[file])
    }

    fn required_file(&self, method: &str, arguments: &[Node<'a>]) -> Option<String> {
        let values: Vec<Setting> = arguments.iter().map(|node| self.evaluate(*node, 0)).collect();
        if values.first()?.text().is_some() {
            let texts: Vec<&str> = values.iter().map_while(Setting::text).collect();
            return as_template_call(method, &texts);
        }

        // The path may follow a folder that is worked out, as in `$this->ThemeDir() . '/css/a.css'`.
        let source = self.text(arguments[0]).trim_end_matches(['\'', '"']);
        let (folder, path) = source.rsplit_once(['\'', '"', '}'])?;
        let path = path.strip_prefix('/').filter(|path| !path.contains('$'))?;

        let folder = folder.to_lowercase();
        if folder.starts_with("thirdparty_dir") {
            return as_template_call(method, &[&format!("framework/thirdparty/{path}")]);
        }
        if !folder.contains("theme") {
            return None;
        }
        as_template_call(if method == "css" { "themedCSS" } else { "themedJavascript" }, &[path])
    }
}
