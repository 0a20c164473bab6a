//! Hashes the network's own cells for a message, an account and a transaction, bit by bit.
//!
//! Every bit counts unless it is named here as one that is meant to vary: gas, a fee, or what follows from those or
//! from the size and hash of the code. So a field that nobody thought of is covered, and so is all that is left of a
//! cell that is not laid out as expected.

use fift_vm::transaction::{Block, Message, MessageKind};
use fift_vm::{Cell, Exception, Slice};
use sha2::{Digest, Sha256};

use super::essence::Essence;

type Sifted<T = ()> = Result<T, Exception>;

const HASH_BITS: usize = 256;
const TAG_AND_MODE_BITS: usize = 32 + 8;
/// The widths of the lengths that amounts, counts and gas credits start with.
const COINS: usize = 4;
const COUNT: usize = 3;
const CREDIT: usize = 2;

/// Who wrote a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Test,
    Chain,
}

pub(super) struct Sieve<'a> {
    pub hasher: &'a mut Sha256,
    pub essence: Essence<'a>,
    /// Logical times count from the test's first block, so that more or less set-up before it changes nothing.
    pub first_lt: &'a mut Option<u64>,
}

impl Sieve<'_> {
    /// All but its value, which a snapshot's line holds, and its forwarding fee.
    pub fn message(&mut self, cell: &Cell, origin: Origin) {
        self.sift(cell, |sieve, rest| {
            let header = Message::parse(cell)?.header;
            sieve.keep(rest, if header.kind == MessageKind::Internal { 4 } else { 2 })?;
            sieve.keep_long(rest, header.source.bit_len() + header.destination.bit_len())?;
            if header.kind == MessageKind::ExternalIn {
                return Ok(());
            }
            if header.kind == MessageKind::Internal {
                // Coins for an address that no account has appear in no line.
                if header.receiver().is_some() {
                    leave_out_number(rest, COINS)?;
                } else {
                    sieve.keep_coins(rest)?;
                }
                sieve.keep_maybe_ref(rest)?;
                sieve.keep_coins(rest)?;
                leave_out_number(rest, COINS)?;
            }
            sieve.keep_lt(rest)?;
            sieve.keep(rest, 32)?;
            // The chain makes a bounce from the message that failed, with its gas and fees, and may cut an address
            // in it short of being recognized. No contract can make one.
            if header.bounced && origin == Origin::Chain {
                rest.skip(rest.bit_len(), rest.ref_count())?;
            }
            Ok(())
        });
    }

    /// An `Account`, without its size, its debt and its coins. Data that is still `old_data` counts as just that.
    pub fn account(&mut self, cell: &Cell, old_data: Option<&Cell>) {
        self.sift(cell, |sieve, rest| {
            if !sieve.keep_flag(rest)? {
                return Ok(());
            }
            let anycast_bits = if rest.peek_uint(3)? & 1 == 1 { 5 + (rest.peek_uint(8)? & 31) as usize } else { 0 };
            sieve.keep_long(rest, 3 + anycast_bits + 8 + HASH_BITS)?;
            leave_out_size(rest)?;
            // Whether a hash of the storage's index follows depends on the size.
            match rest.load_uint(3)? {
                0 => {}
                1 => rest.skip(HASH_BITS, 0)?,
                _ => return Err(Exception::CellUnderflow),
            }
            sieve.keep(rest, 32)?;
            if sieve.keep_flag(rest)? {
                leave_out_number(rest, COINS)?;
            }
            sieve.keep_lt(rest)?;
            leave_out_number(rest, COINS)?;
            sieve.keep_maybe_ref(rest)?;
            if sieve.keep_flag(rest)? {
                return sieve.state(rest, old_data);
            }
            // The hash of a frozen state covers the hash of its code.
            if sieve.keep_flag(rest)? {
                rest.skip(HASH_BITS, 0)?;
            }
            Ok(())
        });
    }

    fn state(&mut self, rest: &mut Slice, old_data: Option<&Cell>) -> Sifted {
        self.keep_maybe(rest, 5)?;
        self.keep_maybe(rest, 2)?;
        self.keep_maybe_ref(rest)?;
        if self.keep_flag(rest)? && rest.refs().first() == old_data {
            self.hasher.update("unchanged");
            rest.skip(0, 1)?;
        }
        Ok(())
    }

    /// A `Transaction`, without its account and its messages, which are sifted by themselves.
    pub fn transaction(&mut self, cell: &Cell) {
        self.sift(cell, |sieve, rest| {
            sieve.keep(rest, 4)?;
            rest.skip(HASH_BITS, 0)?;
            sieve.keep_lt(rest)?;
            // The hash and the time of the transaction before, then the messages and the hashes of the account.
            rest.skip(HASH_BITS + 64, 1)?;
            sieve.keep(rest, 32 + 15 + 2 + 2)?;
            leave_out_number(rest, COINS)?;
            sieve.keep_maybe_ref(rest)?;
            rest.skip(0, 1)?;
            sieve.sift(&rest.load_ref()?, Self::phases);
            Ok(())
        });
    }

    /// The kind and the mode of each action. What one carries counts where it takes effect, since it may follow from fees.
    pub fn modes(&mut self, list: &Cell) {
        let nodes = std::iter::successors(Some(list), |node| node.refs().first());
        for node in nodes.filter(|node| node.bit_len() > 0) {
            _ = self.keep_long(&mut node.to_slice(), node.bit_len().min(TAG_AND_MODE_BITS));
        }
    }

    fn phases(&mut self, rest: &mut Slice) -> Sifted {
        let is_ordinary = self.keep(rest, 4)? == 0;
        if is_ordinary {
            self.keep_flag(rest)?;
        }
        if !is_ordinary || self.keep_flag(rest)? {
            self.storage_phase(rest)?;
        }
        if is_ordinary && self.keep_flag(rest)? {
            leave_out_maybe_coins(rest)?;
            leave_out_number(rest, COINS)?;
            self.keep_maybe_ref(rest)?;
        }
        self.compute_phase(rest)?;
        if self.keep_flag(rest)? {
            self.sift(&rest.load_ref()?, Self::action_phase);
        }
        self.keep_flag(rest)?;
        if is_ordinary && self.keep_flag(rest)? {
            self.bounce_phase(rest)?;
        }
        Ok(())
    }

    fn storage_phase(&mut self, rest: &mut Slice) -> Sifted {
        leave_out_number(rest, COINS)?;
        if self.keep_flag(rest)? {
            leave_out_number(rest, COINS)?;
        }
        self.keep_maybe(rest, 1)
    }

    fn compute_phase(&mut self, rest: &mut Slice) -> Sifted {
        if !self.keep_flag(rest)? {
            let has_long_reason = self.keep(rest, 2)? == 0b11;
            self.keep(rest, usize::from(has_long_reason))?;
            return Ok(());
        }
        self.keep(rest, 3)?;
        leave_out_number(rest, COINS)?;
        self.sift(&rest.load_ref()?, |sieve, details| {
            // The gas used and its limit, then its credit; after the exit code and its argument, the steps.
            leave_out_size(details)?;
            if sieve.keep_flag(details)? {
                leave_out_number(details, CREDIT)?;
            }
            sieve.keep(details, 8 + 32)?;
            sieve.keep_maybe(details, 32)?;
            details.skip(32, 0)
        });
        Ok(())
    }

    fn action_phase(&mut self, rest: &mut Slice) -> Sifted {
        self.keep(rest, 3)?;
        self.keep_maybe(rest, 1)?;
        leave_out_maybe_coins(rest)?;
        leave_out_maybe_coins(rest)?;
        self.keep(rest, 32)?;
        self.keep_maybe(rest, 32)?;
        self.keep(rest, 4 * 16)?;
        // The hash of the list of actions covers amounts and addresses.
        rest.skip(HASH_BITS, 0)?;
        leave_out_size(rest)
    }

    fn bounce_phase(&mut self, rest: &mut Slice) -> Sifted {
        let is_sent = self.keep_flag(rest)?;
        if is_sent || self.keep_flag(rest)? {
            leave_out_size(rest)?;
            leave_out_number(rest, COINS)?;
        }
        if is_sent {
            leave_out_number(rest, COINS)?;
        }
        Ok(())
    }

    /// Hashes what `layout` keeps of a cell, and then all that it has not read.
    fn sift(&mut self, cell: &Cell, layout: impl FnOnce(&mut Self, &mut Slice) -> Sifted) {
        let mut rest = cell.to_slice();
        if cell.is_exotic() || layout(self, &mut rest).is_err() {
            self.hasher.update(self.essence.of_cell(cell));
        } else {
            self.essence.add_slice(self.hasher, &rest);
        }
    }

    fn keep(&mut self, rest: &mut Slice, bits: usize) -> Sifted<u64> {
        let kept = rest.load_uint(bits)?;
        self.hasher.update(kept.to_be_bytes());
        Ok(kept)
    }

    fn keep_long(&mut self, rest: &mut Slice, bits: usize) -> Sifted {
        self.essence.add_slice(self.hasher, &rest.load_slice(bits, 0)?);
        Ok(())
    }

    fn keep_flag(&mut self, rest: &mut Slice) -> Sifted<bool> {
        let flag = rest.load_bit()?;
        self.hasher.update([u8::from(flag)]);
        Ok(flag)
    }

    fn keep_maybe(&mut self, rest: &mut Slice, bits: usize) -> Sifted {
        if self.keep_flag(rest)? {
            self.keep(rest, bits)?;
        }
        Ok(())
    }

    fn keep_maybe_ref(&mut self, rest: &mut Slice) -> Sifted {
        if self.keep_flag(rest)? {
            self.hasher.update(self.essence.of_cell(&rest.load_ref()?));
        }
        Ok(())
    }

    fn keep_coins(&mut self, rest: &mut Slice) -> Sifted {
        let bits = COINS + 8 * rest.peek_uint(COINS)? as usize;
        self.keep_long(rest, bits)
    }

    fn keep_lt(&mut self, rest: &mut Slice) -> Sifted {
        let lt = rest.load_uint(64)?;
        let first = *self.first_lt.get_or_insert(lt - lt % Block::LT_STEP);
        self.hasher.update(lt.wrapping_sub(first).to_be_bytes());
        Ok(())
    }
}

