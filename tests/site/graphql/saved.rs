//! Replies in files.

use serde_json::{Value, json};

use super::build;
use crate::support::{Run, Site, assert_contains};

fn import(site: &Site, replies: &[Value]) -> Run {
    let mut command = site.command(&["import", "--into", "site"]);
    for (number, reply) in replies.iter().enumerate() {
        command.arg(
            site.file(&format!("{number}.json"), reply.to_string()).path(&format!("{number}.json")),
        );
    }
    Run::of(&mut command)
}

fn part(nodes: Value, [previous, next]: [bool; 2], total: u32) -> Value {
    let info = json!({ "hasPreviousPage": previous, "hasNextPage": next, "totalCount": total });
    json!({ "data": { "readPages": { "nodes": nodes, "pageInfo": info } } })
}

#[test]
fn each_spelling_gives_the_same_pages() {
    let by_id = json!([
        { "id": "1", "parentID": 0, "className": "Page", "urlSegment": "visit", "title": "Visit" },
        { "id": "2", "parentID": 1, "className": "App\\Walk", "urlSegment": "loop", "title": "Loop", "showInMenus": false },
    ]);
    let in_edges = json!({ "data": { "readPages": { "edges": [
        { "node": { "ID": 1.0, "ParentID": "0", "ClassName": "Page", "URLSegment": "visit", "Title": "Visit" } },
        { "node": { "ID": 2, "ParentID": "1", "ClassName": "App\\Walk", "URLSegment": "loop", "Title": "Loop", "ShowInMenus": 0 } },
    ] } } });
    let by_link = json!([
        { "__typename": "Walk", "link": "/visit/loop", "title": "Loop", "showInMenus": false },
        { "__typename": "Page", "link": "https://fen.example/visit/", "title": "Visit" },
    ]);
    let pages = [part(by_id, [false; 2], 2), in_edges, part(by_link, [false; 2], 2)].map(|reply| {
        let site = Site::empty();
        import(&site, &[reply]).succeeds();
        ["visit.yml", "visit/loop.yml"].map(|file| site.read(&format!("site/content/pages/{file}")))
    });
    assert_contains(&pages[0][1], &["type: Walk", "show_in_menus: false"]);
    assert_eq!([&pages[1], &pages[2]], [&pages[0]; 2]);
}

#[test]
fn ancestry_blocks_and_references_come_along_without_accounts() {
    let site = Site::empty();
    let nodes = json!([{
        "id": 1, "link": "/", "title": "Home", "__typename": "NightWalk",
        "typeAncestry": [["SilverStripe", "CMS", "Model", "SiteTree"], ["Page"], ["App", "Walk"], ["App", "NightWalk"]],
        "submissions": { "nodes": [{ "values": [{ "name": "Message", "value": "Canary" }] }] },
        "related": { "__typename": "Event", "link": "/staff/party/", "title": "Canary" },
        "reviewer": { "__typename": "Member", "id": 4, "email": "canary@fen.example" },
        "elementalArea": { "elements": { "edges": [
            { "node": { "id": 1, "__typename": "ElementContent", "html": "<p>Shown</p>" } },
            { "node": { "id": 2, "__typename": "ElementContent", "html": "Canary", "isPublished": false } },
            { "node": { "id": 3, "__typename": "ElementContent", "html": "Canary", "hidden": true } },
        ] } },
    }]);
    import(&site, &[part(nodes, [false; 2], 1)]).succeeds();
    build(&site);
    assert_contains(&site.read("site/content/types.yml"), &["NightWalk", "extends: Walk"]);
    assert_contains(&site.html("/"), &["Shown"]);
    site.never_mentions("site", "canary");
}

#[test]
fn a_part_of_the_result_is_refused_until_all_are_given() {
    let site = Site::empty();
    let [first, middle, last] = [("a", [false, true]), ("b", [true, true]), ("c", [true, false])]
        .map(|(name, info)| {
            part(json!([{ "id": name, "link": format!("/{name}"), "title": name }]), info, 3)
        });
    for some in
        [&[&first][..], &[&last], &[&first, &middle], &[&first, &last], &[&first, &first, &last]]
    {
        let some: Vec<Value> = some.iter().copied().cloned().collect();
        import(&site, &some).fails().says(&["only a part"]);
    }
    let mut with_errors = part(json!([{ "link": "/a" }]), [false; 2], 1);
    with_errors["errors"] = json!([{ "message": "Timed out" }]);
    import(&site, &[with_errors]).fails().says(&["0.json", "Timed out"]);
    site.file("cut.json", &first.to_string()[..40]);
    site.run(&["import", "cut.json", "--into", "site"]).fails().says(&["cut.json:1", "cut off"]);
    assert!(!site.path("site").exists());
    import(&site, &[first, middle, last]).succeeds();
    assert_eq!(site.files("site/content/pages").len(), 3);
}

#[test]
fn restricted_pages_without_a_tree_are_refused() {
    let nodes = json!([{ "urlSegment": "staff", "canViewType": "LoggedInUsers" }, { "urlSegment": "pay", "canViewType": "Inherit" }]);
    import(&Site::empty(), &[part(nodes, [false; 2], 2)]).fails().says(&["parentID"]);
}
