//! Runs a test again under other costs, to show which of its amounts follow from fees.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use fift_vm::{Engine, Outcome, Run, State};

use super::{OpenFile, TestCase, Worker};
use crate::snapshot::EarlierGas;
use crate::words::session::{Search, Session, Substitute};

/// The opcodes of `GASREMAINING` and `GASCONSUMED`.
const READS_GAS: [u64; 2] = [0xf806, 0xf807];
/// More than the gas that has a flat price, so that it moves every fee.
const SURCHARGE: u64 = 101;

/// How a file is opened again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variant {
    LowerPrices,
    SamePrices,
    DearerTopLevel,
}

/// The variants of a file that have been needed so far.
#[derive(Default)]
pub(super) struct WhatIf(HashMap<Variant, OpenFile>);

impl WhatIf {
    /// The test's record on a network whose prices are a little lower, as far as it gets there.
    pub fn at_lower_prices(&mut self, test: &TestCase) -> Option<String> {
        self.open(Variant::LowerPrices, test).run(test).snapshot_in_time()
    }

    /// Its record if each run were charged the gas that it used before.
    pub fn at_earlier_gas(&mut self, test: &TestCase, earlier: &EarlierGas) -> Option<String> {
        self.charging(Variant::SamePrices, test, earlier, Engine::run)
    }

    /// The same after a top level that paid more. Nothing if a contract reads its own gas, which no charge can undo.
    pub fn after_dearer_top_level(&mut self, test: &TestCase, earlier: &EarlierGas) -> Option<String> {
        let reads_gas = Rc::new(Cell::new(false));
        let seen = Rc::clone(&reads_gas);
        let text = self.charging(Variant::DearerTopLevel, test, earlier, move |engine, run| {
            engine.run_observed(run, &mut |state: &State<'_>| {
                if state.code().peek_uint(16).is_ok_and(|opcode| READS_GAS.contains(&opcode)) {
                    seen.set(true);
                }
            })
        });
        (!reads_gas.get()).then(|| text.unwrap_or_default())
    }

    fn charging(
        &mut self,
        variant: Variant,
        test: &TestCase,
        earlier: &EarlierGas,
        execute: impl Fn(&mut Engine, Run) -> Outcome + 'static,
    ) -> Option<String> {
        let earlier = earlier.clone();
        let charge: Substitute = Box::new(move |engine, run| {
            let mut outcome = execute(engine, run);
            outcome.gas_used = earlier.of(outcome.gas_used);
            outcome
        });
        // In a file that is one test, the top level is what the snapshot holds.
        if test.title.is_none() {
            let file = Worker::default().open(&test.file, |session| {
                Variant::SamePrices.prepare(session);
                session.machine.substitute = Some(charge);
            });
            return file.top_level().snapshot_in_time();
        }
        let file = self.open(variant, test);
        file.session()?.borrow_mut().machine.substitute = Some(charge);
        file.run(test).snapshot_in_time()
    }

    fn open(&mut self, variant: Variant, test: &TestCase) -> &mut OpenFile {
        self.0.entry(variant).or_insert_with(|| Worker::default().open(&test.file, |session| variant.prepare(session)))
    }
}

impl Variant {
    fn prepare(self, session: &mut Session) {
        // Searches leave nothing in a snapshot, so they are cut short.
        session.searches.options = Search { runs: Some(1), hasty: true, ..Search::default() };
        match self {
            Self::LowerPrices => session.lower_prices(),
            Self::SamePrices => {}
            Self::DearerTopLevel => {
                session.machine.substitute = Some(Box::new(|engine, run| {
                    let mut outcome = engine.run(run);
                    outcome.gas_used = outcome.gas_used.saturating_add(SURCHARGE);
                    outcome
                }));
            }
        }
    }
}
