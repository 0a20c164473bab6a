//! What the library says of itself.

/// JSON that names this library, and the revision of TON whose results it gives.
pub const VERSION: &str = concat!(
    r#"{"emulatorLibCommitHash":"ca7d6e456745a64eac8204a7b0b64516b61cf2db","emulatorLibCommitDate":"2026-07-16 14:26:32 +0300","#,
    r#""implementation":"fift-test "#,
    env!("CARGO_PKG_VERSION"),
    r#""}"#
);
