//! Reports as single HTML pages. They hold no script and load nothing, and all text in them is escaped.

mod coverage;
mod diagram;
mod run;
mod story;

pub(super) use coverage::coverage_page;
pub(super) use run::{Run, run_page};
pub(super) use story::Story;

use crate::support::{escape_markup, style};

const STYLE: &str = include_str!("style.css");

fn page(title: &'static str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

/// Text for a terminal as text in a page.
fn text(styled: &str) -> String {
    escape_markup(&style::strip(styled))
}
