//! The machine's state as one nested tuple, and back. Saved runs hold this layout, so fields are only ever added last.

use std::rc::Rc;

use super::child::{Parent, Returns};
use super::gas::{Allowances, Gas};
use super::loaded::LoadedCells;
use super::loader::{CellGas, LibraryUse};
use super::machine::Registers;
use super::{Machine, Observer, State};
use crate::isa::Dialect;
use crate::{
    Address, Builder, Cell, Committed, Continuation, Fault, Hash, IndexedAccount, Libraries, Paused, Progress, Run,
    Slice, Tuple, Value,
};

/// A part of the state.
trait Part: Sized {
    fn pack(&self) -> Value;
    /// `None` if the value is not what `pack` gives.
    fn unpack(value: &Value) -> Option<Self>;
}

/// Implements [`Part`] from two expressions.
macro_rules! part {
    ($($type:ty),+: |$part:ident| $pack:expr, |$value:ident| $unpack:expr) => {$(
        impl Part for $type {
            fn pack(&self) -> Value {
                let $part = self;
                $pack
            }

            fn unpack($value: &Value) -> Option<Self> {
                $unpack
            }
        }
    )+};
}

/// Implements [`Part`] for a struct, as the tuple of its fields.
macro_rules! record {
    ($type:ident { $($field:ident),+ }) => {
        part!($type: |record| Tuple::from(vec![$(record.$field.pack()),+]).into(), |value| {
            let mut fields = value.as_tuple()?.iter();
            Some($type { $($field: Part::unpack(fields.next()?)?),+ })
        });
    };
}

part!(u16, u32, u64, usize, i32: |number| (*number).into(), |value| value.as_i64()?.try_into().ok());
part!(i64: |number| (*number).into(), |value| value.as_i64());
part!(u128: |number| (*number).into(), |value| value.as_int()?.to_u128());
part!(bool: |flag| (*flag).into(), |value| Some(value.as_i64()? != 0));
part!(Hash: |hash| hash.into(), |value| value.as_int()?.to_hash());
part!(Value: |value| value.clone(), |value| Some(value.clone()));
part!(Cell: |cell| cell.clone().into(), |value| value.as_cell().cloned());
part!(Slice: |slice| slice.clone().into(), |value| value.as_slice().cloned());
part!(Tuple: |tuple| tuple.clone().into(), |value| value.as_tuple().cloned());
part!(Continuation: |continuation| continuation.clone().into(), |value| value.as_continuation().cloned());
part!(Dialect: |dialect| (*dialect == Dialect::Everscale).into(), |value| {
    Some(if bool::unpack(value)? { Dialect::Everscale } else { Dialect::Ton })
});
part!(String: |text| text.as_bytes().chunks(Cell::MAX_BITS / 8).map(chunk).collect::<Tuple>().into(), |value| {
    String::from_utf8(Vec::unpack(value)?.iter().flat_map(Slice::to_bytes).collect()).ok()
});
part!(Libraries: |libraries| libraries.dictionaries().to_vec().pack(), |value| {
    let mut libraries = Libraries::default();
    Vec::unpack(value)?.into_iter().for_each(|root| libraries.add_dictionary(root));
    Some(libraries)
});
part!(LoadedCells: |loaded| loaded.iter().cloned().collect::<Vec<_>>().pack(), |value| {
    let mut loaded = LoadedCells::new();
    for cell in Vec::unpack(value)? {
        loaded.insert(&cell);
    }
    Some(loaded)
});

fn chunk(bytes: &[u8]) -> Value {
    Builder::new().store_bytes(bytes).expect("a chunk fits a cell").to_slice().into()
}

impl<T: Part> Part for Vec<T> {
    fn pack(&self) -> Value {
        self.iter().map(T::pack).collect::<Tuple>().into()
    }

    fn unpack(value: &Value) -> Option<Self> {
        value.as_tuple()?.iter().map(T::unpack).collect()
    }
}

impl<T: Part> Part for Option<T> {
    fn pack(&self) -> Value {
        self.as_ref().map_or(Value::NULL, T::pack)
    }

    fn unpack(value: &Value) -> Option<Self> {
        if value.is_null() { Some(None) } else { T::unpack(value).map(Some) }
    }
}

