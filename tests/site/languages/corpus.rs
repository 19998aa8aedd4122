//! Real catalogues, and sites that Fluent has translated.

use super::{for_counts, printing};
use crate::corpus::{corpus, files_in, import_dump, rows, title_at};
use crate::support::reference;
use crate::support::{Run, Site, assert_contains};

#[test]
#[ignore = "needs the corpus"]
fn every_real_catalogue_loads() {
    let folders = corpus("translations").read_dir().unwrap().map(|it| it.unwrap().file_name());
    let files: Vec<_> =
        folders.flat_map(|name| files_in(&corpus("translations").join(name))).collect();
    assert!(files.len() > 20);
    for file in files {
        let name = file.file_name().unwrap().to_str().unwrap();
        let locale = name.rsplit('.').nth(1).unwrap();
        let site = printing(locale, "");
        site.file(&format!("lang/{name}"), std::fs::read(&file).unwrap()).build();
        let report = site.run(&["i18n", "collect", "--message-format", "json"]).succeeds().json();
        let keys = report["locales"][locale]["unused"].as_array().unwrap();
        assert!(keys.len() > 30, "{}: {}", file.display(), keys.len());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_catalogues_give_the_right_plural_forms() {
    let redirectors = r"key='SilverStripe\\CMS\\Model\\RedirectorPage.PLURALS'";
    let choices = "key='You must select at least {{ limit }} choice.|You must select at least \
                   {{ limit }} choices.', limit=n";
    let (months, days) =
        ["x_months", "x_days"].map(|it| format!("key='datetime.distance_in_words.{it}'")).into();
    // Each message gives its forms, and `order` says which goes with each count.
    let (slavic, arabic) = ([2, 0, 1, 2, 2, 1, 2], [0, 1, 2, 3, 4, 4, 5]);
    for (file, arguments, forms, order) in [
        ("rails-i18n/pl.yml", &*months, &["miesiąc", "miesiące", "miesięcy"][..], slavic),
        ("django-comments/pl.po", "key='flagged'", &["wany", "wane", "wanych"], slavic),
        ("symfony-validator/validators.pl.xlf", choices, &["opcję.", "opcje.", "opcji."], slavic),
        ("django-comments/ru.po", "key='flagged'", &["отмечен", "отмечено", "отмечено"], slavic),
        (
            "silverstripe-cms/ru.yml",
            redirectors,
            &["ца перенаправления", "цы перенаправления", "ц перенаправления"],
            slavic,
        ),
        (
            "rails-i18n/ar.yml",
            &*days,
            &["صفر أيام", "واحد", "يومان", "5 أيام", "2 يوم", "0 يوم"],
            arabic,
        ),
        (
            "django-comments/ar.po",
            "key='flagged'",
            &["يوجد", "عليه علامة", "عليهما علامة", "عليها علامة", "عليها علامة", "عليها علامة"],
            arabic,
        ),
    ] {
        let name = file.rsplit('/').next().unwrap();
        let site = printing(name.rsplit('.').nth(1).unwrap(), &for_counts(arguments));
        let bytes = std::fs::read(corpus(&format!("translations/{file}"))).unwrap();
        let printed = site.file(&format!("lang/{name}"), bytes).build().body("/");
        assert_eq!(printed.matches(';').count(), order.len(), "{printed}");
        for (text, form) in printed.split(';').zip(order) {
            assert!(text.ends_with(forms[form]), "{file}: {printed}");
        }
    }
}

#[test]
fn the_translated_reference_site_has_the_cmss_pages_and_keeps_its_secrets() {
    let project = reference("wetland-tours");
    let site = Site::empty();
    let mut import = site.command(&["import", "--into", "."]);
    Run::of(import.arg(project.join("site.sspak"))).succeeds();
    site.run(&["build"]).succeeds();
    let urls = rows(&reference("wetland-tours/urls.tsv"));
    assert!(urls.len() > 40);
    for row in &urls[1..] {
        let path = format!("{}/", row[0].trim_end_matches('/'));
        if path.ends_with("/home/") {
            assert_contains(&site.read("public/_redirects"), &[&format!("{path} /en/ 30")]);
            continue;
        }
        let is_prefixed = ["/en/", "/de/", "/at/"].iter().any(|it| path.starts_with(it));
        let exists = site.path(&format!("public{path}index.html")).exists();
        assert_eq!(exists, row[1] != "404", "{path}");
        if row[1] == "200" && is_prefixed {
            assert_eq!(title_at(&site, &path), row[3].replace(" – ", " · "));
        }
    }
    for canary in rows(&reference("wetland-tours/canaries.txt")) {
        site.never_mentions("", &canary[0]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_real_dump_with_fluent_and_elemental_builds_in_both_locales() {
    let site = import_dump("fluent-elemental-ss5");
    for language in ["de", "en"] {
        let home = site.html(&format!("/{language}/"));
        assert_contains(&home, &[&format!("lang=\"{language}"), "element-content"]);
    }
}
