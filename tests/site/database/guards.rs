//! Pages and blocks that the project's PHP may keep from visitors.

use super::Dump;
use crate::support::{Run, Site, assert_contains};

const PAGES: &str =
    "1|Page|0|home|Home\n2|CrewPage|0|crew|Crew canary\n3|Page|2|rota|Rota canary|Inherit";
const CREW_PAGE: &str = "class CrewPage extends Page {}";
const CHECK: &str = "function canView($member = null) { return Permission::check('CREW'); }";

/// A project with this code, whose page classes and controllers are otherwise plain.
fn project(code: &str, config: &str) -> Site {
    let site = Dump::with_pages(PAGES).in_site().with_project();
    let own_page = if code.contains("class CrewPage ") { "" } else { CREW_PAGE };
    site.file("project/app/src/Crew.php", format!("<?php\n{own_page}\n{code}"))
        .file(
            "project/app/src/PageController.php",
            "<?php class PageController extends ContentController {}",
        )
        .file("project/app/_config/crew.yml", config);
    site
}

fn import(site: &Site, more: &[&str]) -> Run {
    site.import(&[&["--project", "project"], more].concat())
}

fn in_page(members: &str) -> String {
    format!("class CrewPage extends Page {{ {members} }}")
}

fn in_controller(members: &str) -> String {
    format!("class CrewPageController extends PageController {{ {members} }}")
}

fn in_init(statements: &str) -> String {
    in_controller(&format!("function init() {{ parent::init(); {statements} }}"))
}

/// The page and its child stay out, with a warning that names the flag, and that flag lets them in.
#[track_caller]
fn assert_guarded(site: &Site, guard_class: &str) {
    let flag = format!("--public-class {guard_class}");
    let run = import(site, &[]).succeeds();
    assert!(run.stderr.contains(&flag), "{}", site.read("project/app/src/Crew.php"));

    let run = run.says(&["warning:", "`CrewPage`"]);
    assert_contains(&run.stdout, &["Imported 1 page,"]);
    site.never_mentions("site", "canary");
    assert!(!run.stderr.contains("return "), "{}", run.stderr);

    assert_contains(
        &import(site, &["--public-class", guard_class]).succeeds().stdout,
        &["Imported 3 pages"],
    );
}

#[track_caller]
fn assert_open(code: &str, config: &str) {
    let run = import(&project(code, config), &["--strict"]);
    assert!(run.stdout.contains("Imported 3 pages"), "{code}\n{}", run.stderr);
}

#[test]
fn a_can_view_that_decides_keeps_its_pages_out() {
    for body in [
        "return (bool) ($member ?: Security::getCurrentUser());",
        "if ($this->TradeOnly) { return false; } return parent::canView($member);",
        "return parent::canView($member) && $this->isOpen();",
        "$can = true; if (!$member) { $can = false; } return $can;",
        "if ($member) { return true; }",
        "return $this->extendedCan('canEdit', $member);",
        "return $this->Parent()->canView($member);",
        "if (!$member) { Security::permissionFailure(); } return true;",
    ] {
        let code = in_page(&format!("public function CanView($member = null) {{ {body} }}"));
        assert_guarded(&project(&code, ""), "CrewPage");
    }
}

