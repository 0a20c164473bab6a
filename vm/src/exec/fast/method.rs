//! Kernels for calling a contract's methods, which remember where each look-up led.

use smallvec::SmallVec;

use super::kernels;
use super::lane::{Lane, Reach};
use crate::decode::{Op, OpRef};
use crate::dict::{Dict, Free, Key, Meter};
use crate::exec::Step;
use crate::exec::loaded::{FIRST_LOAD_GAS, RELOAD_GAS};
use crate::{Builder, Cell, Continuation, Int};

/// How many look-ups are remembered. A power of two, below 255.
const ROUTES: usize = 128;
const FREE: u8 = u8::MAX;

/// A method that was found in a constant dictionary.
struct Route {
    /// The operation after the dispatch, which identifies the dictionary.
    site: OpRef,
    method: i64,
    target: OpRef,
    /// The cells that the look-up loads.
    path: SmallVec<[Cell; 6]>,
    /// The set of loaded cells that is known to hold them all.
    loaded_in: u64,
}

/// What the method kernels remember. It points into the code cache.
pub(in crate::exec) struct MethodMemo {
    routes: Vec<Route>,
    /// Where in `routes` each hash of a site and a method is. Two routes with one hash share a pair of slots.
    slots: [u8; ROUTES],
    /// The last c3 that was called, and its decoded form.
    selector: Option<(Continuation, OpRef)>,
}

impl MethodMemo {
    pub(in crate::exec) fn new() -> Self {
        Self { routes: Vec::new(), slots: [FREE; ROUTES], selector: None }
    }

    /// The next run may decode the same c3 for another version.
    #[inline]
    pub(in crate::exec) fn forget_selector(&mut self) {
        self.selector = None;
    }

    pub(super) fn clear(&mut self) {
        *self = Self::new();
    }

    #[inline(always)]
    fn route(&self, slot: usize, site: OpRef, method: i64) -> Option<&Route> {
        self.routes.get(usize::from(self.slots[slot])).filter(|route| (route.site, route.method) == (site, method))
    }

    /// The slot of the pair that has the route, or else the one to put it in.
    #[inline(always)]
    fn slot_for(&self, first: usize, site: OpRef, method: i64) -> Result<usize, usize> {
        let pair = [first, first ^ 1];
        let found = pair.into_iter().find(|&slot| self.route(slot, site, method).is_some());
        found.ok_or_else(|| pair.into_iter().find(|&slot| self.slots[slot] == FREE).unwrap_or(first))
    }

    fn remember(&mut self, slot: usize, route: Route) {
        match self.routes.get_mut(usize::from(self.slots[slot])) {
            Some(old) => *old = route,
            None => {
                self.slots[slot] = self.routes.len() as u8;
                self.routes.push(route);
            }
        }
    }
}

kernels! {
    // CALLDICT, when c3 is plain code.
    CallMethod |lane, op| {
        lane.frame_room()?;
        let mut vm = lane.vm();
        let (methods, _, registers) = vm.methods();
        let entry = match &methods.selector {
            Some((known, entry)) if known.as_value().is_identical(registers.c3.as_value()) => *entry,
            _ => remember_selector(vm)?,
        };
        lane.push(op.number(0).into())?;
        lane.call(entry)
    };
    // DICTPUSHCONST, and a DICTIGETJMP or DICTIGETJMPZ that finds its key. Every load is still charged.
    DispatchMethod |lane, dictionary, _| {
        let site = lane.next();
        let method = lane.pop_small()?;
        let slot = (method as usize).wrapping_add(site.address() as usize / size_of::<Op>() * 17) % ROUTES;
        let mut vm = lane.vm();
        let (methods, loaded, _) = vm.methods();
        let (target, gas) = match methods.route(slot, site, method) {
            Some(route) if route.loaded_in == loaded.id() => {
                (route.target, RELOAD_GAS * route.path.len() as i64)
            }
            _ => {
                // No path is longer than the key, with its root.
                lane.afford(FIRST_LOAD_GAS * (dictionary.number(0) + 1))?;
                load_route(lane.vm(), dictionary, slot, site, method)?
            }
        };
        lane.pay(gas)?;
        lane.jump(target)
    };
}

#[inline(never)]
fn remember_selector(mut vm: Reach) -> Option<OpRef> {
    let (_, _, registers) = vm.methods();
    let selector = registers.c3.clone();
    let entry = vm.entry(selector.plain_code()?);
    let (methods, ..) = vm.methods();
    methods.selector = Some((selector, entry));
    Some(entry)
}

/// Finds the route if it is not remembered, marks its cells as loaded, and returns its target and price.
#[inline(never)]
fn load_route(mut vm: Reach, dictionary: &Op, slot: usize, site: OpRef, method: i64) -> Option<(OpRef, i64)> {
    let (methods, ..) = vm.methods();
    let found = methods.slot_for(slot, site, method);
    let (Ok(slot) | Err(slot)) = found;
    if found.is_err() {
        let key_bits = dictionary.index(0);
        let mut walk = Walk::default();
        let key = Key::from_int(&Int::from(method), key_bits, true)?;
        let code = Dict::new(Some(dictionary.reference(0).clone()), key_bits).get(&key, &mut walk).ok()??;
        let target = vm.entry(code);
        let (methods, ..) = vm.methods();
        methods.remember(slot, Route { site, method, target, path: walk.0, loaded_in: 0 });
    }
    let (methods, loaded, _) = vm.methods();
    let route = &mut methods.routes[usize::from(methods.slots[slot])];
    route.loaded_in = loaded.id();
    Some((route.target, loaded.load_all(&route.path)))
}

/// Notes the cells of a look-up. It fails on a library cell, which each run must resolve for itself.
#[derive(Default)]
struct Walk(SmallVec<[Cell; 6]>);

impl Meter for Walk {
    fn load(&mut self, cell: &Cell) -> Step<Cell> {
        self.0.push(cell.clone());
        Free.load(cell)
    }

    fn build(&mut self, builder: &Builder) -> Step<Cell> {
        Free.build(builder)
    }
}
