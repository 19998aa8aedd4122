//! Expands the shortcodes in HTML and Markdown fields.

mod embed;

use std::borrow::Cow;

use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::{self, Tag, escape};
use silverleaf_core::shortcode::{self, Piece, Shortcode};
use silverleaf_core::source::{Span, walk};

use crate::render::environment::Environment;
use crate::render::links::withheld_link;
use crate::theme::{SHORTCODES, Template, Themes};

/// How deeply shortcodes may be nested.
const MAX_DEPTH: usize = 64;
/// The arguments of `[image]` that are passed on to its `<img>`.
const IMAGE_ATTRIBUTES: [&str; 10] = [
    "alt",
    "title",
    "class",
    "width",
    "height",
    "loading",
    "sizes",
    "fetchpriority",
    "data-image",
    "data-focus",
];

/// Renders a theme's shortcode, given its already expanded content.
pub(crate) type RenderShortcode<'a> = &'a dyn Fn(&Template, &Shortcode, &str) -> Result<String>;

/// Expands the shortcodes of one field.
pub(crate) struct Expander<'a> {
    pub env: &'a Environment,
    /// `None` leaves a theme's shortcodes as they are written.
    pub render_template: Option<RenderShortcode<'a>>,
    /// Where the field is written.
    pub span: &'a Span,
}

/// The template with which a theme defines a shortcode.
fn template<'a>(themes: &'a Themes, name: &str) -> Option<&'a Template> {
    if !themes.has_shortcodes {
        return None;
    }
    themes.template(&[SHORTCODES, name, ".html"].concat())
}