#[test]
fn it_counts_in_an_ancestor_a_trait_an_extension_and_a_module() {
    let extension = format!("class CrewOnly extends DataExtension {{ {CHECK} }}");
    let cases = [
        (
            format!(
                "class CrewOnly extends Page {{ {CHECK} }} class CrewPage extends CrewOnly {{}}"
            ),
            "",
        ),
        (format!("trait CrewOnly {{ {CHECK} }} {}", in_page("use CrewOnly;")), ""),
        (extension.clone(), "CrewPage: {extensions: {crew: CrewOnly}}"),
        (extension.clone() + &in_page("private static $extensions = [CrewOnly::class];"), ""),
        (
            format!("trait CrewOnly {{ {CHECK} }} class A extends Extension {{ use CrewOnly; }}"),
            "CrewPage: {extensions: [A]}",
        ),
        (
            format!("class CrewOnly extends CrewPage {{ {CHECK} }}"),
            "Injector: {CrewPage: {class: CrewOnly}}",
        ),
    ];
    for (code, config) in cases {
        assert_guarded(&project(&code, config), "CrewOnly");
    }

    for call in [
        "CrewPage::add_extension(CrewOnly::class);",
        "Object::add_extension('CrewPage', 'CrewOnly');",
    ] {
        let site = project(&extension, "");
        site.file("project/app/_config.php", format!("<?php {call}"));
        assert_guarded(&site, "CrewOnly");
    }

    let site = project("", "");
    site.file("project/vendor/acme/gate/_config/a.yml", "CrewPage: {extensions: [Acme\\CrewOnly]}")
        .file(
            "project/vendor/acme/gate/src/CrewOnly.php",
            format!("<?php namespace Acme; {extension}"),
        );
    assert_guarded(&site, "CrewOnly");
}

#[test]
fn a_can_view_that_only_allows_or_defers_changes_nothing() {
    for body in [
        "return true;",
        "return parent::canView($member);",
        "if (Permission::check('ADMIN')) { return true; } else { return (bool) parent::canView($member); }",
        "$extended = $this->extendedCan(__FUNCTION__, $member); if ($extended !== null) return $extended; return TRUE;",
        "return Permission::check('ADMIN') || parent::canView($member);",
    ] {
        assert_open(&in_page(&format!("function canView($member = null) {{ {body} }}")), "");
    }

    let config = "CrewPage: {extensions: [A]}";
    assert_open(
        "class A extends Extension { function canView($m) { if ($m) { return true; } } }",
        config,
    );
    assert_open(
        "class A extends Extension { function canView($m) { return $m ? true : null; } }",
        config,
    );
    assert_open(
        &in_page("function canEdit($m = null) { return false; } /* function canView */"),
        "",
    );
    assert_open(&format!("class Beer extends DataObject {{ {CHECK} }}"), "");
}

#[test]
fn a_controller_that_can_turn_a_visitor_away_keeps_its_pages_out() {
    for code in [
        in_init("if (!Security::getCurrentUser()) { return Security::permissionFailure($this); }"),
        in_init("BasicAuth::requireLogin($this->getRequest(), 'Crew');"),
        in_init("if (!$this->hasTicket()) { $this->httpError(403); }"),
        in_init("if (Member::currentUserID()) { return; } $this->redirect('/');"),
        in_init(
            "$s = $this->getRequest()->getSession(); $ok = $s->get('ok'); $ok or $this->redirect('/age');",
        ),
        in_init("if ($a) {} elseif (empty($_COOKIE['ok'])) { exit; }"),
        in_init("if (!$open) { $this->redirect(Security::login_url()); }"),
        in_init("if ($this->data()->Withdrawn) { $this->httpError(404); }"),
        in_init("throw new HTTPResponse_Exception('No', 401);"),
        in_init("Gate::check();")
            + "class Gate { static function check() { Security::permissionFailure(); } }",
        in_controller(
            "function init() { $this->guard(); } function guard() { if (!$this->isCrew()) $this->redirect('/'); } function isCrew() { return Permission::check('CREW'); }",
        ),
        in_controller(
            "function index() { if (!Security::getCurrentUser()) { return $this->renderWith('Login'); } return []; }",
        ),
        in_controller(
            "function Content() { return Member::currentUser() ? $this->Content : 'Log in'; }",
        ),
        in_controller("private static $allowed_actions = ['index' => 'CREW'];"),
    ] {
        assert_guarded(&project(&code, ""), "CrewPageController");
    }
}

