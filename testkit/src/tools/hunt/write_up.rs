//! A finding in words and as a test.

use std::collections::BTreeSet;
use std::sync::Arc;

use fift_lang::Interpreter;
use fift_vm::{Address, Cell};

use super::finding::Finding;
use super::jettons::GIFT_VALUE;
use super::judge::{Harm, Kind};
use super::layout::Layout;
use super::position::{Point, STRANGERS, Start, code_of, contracts};
use super::reach::Surveyor;
use super::script::Script;
use super::spelling::{STRANGER_WORDS, Speller, coins};
use super::step::{Effect, LEAST_PAYOUT, Played, Player, Step, Way};
use crate::guidance::Deed;
use crate::runner::{TestFile, Worker};
use crate::support::count;
use crate::transcript::{Names, ton};
use crate::words::session::{Breach, name_deployed};
use crate::words::string_literal;

const MAX_NAME_CHARS: usize = 40;
const JETTONS_OF: &str = r#"// jettons-of ( owner minter -- n )
{ 1 swap "get_wallet_address" get
  dup status "active" $= { 0 swap "get_wallet_data" get 2drop drop } { drop 0 } cond
} : jettons-of"#;

/// What a finding is called: its kind, its contract and the ops that it takes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Id {
    pub kind: Kind,
    pub subject: String,
    pub ops: BTreeSet<u32>,
}

impl std::fmt::Display for Id {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}-{}", format!("{:?}", self.kind).to_lowercase(), self.subject)?;
        self.ops.iter().try_for_each(|op| write!(f, "-{op:x}"))
    }
}

pub(crate) struct WriteUp {
    pub id: Id,
    pub source: Arc<TestFile>,
    pub headline: String,
    /// The state that it starts from.
    pub origin: String,
    /// Its transactions on a fresh chain, unless it did not happen there.
    pub story: Option<String>,
    /// The instruction that did it, with its source line if that is known.
    pub place: Option<String>,
    /// Whether it passes on a message that the holder of a key signed.
    pub is_signed: bool,
    /// Its test file.
    pub text: String,
}

/// Writes up the findings of one test file.
pub(super) struct Writer<'a> {
    pub source: &'a Arc<TestFile>,
    pub worker: &'a Worker,
    /// Where that file has run.
    pub fift: &'a Interpreter,
    pub player: &'a mut Player,
    pub surveyor: &'a mut Surveyor,
}

impl Writer<'_> {
    pub fn of_finding(&mut self, finding: &Finding) -> Option<WriteUp> {
        let Finding { position, violation } = finding;
        let start = &*position.start;
        let mut names = start.names.clone();
        let mut plays: Vec<(Step, Played)> = Vec::new();
        let mut layouts: Vec<Layout> = Vec::new();
        for step in position.steps() {
            let stored: Vec<Cell> = layouts.iter().flat_map(Layout::closed_cells).cloned().collect();
            self.player.tracer.follow_trees(&stored);
            let played = self.player.play(plays.last().map_or(&start.chain, |(_, last)| &last.chain), &step)?;
            name_deployed(&mut names, &played.chain, 0);
            for earlier in &mut layouts {
                if let Some(deeper) = earlier.deepened(&played.trace) {
                    *earlier = deeper;
                }
            }
            layouts.push(Layout::learn(&step.body, &played.trace));
            plays.push((step, played));
        }
        let speller = Speller { fift: self.fift, start, chain: &position.chain, names: &names };
        let (headline, title) = wording(violation.harm, &names, violation.contract);
        let mut script = Script { title, ..Script::default() };
        go_to(&mut script, &start.title, start.point);
        for gift in &start.gifts {
            let trace = self.player.play(&start.chain, gift)?.trace;
            script.act(
                speller.step(gift, &Layout::learn(&gift.body, &trace)) + "  // jettons for the stranger to work with",
            );
        }
        write_steps(&mut script, &speller, finding, &layouts);

        let id =
            Id { kind: violation.harm.kind(), subject: subject(start, violation.contract), ops: finding.cause().ops };
        let place = self.place(finding, &plays);
        let write_up = self.finish(id, headline, origin(&start.title, start.point), &script);
        Some(WriteUp { place, is_signed: position.is_authorised, ..write_up })
    }

    /// A property or an invariant that its own generators broke.
    pub fn of_breach(&mut self, title: &str, breach: &Breach) -> WriteUp {
        let point = Point::Search(breach.search);
        let mut script = Script { title: format!("{title}, in the case that broke it"), ..Script::default() };
        go_to(&mut script, title, point);
        for line in &breach.lines {
            // The block follows every action, as it may keep count in variables.
            script.check(format!("{line}  the-invariant @ execute"));
        }
        if breach.lines.is_empty() {
            script.check("the-invariant @ execute");
        }
        let what = if breach.is_sequence { "an invariant" } else { "a property" };
        let id = Id { kind: Kind::Invariant, subject: slug(title), ops: BTreeSet::new() };
        let mut write_up = self.finish(id, format!("{what} of {title:?} breaks"), origin(title, point), &script);
        write_up.story = write_up.story.map(|_| breach.lines.iter().map(|line| format!("{line}\n")).collect());
        write_up
    }

    fn finish(&self, id: Id, headline: String, origin: String, script: &Script) -> WriteUp {
        let text = script.to_file(self.source, &headline, &id.to_string());
        let story = script.confirm(self.source, self.worker);
        WriteUp { id, source: Arc::clone(self.source), headline, origin, story, place: None, is_signed: false, text }
    }

    /// The instruction that did the harm.
    fn place(&mut self, finding: &Finding, plays: &[(Step, Played)]) -> Option<String> {
        let ((step, played), deeds): (_, &[Deed]) = match finding.violation.harm {
            Harm::Ton(_) | Harm::Destroy => (plays.last()?, &[Deed::Send]),
            Harm::Code => (plays.last()?, &[Deed::SetCode, Deed::Send]),
            Harm::Signature | Harm::Replay => (plays.last()?, &[Deed::Accept]),
            Harm::Takeover { .. } => (plays.first()?, &[Deed::Save, Deed::Send]),
            Harm::Jettons(_) | Harm::Key | Harm::Peer { .. } | Harm::Invariant => {
                (plays.last()?, &[Deed::Save, Deed::Send])
            }
        };
        let deliveries = played.cascade.deliveries();
        let is_reached = deliveries.iter().any(|delivery| delivery.receiver() == finding.violation.contract);
        let contract = if is_reached { finding.violation.contract } else { step.to };
        let own = played.trace.deeds.iter().filter(|&&(_, run, _)| deliveries[run].receiver() == contract);
        let (.., code) = deeds.iter().find_map(|wanted| own.clone().rfind(|(deed, ..)| deed == wanted))?;
        self.surveyor.describe(&finding.position.start.chain, contract, code)
    }
}

