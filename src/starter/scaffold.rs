//! A template for each of the site's own types that has none, showing each of its fields.

use std::path::Path;

use silverleaf_content::config::{self, Config, DEFAULT_THEME};
use silverleaf_content::{Field, FieldType, ItemKind, Type, TypeId, Types};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::keys;
use silverleaf_core::transaction::replace_file;
use silverleaf_site::theme::{self, Themes, lookup};

use super::create;

/// The name of the theme that is made for a site that has none of its own.
const NEW_THEME: &str = "site";
const SHELL: &str = include_str!("site/Page.html");
const LIST: &str = include_str!("site/list.html");
const BLOCK_HEADING: &str = "{% if block.title and block.show_title %}\
    <h{{ block.heading_level }}>{{ block.title }}</h{{ block.heading_level }}>{% endif %}";

/// A template to write.
struct NewTemplate {
    /// Its path below `templates/`.
    name: String,
    text: String,
}

/// Writes the missing templates into the site's first theme, and returns the names of the files
/// that it wrote or changed.
pub(crate) fn scaffold(
    root: &Path,
    config: &Config,
    types: &Types,
    themes: &Themes,
) -> Result<Vec<String>> {
    let templates = missing_templates(types, themes);
    let mut theme_names = config.themes.iter().map(|theme| theme.name.as_str());
    let site_theme =
        theme_names.find(|name| *name != DEFAULT_THEME || root.join("themes").join(name).is_dir());

    let mut written = Vec::new();
    if site_theme.is_none() && !templates.is_empty() {
        written.push(add_theme_to_config(root)?);
    }

    let folder = theme::folder_of(site_theme.unwrap_or(NEW_THEME));
    for NewTemplate { name, text } in templates {
        let name = format!("{folder}/templates/{name}");
        if !root.join(&name).exists() {
            create(&root.join(&name), &text)?;
            written.push(name);
        }
    }
    Ok(written)
}

fn missing_templates(types: &Types, themes: &Themes) -> Vec<NewTemplate> {
    let mut templates = Vec::new();
    let mut ids = Vec::new();
    if themes.in_either_language("Page").is_none() {
        templates.push(NewTemplate { name: "Page.html".to_owned(), text: SHELL.to_owned() });
        ids.extend([TypeId::PAGE, TypeId::BLOCK]);
    }
    ids.extend(types.iter().filter(|(id, ty)| needs_own_template(*id, ty)).map(|(id, _)| id));

    for id in ids {
        // A new template would hide one that was made for a type that this one extends.
        let inherits_one = types[id].ancestry.iter().any(|&ancestor| {
            ![id, TypeId::PAGE, TypeId::BLOCK].contains(&ancestor)
                && missing_name(ancestor, types, themes).is_none()
        });
        if !inherits_one && let Some(name) = missing_name(id, types, themes) {
            templates.push(NewTemplate { name, text: template_text(&types[id], types) });
        }
    }
    templates
}

/// Whether the site declares a type, and it has something of its own to show.
fn needs_own_template(id: TypeId, ty: &Type) -> bool {
    ty.span.file.path().is_some()
        && !ty.is_a(TypeId::REDIRECTOR_PAGE)
        && !ty.is_a(TypeId::VIRTUAL_PAGE)
        && id != TypeId::PAGE
}

/// Appends a `themes` line to `site.yml`, and returns that file's name. If the line does not have
/// the effect, the file is put back as it was.
fn add_theme_to_config(root: &Path) -> Result<String> {
    let file = config::require_file(root)?;
    let line = format!("themes: [{NEW_THEME}, {DEFAULT_THEME}]");
    let refusal = Diagnostic::error("the site has no theme of its own to put templates in")
        .at(&file.whole())
        .hint(format!(
            "write `{line}` in site.yml, create themes/{NEW_THEME}/, and run this again"
        ));
    let Ok(before) = String::from_utf8(file.bytes()?) else { return Err(refusal) };

    // A link is followed, and not replaced.
    let path = root.join(file.name());
    let path = path.canonicalize().unwrap_or(path);
    let line_end = if before.contains("\r\n") { "\r\n" } else { "\n" };
    let separator = if before.ends_with('\n') { "" } else { line_end };
    overwrite(&path, &format!("{before}{separator}{line}{line_end}"))?;

    let (config, diagnostics) = Diagnostics::capture(|diagnostics| Config::load(root, diagnostics));
    if !diagnostics.is_empty() || !config.is_ok_and(|config| config.themes[0].name == NEW_THEME) {
        overwrite(&path, &before)?;
        return Err(refusal);
    }
    Ok(file.name().to_owned())
}