#[test]
fn a_controller_is_found_under_each_of_its_names() {
    let init = "function init() { Security::permissionFailure(); }";
    assert_guarded(
        &project(&format!("class CrewPage_Controller extends Page_Controller {{ {init} }}"), ""),
        "CrewPage_Controller",
    );

    let gate = format!("class Gate extends PageController {{ {init} }}");
    for code in [
        in_page("private static $controller_name = Gate::class;"),
        in_page("function getControllerName() { return Gate::class; }"),
        "class CrewPageController extends Gate {}".to_owned(),
    ] {
        assert_guarded(&project(&(code + &gate), ""), "Gate");
    }

    let extension = "class Gate extends Extension { function onAfterInit() { Security::permissionFailure(); } }";
    assert_guarded(&project(extension, "CrewPageController: {extensions: [Gate]}"), "Gate");
}

#[test]
fn an_ordinary_controller_changes_nothing() {
    for statements in [
        "if (Security::getCurrentUser()) { Requirements::clear(); } if (!$https) { $this->redirect('https://a'); }",
        "$member = Security::getCurrentUser(); if ($member && $member->MustRenew) { $this->redirect('/renew'); }",
        "if (Director::isTest()) { BasicAuth::requireLogin('Staging'); }",
        "if ($this->getRequest()->param('ID')) { $this->httpError(404); }",
        "/* Security::permissionFailure(); */ $hint = 'permissionFailure';",
    ] {
        assert_open(&in_init(statements), "");
    }
    assert_open(
        &in_controller(
            "static $allowed_actions = ['edit' => 'ADMIN']; function edit() { Security::permissionFailure(); }",
        ),
        "",
    );
}

#[test]
fn code_that_cannot_be_parsed_fails_closed_and_is_not_quoted() {
    let broken = format!("class CrewPage extends Page {{ const KEY = 'hunter2' ]] {CHECK}");
    let site = project(&broken, "");
    let run = import(&site, &[]).succeeds().says(&["syntax error", "--public-class CrewPage"]);
    site.never_mentions("site", "canary");
    assert!(!run.stderr.contains("hunter2"), "{}", run.stderr);

    let extension = format!("class CrewOnly extends DataExtension {{ {CHECK} }}");
    let site = project(&extension, "CrewPage:\n  extensions: [CrewOnly\n  key: hunter2: b");
    let run = import(&site, &[]).fails().says(&["--public-class CrewOnly"]);
    assert!(!run.stderr.contains("hunter2"), "{}", run.stderr);
}

#[test]
fn a_guard_on_every_page_is_an_error_and_the_flags_open_one_class_or_all() {
    let site = project("", "");
    site.file(
        "project/app/src/Page.php",
        format!("<?php\nclass Page extends SiteTree {{\n{CHECK} }}"),
    );
    import(&site, &[]).fails().says(&[
        "`Page::canView()`",
        "Page.php:3",
        "--public-class Page",
        "nothing is imported",
    ]);
    assert!(!site.path("site").exists());

    assert_contains(
        &import(&site, &["--public-class", "CrewPage"]).succeeds().stdout,
        &["Imported 1 page,"],
    );
    assert_contains(
        &import(&site, &["--public-class", "Page", "--strict"]).succeeds().stdout,
        &["Imported 3 pages"],
    );
    import(&site, &["--public-class", "CrewPaeg"]).fails().says(&["did you mean `CrewPage`"]);
}

#[test]
fn what_stands_before_the_whole_site_counts_where_it_is_live() {
    let middleware = "class Gate { function process($r, $next) { if (!$r->getSession()->get('in')) { return $this->form(); } return $next($r); } }";
    let sites = [
        project("", "SilverStripe\\Security\\BasicAuth: {entire_site_protected: true}"),
        project(
            middleware,
            "Injector: {SilverStripe\\Control\\Director: {properties: {Middlewares: {a: '%$Gate'}}}}",
        ),
        project(
            "class Gate extends Extension { function canViewPages($m) { return (bool) $m; } }",
            "SiteConfig: {extensions: [Gate]}",
        ),
    ];
    for site in sites {
        site.file("dump.sql", Dump::with_pages("1|Page|0|home|Home|Inherit").sql());
        import(&site, &[]).fails().says(&["--public-class", "nothing is imported"]);
    }

    let site = project("", "");
    site.file("project/app/_config.php", "<?php BasicAuth::protect_entire_site();");
    import(&site, &[]).fails().says(&["--public-class BasicAuth"]);
    site.file(
        "project/app/_config.php",
        "<?php if (Director::isTest()) { BasicAuth::protect_entire_site(); }",
    );
    import(&site, &["--strict"]).succeeds();
    assert_open(
        "",
        "---\nOnly: {environment: test}\n---\nBasicAuth: {entire_site_protected: true}",
    );
}

