//! Files and pages that an `.htaccess` keeps from visitors.

use super::{Dump, sspak};
use crate::support::{Site, assert_contains};

const PASSWORD: &str = "AuthType Basic\nAuthUserFile /srv/hunter2\nRequire valid-user\n";

fn linking_to(paths: &[&str]) -> Dump {
    let links: String =
        paths.iter().map(|path| format!("<a href=\"assets/{path}\">File</a>")).collect();
    Dump::with_pages(&format!("1|Page|0|home|Home|Inherit|<p>{links}</p>"))
}

#[test]
fn closed_folders_and_files_of_the_web_root_the_assets_and_the_theme_stay_out() {
    let site = linking_to(&["crew/2026/rota.txt", "crew/open/map.txt", "pay.txt", "menu.txt"])
        .in_site()
        .with_project();
    for (folder, rules) in [
        ("public/trustees", PASSWORD),
        ("public/attic", "Order deny,allow\r\nDeny from all\r\n"),
        ("public/leaflets", "Options -Indexes"),
        ("public/assets", "<Files pay.txt>\nRequire all denied\n</Files>"),
        ("public/assets/crew", PASSWORD),
        ("public/assets/crew/open", "Require all granted"),
        ("themes/one/drafts", "Require all denied"),
    ] {
        site.file(&format!("project/{folder}/.htaccess"), rules);
    }
    for closed in [
        "public/trustees/index.html",
        "public/attic/old/a.json",
        "public/assets/pay.txt",
        "public/assets/crew/2026/rota.txt",
        "themes/one/drafts/a.css",
    ] {
        site.file(&format!("project/{closed}"), "canary");
    }
    for open in ["leaflets/knots.txt", "assets/crew/open/map.txt", "assets/menu.txt"] {
        site.file(&format!("project/public/{open}"), "Open");
    }

    let import = site.import_and_build(&["--project", "project"]);
    site.keeps_secret(&import, "canary");
    site.keeps_secret(&import, "hunter2");
    import.says(&[
        "keeps visitors from 1 file",
        "--ignore-htaccess project/public/trustees/.htaccess",
    ]);
    for open in ["leaflets/knots.txt", "assets/crew/open/map.txt", "assets/menu.txt"] {
        assert_eq!(site.read(&format!("public/{open}")), "Open");
    }

    site.import_and_build(&[
        "--project",
        "project",
        "--ignore-htaccess",
        "project/public/trustees/.htaccess",
    ]);
    assert_eq!(site.read("public/trustees/index.html"), "canary");
    site.import(&["--project", "project", "--ignore-htaccess", "nowhere"])
        .succeeds()
        .says(&["names no file"]);
}

#[test]
fn the_files_in_an_sspak_count_too() {
    // The secure assets module hands each download in a folder to a script.
    let by_script = b"RewriteEngine On\nRewriteCond %{REQUEST_URI} ^(.*)$\nRewriteRule .* ../framework/main.php?url=%1 [QSA]";
    let assets: [(&str, &[u8]); 5] = [
        ("assets/crew/rota.txt", b"canary"),
        ("assets/crew/.htaccess", PASSWORD.as_bytes()),
        ("assets/board/.htaccess", by_script),
        ("assets/board/minutes.txt", b"canary"),
        ("assets/menu.txt", b"Soup"),
    ];
    let site = Site::empty();
    site.file(
        "dump.sql",
        sspak(&linking_to(&["Crew/Rota.txt", "board/minutes.txt", "menu.txt"]), &assets),
    );

    let import = site.import_and_build(&[]);
    site.keeps_secret(&import, "canary");
    import.says(&["dump.sql/assets/crew/.htaccess:3", "warning: this .htaccess may keep visitors"]);
    assert_eq!(site.read("public/assets/menu.txt"), "Soup");
}

#[test]
fn the_rules_that_every_site_has_keep_out_nothing_that_is_served() {
    let root = "<Files *.yml>\nRequire all denied\n</Files>\n<IfModule mod_rewrite.c>\nRewriteEngine On\n\
                RewriteRule ^vendor(/|$) - [F,L,NC]\nRewriteCond %{REQUEST_FILENAME} !-f\nRewriteRule .* index.php\n</IfModule>";
    let by_rewrite = "RewriteCond %{REQUEST_URI} !^[^.]*[^\\/]*\\.(?i:jpg|txt)$\nRewriteRule .* - [F]\n\
                      RewriteCond %{REQUEST_FILENAME} !-f\nRewriteRule .* ../index.php [QSA]";
    let by_list = "Deny from all\n<FilesMatch \"\\.(?i:jpg|txt)$\">\nAllow from all\n</FilesMatch>";
    for assets in [by_rewrite, by_list] {
        let site = linking_to(&["Uploads/menu.v2.TXT"]).in_site().with_project();
        site.file("project/.htaccess", "RewriteEngine On\nRewriteRule ^(.*)$ public/$1")
            .file("project/public/.htaccess", root)
            .file("project/public/robots.txt", "User-agent: *")
            .file("project/public/assets/.htaccess", assets)
            .file("project/public/assets/Uploads/menu.v2.TXT", "Soup");

        let import = site.import_and_build(&["--project", "project", "--strict"]);
        assert!(!import.stderr.contains("htaccess"), "{}", import.stderr);
        assert_eq!(site.read("public/assets/Uploads/menu.v2.TXT"), "Soup");
        assert_eq!(site.read("public/robots.txt"), "User-agent: *");
    }
}

#[test]
fn pages_below_a_closed_url_stay_out_and_a_closed_site_is_an_error() {
    let site = Dump::with_pages("1|Page|0|home|Home\n2|Page|0|crew|canary\n3|Page|2|rota|canary")
        .in_site()
        .with_project();
    let by_path = format!(
        "SetEnvIf Request_URI ^/crew closed\n{PASSWORD}Order allow,deny\nAllow from all\nDeny from env=closed\nSatisfy any"
    );
    site.file("project/public/.htaccess", by_path);
    let import = site.import_and_build(&["--project", "project"]);
    site.keeps_secret(&import, "canary");
    assert_contains(&import.stderr, &["keeps visitors from 2 pages"]);

    site.file("project/public/.htaccess", PASSWORD);
    site.import(&["--project", "project"])
        .fails()
        .says(&["--ignore-htaccess", "nothing is imported"]);
}