impl Expander<'_> {
    /// Whether `name` is a shortcode that will be expanded.
    pub(crate) fn is_known(&self, name: &str) -> bool {
        shortcode::BUILT_IN.contains(&name)
            || (self.render_template.is_some() && template(&self.env.themes, name).is_some())
    }

    /// Replaces each shortcode in the markup. One that fails is reported, and leaves only its
    /// content.
    pub(crate) fn expand(&self, markup: &str) -> String {
        self.expand_within(markup, 0)
    }

    fn expand_within(&self, markup: &str, depth: usize) -> String {
        let mut expanded = String::with_capacity(markup.len());
        let mut pieces =
            shortcode::split(markup, &|name| self.is_known(name)).into_iter().peekable();

        while let Some(piece) = pieces.next() {
            let code = match piece {
                Piece::Text(text) | Piece::Escaped(text) => {
                    expanded.push_str(text);
                    continue;
                }
                Piece::Shortcode(code) => code,
            };
            if depth == MAX_DEPTH {
                let diagnostic =
                    Diagnostic::error(format!("shortcodes are nested more than {MAX_DEPTH} deep"));
                self.report(diagnostic.hint("check that each one is closed"), &code);
                return expanded;
            }

            let content = code
                .content
                .map(|content| self.expand_within(&whole_paragraphs(content), depth + 1));
            let replacement = match self.replacement(&code, content.as_deref()) {
                Ok(replacement) => Some(replacement),
                Err(diagnostic) => {
                    self.report(diagnostic, &code);
                    None
                }
            };

            if let Some(Piece::Text(following)) = pieces.peek_mut() {
                match &replacement {
                    Some(replacement) if html::starts_with_block(replacement) => {
                        unwrap_paragraph(&mut expanded, following)
                    }
                    Some(_) => {}
                    None => shortcode::remove_href(&mut expanded, following),
                }
            }
            // The words of a link that cannot be made are still the author's text.
            expanded += &replacement.or(content).unwrap_or_default();
        }
        expanded
    }

    fn report(&self, diagnostic: Diagnostic, code: &Shortcode) {
        let span = self
            .span
            .find(code.opening)
            .unwrap_or_else(|| self.span.narrowed_to(&format!("[{}", code.name)));
        self.env.diagnostics.push(if diagnostic.span.is_some() {
            diagnostic.related("in this shortcode", &span)
        } else {
            diagnostic.at(&span)
        });
    }

    fn replacement(&self, code: &Shortcode, content: Option<&str>) -> Result<String> {
        if let Some(render) = self.render_template
            && let Some(template) = template(&self.env.themes, code.name)
        {
            return render(template, code, content.unwrap_or_default())
                .map(|markup| markup.trim().to_owned());
        }

        match code.name {
            "sitetree_link" => self.page_link(code, content),
            "file_link" => self.file_link(code, content),
            "image" => self.image(code),
            _ => embed::markup(code).ok_or_else(|| {
                Diagnostic::warning("this `[embed]` has no http or https URL")
                    .hint("write it as [embed]https://…[/embed]")
            }),
        }
    }

    fn page_link(&self, code: &Shortcode, content: Option<&str>) -> Result<String> {
        let site = &self.env.site;
        let id = code.get("id").ok_or_else(|| needs_id(code))?;
        let position =
            site.index.position(id).ok_or_else(|| site.index.unknown(Diagnostic::warning, id))?;
        let link = self.env.sites.link(position, site).ok_or_else(|| withheld_link(id))?;

        Ok(match content {
            Some(content) => format!("<a href=\"{}\">{content}</a>", escape(&link)),
            None => escape(&link).into_owned(),
        })
    }

    /// The file that the shortcode's `id` names, or else its `src`.
    fn asset(&self, code: &Shortcode) -> Result<&Asset> {
        let assets = &self.env.site.assets;
        let id = code.get("id");
        let src = code.get("src");
        let reported_name = src.or(id).ok_or_else(|| needs_id(code))?;

        let asset = [id, src].into_iter().flatten().find_map(|name| assets.get(name));
        asset.ok_or_else(|| assets.missing(Diagnostic::warning, reported_name))
    }

    fn file_link(&self, code: &Shortcode, content: Option<&str>) -> Result<String> {
        let asset = self.asset(code)?;
        let link = self.env.site.config.base_url.link(&asset.path());
        let Some(content) = content else { return Ok(link) };
        let size = asset.file.size();
        Ok(format!(
            "<a href=\"{link}\" class=\"file\" data-type=\"{}\" data-size=\"{size}\">{content}</a>",
            escape(&walk::split_extension(&asset.name).1)
        ))
    }

    /// Expands `[image]` to a plain `<img>`. Post-processing makes it responsive like any other.
    fn image(&self, code: &Shortcode) -> Result<String> {
        let link = match (self.asset(code), code.get("src")) {
            (Ok(asset), _) => self.env.site.config.base_url.link(&asset.path()),
            (Err(_), Some(src)) if silverleaf_core::url::is_web(src) => src.to_owned(),
            (Err(diagnostic), _) => return Err(diagnostic),
        };

        let mut img = Tag::new("img");
        img.set("src", &link);
        for name in IMAGE_ATTRIBUTES {
            if let Some(value) = code.get(name) {
                img.set(name, value);
            }
        }

        // An empty `alt` says that the picture only decorates.
        if code.arguments.iter().any(|(name, _)| name == "alt") {
            img.set_default("alt", "");
        }
        Ok(img.to_html())
    }
}

fn needs_id(code: &Shortcode) -> Diagnostic {
    Diagnostic::warning(format!("this `[{}]` has no `id`", code.name))
        .hint(format!("write [{0},id=…], or [[{0}]] to show it as text", code.name))
}

/// Completes the first and last paragraph of a shortcode's content. A shortcode around paragraphs
/// opens inside the first and closes inside the last.
fn whole_paragraphs(content: &str) -> Cow<'_, str> {
    if content.find("</p>").is_none_or(|end| content[..end].contains("<p")) {
        return Cow::Borrowed(content);
    }
    let whole = format!("<p>{}</p>", content.trim());
    let whole = whole.strip_prefix("<p></p>").unwrap_or(&whole);
    Cow::Owned(whole.strip_suffix("<p></p>").unwrap_or(whole).trim().to_owned())
}

/// Removes the `<p>` around a shortcode. Editors put each in one, and it cannot hold a block.
fn unwrap_paragraph(before: &mut String, after: &mut &str) {
    if let Some(kept) = before.trim_end().strip_suffix("<p>")
        && let Some(rest) = after.trim_start().strip_prefix("</p>")
    {
        before.truncate(kept.len());
        *after = rest;
    }
}