#[test]
fn private_class_leaves_pages_out_without_a_warning_and_without_a_project() {
    let site = project(&in_page(CHECK), "");
    import(&site, &["--strict"]).fails();
    import(&site, &["--strict", "--private-class", "CrewPage"]).succeeds();
    site.never_mentions("site", "canary");

    site.remove("site").import(&["--strict", "--private-class", "CrewPage"]).succeeds();
    site.never_mentions("site", "canary");
}

#[test]
fn an_element_may_defer_to_its_page_but_not_decide() {
    let dump = Dump::with_pages("1|Page|0|home|Home")
        .table("Page_Live", "ID|ElementalAreaID\n1|1")
        .table("ElementalArea_Live", "ID|ClassName\n1|DNADesign\\Elemental\\Models\\ElementalArea")
        .table(
            "Element_Live",
            "ID|ClassName|ParentID|Title\n1|CrewBlock|1|canary\n2|OpenBlock|1|Opening hours",
        );
    let defers = "function canView($m = null) { $page = $this->getPage(); return $page ? $page->canView($m) : true; }";
    let site = project(
        &format!(
            "class CrewBlock extends BaseElement {{ {CHECK} }} class OpenBlock extends BaseElement {{ {defers} }}"
        ),
        "",
    );

    import(site.file("dump.sql", dump.sql()), &[]).succeeds().says(&["1 block of `CrewBlock`"]);
    site.never_mentions("site", "canary");
    assert_contains(&site.read("site/content/pages/home.yml"), &["Opening hours"]);
}

#[test]
fn the_frameworks_own_checks_are_no_guards_and_missing_code_is_noted() {
    let site = project("", "Page: {extensions: [Acme\\Absent]}");
    site.file("project/app/src/PageController.php", "<?php class PageController extends SilverStripe\\CMS\\Controllers\\ContentController {}")
        .file("project/vendor/silverstripe/cms/_config.php", "<?php")
        .file(
            "project/vendor/silverstripe/cms/code/ContentController.php",
            "<?php namespace SilverStripe\\CMS\\Controllers;
             class ContentController { function init() { if (!$this->canView()) Security::permissionFailure(); } }",
        );
    let run = import(&site, &["--strict"])
        .succeeds()
        .says(&["note:", "lacks the code of `Acme\\Absent`"]);
    assert_contains(&run.stdout, &["Imported 3 pages"]);
}

#[test]
fn a_password_or_a_members_switch_in_the_row_keeps_a_page_out() {
    for column in ["BasicAuthUsername", "MembersOnly:tinyint"] {
        let site =
            Dump::with_pages(PAGES).table("CrewPage_Live", &format!("ID|{column}\n2|1")).in_site();
        site.import(&[]).succeeds();
        site.never_mentions("site", "canary");
    }
}

#[test]
fn a_page_that_the_live_site_never_serves_stays_out() {
    for body in [
        "if (Director::isLive()) { $this->httpError(404); }",
        "if (!Director::isDev()) { return $this->redirect('/'); }",
        "if (Director::isDev()) { return; } $this->redirect('/');",
        "if (!SiteConfig::current_site_config()->HasCrew) { $this->httpError(404); }",
        "if (!Environment::getEnv('CREW')) { $this->httpError(404); }",
    ] {
        assert_guarded(&project(&in_init(body), ""), "CrewPageController");
    }

    assert_open(
        &in_init("if (Director::isLive()) { if (!$secure) { $this->redirect($url); } }"),
        "",
    );
    assert_open(&in_init("if (Director::isDev()) { $this->redirect('/'); }"), "");
}

