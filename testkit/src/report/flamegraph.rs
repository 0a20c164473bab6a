//! A gas profile as an SVG flame graph. It has no script: a click on a frame targets a view that was drawn beforehand.

use std::fmt::Write;

use console::truncate_str;

use crate::support::escape_markup;
use crate::tools::profile::Profile;

/// In pixels. The width of a character is that of the monospaced font, rounded up.
const WIDTH: f64 = 1200.0;
const MARGIN: f64 = 10.0;
const CHAR: f64 = 7.3;
const ROW: usize = 18;
const HEAD: usize = 44;
/// A narrower frame is left out of a view, and seen in the view of its caller.
const MIN_FRAME: f64 = 0.5;

const STYLE: &str = "text{font:12px monospace;pointer-events:none}.heading{font-size:16px}\
                     a:hover rect{stroke:#000}.view{display:none}.view:target,#frame-0{display:inline}";

struct Frame<'a> {
    name: &'a str,
    /// With all that it calls.
    gas: u64,
    caller: usize,
    callees: Vec<usize>,
}

/// The tree of call stacks. Frame 0 stands for all.
struct Graph<'a> {
    frames: Vec<Frame<'a>>,
    rows: usize,
}

/// What a procedure spends on cells stands on it as frames of their own.
pub(super) fn render(profile: &Profile) -> String {
    let mut graph = Graph { frames: vec![Frame { name: "all", gas: 0, caller: 0, callees: Vec::new() }], rows: 1 };
    for (stack, cost) in profile.stacks() {
        let parts = [
            (None, cost.of_instructions()),
            (Some("(cell loads)"), cost.loading),
            (Some("(cell creation)"), cost.creation),
        ];
        for (part, gas) in parts.into_iter().filter(|&(_, gas)| gas > 0) {
            graph.add(stack.iter().map(|name| &**name).chain(part), gas);
        }
    }

    let height = graph.height();
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 0 {WIDTH} {height}\">\n<style>{STYLE}</style>\n"
    );
    for (number, frame) in graph.frames.iter().enumerate() {
        if number == 0 || !frame.callees.is_empty() {
            graph.draw_view(&mut svg, number);
        }
    }
    svg + "</svg>\n"
}

impl<'a> Graph<'a> {
    fn add(&mut self, stack: impl Iterator<Item = &'a str>, gas: u64) {
        let mut current = 0;
        self.frames[0].gas += gas;
        for (depth, name) in stack.enumerate() {
            let caller = current;
            // Stacks come in order, so a known callee is one of the last.
            let known = self.frames[caller].callees.iter().rfind(|&&callee| self.frames[callee].name == name);
            current = known.copied().unwrap_or(self.frames.len());
            if current == self.frames.len() {
                self.frames.push(Frame { name, gas: 0, caller, callees: Vec::new() });
                self.frames[caller].callees.push(current);
            }
            self.frames[current].gas += gas;
            self.rows = self.rows.max(depth + 2);
        }
    }

    fn height(&self) -> usize {
        HEAD + (self.rows + 1) * ROW
    }

    /// The frame `root` over the whole width, on its callers and under its callees. It covers the first view.
    fn draw_view(&self, svg: &mut String, root: usize) {
        let heading = match self.frames[0].gas {
            0 => "No gas was used.",
            _ => "Gas by call stack. Click a frame to zoom.",
        };
        _ = writeln!(
            svg,
            "<g class=\"view\" id=\"frame-{root}\"><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\
             <text class=\"heading\" x=\"{MARGIN}\" y=\"24\">{heading}</text>"
        );
        let full = WIDTH - 2.0 * MARGIN;
        let callers: Vec<usize> =
            std::iter::successors(Some(root), |&it| (it > 0).then(|| self.frames[it].caller)).collect();
        for (row, &caller) in callers[1..].iter().rev().enumerate() {
            self.draw_frame(svg, caller, row, MARGIN, full);
        }
        let scale = full / self.frames[root].gas.max(1) as f64;
        let mut waiting = vec![(root, callers.len() - 1, MARGIN)];
        while let Some((number, row, mut x)) = waiting.pop() {
            let width = self.frames[number].gas as f64 * scale;
            if width < MIN_FRAME {
                continue;
            }
            self.draw_frame(svg, number, row, x, width);
            for &callee in &self.frames[number].callees {
                waiting.push((callee, row + 1, x));
                x += self.frames[callee].gas as f64 * scale;
            }
        }
        svg.push_str("</g>\n");
    }

    fn draw_frame(&self, svg: &mut String, number: usize, row: usize, x: f64, width: f64) {
        let frame = &self.frames[number];
        let y = self.height() - (row + 2) * ROW;
        let view = if frame.callees.is_empty() { frame.caller } else { number };
        let share = 100.0 * frame.gas as f64 / self.frames[0].gas as f64;
        let hue = 160 + frame.name.bytes().map(usize::from).sum::<usize>() % 60;
        let room = ((width - CHAR) / CHAR) as usize;
        let label = if room < 2 { String::new() } else { escape_markup(&truncate_str(frame.name, room, "…")) };
        _ = writeln!(
            svg,
            "<a href=\"#frame-{view}\"><title>{} ({} gas, {share:.2}%)</title>\
             <rect x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"{}\" rx=\"2\" fill=\"hsl({hue},60%,72%)\" \
             stroke=\"#fff\" stroke-width=\"0.5\"/><text x=\"{:.1}\" y=\"{}\">{label}</text></a>",
            escape_markup(frame.name),
            frame.gas,
            ROW - 1,
            x + CHAR / 2.0,
            y + ROW - 5,
        );
    }
}
