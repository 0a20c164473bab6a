//! A network with slightly other prices, on which a test shows which of its amounts follow from fees.

use fift_vm::transaction::Config;

use super::Session;

/// Each price, and the part of it that is taken off: 100 is a hundredth. A storage fee is often a few nanotons, which
/// so little would not move.
const DISCOUNTS: [(&str, u64); 7] = [
    ("flat_gas_price", 100),
    ("gas_price", 100),
    ("lump_price", 100),
    ("bit_price", 100),
    ("cell_price", 100),
    ("bit_price_ps", 2),
    ("cell_price_ps", 2),
];

impl Session {
    /// From now on all is cheaper, so that whatever could be paid still can.
    pub(crate) fn lower_prices(&mut self) {
        self.has_lower_prices = true;
        self.replace_prices(self.state.chain.config().clone());
    }

    /// Gives the chain a configuration that may have prices of its own.
    pub(crate) fn replace_prices(&mut self, config: Config) {
        let config = if self.has_lower_prices { cheaper(config) } else { config };
        self.state.chain.set_config(config);
    }
}

fn cheaper(mut config: Config) -> Config {
    for (price, part) in DISCOUNTS {
        for name in [price.to_owned(), format!("mc_{price}")] {
            let lowered = config.value(&name).map(|price| config.with_value(&name, price - price / part));
            if let Some(Ok(lowered)) = lowered {
                config = lowered;
            }
        }
    }
    config
}
