//! Expands the shortcodes in HTML and Markdown fields.

mod embed;

use std::borrow::Cow;

use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::{self, Tag, escape};
use silverleaf_core::shortcode::{self, Piece, Shortcode};
use silverleaf_core::source::{Span, walk};

use crate::render::Renderer;
use crate::render::links::withheld_link;
use crate::theme::{SHORTCODES, Template, Themes};

const MAX_DEPTH: usize = 64;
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
pub(in crate::render) type RenderTemplate<'a> =
    &'a dyn Fn(&Template, &Shortcode, &str) -> Result<String>;

pub(in crate::render) struct Expander<'a> {
    pub renderer: &'a Renderer,
    /// `None` leaves a theme's shortcodes as they are written.
    pub render_template: Option<RenderTemplate<'a>>,
    pub span: &'a Span,
}

fn template<'a>(themes: &'a Themes, name: &str) -> Option<&'a Template> {
    themes.has_shortcodes.then(|| themes.template(&[SHORTCODES, name, ".html"].concat()))?
}

impl Expander<'_> {
    pub(in crate::render) fn is_known(&self, name: &str) -> bool {
        shortcode::BUILT_IN.contains(&name)
            || (self.render_template.is_some() && template(&self.renderer.themes, name).is_some())
    }

    pub(in crate::render) fn expand(&self, markup: &str) -> String {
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
                Piece::Code(code) => code,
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
            let replacement = self
                .replacement(&code, content.as_deref())
                .map_err(|diagnostic| self.report(diagnostic, &code))
                .ok();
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
        self.renderer.diagnostics.push(if diagnostic.span.is_some() {
            diagnostic.related("in this shortcode", &span)
        } else {
            diagnostic.at(&span)
        });
    }

    fn replacement(&self, code: &Shortcode, content: Option<&str>) -> Result<String> {
        if let Some((render, template)) =
            self.render_template.zip(template(&self.renderer.themes, code.name))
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
        let site = &self.renderer.site;
        let id = code.get("id").ok_or_else(|| needs_id(code))?;
        let position =
            site.index.position(id).ok_or_else(|| site.index.unknown(Diagnostic::warning, id))?;
        let link = self.renderer.sites.link(position, site).ok_or_else(|| withheld_link(id))?;
        Ok(content.map_or_else(
            || escape(&link).into_owned(),
            |content| format!("<a href=\"{}\">{content}</a>", escape(&link)),
        ))
    }

    fn asset(&self, code: &Shortcode) -> Result<&Asset> {
        let assets = &self.renderer.site.assets;
        let names = || [code.get("id"), code.get("src")].into_iter().flatten();
        let wanted = names().next_back().ok_or_else(|| needs_id(code))?;
        names()
            .find_map(|name| assets.get(name))
            .ok_or_else(|| assets.missing(Diagnostic::warning, wanted))
    }

    fn file_link(&self, code: &Shortcode, content: Option<&str>) -> Result<String> {
        let asset = self.asset(code)?;
        let link = self.renderer.site.config.base_url.link(&asset.path());
        let Some(content) = content else { return Ok(link) };
        let size = asset.file.size();
        Ok(format!(
            "<a href=\"{link}\" class=\"file\" data-type=\"{}\" data-size=\"{size}\">{content}</a>",
            escape(&walk::split_extension(&asset.name).1)
        ))
    }

    /// A plain `<img>`; the walk over the finished page makes it responsive like any other.
    fn image(&self, code: &Shortcode) -> Result<String> {
        let remote =
            code.get("src").filter(|src| silverleaf_core::url::is_web(src)).map(str::to_owned);
        let local =
            self.asset(code).map(|asset| self.renderer.site.config.base_url.link(&asset.path()));
        let mut img = Tag::new("img");
        img.set("src", &local.or_else(|diagnostic| remote.ok_or(diagnostic))?);
        for (name, value) in
            IMAGE_ATTRIBUTES.into_iter().filter_map(|name| Some((name, code.get(name)?)))
        {
            img.set(name, value);
        }
        // An empty one says that the picture only decorates.
        code.arguments.iter().any(|(name, _)| name == "alt").then(|| img.set_default("alt", ""));
        Ok(img.to_html())
    }
}

fn needs_id(code: &Shortcode) -> Diagnostic {
    Diagnostic::warning(format!("this `[{}]` has no `id`", code.name))
        .hint(format!("write [{0},id=…], or [[{0}]] to show it as text", code.name))
}

/// A shortcode around paragraphs opens inside the first and closes inside the last.
fn whole_paragraphs(content: &str) -> Cow<'_, str> {
    if content.find("</p>").is_none_or(|end| content[..end].contains("<p")) {
        return Cow::Borrowed(content);
    }
    let whole = format!("<p>{}</p>", content.trim());
    let whole = whole.strip_prefix("<p></p>").unwrap_or(&whole);
    Cow::Owned(whole.strip_suffix("<p></p>").unwrap_or(whole).trim().to_owned())
}

/// Editors put each shortcode in a `<p>`, which cannot hold a block.
fn unwrap_paragraph(before: &mut String, after: &mut &str) {
    if let Some((kept, rest)) = before
        .trim_end()
        .strip_suffix("<p>")
        .map(str::len)
        .zip(after.trim_start().strip_prefix("</p>"))
    {
        before.truncate(kept);
        *after = rest;
    }
}
