//! What the pages that esolc writes have in common. Each is one file, which asks for no other.

use serde_json::Value;

/// The empty icon keeps a browser from asking for one.
pub(super) const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">"#;
pub(super) const COLOURS: &str = include_str!("../browser/colours.css");
pub(super) const ELEMENTS: &str = include_str!("../browser/elements.js");

pub(super) fn escape_html(text: &str) -> String {
    quick_xml::escape::escape(text.replace(
        |character: char| character.is_control() && !character.is_whitespace(),
        "\u{FFFD}",
    ))
    .into_owned()
}

/// Joins modules into one script. Each may import from those before it.
pub(super) fn script(modules: &[&str]) -> String {
    let after_imports = modules
        .iter()
        .map(|module| module.rsplit_once(".js\";\n").map_or(*module, |(_, rest)| rest));
    let lines = after_imports.flat_map(str::lines);
    lines.map(|line| line.strip_prefix("export ").unwrap_or(line)).collect::<Vec<_>>().join("\n")
}

/// JSON for a `script` element. Without `<`, nothing in it can end that.
pub(super) fn data(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}
