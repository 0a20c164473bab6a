//! The Fift interpreter, with a TVM assembler and disassembler.
