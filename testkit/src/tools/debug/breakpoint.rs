//! Where to stop.

use std::fmt;
use std::path::Path;

use super::timeline::Step;
use crate::tools::code::{Catalog, Instruction, Line};

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Breakpoint {
    /// On coming to the line from another.
    Line(Line),
    /// On entering it.
    Procedure(String),
    /// Before the step that raises this one, or any.
    Exception(Option<i32>),
}

impl Breakpoint {
    /// Reads `FILE:LINE`, a `LINE` of the `current` file, a procedure's name, or `exception` with or without a code.
    pub fn parse(text: &str, catalog: &Catalog, current: Option<&Line>) -> Result<Self, String> {
        let instructions = || catalog.programs.iter().flat_map(|program| &program.outline.instructions);
        let (file, number) = text.rsplit_once(':').map_or((None, text), |(file, number)| (Some(file), number));
        match (text.split_whitespace().collect::<Vec<_>>().as_slice(), number.parse::<u32>()) {
            (["exception"], _) => Ok(Self::Exception(None)),
            (["exception", code], _) => {
                code.parse().map(|code| Self::Exception(Some(code))).map_err(|_| format!("{code} is not an exit code"))
            }
            (_, Ok(number)) => {
                let file =
                    file.or(current.map(|line| &*line.file)).ok_or("there is no source here: write FILE:LINE")?;
                first_line_from(file, number, instructions().filter_map(|it| it.line.as_ref())).map(Self::Line)
            }
            _ if instructions().any(|instruction| is_in(instruction, text)) => Ok(Self::Procedure(text.to_owned())),
            _ => {
                let nearest =
                    fift_lang::internal::text::nearest(text, instructions().map(|instruction| &*instruction.procedure));
                let advice = nearest.map(|name| format!("; there is one called {name}")).unwrap_or_default();
                Err(format!("no procedure is called {text}{advice}"))
            }
        }
    }

    pub fn stops(&self, step: &Step, catalog: &Catalog) -> bool {
        let enters = |is_inside: &dyn Fn(&Instruction) -> bool| {
            let [now, before] =
                [step.site, step.previous].map(|at| at.is_some_and(|at| is_inside(catalog.instruction(at))));
            now && !before
        };
        match self {
            Self::Line(line) => enters(&|instruction| instruction.line.as_ref() == Some(line)),
            Self::Procedure(name) => enters(&|instruction| is_in(instruction, name)),
            Self::Exception(wanted) => step.exception.is_some_and(|code| wanted.is_none_or(|wanted| wanted == code)),
        }
    }
}

/// A Tolk method may be named without its type, and one of FunC without its `~`.
fn is_in(instruction: &Instruction, procedure: &str) -> bool {
    let is_meant = |name: &str| name == procedure || name.rsplit(['.', '~']).next() == Some(procedure);
    is_meant(&instruction.procedure) || is_meant(&instruction.owner)
}

/// The first line with code from `number` on, in the one source whose path ends with `file`.
fn first_line_from<'a>(file: &str, number: u32, lines: impl Iterator<Item = &'a Line>) -> Result<Line, String> {
    let mut lines: Vec<&Line> = lines.filter(|line| Path::new(&*line.file).ends_with(file)).collect();
    if lines.iter().any(|line| *line.file == *file) {
        lines.retain(|line| *line.file == *file);
    }
    lines.sort_unstable();
    match (lines.first(), lines.last()) {
        (Some(first), Some(last)) if first.file != last.file => {
            Err(format!("{file} could be {} or {}", first.file, last.file))
        }
        (Some(_), _) => {
            let found = lines.into_iter().find(|line| line.number >= number);
            found.cloned().ok_or_else(|| format!("{file} has no code from line {number} on"))
        }
        (None, _) => Err(format!("no code of this test comes from {file}")),
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => line.fmt(f),
            Self::Procedure(name) => f.write_str(name),
            Self::Exception(None) => f.write_str("any exception"),
            Self::Exception(Some(code)) => write!(f, "exception {code}"),
        }
    }
}
