//! A cascade as a sequence diagram: a column for each account, and an arrow for each transaction.

use std::fmt::Write;

use console::{measure_text_width, truncate_str};

use super::text;
use crate::transcript::{Call, CallKind, Names, Sender, ton};

const MAX_ARROWS: usize = 60;
const MAX_NAME_CHARS: usize = 22;
const MAX_LABEL_CHARS: usize = 44;
/// In pixels. The width of a character is that of the style sheet's monospaced font, rounded up.
const CHAR: usize = 8;
const MIN_COLUMN: usize = 130;
const HEAD: usize = 28;
const ROW: usize = 36;
const GAP: usize = 12;

struct Arrow<'a> {
    from: usize,
    to: usize,
    label: String,
    facts: String,
    call: &'a Call,
}

pub(super) fn diagram(cascade: &[&Call], names: &Names) -> String {
    let mut accounts: Vec<String> = Vec::new();
    let mut column = |name: String| {
        accounts.iter().position(|known| *known == name).unwrap_or_else(|| {
            accounts.push(name);
            accounts.len() - 1
        })
    };
    let mut arrows = Vec::new();
    for &call in cascade.iter().take(MAX_ARROWS) {
        let CallKind::Transaction { sender, account, .. } = &call.kind else { continue };
        let from =
            column(if let Sender::Account(sender) = sender { names.account(sender) } else { "(outside)".into() });
        let label = [names.method(call)].into_iter().chain(call.value.map(ton)).collect::<Vec<_>>().join(", ");
        let label = truncate_str(&label, MAX_LABEL_CHARS, "…").into_owned();
        arrows.push(Arrow { from, to: column(names.account(account)), label, facts: facts(call), call });
    }

    let shown: Vec<_> = accounts.iter().map(|name| truncate_str(name, MAX_NAME_CHARS, "…")).collect();
    let for_names = shown.iter().map(|name| pixels(name) + 2 * GAP);
    let for_labels = arrows.iter().map(|arrow| (pixels(&arrow.label) + GAP) / arrow.from.abs_diff(arrow.to).max(1));
    let step = for_names.chain(for_labels).fold(MIN_COLUMN, usize::max);
    let margin = shown.first().map_or(0, |name| pixels(name) / 2) + GAP;
    let x = |column: usize| margin + column * step;
    let last = accounts.len().saturating_sub(1);
    let loops_on_last = arrows.iter().any(|arrow| (arrow.from, arrow.to) == (last, last));
    let facts_x = x(last) + if loops_on_last { step + GAP } else { 2 * GAP };
    let width = facts_x + arrows.iter().map(|arrow| pixels(&arrow.facts)).fold(MIN_COLUMN, usize::max);
    let height = HEAD + arrows.len() * ROW + GAP + ROW / 2;

    let mut svg = format!("<div class=\"scroll\"><svg role=\"img\" width=\"{width}\" height=\"{height}\">\n");
    for (column, (name, full)) in shown.iter().zip(&accounts).enumerate() {
        let (x, width) = (x(column), pixels(name) + GAP);
        _ = writeln!(
            svg,
            "<g><title>{}</title><path class=\"life\" d=\"M{x} {HEAD}V{height}\"/>\
             <rect x=\"{}\" y=\"1\" width=\"{width}\" height=\"{HEAD}\" rx=\"5\"/>\
             <text x=\"{x}\" y=\"19\" text-anchor=\"middle\">{}</text></g>",
            text(full),
            x - width / 2,
            text(name)
        );
    }
    for (row, arrow) in arrows.iter().enumerate() {
        svg += &draw(arrow, [x(arrow.from), x(arrow.to), facts_x], HEAD + (row + 1) * ROW, names);
    }
    svg += "</svg></div>\n";
    if cascade.len() > MAX_ARROWS {
        _ = writeln!(svg, "<p class=\"faint\">({} more transactions)</p>", cascade.len() - MAX_ARROWS);
    }
    svg
}

fn pixels(text: &str) -> usize {
    measure_text_width(text) * CHAR
}

fn facts(call: &Call) -> String {
    let mut facts = call.marks().into_iter().map(str::to_owned).collect::<Vec<_>>();
    facts.extend(call.exit_code.filter(|&code| code != 0).map(|code| format!("exit {code}")));
    facts.extend(call.action_code.map(|code| format!("action error {code}")));
    facts.extend(call.gas.map(|gas| format!("gas {gas}")));
    facts.join(", ")
}

fn draw(arrow: &Arrow, [from, to, facts_x]: [usize; 3], y: usize, names: &Names) -> String {
    let call = arrow.call;
    let (line, tip_y) =
        if from == to { (format!("M{from} {y}h{ROW}v{GAP}H{to}"), y + GAP) } else { (format!("M{from} {y}H{to}"), y) };
    let barbs = if from < to { "m-7 -4l7 4l-7 4" } else { "m7 -4l-7 4l7 4" };
    format!(
        "<g class=\"{}\"><title>{}</title><path class=\"arrow {}\" d=\"{line}\"/>\
         <path class=\"arrow\" d=\"M{to} {tip_y}{barbs}\"/><text class=\"label\" x=\"{}\" y=\"{}\">{}</text>\
         <text x=\"{facts_x}\" y=\"{}\">{}</text></g>\n",
        if call.has_failed() { "bad" } else { "" },
        text(format!("{}\n{}", names.describe_call(call), names.field_lines(call, "")).trim_end()),
        if call.marks().contains(&"bounced") { "bounced" } else { "" },
        from.min(to) + GAP * 3 / 4,
        y - GAP * 2 / 3,
        text(&arrow.label),
        y + GAP / 3,
        text(&arrow.facts),
    )
}