fn overwrite(path: &Path, text: &str) -> Result<()> {
    replace_file(path, text.as_bytes()).map_err(|error| Diagnostic::io("write", path, &error))
}

/// The name for a type's template, unless a theme has one, or the type needs none.
fn missing_name(id: TypeId, types: &Types, themes: &Themes) -> Option<String> {
    let ty = &types[id];
    let folders: &[&str] = match ty.kind {
        ItemKind::Page => &["Layout/", ""],
        ItemKind::Block => &["Blocks/", "Includes/", ""],
        ItemKind::Record => return None,
    };

    for &folder in folders {
        for class in [&ty.name, ty.short_name()] {
            // Of the built-in theme, only its layouts and blocks are meant for types.
            if let Some(template) = themes.in_either_language(&lookup::path(class, folder, ""))
                && (template.file.path().is_some() || folder == folders[0])
            {
                return None;
            }
        }
    }

    let is_ambiguous = types.iter().any(|(other_id, other)| {
        other_id != id && other.kind == ty.kind && keys::same(other.short_name(), ty.short_name())
    });
    let class = if is_ambiguous { &ty.name } else { ty.short_name() };
    Some(lookup::path(class, folders[0], ".html"))
}

fn template_text(ty: &Type, types: &Types) -> String {
    if ty.kind != ItemKind::Page {
        let mut lines = vec![BLOCK_HEADING.to_owned()];
        lines.extend(body_lines(ty, "block", &types[TypeId::BLOCK], types));
        return format!(
            "<section id=\"{{{{ block.anchor }}}}\" class=\"block wrap {{{{ block.class }}}}\">\n\
             {}</section>\n",
            indented(&lines)
        );
    }

    let mut lines = vec!["<h1>{{ page.title }}</h1>".to_owned()];
    lines.extend(body_lines(ty, "page", &types[TypeId::PAGE], types));
    let allowed_children = ty.rules.allowed_children.as_ref();
    let is_leaf = allowed_children.is_some_and(|allowed| allowed.names(types).is_empty());
    if !is_leaf || ty.rules.outputs.list_of.is_some() {
        lines.extend(LIST.lines().map(str::to_owned));
    }
    format!("<article class=\"wrap\">\n{}</article>\n", indented(&lines))
}

/// The lines that show the fields that `ty` adds to `base`, its content and its areas. `variable` is
/// `page` or `block`.
fn body_lines(ty: &Type, variable: &str, base: &Type, types: &Types) -> Vec<String> {
    let mut lines = Vec::new();
    for (key, field) in ty.fields.iter() {
        if !field.is_built_in || !base.fields.contains_key(key) {
            lines.push(field_line(variable, field, types));
        }
    }

    lines.push(format!("{{{{ {variable}.content }}}}"));
    lines.push("{{ area() }}".to_owned());
    for area in ty.rules.areas.iter().filter(|area| *area != "main") {
        lines.push(format!("<aside>{{{{ area(name={area:?}) }}}}</aside>"));
    }
    lines
}

fn indented(lines: &[String]) -> String {
    lines.iter().map(|line| format!("  {line}\n")).collect()
}

/// The line that shows a field of `variable`, if it has a value.
fn field_line(variable: &str, field: &Field, types: &Types) -> String {
    let name = field.name;
    let is_identifier = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let value =
        if is_identifier { format!("{variable}.{name}") } else { format!("{variable}[{name:?}]") };

    if let FieldType::List(item_type) = &field.ty {
        let body = markup("item", item_type, field, types);
        return format!("{{% for item in {value} %}}{body}{{% endfor %}}");
    }
    // Zero is false, and should still be shown.
    let test =
        if matches!(field.ty, FieldType::Int | FieldType::Decimal) { " is number" } else { "" };
    format!("{{% if {value}{test} %}}{}{{% endif %}}", markup(&value, &field.ty, field, types))
}

/// The HTML that shows the expression `value`, which is of type `ty`.
fn markup(value: &str, ty: &FieldType, field: &Field, types: &Types) -> String {
    let pattern = match ty.kind(types) {
        "html" => "<div>{{ @ }}</div>",
        "image" => "{{ picture(image=@, alt=@.alt) }}",
        "file" => "<p><a href=\"{{ @.url }}\">{{ @.name }}</a></p>",
        "date" => "<p><time datetime=\"{{ @ }}\">{{ @ | date }}</time></p>",
        "page" => "<p><a href=\"{{ @.link }}\">{{ @.title }}</a></p>",
        "record" => "<p>{{ @.title or @.name or @.id }}</p>",
        "boolean" => return format!("<p>{}</p>", html_escape::encode_text(&field.label())),
        _ => "<p>{{ @ }}</p>",
    };
    pattern.replace('@', value)
}
