//! The stylesheets and scripts that a controller's `init` always asks for.

use tree_sitter::Node;

use super::{Scope, children};
use crate::silverstripe::project::Setting;

const METHODS: [&str; 4] = ["css", "javascript", "themedCSS", "themedJavascript"];

fn written(method: &str, arguments: &[&str]) -> Option<String> {
    let is_plain = arguments.iter().all(|text| !text.contains(['\'', '\\']));
    is_plain.then(|| format!("{method}('{}')", arguments.join("', '")))
}

impl<'a> Scope<'a> {
    /// As the static `requires`, each in the words of `<% require %>`.
    pub(super) fn requirements(&mut self, method: Node<'a>) -> Option<(String, Setting)> {
        let is_init = ["init", "onAfterInit"].contains(&self.field(method, "name"));
        let body = method.child_by_field_name("body").filter(|_| is_init)?;
        let (mut all, mut waiting) = (Vec::new(), vec![body]);
        while let Some(node) = waiting.pop() {
            if !self.field(node, "scope").ends_with("Requirements") {
                waiting.extend(children(node).into_iter().rev());
                continue;
            }
            let is_always = node.parent().and_then(|statement| statement.parent()) == Some(body);
            let files = if is_always { self.required(node) } else { vec![None] };
            let is_setting =
                ["set", "block", "clear"].iter().any(|it| self.field(node, "name").starts_with(it));
            if files.contains(&None) && !is_setting {
                self.unread_lines.push(node.start_position().row + 1);
            }
            all.extend(files.into_iter().flatten().map(|text| (None, Setting::Text(text))));
        }
        (!all.is_empty()).then(|| ("requires".to_owned(), Setting::Array(all)))
    }

    /// `None` stands for what only running it would tell.
    fn required(&self, call: Node<'a>) -> Vec<Option<String>> {
        let given = call.child_by_field_name("arguments").map(children).unwrap_or_default();
        let given: Vec<Node> = given.into_iter().filter_map(|it| children(it).pop()).collect();
        let name = self.field(call, "name");
        if let ("combine_files", [_, files, ..]) = (name, &given[..])
            && files.kind() == "array_creation_expression"
        {
            let files = children(*files).into_iter().filter_map(|file| file.named_child(0));
            let method = |file| if self.text(file).contains(".css") { "css" } else { "javascript" };
            return files.map(|file| self.one_file(method(file), &[file])).collect();
        }
        let method = METHODS.into_iter().find(|method| method.eq_ignore_ascii_case(name));
        vec![method.and_then(|method| self.one_file(method, &given))]
    }

    fn one_file(&self, method: &str, given: &[Node<'a>]) -> Option<String> {
        let values: Vec<Setting> = given.iter().map(|node| self.evaluate(*node, 0)).collect();
        if values.first()?.text().is_some() {
            let texts: Vec<&str> = values.iter().map_while(Setting::text).collect();
            return written(method, &texts);
        }
        // Such as `$this->ThemeDir() . '/css/a.css'`.
        let (start, path) =
            self.text(given[0]).trim_end_matches(['\'', '"']).rsplit_once(['\'', '"', '}'])?;
        let path = path.strip_prefix('/').filter(|path| !path.contains('$'))?;
        match start.to_lowercase() {
            start if start.starts_with("thirdparty_dir") => {
                written(method, &[&format!("framework/thirdparty/{path}")])
            }
            start if !start.contains("theme") => None,
            _ => written(if method == "css" { "themedCSS" } else { "themedJavascript" }, &[path]),
        }
    }
}