#[test]
fn a_method_that_shows_members_more_keeps_its_pages_out() {
    let getter = "private static $db = ['Rota' => 'Text']; \
        function getRota() { return Security::getCurrentUser() ? $this->getField('Rota') : ''; }";
    assert_guarded(&project(&in_page(getter), ""), "CrewPage");

    let filter = "class Gate extends Extension { function augmentSQL($query) { \
        if (!Security::getCurrentUser()) { $query->addWhere('0'); } } }";
    assert_guarded(&project(filter, "CrewPage: {extensions: [Gate]}"), "Gate");
}

#[test]
fn a_condition_that_cannot_run_does_not_open_the_members_branch() {
    let code = in_page(
        "function IsGuest() { return !Security::getCurrentUser(); } \
         function IsCrew() { return (bool) Security::getCurrentUser(); }",
    );
    let with_template = |template: &str| {
        let site = project(&code, "");
        site.file("project/themes/one/templates/Layout/CrewPage.ss", template);
        site
    };

    for template in [
        "<% if $IsGuest %>Log in<% else %>$Content<% end_if %>",
        "<% if not $IsGuest %>$Content<% end_if %>",
    ] {
        assert_guarded(&with_template(template), "CrewPage");
    }
    for template in [
        "<% if $IsGuest %>Log in<% else %>Log out<% end_if %>",
        "<% if $IsCrew %>$Content<% else %>$Title<% end_if %>",
    ] {
        import(&with_template(template), &["--strict"]).succeeds();
    }
}

#[test]
fn a_password_on_some_urls_keeps_those_pages_out() {
    let config = "SilverStripe\\Core\\Injector\\Injector:\n  \
        SilverStripe\\Security\\BasicAuthMiddleware:\n    \
        properties: {URLPatterns: {'#^home#': false, '#^(home|CREW)#i': ADMIN}}";
    assert_guarded(&project("", config), "BasicAuthMiddleware");
}

#[test]
fn a_login_in_the_router_keeps_every_page_out() {
    let gate = "class Gate extends Extension { function onBeforeInit() { Security::permissionFailure(); } }";
    let config = "SilverStripe\\CMS\\Controllers\\ModelAsController: {extensions: [Gate]}";
    import(&project(gate, config), &[]).fails().says(&["--public-class Gate"]);
}

#[test]
fn a_page_with_a_shortcode_for_members_stays_out() {
    let pages = "1|Page|0|home|Home|Anyone|<p>[loud]Hello[/loud]</p>\n\
                 2|Page|0|rota|Rota|Anyone|<p>[crew]Canary[/crew]</p>";
    for handler in
        ["fn($a, $text) => Security::getCurrentUser() ? $text : ''", "[Codes::class, 'crew']"]
    {
        let site = Dump::with_pages(pages).in_site().with_project();
        site.file(
            "project/app/_config.php",
            format!(
                "<?php ShortcodeParser::get()->register('crew', {handler})->register('loud', 'Codes::loud');
                class Codes {{
                    static function crew($a, $text) {{ return Permission::check('CREW') ? $text : ''; }}
                    static function loud($a, $text) {{ return strtoupper($text); }}
                }}"
            ),
        );

        let run =
            import(&site, &[]).succeeds().says(&["`[crew]`", "--public-class ShortcodeParser"]);
        assert_contains(&run.stdout, &["Imported 1 page,"]);
        site.never_mentions("site", "canary");
    }
}

#[test]
fn apache_rules_for_another_host_or_a_retired_page_are_followed() {
    let staging = "SetEnvIf Host ^staging\\. closed\nOrder Allow,Deny\nAllow from all\nDeny from env=closed\n";
    let site = project("", "");
    site.file("project/public/.htaccess", staging);
    import(&site, &["--strict", "--base-url", "https://www.example.com/"]).succeeds();

    let site = project("", "");
    site.file("project/public/.htaccess", "Redirect 301 /crew /home");
    import(&site, &[]).succeeds().says(&["warning:", ".htaccess:1"]);
    site.never_mentions("site", "canary");
}
