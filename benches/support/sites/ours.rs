//! That site for silverleaf, and other shapes of it.

use std::path::Path;

use super::{Page, Plan, indented, links, shell};
use crate::support::{Result, write};

const TEMPLATES: &str = "themes/bench/templates";

impl Page {
    fn name(&self) -> &str {
        if self.path.is_empty() { "home" } else { &self.path }
    }

    fn type_line(&self) -> &'static str {
        if self.is_holder { "type: Holder\n" } else { "type: Article\n" }
    }
}

fn without_pages(root: &Path) -> Result<()> {
    let (templates, body) = (root.join(TEMPLATES), "{{ page.content }} {{ area() }}");
    write(
        root.join("site.yml"),
        "title: Benchmark\nbase_url: https://example.com/\nthemes: [bench]\nsearch: false",
    )?;
    write(root.join("content/types.yml"), "pages: {Holder: {}, Article: {}}")?;
    let lists = ["menu()", "breadcrumbs()"].map(|list| links(list, "link"));
    write(templates.join("Page.html"), shell("{{ page.title }}", lists, "{{ layout }}"))?;
    write(templates.join("Layout/Article.html"), body)?;
    write(templates.join("Layout/Holder.html"), body.to_owned() + &links("children()", "link"))?;
    write(
        templates.join("Blocks/Text.html"),
        "<section><h2>{{ block.title }}</h2>{{ block.content }}</section>",
    )
}

fn write_page(root: &Path, page: &Page, suffix: &str, first_lines: &str) -> Result<()> {
    write(
        root.join(format!("content/pages/{}{suffix}.md", page.name())),
        page.document(first_lines),
    )
}

pub(crate) fn plain(root: &Path, plan: Plan) -> Result<()> {
    without_pages(root)?;
    plan.texts(1).try_for_each(|page| write_page(root, &page, "", page.type_line()))
}

/// With the same theme in `.ss`.
pub(crate) fn in_ss(root: &Path, plan: Plan) -> Result<()> {
    plain(root, plan)?;
    let links =
        |list: &str| format!("<% loop ${list} %> <a href=\"$Link\">$Title</a> <% end_loop %>");
    let (templates, body) = (root.join(TEMPLATES), "$Content $Area");
    std::fs::remove_dir_all(&templates)?;
    write(
        templates.join("Page.ss"),
        shell("$Title", ["Menu(1)", "BreadcrumbItems"].map(links), "$Layout"),
    )?;
    write(templates.join("Layout/Article.ss"), body)?;
    write(templates.join("Layout/Holder.ss"), body.to_owned() + &links("Children"))?;
    write(templates.join("Blocks/Text.ss"), "<section><h2>$Title</h2>$Content</section>")
}

fn add_locales(root: &Path) -> Result<()> {
    let config = std::fs::read_to_string(root.join("site.yml"))?;
    write(root.join("site.yml"), config + "\nlocales: [en, de, fr]")
}

/// Every page has a title in two more locales, and shares the rest.
pub(crate) fn with_translated_titles(root: &Path, plan: Plan) -> Result<()> {
    without_pages(root)?;
    add_locales(root)?;
    plan.texts(1).zip(plan.texts(2).zip(plan.texts(3))).try_for_each(|(page, (de, fr))| {
        let titles = format!(
            "translations:\n  de: {{title: {}}}\n  fr: {{title: {}}}\n",
            de.title, fr.title
        );
        write_page(root, &page, "", &(titles + page.type_line()))
    })
}

/// Every page has a file of its own in two more locales.
pub(crate) fn translated(root: &Path, plan: Plan) -> Result<()> {
    plain(root, plan)?;
    add_locales(root)?;
    [(2, ".de"), (3, ".fr")].into_iter().try_for_each(|(seed, suffix)| {
        plan.texts(seed).try_for_each(|page| write_page(root, &page, suffix, ""))
    })
}

/// One YAML file holds the whole tree.
pub(crate) fn in_one_file(root: &Path, plan: Plan) -> Result<()> {
    without_pages(root)?;
    let mut pages: Vec<Page> = plan.texts(1).collect();
    pages.sort_by(|a, b| a.path.split('/').cmp(b.path.split('/')));
    let item = |page: &Page| {
        let (depth, segment) = (page.path.matches('/').count() * 2, page.name().rsplit('/').next());
        let keys = format!(
            "{}title: {}\nblocks:\n{}markdown: |\n{}{}",
            page.type_line(),
            page.title,
            page.blocks,
            indented(&page.markdown, 2),
            if page.is_holder { "children:\n" } else { "" },
        );
        indented(
            &format!("- url_segment: {}\n{}", segment.unwrap_or_default(), indented(&keys, 2)),
            depth,
        )
    };
    write(root.join("content/pages/tree.yml"), pages.iter().map(item).collect::<String>())
}

/// There is a tag for every 20 pages. Each article has three, and each tag a list of the whole site.
pub(crate) fn tagged(root: &Path, plan: Plan) -> Result<()> {
    without_pages(root)?;
    write(
        root.join("content/types.yml"),
        "pages:\n  Holder: {}\n  Article: {fields: {tags: [Text]}}\n  \
         Index: {list_of: Article, taxonomies: {tag: tags}, paginate: 100}",
    )?;
    let (templates, terms) = (root.join(TEMPLATES), links("terms()", "link"));
    let list = "{% set list = pagination() %}".to_owned() + &links("list.items", "link");
    write(templates.join("Layout/Index.html"), list)?;
    write(
        templates.join("Layout/Article.html"),
        "{{ page.content }} {{ area() }}".to_owned() + &terms,
    )?;
    write(root.join("content/pages/all.yml"), "type: Index\ntitle: All\nshow_in_menus: false")?;
    let mut random = fastrand::Rng::with_seed(4);
    plan.texts(1).try_for_each(|page| {
        let tags = [(); 3].map(|()| format!("Tag {}", random.usize(..plan.pages / 20))).join(", ");
        let tags = if page.is_holder { String::new() } else { format!("tags: [{tags}]\n") };
        write_page(root, &page, "", &(tags + page.type_line()))
    })
}
