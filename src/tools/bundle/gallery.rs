//! `index.html`: a card for each demo, with links to all its files.

use super::{Bundle, Entry, command, index};
use crate::backend::Target;
use crate::tools::html::{HEAD, escape_html};

const STYLE: &str = include_str!("gallery.css");
/// The most characters of a source that a card shows.
const MOST_SOURCE: usize = 2000;

/// Only letters, digits and the marks of a plain path stay as they are.
fn link(path: &str) -> String {
    let encoded = path.bytes().map(|byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    });
    encoded.collect()
}

/// A parser drops a newline that comes first, so one is put there for it.
fn block(text: &str) -> String {
    format!("<pre tabindex=\"0\">\n{}</pre>", escape_html(text))
}

fn card(bundle: &Bundle, entry: &Entry) -> String {
    let Entry { demo, name, source, executables, picture, page, .. } = entry;
    let [name, picture, page, source] =
        [escape_html(name), link(picture), link(page), link(source)];
    let text = &demo.text[..demo.text.floor_char_boundary(MOST_SOURCE)];
    let text = block(&format!("{text}{}", if text.len() < demo.text.len() { "…" } else { "" }));
    let output = match &*demo.dry_run.output {
        [] => "<p>It prints nothing at first.</p>".to_owned(),
        printed => block(&String::from_utf8_lossy(printed)),
    };
    let built = || bundle.targets.iter().zip(executables);
    let frame = built().find(|(target, _)| target.is_page()).map_or(String::new(), |(_, path)| {
        let path = link(path);
        format!("<h3>Run it here</h3><iframe src=\"{path}#bare\" title=\"Run {name}\" loading=\"lazy\"></iframe>\n")
    });
    let downloads = built().map(|(target, path)| {
        if target.is_page() {
            return format!("<p><a href=\"{}\">{}</a></p>", link(path), target.description());
        }
        let (command, in_cmd) = command::commands(entry, target, path);
        let in_cmd = in_cmd.map(|command| format!("<p>In cmd:</p>{}", block(&command)));
        format!(
            "<p><a href=\"{}\">{}</a></p>{}{}",
            link(path),
            target.description(),
            block(&command),
            in_cmd.unwrap_or_default()
        )
    });
    format!(
        r#"<article>
<h2>{name}</h2>
<a href="{picture}"><img src="{picture}" alt="A picture of {name}"></a>
<p><a href="{page}">Watch it run</a></p>
<h3><a href="{source}">Source</a></h3>{text}
<h3>First output</h3>{output}
{frame}<h3>Executables</h3>{}
</article>
"#,
        downloads.collect::<String>()
    )
}

pub(super) fn page(bundle: &Bundle) -> String {
    let paragraphs = index::advice(bundle.targets).into_iter();
    let advice: String = paragraphs.map(|text| format!("<p>{}</p>\n", escape_html(text))).collect();
    let invitation = match bundle.targets.iter().any(Target::is_page) {
        true => {
            "Run each program in its card, on any input that you type, or watch it step by step."
        }
        false => {
            "Watch each program in your browser, or run its executable from this folder with the command shown."
        }
    };
    format!(
        r#"{HEAD}
<title>Demos compiled by esolc</title>
<style>{STYLE}</style>
<h1>Demos compiled by esolc</h1>
<p>{invitation}</p>
{advice}<main>
{}</main>
</html>
"#,
        bundle.entries.iter().map(|entry| card(bundle, entry)).collect::<String>()
    )
}
