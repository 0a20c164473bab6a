//! Why a call could not be served.

use std::fmt::Display;

/// A message for the client that names what was wrong, and how.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// Says what an error is about.
pub(crate) trait About<T> {
    fn about(self, subject: &str) -> Result<T>;
}

impl<T, E: Display> About<T> for std::result::Result<T, E> {
    fn about(self, subject: &str) -> Result<T> {
        self.map_err(|cause| Error(format!("{subject}: {cause}")))
    }
}
