use super::*;

#[derive(Debug, PartialEq)]
enum Outcome {
    Open,
    Closed,
    MayBeClosed,
}
use Outcome::{Closed, MayBeClosed, Open};

/// A path that ends with a slash is a page's. In a file's text, `;` stands for a line break.
fn outcome(files: &[(&str, &str)], path: &str) -> Outcome {
    let mut rules = AccessRules {
        host: None,
        ignored: Vec::new(),
        mounts: Vec::new(),
        files: HashMap::new(),
        regexes: RegexCache::default(),
        withheld: BTreeMap::new(),
    };
    for (folder, text) in files {
        rules.add(folder, folder, &text.replace(';', "\n"));
    }

    rules.refuses(path, if path.ends_with('/') { Resource::Page } else { Resource::File });
    match rules.withheld.values().next() {
        None => Open,
        Some(withheld) if withheld.is_uncertain => MayBeClosed,
        Some(_) => Closed,
    }
}

#[track_caller]
fn check(cases: &[(&str, Outcome)]) {
    for (text, expected) in cases {
        assert_eq!(outcome(&[("/docs/", text)], "/docs/2026/rota.pdf"), *expected, "{text}");
    }
}

#[test]
fn the_syntax_of_apache_2_2() {
    check(&[
        ("Options -Indexes; # Deny from all", Open),
        ("deny FROM All", Closed),
        ("Order allow,deny", Closed),
        ("Order Deny,Allow; Deny from all; Allow from 192.0.2.0/24 .example.org", Closed),
        ("Order deny,allow; Deny from all; Allow from all", Open),
        ("Order allow,deny; Allow from all; Deny from all", Closed),
        ("Order allow,deny; Allow from all; Deny from 192.0.2.1", Open),
        ("AuthType Basic; Require user ann; Satisfy Any; Allow from all", Open),
        ("Require valid-user; Satisfy Any; Deny from all; Allow from 192.0.2.1", Closed),
        ("Require valid-user; Allow from all", Closed),
        ("Satisfy Any; Deny from all", Closed),
        ("Deny \\;from all", Closed),
    ]);
}

#[test]
fn the_syntax_of_apache_2_4() {
    check(&[
        ("Require all granted", Open),
        ("Require all denied", Closed),
        ("Require ip 192.0.2.1; Require local; Require group crew", Closed),
        ("AuthType Basic; AuthName \"No requirement\"", Open),
        ("<RequireAll>; Require all granted; Require not ip 192.0.2.1; </RequireAll>", Open),
        ("<RequireAll>; Require all granted; Require valid-user; </RequireAll>", Closed),
        ("<RequireAny>; Require valid-user; Require method GET; </RequireAny>", Open),
        (
            "<RequireAll>;Require all granted;<RequireNone>;Require host a;</RequireNone>;</RequireAll>",
            Open,
        ),
        ("Require expr \"%{TIME_HOUR} -lt 17\"", MayBeClosed),
    ]);
}

