//! The objects that clients hold by pointer.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::boundary::{guard, or_null};
use crate::bag::Bag;
use crate::error::{Error, Result};
use crate::machine::MachineEmulator;
use crate::transactions::TransactionEmulator;

/// What a `void *` points to. All kinds share one type, so a handle of the wrong kind is an error and not a crash.
pub struct Handle(Mutex<Object>);

pub(super) enum Object {
    Config(Bag),
    Transactions(TransactionEmulator),
    Machine(MachineEmulator),
}

// The compiler proves that no cell is inside, and so that any thread may use a handle.
const _: () = {
    const fn may_cross_threads<T: Send + Sync>() {}
    may_cross_threads::<Handle>();
};

impl Handle {
    pub(super) fn new(object: Object) -> Box<Self> {
        Box::new(Self(Mutex::new(object)))
    }
}

fn lock(handle: Option<&Handle>) -> Result<MutexGuard<'_, Object>> {
    let handle = handle.ok_or_else(|| Error::new("the handle is null"))?;
    Ok(handle.0.lock().unwrap_or_else(PoisonError::into_inner))
}

/// A kind of object.
pub(super) trait Kind {
    const NAME: &str;

    fn within(object: &mut Object) -> Option<&mut Self>;
}

impl Kind for Bag {
    const NAME: &str = "a configuration";

    fn within(object: &mut Object) -> Option<&mut Self> {
        if let Object::Config(config) = object { Some(config) } else { None }
    }
}

impl Kind for TransactionEmulator {
    const NAME: &str = "a transaction emulator";

    fn within(object: &mut Object) -> Option<&mut Self> {
        if let Object::Transactions(emulator) = object { Some(emulator) } else { None }
    }
}

impl Kind for MachineEmulator {
    const NAME: &str = "a TVM emulator";

    fn within(object: &mut Object) -> Option<&mut Self> {
        if let Object::Machine(emulator) = object { Some(emulator) } else { None }
    }
}

/// Works on the object behind a handle.
pub(super) fn with<K: Kind, T>(handle: Option<&Handle>, work: impl FnOnce(&mut K) -> Result<T>) -> Result<T> {
    guard(|| {
        let mut object = lock(handle)?;
        let object = K::within(&mut object).ok_or_else(|| Error::new(format!("the handle is not {}", K::NAME)))?;
        work(object)
    })
}

/// Changes a setting, which cannot fail for a sound handle.
pub(super) fn set<K: Kind>(handle: Option<&Handle>, change: impl FnOnce(&mut K)) -> bool {
    try_set(handle, |object| {
        change(object);
        Ok(())
    })
}

/// Changes a setting, and tells whether that succeeded.
pub(super) fn try_set<K: Kind>(handle: Option<&Handle>, change: impl FnOnce(&mut K) -> Result<()>) -> bool {
    or_null(with(handle, change)).is_some()
}

/// The configuration behind a handle. Take it before locking an emulator, which might be the same handle.
pub(super) fn config_of(handle: Option<&Handle>) -> Result<Bag> {
    with(handle, |config: &mut Bag| Ok(config.clone()))
}
