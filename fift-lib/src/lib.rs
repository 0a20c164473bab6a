//! The standard Fift libraries, embedded.