#[test]
fn sections_choose_what_applies() {
    check(&[
        ("<Files rota.pdf>; Require all denied; </Files>", Closed),
        ("<Files \"*.p?[a-f]\">; Deny from all; </Files>", Closed),
        ("<Files *.doc>; Require all denied; </Files>", Open),
        (r#"<Files ~ "\.(pdf|xls)$">; Require valid-user; </Files>"#, Closed),
        (r#"<FilesMatch "^(?!rota)">; Require all denied; </FilesMatch>"#, Open),
        (r#"<FilesMatch "\.(?i:PDF)$">; Allow from all; </FilesMatch>; Deny from all"#, Open),
        ("<Limit POST PUT>; Require valid-user; </Limit>", Open),
        ("<Limit GET POST>; Require valid-user; </Limit>", Closed),
        ("<LimitExcept GET>; Require all denied; </LimitExcept>", Open),
        ("<IfModule mod_authz_core.c>; Require all denied; </IfModule>", Closed),
        ("<IfModule !mod_authz_core.c>; Deny from all; </IfModule>", Closed),
        ("<IfModule !mod_rewrite.c>; Deny from all; </IfModule>", Open),
        ("<IfVersion >= 2.4>; Require all denied; </IfVersion>", Closed),
        ("<If \"%{REQUEST_URI} =~ m#^/docs/2026#\">; Require valid-user; </If>", Closed),
        ("<If \"%{REQUEST_URI} == '/a'\">; Require valid-user; </If>", Open),
        ("<If \"%{REQUEST_URI} == '/a'\">; </If>; <Else>; Require valid-user; </Else>", Closed),
        ("<If \"%{HTTP_HOST} == 'test.example'\">; Require valid-user; </If>", MayBeClosed),
        ("Require valid-user; <IfDefine LIVE>; Require all granted; </IfDefine>", Closed),
        ("<Files a.txt>; Require all granted", MayBeClosed),
        ("</Files>", MayBeClosed),
    ]);
}

#[test]
fn environment_variables() {
    check(&[
        ("SetEnvIfNoCase User-Agent ^wget bad; Deny from env=bad", Open),
        ("SetEnvIf Request_URI ^/docs/2026/ secure; Deny from env=secure", Closed),
        ("SetEnvIf Request_URI rota open; Require env open; Require valid-user", Open),
        ("SetEnvIf Cookie member=1 ok; Require env ok", Closed),
        ("SetEnvIf Host ^test\\. staging; Deny from env=staging", MayBeClosed),
        ("SetEnvIf Referer example\\.org own; Order allow,deny; Allow from env=own", Open),
        ("SetEnvIf Referer spam bad; Deny from env=bad", Open),
    ]);
}

#[test]
fn rewrites_and_redirects() {
    check(&[
        ("RewriteEngine On; RewriteRule ^2026/ - [F,L]", Closed),
        ("RewriteEngine Off; RewriteRule ^2026/ - [F,L]", Open),
        ("RewriteRule \\.PDF$ - [NC,R=404]", Closed),
        ("RewriteRule !\\.jpg$ - [G]", Closed),
        ("RewriteRule rota - [L]; RewriteRule .* - [F]", Open),
        ("RewriteRule rota - [S=1]; RewriteRule .* - [F]", Open),
        ("RewriteCond %{REQUEST_URI} !\\.(?i:jpg|pdf)$; RewriteRule .* - [F]", Open),
        ("RewriteCond %{REQUEST_URI} !\\.(?i:jpg|png)$; RewriteRule .* - [F]", Closed),
        (
            "RewriteCond %{QUERY_STRING} a [OR]; RewriteCond %{HTTPS} =on; RewriteRule . - [F]",
            Closed,
        ),
        ("RewriteCond %{HTTP_USER_AGENT} (spider|bot) [NC]; RewriteRule .* - [F]", Open),
        ("RewriteCond %{HTTP_REFERER} !example\\.org; RewriteRule \\.pdf$ - [F]", Open),
        ("RewriteCond %{HTTP_COOKIE} !logged_in; RewriteRule .* - [F]", Closed),
        ("RewriteCond %{HTTP_COOKIE} !logged_in; RewriteRule .* /login [R,L]", MayBeClosed),
        (
            "RewriteCond %{HTTP_HOST} !^www; RewriteRule (.*) https://www.example.org/$1 [R=301]",
            Open,
        ),
        ("RewriteCond %{REQUEST_FILENAME} !-f; RewriteRule .* ../index.php [QSA]", Open),
        ("RewriteCond %{REQUEST_URI} ^(.*)$; RewriteRule .* ../main.php?url=%1 [QSA]", MayBeClosed),
        ("RedirectMatch 403 /2026(/|$)", Closed),
        ("Redirect gone /docs/2026", Closed),
        ("Redirect 404 /docs/20", Open),
        ("Redirect 301 /docs /papers", Open),
    ]);
}

#[test]
fn a_folder_inherits_its_rules_and_may_replace_them() {
    let below = |outer, inner| outcome(&[("/", outer), ("/docs/", inner)], "/docs/rota.pdf");
    assert_eq!(below("Require valid-user", "Options -Indexes"), Closed);
    assert_eq!(below("Require valid-user", "Require all granted"), Open);
    assert_eq!(below("Require valid-user", "Allow from all"), Closed);
    assert_eq!(below("Require valid-user", "Satisfy Any; Allow from all"), Open);
    assert_eq!(below("Deny from all", "Require all granted"), Closed);
    assert_eq!(below("<Files *.pdf>; Require all denied; </Files>", "Require all granted"), Closed);
    assert_eq!(below("RewriteRule ^docs/ - [F]", "RewriteEngine On"), Closed);
    assert_eq!(below("RewriteRule .* index.php", "RewriteEngine Off"), Open);
}

#[test]
fn pages_go_through_the_front_controller() {
    let root = "<Files crew>; Require valid-user; </Files>; RewriteRule ^old/ - [F];\
                RewriteCond %{REQUEST_FILENAME} !-f; RewriteRule .* index.php";
    assert_eq!(outcome(&[("/", root)], "/about/"), Open);
    assert_eq!(outcome(&[("/", root)], "/crew/rota/"), Closed);
    assert_eq!(outcome(&[("/", root)], "/old/news/"), Closed);
}
