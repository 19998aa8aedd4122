//! Importing WordPress's exports.

mod content;
mod corpus;
mod faults;
mod locks;
mod tree;

use crate::support::{Run, Site};

const ADDRESS: &str = "https://fen.example";

/// An `<item>`, on one line but for its content.
#[derive(Clone)]
struct Post(Vec<(&'static str, String)>, String);

fn item(id: u32, kind: &str, path: &str) -> Post {
    let slug = path.trim_end_matches('/').rsplit('/').next().unwrap();
    Post(Vec::new(), String::new())
        .with("title", &format!("Title {id}"))
        .with("link", &format!("{ADDRESS}{path}"))
        .with("wp:post_id", &id.to_string())
        .with("wp:post_type", kind)
        .with("wp:post_name", slug)
        .with("wp:status", "publish")
        .with("wp:post_date", "2024-03-04 10:00:00")
        .with("wp:post_date_gmt", "2024-03-04 10:00:00")
        .with("dc:creator", "login7")
}

fn post(id: u32, slug: &str) -> Post {
    item(id, "post", &format!("/2024/03/{slug}/"))
}

fn page(id: u32, path: &str) -> Post {
    item(id, "page", path)
}

fn attachment(id: u32, parent: u32, path: &str) -> Post {
    item(id, "attachment", &format!("/file-{id}/"))
        .with("wp:status", "inherit")
        .with("wp:post_parent", &parent.to_string())
        .with("wp:attachment_url", &upload(path))
}

fn upload(path: &str) -> String {
    format!("{ADDRESS}/wp-content/uploads/{path}")
}

impl Post {
    fn with(mut self, name: &'static str, text: &str) -> Self {
        self.0.retain(|(other, _)| *other != name);
        self.0.push((name, text.to_owned()));
        self
    }

    fn content(self, html: &str) -> Self {
        self.with("content:encoded", html)
    }

    fn raw(self, xml: &str) -> Self {
        Self(self.0, self.1 + xml)
    }

    fn meta(self, key: &str, value: &str) -> Self {
        self.raw(&format!(
            "<wp:postmeta><wp:meta_key>{key}</wp:meta_key><wp:meta_value>{value}</wp:meta_value></wp:postmeta>"
        ))
    }

    fn term(self, taxonomy: &str, slug: &str) -> Self {
        let name = slug.to_uppercase();
        self.raw(&format!("<category domain=\"{taxonomy}\" nicename=\"{slug}\">{name}</category>"))
    }
}

/// The first item is on line 4.
fn export(posts: &[Post]) -> String {
    let items = posts.iter().map(|Post(fields, raw)| {
        let fields =
            fields.iter().map(|(name, text)| format!("<{name}><![CDATA[{text}]]></{name}>"));
        format!("<item>{}{raw}</item>\n", fields.collect::<String>())
    });
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rss xmlns:wp=\"http://wordpress.org/export/1.2/\">\n\
         <channel><title>Fen</title><link>{ADDRESS}</link><wp:author><wp:author_login>login7</wp:author_login>\
         <wp:author_email>editor@fen.example</wp:author_email><wp:author_display_name>The editors\
         </wp:author_display_name></wp:author>\n{}</channel></rss>\n",
        items.collect::<String>()
    )
}

fn import(site: &Site, flags: &[&str]) -> Run {
    site.run(&[&["import", "export.xml", "--into", "site"], flags].concat())
}

fn build(site: &Site) -> Run {
    site.run(&["build", "--root", "site", "--out", "public"]).succeeds()
}

fn with_export(posts: &[Post]) -> Site {
    let site = Site::empty();
    site.file("export.xml", export(posts));
    site
}

/// Imported and built, with `content/assets/` as the uploads.
fn built(site: Site) -> Site {
    import(site.file("content/assets/.keep", ""), &["--strict", "--assets", "content/assets"])
        .succeeds();
    assert_eq!(build(&site).stderr.matches("warning").count(), 0);
    site
}

#[track_caller]
fn redirect(site: &Site, from: &str) -> String {
    let rules = site.read("public/_redirects");
    let rule = rules.lines().find(|rule| rule.split_whitespace().next() == Some(from));
    rule.unwrap_or_else(|| panic!("no {from} in {rules}"))
        .split_whitespace()
        .nth(1)
        .unwrap()
        .to_owned()
}