record!(Gas { remaining, granted, limit, max, credit });
record!(Registers { c0, c1, c2, c3, c4, c5, c7 });
record!(Committed { data, actions });
record!(Fault { code, thrown, place });
record!(Allowances { signature_checks, extra_balance_reads, waived_gas, copyleft_used });
record!(CellGas { loading, creation });
record!(Address { workchain, account });
record!(IndexedAccount { address, shard_account, coins, initial_code, code, data });
record!(Returns { values, data, actions, gas });
record!(Parent { code, stack, registers, gas, committed, loaded, missing_library, returns, gas_used_so_far });

/// Declares the layout of the whole: the machine's fields that are saved as they are, and what stands for the others.
macro_rules! layout {
    ($($field:ident),+; $($other:ident: $type:ty),+) => {
        struct Others {
            $($other: $type),+
        }

        record!(Others { $($other),+ });

        impl Machine {
            fn pack(&self, others: &Others) -> Tuple {
                Tuple::from(vec![others.pack(), $(self.$field.pack()),+])
            }

            fn unpack(&mut self, state: &Tuple) -> Option<Others> {
                let mut fields = state.iter();
                let others = Others::unpack(fields.next()?)?;
                $(self.$field = Part::unpack(fields.next()?)?;)+
                Some(others)
            }
        }
    };
}

layout! {
    version, dialect, ignore_signatures, max_data_depth, steps, gas, registers, committed, fault, parents, loaded,
    cell_gas, allowances, debug, debug_mutes;
    code: Slice, stack: Tuple, libraries: Libraries, max_library_loads: Option<u32>, libraries_asked_for: Vec<Hash>,
    missing_library: Option<Hash>, accounts: Vec<IndexedAccount>
}

impl Gas {
    /// Whether a run could have come to this, so that no arithmetic on it overflows.
    fn is_possible(&self) -> bool {
        self.limit.min(self.max).min(self.credit) >= 0 && (0..=self.granted).contains(&self.remaining)
    }
}

impl Machine {
    /// A run before its first step.
    pub(crate) fn start(&mut self, run: Run) -> Paused {
        self.begin(run);
        self.pause()
    }

    /// Goes on until the run ends, or has taken `pause_at` steps in all.
    pub(crate) fn resume(
        &mut self,
        paused: &Paused,
        pause_at: Option<u64>,
        observer: Option<&mut dyn Observer>,
    ) -> Progress {
        self.restore(&paused.state).expect("a paused run is checked when it is made");
        let mut unobserved = |_: &State<'_>| {};
        let timed_out = match observer {
            // The fast path cannot stop at a given step.
            None if pause_at.is_some() => self.drive(Some(&mut unobserved), pause_at),
            observer => self.drive(observer, pause_at),
        };
        match self.exit {
            Some(_) => Progress::Ended(self.finish(Vec::new(), timed_out)),
            None => Progress::Paused(self.pause()),
        }
    }

    /// The paused run with this state, if it is one.
    pub(crate) fn reopen(&mut self, state: &Tuple) -> Option<Paused> {
        self.restore(state)?;
        let gas_is_possible = self.parents.iter().map(|parent| &parent.gas).chain([&self.gas]).all(Gas::is_possible);
        gas_is_possible.then(|| self.pause())
    }

    fn pause(&mut self) -> Paused {
        self.c0();
        let quota = self.libraries.quota.as_ref();
        let mut libraries_asked_for: Vec<_> = quota.iter().flat_map(|(_, asked)| asked).copied().collect();
        libraries_asked_for.sort_unstable();
        let others = Others {
            code: self.rest_of_code().clone(),
            stack: self.stack.iter().cloned().collect(),
            libraries: self.libraries.available.clone(),
            max_library_loads: quota.map(|(max, _)| *max),
            libraries_asked_for,
            missing_library: self.libraries.missing,
            accounts: self.accounts.iter().flat_map(|list| list()).collect(),
        };
        let (state, gas_used) = (self.pack(&others), State(self).gas_used());
        let data = self.registers.c4.clone();
        self.release();
        Paused { state, steps: self.steps, gas_used, stack: others.stack, data, dialect: self.dialect }
    }

    fn restore(&mut self, state: &Tuple) -> Option<()> {
        self.claim();
        let Others { code, stack, libraries, max_library_loads, libraries_asked_for, missing_library, accounts } =
            self.unpack(state)?;
        let quota = max_library_loads.map(|max| (max, libraries_asked_for.into_iter().collect()));
        self.libraries = LibraryUse { available: libraries, quota, missing: missing_library };
        self.accounts = Some(Rc::new(move || accounts.clone()));
        self.exit = None;
        self.deadline = None;
        self.stack.extend_from_slice(&stack);
        self.enter(code);
        Some(())
    }
}
