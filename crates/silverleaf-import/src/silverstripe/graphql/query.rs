//! The default query. Each project exposes other fields, so it is made from the endpoint's schema.

use serde_json::Value as Json;

use super::json::key;
use crate::options::ImportOptions;

/// Asks an endpoint to describe its schema.
pub(super) const INTROSPECTION: &str = "{ __schema { queryType { name } types { name kind possibleTypes { name } \
    fields { name args { name defaultValue type { kind name } } \
    type { name ofType { name ofType { name ofType { name ofType { name } } } } } } inputFields { name } } } }";

/// The query for a schema that cannot be asked.
pub(super) const PLAIN: &str = "query($limit: Int, $offset: Int) { readPages(limit: $limit, offset: $offset) { \
    nodes { __typename id parentID title urlSegment content showInMenus sort } pageInfo { hasNextPage } } }";

/// How deep areas within areas are asked for.
const MAX_DEPTH: usize = 3;
/// The fields that are not asked for, since they are for editors or lead all over the site.
const SKIPPED_FIELDS: [&str; 16] = [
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
const REFERENCE_FIELDS: [&str; 16] = [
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

/// The types that an endpoint has described.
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

    /// A field's type, inside any lists.
    fn type_of(&self, field: &Json) -> &'a Json {
        let mut layers = std::iter::successors(Some(&field["type"]), |ty| ty.get("ofType"));
        self.named(layers.find_map(|ty| ty["name"].as_str()).unwrap_or_default())
    }

    /// The braces that follow a field of this type.
    ///
    /// `inside` gives the selection for the type, or for its items if it is a connection.
    fn selection(&self, ty: &Json, inside: &dyn Fn(&Json) -> String) -> String {
        let Some(more) = field(ty, "pageinfo") else { return format!("{{ {} }}", inside(ty)) };
        let in_edges = field(ty, "edges").and_then(|edges| field(self.type_of(edges), "node"));
        let items = match (field(ty, "nodes"), in_edges) {
            (Some(nodes), _) => format!("nodes {{ {} }}", inside(self.type_of(nodes))),
            (_, node) => format!(
                "edges {{ node {{ {} }} }}",
                inside(node.map_or(&Json::Null, |node| self.type_of(node)))
            ),
        };
        format!("{{ {items} {} {{ hasNextPage }} }}", name(more))
    }

    /// The selection for something that a field refers to.
    fn reference(&self, ty: &Json) -> String {
        let mut names = Vec::new();
        for field in list(ty, "fields") {
            let is_listed = REFERENCE_FIELDS.contains(&key(name(field)).as_str());
            if is_listed && self.is_scalar(field) && !needs_argument(field) {
                names.push(name(field));
            }
        }
        format!("__typename {}", names.join(" "))
    }

    /// Whether a query has an argument whose type has this input field.
    fn takes(&self, query: &Json, argument_name: &str, input: &str) -> bool {
        let Some(argument) = argument(query, argument_name) else { return false };
        list(self.type_of(argument), "inputFields").iter().any(|field| name(field) == input)
    }

    /// The selection of all that a query gives.
    fn whole_result(&self, query: &Json) -> String {
        self.selection(self.type_of(query), &|ty| self.everything(ty, 0))
    }

    fn is_scalar(&self, field: &Json) -> bool {
        matches!(self.type_of(field)["kind"].as_str(), Some("SCALAR" | "ENUM"))
    }

    /// One field with its selection, unless it is not to be asked for.
    fn field_selection(&self, described: &Json, depth: usize) -> Option<String> {
        let key = key(name(described));
        let ty = self.type_of(described);
        let is_permission = key.starts_with("can")
            && name(described).chars().nth(3).is_some_and(char::is_uppercase);
        if SKIPPED_FIELDS.contains(&&*key)
            || name(described).starts_with('_')
            || needs_argument(described)
            || (is_permission && key != "canviewtype")
        {
            return None;
        }

        let inner = match field(ty, "elements") {
            _ if self.is_scalar(described) => String::new(),
            Some(_) if depth >= MAX_DEPTH => return None,
            Some(elements) => {
                let blocks = self
                    .selection(self.type_of(elements), &|block| self.everything(block, depth + 1));
                format!("{{ {} {blocks} }}", name(elements))
            }
            None => self.selection(ty, &|other| self.reference(other)),
        };
        Some(format!("{} {inner}", name(described)))
    }

    /// The fields of the type and of each one that it stands for. Two of those may give one name
    /// two types, so theirs get aliases.
    fn everything(&self, ty: &Json, depth: usize) -> String {
        let shared = list(ty, "fields");
        let mut parts: Vec<String> =
            shared.iter().filter_map(|described| self.field_selection(described, depth)).collect();

        for (number, subtype) in list(ty, "possibleTypes").iter().enumerate() {
            let mut fragment = String::new();
            for field in list(self.named(name(subtype)), "fields") {
                let is_shared = shared.iter().any(|other| name(other) == name(field));
                if !is_shared && let Some(selection) = self.field_selection(field, depth) {
                    fragment += &format!("t{number}__{}: {selection} ", name(field));
                }
            }
            if !fragment.is_empty() {
                parts.push(format!("... on {} {{ {fragment}}}", name(subtype)));
            }
        }
        format!("__typename {}", parts.join(" "))
    }
}

fn needs_argument(field: &Json) -> bool {
    list(field, "args").iter().any(|argument| {
        argument["type"]["kind"] == "NON_NULL" && argument["defaultValue"].is_null()
    })
}

fn argument<'a>(query: &'a Json, argument_name: &str) -> Option<&'a Json> {
    list(query, "args").iter().find(|argument| name(argument) == argument_name)
}

/// The query for every page and the settings. `None` unless the schema's pages can be paged through.
pub(super) fn for_schema(description: &Json, options: &ImportOptions) -> Option<String> {
    let schema = Schema(list(description, "types"));
    let root = schema.named(name(&description["queryType"]));
    let pages = field(root, "readpages").or_else(|| field(root, "readsitetrees"))?;
    let can_be_paged = argument(pages, "limit").is_some()
        && argument(pages, "offset").is_some()
        && field(schema.type_of(pages), "pageinfo").is_some();
    if !can_be_paged {
        return None;
    }

    let mut arguments = "limit: $limit, offset: $offset".to_owned();
    // Without an order that has no ties, a database may give a row twice and another never.
    if schema.takes(pages, "sort", "id") {
        arguments += ", sort: {id: ASC}";
    }
    if schema.takes(pages, "versioning", "mode") {
        let mode = if options.drafts { "DRAFT" } else { "LIVE" };
        arguments += &format!(", versioning: {{mode: {mode}}}");
    }

    let settings = match field(root, "readonesiteconfig").or_else(|| field(root, "readsiteconfigs"))
    {
        Some(query) if !needs_argument(query) => {
            format!("{} {}", name(query), schema.whole_result(query))
        }
        _ => String::new(),
    };
    Some(format!(
        "query($limit: Int!, $offset: Int!) {{ {}({arguments}) {} {settings} }}",
        name(pages),
        schema.whole_result(pages)
    ))
}
