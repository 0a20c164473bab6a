//! The text interpreter: finds each word of the input, and runs or compiles it.

use fift_vm::Value;

use super::Frame;
use super::input::is_blank;
use crate::block::Op;
use crate::number::{self, Number};
use crate::wordlist::Entry;
use crate::{Block, Error, Interpreter, Result, value};

/// The most values that an active word can leave to be compiled.
const MAX_LITERALS: usize = 255;

/// What a piece of the input means.
pub(crate) enum Token {
    Word(Entry),
    /// Not in the dictionary; this many bytes long.
    Other(usize),
}

/// Where `skip-to-eof` continues.
#[derive(Clone, Copy, Default)]
pub(crate) enum ExitPoint {
    /// No input is being interpreted.
    #[default]
    None,
    /// At this many frames.
    Depth(usize),
    /// At the continuation in the `'exit-interpret` box. Filling that for every word is slow, so it starts only once
    /// a script has asked for the box or has rearranged the frames.
    Boxed,
}

impl Interpreter {
    /// Ends an active word whose result is the `count` values on top of the stack.
    pub fn yield_literals(&mut self, count: usize) {
        self.push_int(count as i64);
        self.stack.push(self.nop.clone());
    }

    /// Ends an active word whose result is a call of `block` on the `count` values on top of the stack.
    pub fn yield_call(&mut self, count: usize, block: Block) {
        self.push_int(count as i64);
        self.push(block);
    }

    /// Interprets words until one of them passes control on.
    pub(super) fn interpret(&mut self) -> Result<Option<Block>> {
        let depth = self.frames.len();
        loop {
            if !self.seek_word(self.mode == 0 && self.input.depth == 0)? {
                self.set_exit(None);
                return Ok(self.finish_frame());
            }
            self.set_exit(Some(depth - 1));
            let token = self.next_token();
            self.check_progress()?;
            let next = match token {
                Token::Other(length) => {
                    match self.take_number(length) {
                        Ok(number) => number.parts().try_for_each(|int| self.compile_or_push(int.into()))?,
                        Err(error) => self.defer(error, length)?,
                    }
                    continue;
                }
                Token::Word(Entry { op, active: true }) => {
                    self.frames.push(Frame::FinishWord);
                    self.perform(&op)?
                }
                Token::Word(Entry { op, .. }) if self.mode > 0 => {
                    self.compile(op)?;
                    continue;
                }
                Token::Word(Entry { op, .. }) => self.perform(&op)?,
            };
            if next.is_some() || self.frames.len() != depth || !matches!(self.frames.last(), Some(Frame::Interpret)) {
                return Ok(next);
            }
        }
    }

    /// Looks at the next word of the line, and moves past it if it is in the dictionary.
    pub(crate) fn next_token(&mut self) -> Token {
        self.token = self.input.position();
        let rest = self.rest_of_line();
        let text = &rest[..rest.iter().position(|&byte| is_blank(byte)).unwrap_or(rest.len())];
        let length = text.len();
        let in_block = if self.block_names.is_empty() || self.mode <= 0 { None } else { self.find_in_block(text) };
        if let Some(entry) = in_block.or_else(|| self.find(text, false)) {
            self.input.advance(length);
            self.skip_blanks();
            Token::Word(entry)
        } else if let Some((length, entry)) = self.find_prefix_of(text) {
            self.input.advance(length);
            Token::Word(entry)
        } else {
            Token::Other(length)
        }
    }

    /// Reads a word that is not in the dictionary, which must then be a number.
    pub(crate) fn take_number(&mut self, length: usize) -> Result<Number> {
        let text = &self.rest_of_line()[..length];
        let number = number::parse(text).map_err(|cause| self.not_a_word(text, cause))?;
        self.input.advance(length);
        self.skip_blanks();
        Ok(number)
    }

    fn compile_or_push(&mut self, value: Value) -> Result<()> {
        if self.mode > 0 {
            return self.compile(Op::Push(value));
        }
        self.stack.push(value);
        Ok(())
    }

    /// Adds `op` to the block on top of the stack.
    pub(crate) fn compile(&mut self, op: Op) -> Result<()> {
        let position = self.token;
        let block = self.stack.last_mut().and_then(value::make_mut::<Block>);
        block.ok_or_else(|| Error::new("the block being compiled is not on top of the stack"))?.append(op, position);
        Ok(())
    }

    pub(super) fn finish_word(&mut self) -> Result<Option<Block>> {
        if self.mode > 0 {
            self.compile_result()?;
            return Ok(None);
        }
        self.execute_result()
    }

    /// `x1 … xn n e -- x1 … xn`, returning `e`.
    pub(crate) fn execute_result(&mut self) -> Result<Option<Block>> {
        let block = self.pop_block()?;
        let count = self.pop_size(MAX_LITERALS)?;
        self.require(count)?;
        Ok(Some(block).filter(|block| !block.is_nop()))
    }

    /// `l x1 … xn n e -- l'`
    pub(crate) fn compile_result(&mut self) -> Result<()> {
        let block = self.pop_block()?;
        let count = self.pop_size(MAX_LITERALS)?;
        for literal in self.pop_many(count)? {
            self.compile(Op::Push(literal))?;
        }
        self.compile(Op::Call(block))
    }

    fn set_exit(&mut self, depth: Option<usize>) {
        if !matches!(self.exit, ExitPoint::Boxed) {
            self.exit = depth.map_or(ExitPoint::None, ExitPoint::Depth);
            return;
        }
        let frames = depth.and_then(|depth| self.frames.get(self.base..depth));
        let exit = frames.map_or(Value::NULL, |frames| Self::continuation(frames.to_vec()).into());
        self.store(&self.boxes.exit.clone(), exit);
    }

    /// Starts keeping the exit point in its box.
    pub(crate) fn expose_exit(&mut self) {
        if let ExitPoint::Depth(depth) = std::mem::replace(&mut self.exit, ExitPoint::Boxed) {
            self.set_exit(Some(depth));
        }
    }

    /// Abandons the rest of the current input.
    pub(crate) fn skip_to_end(&mut self) -> Option<Block> {
        let (depth, next) = match self.exit {
            ExitPoint::None => (0, None),
            ExitPoint::Depth(depth) => (depth, None),
            ExitPoint::Boxed => (0, value::as_block(&self.boxes.exit.get())),
        };
        self.frames.truncate(depth.max(self.base));
        next
    }
}
