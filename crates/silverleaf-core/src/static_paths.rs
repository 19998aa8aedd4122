//! How any static host serves files: at which paths, and as which types.

use crate::paths;

/// The file that serves a path: `a/index.html` for `/a/`.
pub fn file_for(path: &str) -> String {
    let relative = path.trim_start_matches('/');
    if path.ends_with('/') { format!("{relative}index.html") } else { relative.to_owned() }
}

/// The folder whose index page this file is: `a/` for `a/index.html`.
pub fn folder_of_index(file: &str) -> Option<&str> {
    file.strip_suffix("index.html").filter(|folder| folder.is_empty() || folder.ends_with('/'))
}

/// The `Content-Type` of a file, by its extension.
pub fn content_type(path: &str) -> &'static str {
    let (_, extension) = paths::split_extension(path);
    match extension.as_str() {
        "html" | "htm" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "js" | "mjs" => "text/javascript; charset=utf-8",
        "txt" => "text/plain; charset=utf-8",
        other => mime_guess::from_ext(other).first_raw().unwrap_or("application/octet-stream"),
    }
}

/// Whether a file of this type is text, and so may refer to other files.
pub fn is_text(content_type: &str) -> bool {
    let media_type = content_type.split(';').next().unwrap_or_default();
    media_type.starts_with("text/")
        || ["/json", "+json", "/xml", "+xml"].iter().any(|suffix| media_type.ends_with(suffix))
}
