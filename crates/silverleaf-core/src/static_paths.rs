//! How any static host serves files: at which paths, and as which types.

use crate::source::walk;

/// The file that serves a path: `a/index.html` for `/a/`.
pub fn file_for(path: &str) -> String {
    let relative = path.trim_start_matches('/');
    if path.ends_with('/') { format!("{relative}index.html") } else { relative.to_owned() }
}

/// `a/` for `a/index.html`.
pub fn folder_of_index(file: &str) -> Option<&str> {
    file.strip_suffix("index.html").filter(|folder| folder.is_empty() || folder.ends_with('/'))
}

pub fn content_type(path: &str) -> &'static str {
    match walk::split_extension(path).1.as_str() {
        "html" | "htm" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "txt" => "text/plain; charset=utf-8",
        extension => {
            mime_guess::from_ext(extension).first_raw().unwrap_or("application/octet-stream")
        }
    }
}

/// Whether a file of this type may refer to others.
pub fn is_text(content_type: &str) -> bool {
    let essence = content_type.split(';').next().unwrap_or_default();
    essence.starts_with("text/")
        || ["/json", "+json", "/xml", "+xml"].iter().any(|end| essence.ends_with(end))
}