/// Passes over a count of bytes in `length_bits`, and then those bytes.
fn leave_out_number(rest: &mut Slice, length_bits: usize) -> Sifted {
    let bytes = rest.load_uint(length_bits)? as usize;
    rest.skip(8 * bytes, 0)
}

fn leave_out_maybe_coins(rest: &mut Slice) -> Sifted {
    if rest.load_bit()? { leave_out_number(rest, COINS) } else { Ok(()) }
}

/// Passes over two counts, such as those of cells and bits.
fn leave_out_size(rest: &mut Slice) -> Sifted {
    leave_out_number(rest, COUNT)?;
    leave_out_number(rest, COUNT)
}

#[cfg(test)]
mod tests {
    use fift_chain::{Chain, TON};
    use fift_vm::transaction::{Account, StateInit};
    use fift_vm::{Builder, Hash};

    use super::*;
    use crate::transcript::Names;
    use crate::transcript::essence::KnownCells;

    fn hash(sift: impl FnOnce(&mut Sieve<'_>)) -> Hash {
        let (mut hasher, names, mut known) = (Sha256::new(), Names::default(), KnownCells::default());
        sift(&mut Sieve {
            hasher: &mut hasher,
            essence: Essence { names: &names, known: &mut known },
            first_lt: &mut Some(0),
        });
        hasher.finalize().into()
    }

    /// The tree with one bit flipped, for each of its bits.
    fn flips(cell: &Cell) -> Vec<Cell> {
        let rebuilt = |bytes: &[u8], refs: &[Cell]| {
            let mut builder = Builder::new();
            builder.store_bits(bytes, cell.bit_len()).unwrap();
            refs.iter().for_each(|child| _ = builder.store_ref(child.clone()).unwrap());
            builder.build().unwrap()
        };
        let bytes = cell.to_slice().to_bytes();
        let mut all = Vec::new();
        for bit in 0..cell.bit_len() {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 0x80 >> (bit % 8);
            all.push(rebuilt(&flipped, cell.refs()));
        }
        for (index, child) in cell.refs().iter().enumerate() {
            for flipped in flips(child) {
                let mut refs = cell.refs().to_vec();
                refs[index] = flipped;
                all.push(rebuilt(&bytes, &refs));
            }
        }
        all
    }

    fn unnoticed(cell: &Cell, sift: impl Fn(&mut Sieve<'_>, &Cell)) -> usize {
        let original = hash(|sieve| sift(sieve, cell));
        flips(cell).iter().filter(|flipped| hash(|sieve| sift(sieve, flipped)) == original).count()
    }

    /// The bits of numbers that are written in whole bytes.
    fn bits_of(numbers: &[u128]) -> usize {
        numbers.iter().map(|number| 8 * (128 - number.leading_zeros()).div_ceil(8) as usize).sum()
    }

    #[test]
    fn only_the_bits_of_gas_fees_and_sizes_can_change_unnoticed() {
        let byte = |value| Builder::new().store_uint(value, 8).unwrap().build().unwrap();
        let init = StateInit::new(byte(0), byte(7)).to_cell().unwrap();
        let mut chain = Chain::new();
        let alice = chain.treasury("alice");
        let cascade =
            chain.send(Message::internal(alice, chain.address_of(&init), TON, byte(9)).with_init(init)).unwrap();
        let delivery = &cascade.deliveries()[0];

        let message = delivery.message().unwrap();
        let in_message = unnoticed(&message.to_cell().unwrap(), |sieve, cell| sieve.message(cell, Origin::Test));
        assert_eq!(in_message, bits_of(&[TON, message.header.forward_fee]));

        let account: &Account = delivery.account_after();
        let in_account = unnoticed(&account.to_cell().unwrap().refs()[0], |sieve, cell| sieve.account(cell, None));
        let (cells, bits) = (3, 126);
        assert_eq!(in_account, bits_of(&[account.balance().coins, cells, bits]));

        let transaction = delivery.transaction().unwrap();
        let compute = transaction.phases.compute.as_ref().unwrap();
        let in_phases = unnoticed(&transaction.cell.refs()[2], |sieve, cell| sieve.sift(cell, Sieve::phases));
        let (gas_limit, steps, hash_of_actions) = (1_000_000, 32, HASH_BITS);
        assert_eq!(
            in_phases,
            bits_of(&[TON, compute.gas_fee, compute.gas_used.into(), gas_limit]) + steps + hash_of_actions
        );
    }
}
