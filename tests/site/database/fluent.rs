//! Sites that Fluent has translated.

use super::Dump;
use crate::support::assert_contains;

/// The base tables hold what was saved last, which no visitor sees.
fn translated(rows: &str) -> Dump {
    Dump::with_pages("1|Page|0|home|Canary\n2|Page|0|canary|Canary\n3|Page|2|canary|Canary")
        .table("Fluent_Locale", "ID|Locale|URLSegment|IsGlobalDefault\n1|de_DE|de|0\n2|en_NZ|en|1\n3|de_AT|at|0")
        .table("Fluent_FallbackLocale", "ID|ParentID|LocaleID|Sort:int\n1|3|1|1")
        .table("SiteTree_Localised", "ID|RecordID|Locale|URLSegment|Title\n1|3|de_DE|canary|Canary")
        .table(
            "SiteTree_Localised_Live",
            &format!("ID|RecordID|Locale|URLSegment|Title|Content:text\n1|1|en_NZ|home|Hello\n2|1|de_DE|home|Hallo\n{rows}"),
        )
}

#[test]
fn each_locale_has_its_own_rows_or_those_of_its_fallback() {
    let site = translated(
        "3|2|de_DE|wir|Wir|<p>Deutsch</p>\n4|2|de_AT|mia|Mia\n5|3|en_NZ|canary|Canary\n6|3|de_AT|kind|Kind",
    )
    .table("SiteConfig_Localised", "ID|RecordID|Locale|Title\n1|1|de_DE|Probe")
    .in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
    let mut pages = site.urls();
    pages.retain(|path| !site.html(path).contains("http-equiv=\"refresh\""));
    assert_eq!(pages, ["/at/", "/at/mia/", "/at/mia/kind/", "/de/", "/de/wir/", "/en/"]);
    assert_contains(&site.html("/at/"), &["Hallo", "Probe"]);
    assert_contains(&site.html("/de/wir/"), &["<p>Deutsch"]);
    assert!(!site.html("/at/mia/").contains("<p>Deutsch"));
}

#[test]
fn a_filter_hides_a_page_and_a_restriction_holds_in_every_locale() {
    let rows = "3|2|en_NZ|us|Us\n4|2|de_DE|canary|Canary";
    let site = translated(rows)
        .table(
            "SiteTree_FilteredLocales",
            "ID|SiteTreeID|Fluent_LocaleID\n1|1|1\n2|1|2\n3|1|3\n4|2|2",
        )
        .in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
    assert_contains(&site.read("public/_redirects"), &["/us/ /en/us/ 30"]);

    let pages =
        "ID|ClassName|URLSegment|Title|CanViewType\n1|Page|home|Home\n2|Page|a|A|LoggedInUsers";
    let site = translated("4|2|de_DE|canary|Canary").table("SiteTree_Live", pages).in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
}

#[test]
fn a_locale_with_a_domain_gets_a_base_url() {
    let site = translated("")
        .table(
            "Fluent_Locale",
            "ID|Locale|URLSegment|IsGlobalDefault|DomainID\n1|de_DE|de|0|1\n2|en_NZ|en|1|2",
        )
        .table("Fluent_Domain", "ID|Domain|DefaultLocaleID\n1|example.de|1\n2|example.com|2")
        .in_site();
    site.import_and_build(&[]);
    assert_contains(&site.html("/example.de/"), &["Hallo", "href=\"https://example.com/\""]);
}

#[test]
fn a_translation_can_be_closed_on_its_own() {
    let rows = "ID|RecordID|Locale|URLSegment|Title|CanViewType\n1|1|en_NZ|home|Hello|Anyone\n\
                2|1|de_DE|home|Hallo|Anyone\n3|2|en_NZ|us|Us|Anyone\n4|2|de_DE|canary|Canary|LoggedInUsers";
    let site = translated("").table("SiteTree_Localised_Live", rows).in_site();
    site.keeps_secret(&site.import_and_build(&[]), "canary");
    assert_contains(&site.html("/en/us/"), &["Us"]);
}
