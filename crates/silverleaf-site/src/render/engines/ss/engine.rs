//! Renders a `.ss` template, and hosts the interpreter while it runs.

use std::sync::Arc;

use fixed_decimal::Decimal;
use jiff::ZonedDateTime;
use silverleaf_content::{Computed, PageId};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::locale::Message;
use silverleaf_core::memo::Memo;
use silverleaf_core::shortcode::Shortcode;
use silverleaf_core::source::{SourceFile, Span};
use silverleaf_ss::syntax::Call;
use silverleaf_ss::{Host, ScopeFrame};

use super::mixing;
use super::templates::SsTemplates;
use crate::render::context::FieldOwner;
use crate::render::engines::scope::{Engine, Rendered, Scope, Variables};
use crate::render::silverstripe::context::TemplateHost;
use crate::render::silverstripe::object::{
    Arguments, List, NamedArguments, Object, Property, Value,
};
use crate::render::silverstripe::resources::Resources;
use crate::render::silverstripe::{SsCaches, SsContext};
use crate::theme::Template;

/// How many bytes are set aside for a whole page.
const PAGE_CAPACITY: usize = 16 << 10;

/// The engine for `.ss` templates.
pub(crate) struct SsEngine {
    templates: Arc<SsTemplates>,
    caches: Arc<SsCaches>,
    /// The code that Tera templates have passed to `ss()`, parsed.
    inline_code: Memo<String, Result<Arc<silverleaf_ss::Template>>>,
}

impl SsEngine {
    /// The engine for one site, whose answers are kept in `caches`.
    pub(crate) fn new(templates: Arc<SsTemplates>, caches: Arc<SsCaches>) -> Self {
        Self { templates, caches, inline_code: Memo::default() }
    }
}

impl Engine for SsEngine {
    fn render_page(&self, scope: &Scope, shell: &Template, layout: Option<&Template>) -> Rendered {
        let runner = Runner { engine: self, scope };
        let cms = runner.context(layout);

        let mut html = String::with_capacity(PAGE_CAPACITY);
        cms.render(shell, ScopeFrame::new(cms.controller()), &[], &mut html)?;
        Ok(html)
    }

    fn render(&self, scope: &Scope, template: &Template, variables: Variables) -> Rendered {
        let runner = Runner { engine: self, scope };
        let cms = runner.context(None);
        Ok(mixing::render_for_tera(scope, &cms, variables, |top, arguments, html| {
            cms.render(template, top, arguments, html)
        })?)
    }

    fn render_inline(&self, scope: &Scope, code: &str, variables: Variables) -> Rendered {
        let runner = Runner { engine: self, scope };
        let cms = runner.context(None);
        let host = SsHost { runner: &runner, cms: &cms };

        let file = SourceFile::built_in("ss()", &[]);
        let parsed = self.inline_code.get_or_init(code.to_owned(), || {
            silverleaf_ss::Template::parse(&file, code.to_owned()).map(Arc::new)
        });
        let rendered = parsed.and_then(|template| {
            mixing::render_for_tera(scope, &cms, variables, |top, arguments, html| {
                silverleaf_ss::render(&host, &template, top, arguments, html)
            })
        });

        match rendered {
            Ok(html) => Ok(html),
            // The span of the call says more than one in the code.
            Err(diagnostic) if diagnostic.mentions(&file) => {
                Err(diagnostic.at_optional(None).into())
            }
            Err(diagnostic) => Err(diagnostic.into()),
        }
    }
}

/// Runs the templates that the CMS's classes ask for, in one scope.
struct Runner<'a> {
    engine: &'a SsEngine,
    scope: &'a Scope,
}

impl Runner<'_> {
    fn context<'a>(&'a self, layout: Option<&'a Template>) -> SsContext<'a> {
        SsContext::new(&self.scope.context, &self.engine.caches, self, layout)
    }
}

impl TemplateHost for Runner<'_> {
    fn render(
        &self,
        cms: &SsContext,
        template: &Template,
        top: ScopeFrame<Object>,
        arguments: &NamedArguments,
        html: &mut String,
    ) -> Result<()> {
        match self.engine.templates.get(template)? {
            Some(parsed) => {
                silverleaf_ss::render(&SsHost { runner: self, cms }, parsed, top, arguments, html)
            }
            None => mixing::render_tera(self.scope, cms, template, &top.item, arguments, html),
        }
    }

    fn compute(
        &self,
        cms: &SsContext,
        owner: FieldOwner,
        computed: &Computed,
        arguments: Arguments,
    ) -> Result<Value> {
        mixing::compute(self.scope, cms, owner, computed, arguments)
    }

    fn render_shortcode(
        &self,
        owner: Option<PageId>,
        template: &Template,
        code: &Shortcode,
        content: &str,
    ) -> Result<String> {
        self.scope.render_shortcode(owner, template, code, content)
    }
}

/// What the interpreter asks about the site.
struct SsHost<'a> {
    runner: &'a Runner<'a>,
    cms: &'a SsContext<'a>,
}

impl Host for SsHost<'_> {
    type Object = Object;

    fn property(&self, object: &Object, key: &str, arguments: Arguments) -> Property {
        self.cms.property(object, key, arguments)
    }

    fn global(&self, key: &str, arguments: Arguments) -> Property {
        self.cms.global(key, arguments)
    }

    fn items(&self, object: &Object) -> Option<List> {
        self.cms.items(object)
    }

    fn print(&self, object: &Object, html: &mut String) -> Result<()> {
        self.cms.print(object, html)
    }

    fn print_markup(&self, markup: &str, html: &mut String) {
        self.cms.print_markup(markup, html);
    }

    fn include(
        &self,
        name: &str,
        item: &Value,
        arguments: &NamedArguments,
        html: &mut String,
    ) -> Result<Option<&silverleaf_ss::Template>> {
        let template = self.cms.find_template(name)?;
        let parsed = self.runner.engine.templates.get(&template)?;
        if parsed.is_none() {
            mixing::render_tera(self.runner.scope, self.cms, &template, item, arguments, html)?;
        }
        Ok(parsed)
    }

    fn require(&self, call: &Call, arguments: Arguments, span: &dyn Fn() -> Span) -> String {
        let resources = Resources { env: self.cms.env(), caches: &self.runner.engine.caches };
        resources.require(call, arguments, span)
    }

    fn message(&self, key: &str, default: Option<&str>, count: Option<&Decimal>) -> String {
        let messages = &self.cms.env().messages;
        let translation = messages.get(key, default).or_else(|| messages.in_english(key));
        let fallback = Message::Text(default.unwrap_or(key).to_owned());

        let (locale, message) = translation.unwrap_or(("en", &fallback));
        message.form_as_in_cms(count, locale).to_owned()
    }

    fn locale(&self) -> &str {
        &self.cms.site().config.locale
    }

    fn now(&self) -> ZonedDateTime {
        self.cms.now()
    }

    fn has_php_dates(&self) -> bool {
        self.cms.site().config.silverstripe.is_before_namespaces()
    }

    fn memoize(&self, key: (usize, usize), compute: &dyn Fn() -> Property) -> Property {
        self.cms.memoize(key, compute)
    }
}
