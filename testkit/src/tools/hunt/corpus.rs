//! What a search keeps: steps to vary, and positions to take them from.

use std::rc::Rc;

use fastrand::Rng;
use fift_vm::Cell;
use rustc_hash::FxHashSet;

use super::layout::Layout;
use super::position::Position;
use super::step::{Played, Step, Way};
use crate::guidance::Feature;

const MAX_MOVES_OF_A_KIND: usize = 64;
/// Of the positions that showed something new, and as many again of the others.
const MAX_POSITIONS: usize = 1024;
const MAX_KINDS_SWEPT: usize = 32;
const MAX_ROUTES: usize = 1 << 20;

/// A step that showed something new.
pub(super) struct Move {
    pub step: Step,
    pub layout: Layout,
}

/// The moves with one op for one code. Each kind gets its share of the search, however many moves it has.
pub(super) struct MoveKind {
    pub code: Cell,
    is_external: bool,
    op: Option<u32>,
    moves: Vec<Rc<Move>>,
    /// The last of them that changed the state.
    effective: Option<Rc<Move>>,
    /// The last of them that its sender was paid for.
    paying: Option<Rc<Move>>,
}

#[derive(Default)]
pub(super) struct Moves(Vec<MoveKind>);

impl Moves {
    pub fn add(&mut self, code: &Cell, new: Move, played: &Played, random: &mut Rng) {
        let is_external = new.step.sender().is_none();
        let op = new.layout.op.filter(|_| !is_external);
        let is_its_kind = |kind: &MoveKind| (kind.op, kind.is_external, &kind.code) == (op, is_external, code);
        let place = self.0.iter().position(is_its_kind).unwrap_or_else(|| {
            self.0.push(MoveKind {
                code: code.clone(),
                is_external,
                op,
                moves: Vec::new(),
                effective: None,
                paying: None,
            });
            self.0.len() - 1
        });
        let kind = &mut self.0[place];
        let new = Rc::new(new);
        if played.changes_state() {
            kind.effective = Some(Rc::clone(&new));
        }
        if played.pays_sender() {
            kind.paying = Some(Rc::clone(&new));
        }
        if kind.moves.len() == MAX_MOVES_OF_A_KIND {
            kind.moves.remove(random.usize(..MAX_MOVES_OF_A_KIND));
        }
        kind.moves.push(new);
    }

    /// A move that has paid its sender, with the code that it is for.
    pub fn pick_paying(&self, random: &mut Rng) -> Option<(&Cell, Rc<Move>)> {
        let paying = self.0.iter().filter_map(|kind| Some((&kind.code, kind.paying.clone()?)));
        random.choice(paying.collect::<Vec<_>>())
    }

    /// For each op of each code, the last move that changed the state, or else the one that got furthest.
    pub fn one_of_each_kind(&self, random: &mut Rng) -> Vec<(Cell, Rc<Move>)> {
        let recognised = self.0.iter().filter(|kind| kind.op.is_some() || kind.effective.is_some());
        let best = |kind: &MoveKind| Some((kind.code.clone(), kind.effective.clone().or(kind.moves.last().cloned())?));
        random.choose_multiple(recognised.filter_map(best), MAX_KINDS_SWEPT)
    }

    /// A move with the code that it is for. Later moves got further, so they are favoured.
    pub fn pick(&self, random: &mut Rng) -> Option<(&Cell, Rc<Move>)> {
        let first = random.choice(&self.0)?;
        let is_idle = first.effective.is_none() && (first.op.is_none() || random.bool());
        let kind = if is_idle { random.choice(&self.0)? } else { first };
        let place = random.usize(..kind.moves.len()).max(random.usize(..kind.moves.len()));
        let effective = kind.effective.as_ref().filter(|_| random.u8(..4) == 0);
        Some((&kind.code, Rc::clone(effective.unwrap_or(&kind.moves[place]))))
    }
}

/// Positions, each with how often it has been picked.
#[derive(Default)]
struct Pool(Vec<(Rc<Position>, u32)>);

impl Pool {
    fn add(&mut self, position: &Rc<Position>, random: &mut Rng) {
        if self.0.len() == MAX_POSITIONS {
            self.0.swap_remove(random.usize(..MAX_POSITIONS));
        }
        self.0.push((Rc::clone(position), 0));
    }

    /// The less explored of two. A short way there counts in its favour, since most bugs take few steps.
    fn pick(&mut self, random: &mut Rng) -> Option<Rc<Position>> {
        let places = [random.choice(0..self.0.len())?, random.usize(..self.0.len())];
        let wear = |&place: &usize| {
            let (position, picks) = &self.0[place];
            u64::from(picks + 1) << position.history().count()
        };
        let place = places.into_iter().min_by_key(wear)?;
        let (position, picks) = &mut self.0[place];
        *picks = picks.saturating_add(1);
        Some(Rc::clone(position))
    }
}

#[derive(Default)]
pub(super) struct Positions {
    starts: Pool,
    novel: Pool,
    /// Reached by known branches in a new order.
    others: Pool,
    routes: FxHashSet<Feature>,
}

impl Positions {
    /// Adds a start, unless one like it is there, and tells whether it did.
    pub fn add_start(&mut self, position: &Rc<Position>, random: &mut Rng) -> bool {
        let is_new = self.routes.insert(position.route);
        if is_new {
            self.starts.add(position, random);
        }
        is_new
    }

    pub fn add(&mut self, position: &Rc<Position>, is_novel: bool, random: &mut Rng) {
        if is_novel {
            self.novel.add(position, random);
        } else if position.history().count() <= 2
            && self.routes.len() < MAX_ROUTES
            && self.routes.insert(position.route)
        {
            self.others.add(position, random);
        }
    }

    /// The start where the receiver of a position's last step has most, if that is far more than at its own start.
    /// A test may have emptied a contract, and the search takes each new branch only once.
    pub fn richer_start(&self, position: &Position) -> Option<&Rc<Position>> {
        let last = position.last.as_ref()?;
        let balance = |start: &Position| start.start.chain.balance(last.step.to);
        // What was overheard in one test means nothing in another.
        let is_portable = position.history().all(|last| !matches!(last.step.way, Way::Resent(_)));
        let richest = self.starts.0.iter().map(|(start, _)| start).max_by_key(|start| balance(start))?;
        (is_portable && balance(richest) / 2 > balance(position)).then_some(richest)
    }

    pub fn pick(&mut self, random: &mut Rng) -> Option<Rc<Position>> {
        let picked = match random.u8(..10) {
            0..4 => self.novel.pick(random),
            4..7 => self.others.pick(random),
            _ => None,
        };
        picked.or_else(|| self.starts.pick(random))
    }
}
