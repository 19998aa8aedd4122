//! Withholds the pages and the project's files that its web server refused to visitors.

use std::path::Path;

use silverleaf_core::source::walk;
use silverleaf_ss::resources;

use crate::htaccess::{AccessRules, Resource};
use crate::model::{Access, Export, ItemId, ProjectTheme};
use crate::public;

/// Restricts each page whose URL the project's `.htaccess` files refuse.
pub(crate) fn restrict_pages(export: &mut Export, rules: &mut AccessRules) {
    let all = export.pages().map(|(id, _)| id);
    let pages: Vec<ItemId> = all.filter(|&id| public::is_viewable(export, id)).collect();

    for page in pages {
        if rules.refuses(&silverleaf_core::url::decode(&export.path(page)), Resource::Page) {
            export.items[page.0].access = Access::Restricted;
        }
    }
}

/// Drops the files of `public/` and of the themes that an `.htaccess` refuses.
pub(crate) fn restrict_theme_files(
    theme: &mut ProjectTheme,
    project: &Path,
    rules: &mut AccessRules,
) {
    rules.mount("/themes/", &project.join("themes"));

    theme.files.retain(|_, source| {
        let path = walk::slashed(source.strip_prefix(project).unwrap_or(source));
        if let Some(in_web_root) = path.strip_prefix("public/") {
            return !rules.refuses(&format!("/{in_web_root}"), Resource::File);
        }

        // The top of a theme is often closed, since the server is given only its subfolders.
        match path.splitn(4, '/').collect::<Vec<_>>()[..] {
            ["themes", name, folder, _] if resources::is_for_web(&path) => {
                let top = format!("/themes/{name}/{folder}/");
                !rules.refuses_below(&top, &format!("/{path}"), Resource::File)
            }
            _ => true,
        }
    });
    theme.drop_empty_web_root();
}