/// The headline of a finding, and the title of its test.
fn wording(harm: Harm, names: &Names, contract: Address) -> (String, String) {
    let name = names.account(&contract);
    match harm {
        Harm::Ton(gain) => (
            format!("a stranger ends with {} more than it put in, from {name}", ton(gain)),
            format!("a stranger gains no TON from {name}"),
        ),
        Harm::Jettons(gain) => (
            format!("a stranger ends with {gain} more jettons of {name}, and has not paid for them"),
            format!("a stranger gains no jettons of {name}"),
        ),
        Harm::Code => {
            (format!("a stranger replaces the code of {name}"), format!("a stranger cannot replace the code of {name}"))
        }
        Harm::Destroy => (format!("a stranger destroys {name}"), format!("a stranger cannot destroy {name}")),
        Harm::Takeover { holder, .. } => {
            let holder = holder.map_or_else(|| "another account".to_owned(), |holder| names.account(&holder));
            (
                format!("a stranger gets past a check of {name} that only {holder} passed"),
                format!("a stranger does not get past the check of {name}"),
            )
        }
        Harm::Key => (
            format!("a stranger replaces the key that {name} checks signatures with"),
            format!("a stranger cannot replace the key of {name}"),
        ),
        Harm::Signature => (
            format!("{name} accepts an external message with a spoiled signature"),
            format!("{name} rejects a spoiled signature"),
        ),
        Harm::Replay => (
            format!("{name} accepts the same external message twice"),
            format!("{name} accepts an external message only once"),
        ),
        Harm::Peer { peer, .. } => (
            format!("{name} takes a message from a stranger just as it does from {}", names.account(&peer)),
            format!("{name} does not take a stranger for its peer"),
        ),
        Harm::Invariant => (
            format!("a stranger breaks an invariant with a message to {name}"),
            "a stranger does not break the invariant".to_owned(),
        ),
    }
}

fn origin(title: &str, point: Point) -> String {
    let test = if title.is_empty() { "the top level".to_owned() } else { format!("{title:?}") };
    match point {
        Point::End => format!("after {test}"),
        Point::Message { number, transactions: 0 } => format!("before message {number} of {test}"),
        Point::Message { number, transactions } => {
            format!("{} into message {number} of {test}", count(transactions, "transaction"))
        }
        Point::Search(number) => format!("before property or invariant {number} of {test}"),
    }
}

fn go_to(script: &mut Script, title: &str, point: Point) {
    let test = string_literal(title);
    match point {
        Point::End if title.is_empty() => {}
        Point::End => script.act(format!("{test} after-test")),
        Point::Message { number, transactions: 0 } => script.act(format!("{test} {number} before-message")),
        Point::Message { number, transactions } => script.act(format!("{test} {number} {transactions} during-message")),
        Point::Search(number) => {
            script.definitions.push("variable the-invariant".to_owned());
            script.act(format!("{test} {number} before-search the-invariant !"));
        }
    }
}

