//! A template for each of the site's own types that has none, showing each of its fields.

use std::path::Path;

use silverleaf_content::config::{self, Config, DEFAULT_THEME};
use silverleaf_content::{Field, FieldType, Kind, Type, TypeId, Types};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::keys;
use silverleaf_core::transaction::replace_file;
use silverleaf_site::theme::{self, Themes, lookup};

use super::create;

const NEW_THEME: &str = "site";
const SHELL: &str = include_str!("site/Page.html");

/// Returns the files that it wrote or changed.
pub(crate) fn scaffold(
    root: &Path,
    config: &Config,
    types: &Types,
    themes: &Themes,
) -> Result<Vec<String>> {
    let is_own = |id: TypeId, ty: &Type| {
        ty.span.file.path().is_some()
            && !ty.is_a(TypeId::REDIRECTOR_PAGE)
            && !ty.is_a(TypeId::VIRTUAL_PAGE)
            && id != TypeId::PAGE
    };
    let bases = [TypeId::PAGE, TypeId::BLOCK]
        .into_iter()
        .filter(|_| themes.in_either_language("Page").is_none());
    let mut wanted: Vec<(String, String)> =
        bases.clone().take(1).map(|_| ("Page.html".to_owned(), SHELL.to_owned())).collect();
    for id in bases.chain(types.iter().filter(|(id, ty)| is_own(*id, ty)).map(|(id, _)| id)) {
        // It would hide a template that was made for a type that this one extends.
        let mut ancestors = types[id]
            .ancestry
            .iter()
            .filter(|&&above| ![id, TypeId::PAGE, TypeId::BLOCK].contains(&above));
        if ancestors.any(|&above| missing_name(above, types, themes).is_none()) {
            continue;
        }
        wanted.extend(
            missing_name(id, types, themes).map(|name| (name, template(&types[id], types))),
        );
    }
    let own_theme = config
        .themes
        .iter()
        .map(|(name, _)| name.as_str())
        .find(|name| *name != DEFAULT_THEME || root.join("themes").join(name).is_dir());
    let mut written = Vec::new();
    if own_theme.is_none() && !wanted.is_empty() {
        written.push(add_theme(root)?);
    }
    for (name, text) in wanted {
        let name = format!("{}/templates/{name}", theme::folder_of(own_theme.unwrap_or(NEW_THEME)));
        if !root.join(&name).exists() {
            create(&root.join(&name), &text)?;
            written.push(name);
        }
    }
    Ok(written)
}

/// Adds a line to site.yml, if that is all it takes.
fn add_theme(root: &Path) -> Result<String> {
    let (file, line) =
        (config::require_file(root)?, format!("themes: [{NEW_THEME}, {DEFAULT_THEME}]"));
    let by_hand = || {
        Diagnostic::error("the site has no theme of its own to put templates in")
            .at(&file.whole())
            .hint(format!(
                "write `{line}` in site.yml, create themes/{NEW_THEME}/, and run this again"
            ))
    };
    let (path, before) =
        (root.join(file.name()), String::from_utf8(file.bytes()?).map_err(|_| by_hand())?);
    // A link is followed, and not replaced.
    let path = path.canonicalize().unwrap_or(path);
    let end = if before.contains("\r\n") { "\r\n" } else { "\n" };
    let write = |text: &str| {
        replace_file(&path, text.as_bytes()).map_err(|error| Diagnostic::io("write", &path, &error))
    };
    write(&[before.as_str(), if before.ends_with('\n') { "" } else { end }, &line, end].concat())?;
    let (config, diagnostics) = Diagnostics::during(|diagnostics| Config::load(root, diagnostics));
    if !diagnostics.is_empty() || !config.is_ok_and(|config| config.themes[0].0 == NEW_THEME) {
        return write(&before).and(Err(by_hand()));
    }
    Ok(file.name().to_owned())
}

fn missing_name(id: TypeId, types: &Types, themes: &Themes) -> Option<String> {
    let ty = &types[id];
    let folders: &[&str] = match ty.kind {
        Kind::Page => &["Layout/", ""],
        Kind::Block => &["Blocks/", "Includes/", ""],
        Kind::Record => return None,
    };
    // Of the built-in theme, only its layouts and blocks are meant for types.
    let exists = |class: &str, folder: &str| {
        themes
            .in_either_language(&lookup::path(class, folder, ""))
            .is_some_and(|found| found.file.path().is_some() || folder == folders[0])
    };
    let is_ambiguous = types.iter().any(|(other, named)| {
        other != id && named.kind == ty.kind && keys::same(named.short_name(), ty.short_name())
    });
    let has_one =
        folders.iter().any(|folder| exists(&ty.name, folder) || exists(ty.short_name(), folder));
    let class = if is_ambiguous { &ty.name } else { ty.short_name() };
    (!has_one).then(|| lookup::path(class, folders[0], ".html"))
}

fn template(ty: &Type, types: &Types) -> String {
    let (owner, base) =
        if ty.kind == Kind::Page { ("page", TypeId::PAGE) } else { ("block", TypeId::BLOCK) };
    let mut lines = vec![match ty.kind {
        Kind::Page => "<h1>{{ page.title }}</h1>".to_owned(),
        _ => "{% if block.title and block.show_title %}<h{{ block.heading_level }}>{{ block.title }}</h{{ block.heading_level }}>{% endif %}".to_owned(),
    }];
    let own = ty
        .fields
        .iter()
        .filter(|(key, field)| !(field.is_built_in && types[base].fields.contains_key(*key)));
    lines.extend(own.map(|(_, field)| field_line(owner, field, types)));
    lines.push(format!("{{{{ {owner}.content }}}}"));
    lines.push("{{ area() }}".to_owned());
    lines.extend(
        ty.rules
            .areas
            .iter()
            .filter(|area| *area != "main")
            .map(|area| format!("<aside>{{{{ area(name={area:?}) }}}}</aside>")),
    );
    let allowed = ty.rules.allowed_children.as_ref();
    let is_leaf = allowed.is_some_and(|allowed| allowed.names(types).is_empty());
    if ty.kind == Kind::Page && (!is_leaf || ty.rules.outputs.list_of.is_some()) {
        lines.extend(include_str!("site/list.html").lines().map(str::to_owned));
    }
    let (start, end) = match ty.kind {
        Kind::Page => ("<article class=\"wrap\">", "</article>"),
        _ => (
            "<section id=\"{{ block.anchor }}\" class=\"block wrap {{ block.class }}\">",
            "</section>",
        ),
    };
    format!(
        "{start}\n{}{end}\n",
        lines.iter().map(|line| format!("  {line}\n")).collect::<String>()
    )
}

fn field_line(owner: &str, field: &Field, types: &Types) -> String {
    let is_plain = field.name.starts_with(|c: char| c.is_ascii_alphabetic())
        && field.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let value = if is_plain {
        format!("{owner}.{}", field.name)
    } else {
        format!("{owner}[{:?}]", field.name)
    };
    match &field.ty {
        FieldType::List(item) => format!(
            "{{% for item in {value} %}}{}{{% endfor %}}",
            markup("item", item, field, types)
        ),
        FieldType::Int | FieldType::Decimal => format!(
            "{{% if {value} is number %}}{}{{% endif %}}",
            markup(&value, &field.ty, field, types)
        ),
        other => format!("{{% if {value} %}}{}{{% endif %}}", markup(&value, other, field, types)),
    }
}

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
