//! A small network with a past. Its contracts store what they see of their block, so a wrong block shows.

use fift_lang::Interpreter;
use fift_vm::transaction::{Account, Block, Config, Input, Message, StateInit, execute};
use fift_vm::{Address, Builder, Cell, Engine, boc};

use super::world::{BLOCK_LTS, BlockFacts, Entry, World};
use crate::project::Project;

pub const LATEST: u32 = 52_010;
pub const TIME: u32 = 1_790_000_000;
const TON: u128 = 1_000_000_000;

/// Each counts its messages, and any get-method gives the count.
pub const COUNTER: Address = Address { workchain: 0, account: [0xc1; 32] };
/// Its code is a library, and it reads the previous blocks.
pub const DICE: Address = Address { workchain: 0, account: [0xd1; 32] };
pub const CLOCK: Address = Address { workchain: -1, account: [0xe1; 32] };
pub const NOBODY: Address = Address { workchain: 0, account: [0x0b; 32] };
const SENDER: Address = Address { workchain: 0, account: [0x5e; 32] };

/// Stores the count, a random number and parameter 100 of the configuration. A body of one byte is thrown.
pub const COUNTER_SOURCE: &str = r#""Asm.fif" include <{
  DUP 0 GTINT IFJMP:<{ DROP c4 PUSH CTOS 32 PLDU }>
  0 EQINT IF:<{ DUP SBITS 8 EQINT IF:<{ 8 PLDU THROWANY }> }>
  c4 PUSH CTOS 32 PLDU INC NEWC 32 STU
  RANDU256 SWAP 256 STU
  100 INT CONFIGOPTPARAM SWAP STREF // more
  ENDC c4 POP
}>c"#;
const READ_PREVIOUS_BLOCKS: &str = "PREVMCBLOCKS 15 INDEX 3 INDEX SWAP 256 STU \
    PREVKEYBLOCK 4 INDEX PREVMCBLOCKS_100 15 INDEX 3 INDEX XOR SWAP 256 STU";

/// The network, and the hashes of its transactions in hex.
pub struct Sample {
    pub world: World,
    /// Six: one under an earlier masterchain block, and then five in two shard blocks under one.
    pub counts: Vec<String>,
    /// It fails with exit code 77, and bounces.
    pub failure: String,
    pub roll: String,
    pub tock: String,
    /// Two bounces off an account that does not exist.
    pub bounces: Vec<String>,
    pub deployment: String,
}

pub fn assemble(source: &str) -> Cell {
    let mut fift = Interpreter::new();
    fift.run_source("sample", source).unwrap();
    fift.pop_cell().unwrap()
}

pub fn dice_code() -> Cell {
    assemble(&COUNTER_SOURCE.replace("// more", READ_PREVIOUS_BLOCKS))
}

/// A project with `[fork]` and these keys under it, whose tests know the sample's accounts.
pub fn forked_project(keys: &str, tests: &str) -> Project {
    let constant = |(address, name)| format!("\"{address}\" $>address \"{name}\" named constant {name}\n");
    let constants = [(COUNTER, "counter"), (DICE, "dice"), (NOBODY, "nobody")].map(constant).concat();
    let project = Project::with_tests(&format!("{constants}\"alice\" treasury constant alice\n{tests}"));
    project.write("fift-test.toml", format!("[fork]\n{keys}\n"));
    project
}

fn number(value: u32, bits: usize) -> Cell {
    Builder::new().store_uint(value.into(), bits).unwrap().build().unwrap()
}

fn config_at(seqno: u32) -> Config {
    Config::mainnet().with_parameter(100, &number(seqno, 32)).unwrap()
}

fn previous_blocks(seqno: u32) -> Block {
    let mut block = Block::default();
    block.invent_previous_blocks(seqno);
    block
}

fn block(workchain: i32, seqno: u32, master: u32, committed: u32) -> BlockFacts {
    BlockFacts { workchain, seqno, start_lt: u64::from(seqno) * BLOCK_LTS, seed: [seqno as u8; 32], master, committed }
}

impl Sample {
    pub fn new() -> Self {
        let end_lt = u64::from(LATEST) * BLOCK_LTS + 4;
        let mut world = World { latest: LATEST, time: TIME, end_lt, ..World::default() };
        for seqno in 52_000..=LATEST {
            world.learn_blocks(&previous_blocks(seqno).previous_blocks.unwrap());
            world.configs.insert(seqno, boc::to_base64(config_at(seqno).root()));
        }
        let counter_code = assemble(COUNTER_SOURCE);
        world.publish(&dice_code());
        let codes =
            [(COUNTER, counter_code.clone()), (CLOCK, counter_code.clone()), (DICE, Cell::library(dice_code().hash()))];
        let mut start = Block::default();
        start.now = TIME - 100_000;
        for (address, code) in codes {
            let account = Account::active(address, code, number(10, 32), 5 * TON, &config_at(0), &start).unwrap();
            world.put_account(0, address, &account.to_cell().unwrap());
        }

        let (early, middle, late) =
            (block(0, 700, 52_000, 52_002), block(0, 701, 52_001, 52_004), block(0, 702, 52_002, 52_004));
        let to = |address| Some(Message::internal(SENDER, address, TON, Cell::default()));
        let blocks = [early, middle, middle, late, late, late];
        let counts = blocks.map(|block| transact(&mut world, block, COUNTER, to(COUNTER))).to_vec();
        let failure = transact(&mut world, late, COUNTER, Some(Message::internal(SENDER, COUNTER, TON, number(77, 8))));
        let roll = transact(&mut world, late, DICE, to(DICE));
        let tock = transact(&mut world, block(-1, 52_005, 52_004, 52_005), CLOCK, None);
        let bounces = [late, late].map(|block| transact(&mut world, block, NOBODY, to(NOBODY))).to_vec();
        let state = StateInit::new(counter_code, number(0, 32));
        let newcomer = state.address(0).unwrap();
        let deploying = to(newcomer).map(|message| message.with_init(state.to_cell().unwrap()));
        let deployment = transact(&mut world, late, newcomer, deploying);
        Self { world, counts, failure, roll, tock, bounces, deployment }
    }
}

/// Adds a transaction to the past, and gives its hash. Without a message it is a tock.
fn transact(world: &mut World, facts: BlockFacts, address: Address, message: Option<Message>) -> String {
    let stored = world.accounts.get(&address).and_then(|states| states.values().next_back());
    let before = match stored {
        Some(state) => Account::parse(&boc::from_base64(state).unwrap(), Some(address)).unwrap(),
        None => Account::absent(address),
    };
    let mut block = previous_blocks(facts.master);
    block.now = TIME - (LATEST - facts.master);
    block.lt = facts.start_lt + 10 * (world.transactions.len() as u64 + 1);
    block.seed = facts.seed;
    block.libraries.insert(&dice_code());

    let message = message.map(|message| message.pack().unwrap());
    let input = message.as_ref().map_or(Input::Tock, Input::Message);
    let made = execute(&config_at(facts.master), &block, &before, input, &mut |run| Engine::new().run(run)).unwrap();
    world.put_account(facts.committed, address, &made.account.to_cell().unwrap());
    world.transactions.push(Entry {
        account: address,
        lt: block.lt,
        hash: *made.cell.hash(),
        message_hash: message.map(|cell| *cell.hash()),
        data: boc::to_base64(&made.cell),
        block: facts,
    });
    hex::encode(made.cell.hash())
}