/// How a test tells that the harm was done: what it notes first, and what it then checks.
struct Check {
    note: Option<String>,
    /// Whether the note is taken just before the last step, and not before the first.
    is_about_last_step: bool,
    verdict: String,
}

fn write_steps(script: &mut Script, speller: &Speller, finding: &Finding, layouts: &[Layout]) {
    let mut lines = Vec::new();
    for (place, (step, layout)) in finding.position.steps().iter().zip(layouts).enumerate() {
        let mut line = speller.step(step, layout);
        let is_judged = place + 1 == layouts.len() && matches!(finding.violation.harm, Harm::Signature | Harm::Replay);
        // A test's own message must still work once, or its second rejection would prove nothing.
        if matches!(step.way, Way::External) && !is_judged {
            line += " allow-rejection";
        }
        lines.push(line);
    }
    let is_used = |word: &&str| lines.iter().any(|line| line.split(' ').any(|used| used == *word));
    let owners: Vec<&str> =
        STRANGER_WORDS.into_iter().filter(|word| *word == STRANGER_WORDS[0] || is_used(word)).collect();
    let check = check_of(finding, speller, &owners);
    if let Harm::Jettons(_) = finding.violation.harm {
        script.definitions.push(JETTONS_OF.to_owned());
    }
    let is_needed = is_used(&STRANGER_WORDS[0]) || matches!(finding.violation.harm, Harm::Ton(_) | Harm::Jettons(_));
    for (word, name) in
        owners.iter().zip(STRANGERS).filter(|_| is_needed || owners.len() > 1 || !speller.start.gifts.is_empty())
    {
        script.definitions.push(format!("{{ \"{name}\" treasury }} : {word}"));
    }

    let noted_at = if check.is_about_last_step { lines.len() - 1 } else { 0 };
    for (place, line) in lines.into_iter().enumerate() {
        if let Some(note) = check.note.as_ref().filter(|_| place == noted_at) {
            script.check(note);
        }
        script.act(line);
    }
    script.check(check.verdict);
}

fn check_of(finding: &Finding, speller: &Speller, owners: &[&str]) -> Check {
    let contract = speller.account(finding.violation.contract);
    let sum =
        |of: &str| owners.iter().map(|owner| format!("{owner} {of}")).reduce(|sum, next| format!("{sum} {next} +"));
    let comparing = |measure: String, verdict: &str, is_about_last_step| Check {
        verdict: format!("{measure} {verdict}"),
        note: Some(measure),
        is_about_last_step,
    };
    let only = |verdict: String| Check { note: None, is_about_last_step: false, verdict };
    match finding.violation.harm {
        Harm::Ton(_) => {
            let given = GIFT_VALUE * speller.start.gifts.len() as u128;
            let allowance = if given > 0 { format!("{} - ", coins(given)) } else { String::new() };
            comparing(
                sum("balance").unwrap_or_default(),
                &format!("{allowance}< abort\"the stranger has gained TON\""),
                false,
            )
        }
        Harm::Jettons(_) => {
            let held = sum(&format!("{contract} jettons-of")).unwrap_or_default();
            comparing(held, "< abort\"the stranger has gained jettons\"", false)
        }
        Harm::Code => comparing(format!("{contract} code-of"), "swap expect=", false),
        Harm::Key => comparing(format!("{contract} storage"), "swap expect=", true),
        Harm::Destroy => only(format!("{contract} status \"active\" expect=")),
        Harm::Takeover { effect, .. } | Harm::Peer { effect, .. } => match effect {
            Effect::Storage(changed) => {
                comparing(format!("{} storage", speller.account(changed)), "swap expect=", true)
            }
            Effect::Payout(payer) => {
                let verdict = format!("- {} > abort\"the contract has paid out\"", coins(LEAST_PAYOUT));
                comparing(format!("{} balance", speller.account(payer)), &verdict, true)
            }
        },
        Harm::Signature | Harm::Replay => only("expect-rejected".to_owned()),
        Harm::Invariant => only("the-invariant @ execute".to_owned()),
    }
}

/// An account's name, or that of its code if others run it too: which of them the search hits is chance.
fn subject(start: &Start, contract: Address) -> String {
    let code = code_of(&start.chain, contract);
    let is_shared = contracts(&start.chain).filter(|account| account.code() == code).count() > 1;
    let loaded = code.and_then(|code| start.names.contract(code)).filter(|_| is_shared);
    slug(&loaded.map_or_else(|| start.names.account(&contract), |loaded| loaded.name.clone()))
}

/// A name as part of a file's.
fn slug(name: &str) -> String {
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase().chars().take(MAX_NAME_CHARS).collect()
}
