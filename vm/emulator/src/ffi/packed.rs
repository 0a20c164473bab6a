//! The functions that take a whole get-method as the bytes of one bag.

use std::ffi::c_char;
use std::ptr::null_mut;

use super::boundary::{allocate, guard, or_null};
use super::string_destroy;
use crate::error::{About, Error};
use crate::log::{Log, LogOptions};
use crate::machine::run_packed_method;

/// A result with its log. Both are null after a failure.
#[repr(C)]
pub struct DetailedResult {
    /// As `tvm_emulator_emulate_run_method` returns it.
    pub response: *mut c_char,
    /// The log at verbosity 1.
    pub log: *mut c_char,
}

/// Runs a get-method. The result is a length of four bytes and then a bag; null if the request cannot be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_emulate_run_method(len: u32, request: *const u8, gas_limit: i64) -> *mut c_char {
    // SAFETY: the caller passes null, or `len` bytes.
    let request = unsafe { bytes(request, len) };
    run(request, gas_limit, 0).map_or(null_mut(), |(response, _)| allocate(&response))
}

/// Runs a get-method, and keeps its log.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tvm_emulator_emulate_run_method_detailed(
    len: u32,
    request: *const u8,
    gas_limit: i64,
) -> Box<DetailedResult> {
    // SAFETY: the caller passes null, or `len` bytes.
    let request = unsafe { bytes(request, len) };
    Box::new(match run(request, gas_limit, 1) {
        Some((response, log)) => DetailedResult { response: allocate(&response), log: allocate(log.text.as_bytes()) },
        None => DetailedResult { response: null_mut(), log: null_mut() },
    })
}

/// Frees a detailed result and both its parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn run_method_detailed_result_destroy(result: Option<Box<DetailedResult>>) {
    let Some(result) = result else { return };
    // SAFETY: each part is null or came from `allocate`, and is freed only here.
    unsafe {
        string_destroy(result.response);
        string_destroy(result.log);
    }
}

/// # Safety
///
/// `start` is null, or points to `len` bytes that outlive the result.
unsafe fn bytes<'a>(start: *const u8, len: u32) -> Option<&'a [u8]> {
    // SAFETY: as the caller promises.
    (!start.is_null()).then(|| unsafe { std::slice::from_raw_parts(start, len as usize) })
}

fn run(request: Option<&[u8]>, gas_limit: i64, verbosity: i32) -> Option<(Vec<u8>, Log)> {
    or_null(guard(|| {
        let request = request.ok_or_else(|| Error::new("the request: the pointer is null"))?;
        let gas_limit = gas_limit.try_into().unwrap_or(0);
        let (bag, log) = run_packed_method(request, gas_limit, LogOptions::without_debug(verbosity))?;
        let len = u32::try_from(bag.len()).about("the length of the result")?;
        Ok(([&len.to_ne_bytes()[..], &bag].concat(), log))
    }))
}
