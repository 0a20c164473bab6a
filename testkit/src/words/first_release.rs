//! The test words of the first release.
//!
//! All others are spare words, which a file does not find when it asks whether a name is taken. Otherwise a new word
//! would break a file that has a library or a procedure of that name, or that defines it only if it is undefined.

/// This list never grows.
pub(super) const NAMES: &str = "action action= add-library address-of advance all-orders any-address any-between any-bits any-cell any-coins \
    any-flag any-int any-message any-slice any-uint as-bounced assume balance balance-change body= bounced= bounces= \
    check-signatures code-of combine count-tx deliver deploy deploy= emitted exit-name exit= expect expect-between \
    expect-exit expect-gas expect-gas<= expect-no-tx expect-rejected expect-success expect-tx expect= external= \
    extra-balance fees<= for-all from= gas<= get in-flight invariant load-account load-code named no-bounce now \
    one-of op-name op= post post-external post-raw restore-chain run save-chain send send-external send-raw \
    set-balance set-code set-config set-config-param set-now set-seed set-storage set-version set-workchain settle \
    shard-account skip-test snapshot status step storage success= test tick to= tock total-fees treasury tx tx-body \
    tx-cell value<= value= value>= with-extra with-flags with-init";
