//! The default query. Each project exposes other fields, so it is made from the endpoint's schema.

use serde_json::Value as Json;

use super::reply::key;

pub(super) const INTROSPECTION: &str = "{ __schema { queryType { name } types { name kind possibleTypes { name } \
    fields { name args { name defaultValue type { kind name } } \
    type { name ofType { name ofType { name ofType { name ofType { name } } } } } } inputFields { name } } } }";

/// For a schema that cannot be asked.
pub(super) const PLAIN: &str = "query($limit: Int, $offset: Int) { readPages(limit: $limit, offset: $offset) { \
    nodes { __typename id parentID title urlSegment content showInMenus sort } pageInfo { hasNextPage } } }";

/// Of areas within areas.
const MAX_DEPTH: usize = 3;
/// What is for editors, or leads all over the site.
const PASSED: [&str; 16] = [
    "versions",
    "cmseditlink",
    "blockschema",
    "parent",
    "children",
    "allchildren",
    "siblings",
    "ancestors",
    "breadcrumbs",
    "navchildren",
    "backlinks",
    "linktracking",
    "filetracking",
    "virtualpages",
    "owner",
    "ownerpage",
];
/// What is asked of a page, file, term or author that a field refers to.
const OF_A_REFERENCE: [&str; 16] = [
    "id",
    "classname",
    "title",
    "urlsegment",
    "link",
    "url",
    "absolutelink",
    "absoluteurl",
    "filename",
    "filefilename",
    "canviewtype",
    "firstname",
    "surname",
    "name",
    "label",
    "sort",
];

struct Schema<'a>(&'a [Json]);

fn list<'a>(json: &'a Json, name: &str) -> &'a [Json] {
    json[name].as_array().map_or(&[], Vec::as_slice)
}

fn name(json: &Json) -> &str {
    json["name"].as_str().unwrap_or_default()
}

fn field<'a>(ty: &'a Json, wanted: &str) -> Option<&'a Json> {
    list(ty, "fields").iter().find(|field| key(name(field)) == wanted)
}

impl<'a> Schema<'a> {
    fn named(&self, wanted: &str) -> &'a Json {
        self.0.iter().find(|ty| name(ty) == wanted).unwrap_or(&Json::Null)
    }

    /// Inside any lists.
    fn type_of(&self, field: &Json) -> &'a Json {
        let mut layers = std::iter::successors(Some(&field["type"]), |ty| ty.get("ofType"));
        self.named(layers.find_map(|ty| ty["name"].as_str()).unwrap_or_default())
    }

    /// `inside` gives the selection for the type, or for its items if it is a connection.
    fn selection(&self, ty: &Json, inside: &dyn Fn(&Json) -> String) -> String {
        let Some(more) = field(ty, "pageinfo") else { return format!("{{ {} }}", inside(ty)) };
        let in_edges = field(ty, "edges").and_then(|edges| field(self.type_of(edges), "node"));
        let items = match (field(ty, "nodes"), in_edges) {
            (Some(nodes), _) => format!("nodes {{ {} }}", inside(self.type_of(nodes))),
            (_, node) => format!(
                "edges {{ node {{ {} }} }}",
                inside(node.map_or(&Json::Null, |it| self.type_of(it)))
            ),
        };
        format!("{{ {items} {} {{ hasNextPage }} }}", name(more))
    }

    fn reference(&self, ty: &Json) -> String {
        let is_asked = |it: &&Json| {
            OF_A_REFERENCE.contains(&&*key(name(it))) && self.is_scalar(it) && !needs_argument(it)
        };
        let names: Vec<&str> = list(ty, "fields").iter().filter(is_asked).map(name).collect();
        format!("__typename {}", names.join(" "))
    }

    fn is_scalar(&self, field: &Json) -> bool {
        matches!(self.type_of(field)["kind"].as_str(), Some("SCALAR" | "ENUM"))
    }

    fn one(&self, own: &Json, depth: usize) -> Option<String> {
        let (key, ty) = (key(name(own)), self.type_of(own));
        let is_permission =
            key.starts_with("can") && name(own).chars().nth(3).is_some_and(char::is_uppercase);
        if PASSED.contains(&&*key)
            || name(own).starts_with('_')
            || needs_argument(own)
            || (is_permission && key != "canviewtype")
        {
            return None;
        }
        let inner = match field(ty, "elements") {
            _ if self.is_scalar(own) => String::new(),
            Some(_) if depth >= MAX_DEPTH => return None,
            Some(elements) => {
                let blocks = self
                    .selection(self.type_of(elements), &|block| self.everything(block, depth + 1));
                format!("{{ {} {blocks} }}", name(elements))
            }
            None => self.selection(ty, &|other| self.reference(other)),
        };
        Some(format!("{} {inner}", name(own)))
    }

    /// The fields of the type and of each one that it stands for. Two of those may give one name
    /// two types, so theirs get aliases.
    fn everything(&self, ty: &Json, depth: usize) -> String {
        let shared = list(ty, "fields");
        let mut parts: Vec<String> = shared.iter().filter_map(|own| self.one(own, depth)).collect();
        for (number, subtype) in list(ty, "possibleTypes").iter().enumerate() {
            let own = list(self.named(name(subtype)), "fields").iter();
            let own = own.filter(|own| shared.iter().all(|other| name(other) != name(own)));
            let own: String = own
                .filter_map(|it| {
                    Some(format!("t{number}__{}: {} ", name(it), self.one(it, depth)?))
                })
                .collect();
            parts.extend((!own.is_empty()).then(|| format!("... on {} {{ {own}}}", name(subtype))));
        }
        format!("__typename {}", parts.join(" "))
    }
}

fn needs_argument(field: &Json) -> bool {
    list(field, "args")
        .iter()
        .any(|it| it["type"]["kind"] == "NON_NULL" && it["defaultValue"].is_null())
}

/// `None` unless the schema has a query for pages that can be paged.
pub(super) fn for_schema(described: &Json, drafts: bool) -> Option<String> {
    let schema = Schema(list(described, "types"));
    let root = schema.named(name(&described["queryType"]));
    let pages = field(root, "readpages").or_else(|| field(root, "readsitetrees"))?;
    let argument = |wanted: &str| list(pages, "args").iter().find(|it| name(it) == wanted);
    argument("limit").and(argument("offset")).and(field(schema.type_of(pages), "pageinfo"))?;
    let takes = |wanted: &str, part: &str| {
        argument(wanted).is_some_and(|it| {
            list(schema.type_of(it), "inputFields").iter().any(|it| name(it) == part)
        })
    };
    // Without an order that has no ties, a database may give a row twice and another never.
    let order = if takes("sort", "id") { ", sort: {id: ASC}" } else { "" };
    let stage = format!(", versioning: {{mode: {}}}", if drafts { "DRAFT" } else { "LIVE" });
    let stage = if takes("versioning", "mode") { &stage } else { "" };
    let whole = |ty: &Json| schema.selection(ty, &|it| schema.everything(it, 0));
    let settings = field(root, "readonesiteconfig")
        .or_else(|| field(root, "readsiteconfigs"))
        .filter(|it| !needs_argument(it));
    Some(format!(
        "query($limit: Int!, $offset: Int!) {{ {}(limit: $limit, offset: $offset{order}{stage}) {} {} }}",
        name(pages),
        whole(schema.type_of(pages)),
        settings
            .map(|it| format!("{} {}", name(it), whole(schema.type_of(it))))
            .unwrap_or_default(),
    ))
}
