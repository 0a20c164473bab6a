//! Results as people and other programs read them: the terminal, JUnit, HTML, LCOV and SVG.

mod analysis;
mod coverage;
mod flamegraph;
pub(crate) mod gas;
mod html;
pub(crate) mod hunt;
pub(crate) mod junit;
mod lcov;
pub(crate) mod libtest;
mod profile;
pub(crate) mod replay;

pub(crate) use analysis::{Analysis, Reports};
