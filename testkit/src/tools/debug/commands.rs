//! The debugger's commands.

use super::breakpoint::Breakpoint;
use super::cursor::Direction::{self, Backward, Forward};
use super::cursor::{Debugger, Halt, Motion};
use crate::support::style::{self, paint};
use crate::support::table::Table;

enum Effect {
    Move(Direction, Motion),
    /// Takes the rest of the line, and gives the text to show.
    Show(fn(&mut Debugger, &str) -> Result<String, String>),
    Quit,
}

struct Command {
    /// The name, and then what may follow it.
    usage: &'static str,
    short: &'static str,
    help: &'static str,
    effect: Effect,
}

const fn command(usage: &'static str, short: &'static str, help: &'static str, effect: Effect) -> Command {
    Command { usage, short, help, effect }
}

const COMMANDS: &[Command] = &[
    command("step [N]", "s", "One instruction on, into calls", Effect::Move(Forward, Motion::Into)),
    command("next [N]", "n", "One instruction on, over calls", Effect::Move(Forward, Motion::Over)),
    command("line [N]", "l", "One source line on, over calls", Effect::Move(Forward, Motion::Line)),
    command("out", "o", "On to the caller", Effect::Move(Forward, Motion::Out)),
    command("continue", "c", "On to a breakpoint, or to the end", Effect::Move(Forward, Motion::Continue)),
    command("back [N]", "bs", "One instruction back, into calls", Effect::Move(Backward, Motion::Into)),
    command("back-next [N]", "bn", "One instruction back, over calls", Effect::Move(Backward, Motion::Over)),
    command("back-line [N]", "bl", "One source line back, over calls", Effect::Move(Backward, Motion::Line)),
    command("back-out", "bo", "Back to the call", Effect::Move(Backward, Motion::Out)),
    command("back-continue", "bc", "Back to a breakpoint, or to the start", Effect::Move(Backward, Motion::Continue)),
    command(
        "break [WHERE]",
        "b",
        "Stop at [FILE:]LINE, a PROCEDURE or `exception [CODE]`",
        Effect::Show(set_breakpoint),
    ),
    command("delete [N]", "d", "Remove a breakpoint, or all", Effect::Show(delete_breakpoint)),
    command("stack", "st", "Every value, top first", Effect::Show(|debugger, _| Ok(debugger.stack()))),
    command(
        "locals [NAME]",
        "v",
        "The variables of a Tolk function",
        Effect::Show(|debugger, name| debugger.variables(name)),
    ),
    command("registers", "r", "The control registers", Effect::Show(|debugger, _| debugger.registers())),
    command("fields", "f", "The message and the storage by field", Effect::Show(|debugger, _| debugger.fields())),
    command("gas", "g", "The gas so far, and of the next step", Effect::Show(|debugger, _| Ok(debugger.gas()))),
    command("where", "bt", "The calls that led here", Effect::Show(|debugger, _| debugger.backtrace())),
    command("list", "ls", "The source around here", Effect::Show(|debugger, _| debugger.listing(true))),
    command("disasm", "", "The instructions around here", Effect::Show(|debugger, _| debugger.listing(false))),
    command("runs", "", "The test's runs and transactions", Effect::Show(|debugger, _| Ok(debugger.list_runs()))),
    command("run N", "", "Go to the start of one of them", Effect::Show(select_run)),
    command("help", "h", "This list. An empty line repeats the last move", Effect::Show(|_, _| Ok(help()))),
    command("quit", "q", "Leave", Effect::Quit),
];

impl Command {
    fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or_default()
    }
}

pub(super) enum Reply {
    Moved(String),
    Text(String),
    Quit,
}

/// Does what a line that is not empty says.
pub(super) fn obey(debugger: &mut Debugger, line: &str) -> Result<Reply, String> {
    let (name, argument) = line.split_once(char::is_whitespace).map_or((line, ""), |(name, rest)| (name, rest.trim()));
    let Some(command) = COMMANDS.iter().find(|command| command.name() == name || command.short == name) else {
        let nearest = fift_lang::internal::text::nearest(name, COMMANDS.iter().map(Command::name));
        let advice = nearest.map_or_else(|| "`help` lists them".to_owned(), |name| format!("did you mean `{name}`?"));
        return Err(format!("there is no command `{name}`; {advice}"));
    };
    match command.effect {
        Effect::Quit => Ok(Reply::Quit),
        Effect::Show(show) => show(debugger, argument).map(Reply::Text),
        Effect::Move(direction, motion) => {
            let times = if argument.is_empty() { 1 } else { number(argument, usize::MAX)? };
            let remark = match (0..times).try_for_each(|_| debugger.travel(direction, motion)) {
                Ok(()) => String::new(),
                Err(Halt::Breakpoint(index)) => {
                    paint(style::NOTICE, format!("breakpoint {}: {}", index + 1, debugger.breakpoints[index])) + "\n"
                }
                Err(Halt::NoMoreSteps) if direction == Forward => style::note("this is the end of the test"),
                Err(Halt::NoMoreSteps) => style::note("this is the start of the test"),
            };
            Ok(Reply::Moved(remark + &debugger.position()))
        }
    }
}

fn number(text: &str, max: usize) -> Result<usize, String> {
    let range = if max == usize::MAX { "above 0".to_owned() } else { format!("from 1 to {max}") };
    text.parse().ok().filter(|number| (1..=max).contains(number)).ok_or_else(|| format!("expected a number {range}"))
}

fn set_breakpoint(debugger: &mut Debugger, place: &str) -> Result<String, String> {
    if !place.is_empty() {
        let current = debugger.instruction().and_then(|instruction| instruction.line.as_ref());
        let breakpoint = Breakpoint::parse(place, &debugger.catalog, current)?;
        if !debugger.breakpoints.contains(&breakpoint) {
            debugger.breakpoints.push(breakpoint);
        }
    }
    Ok(debugger.list_breakpoints())
}

fn delete_breakpoint(debugger: &mut Debugger, which: &str) -> Result<String, String> {
    if which.is_empty() || debugger.breakpoints.is_empty() {
        debugger.breakpoints.clear();
    } else {
        debugger.breakpoints.remove(number(which, debugger.breakpoints.len())? - 1);
    }
    Ok(debugger.list_breakpoints())
}

fn select_run(debugger: &mut Debugger, which: &str) -> Result<String, String> {
    debugger.select(number(which, debugger.runs.len())? - 1);
    Ok(debugger.position())
}

fn help() -> String {
    let mut table = Table::new(&["command", "short", ""], &[]);
    COMMANDS.iter().for_each(|command| table.push([command.usage, command.short, command.help].map(str::to_owned)));
    table.to_text()
}
