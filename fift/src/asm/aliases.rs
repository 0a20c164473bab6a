//! Other names of the table's instructions.

/// A name for an instruction, with its first operands filled in.
pub(super) struct Alias {
    pub name: &'static str,
    pub mnemonic: &'static str,
    pub operands: &'static [i64],
}

macro_rules! aliases {
    ($($($name:literal)+ = $mnemonic:literal $operands:tt;)*) => {
        &[$($(Alias { name: $name, mnemonic: $mnemonic, operands: &$operands },)+)*]
    };
}

pub(super) static ALIASES: &[Alias] = aliases! {
    "ROT2" "2ROT" = "BLKSWAP" [2, 4];
    "-ROT" = "ROTREV" [];
    "SWAP2" = "2SWAP" [];
    "DROP2" = "2DROP" [];
    "DUP2" = "2DUP" [];
    "OVER2" = "2OVER" [];
    "PUSHX" = "PICK" [];
    "-ROLLX" = "ROLLREVX" [];

    "NULL" "NEWDICT" = "PUSHNULL" [];
    "DICTEMPTY" = "ISNULL" [];
    "NIL" = "TUPLE" [0];
    "SINGLE" = "TUPLE" [1];
    "PAIR" "CONS" = "TUPLE" [2];
    "TRIPLE" = "TUPLE" [3];
    "UNSINGLE" = "UNTUPLE" [1];
    "UNPAIR" "UNCONS" = "UNTUPLE" [2];
    "UNTRIPLE" = "UNTUPLE" [3];
    "CHKTUPLE" = "UNPACKFIRST" [0];
    "FIRST" "CAR" = "INDEX" [0];
    "SECOND" "CDR" = "INDEX" [1];
    "THIRD" = "INDEX" [2];
    "FIRSTQ" "CARQ" = "INDEXQ" [0];
    "SECONDQ" "CDRQ" = "INDEXQ" [1];
    "THIRDQ" = "INDEXQ" [2];
    "SETFIRST" = "SETINDEX" [0];
    "SETSECOND" = "SETINDEX" [1];
    "SETTHIRD" = "SETINDEX" [2];
    "SETFIRSTQ" = "SETINDEXQ" [0];
    "SETSECONDQ" = "SETINDEXQ" [1];
    "SETTHIRDQ" = "SETINDEXQ" [2];
    "CADR" = "INDEX2" [1, 0];
    "CDDR" = "INDEX2" [1, 1];
    "CADDR" = "INDEX3" [1, 1, 0];
    "CDDDR" = "INDEX3" [1, 1, 1];
    "COMMA" = "TPUSH" [];

    "TRUE" = "PUSHINT" [-1];
    "ZERO" "FALSE" = "PUSHINT" [0];
    "ONE" = "PUSHINT" [1];
    "TWO" = "PUSHINT" [2];
    "TEN" = "PUSHINT" [10];
    "CHKBOOL" = "FITS" [1];
    "CHKBIT" = "UFITS" [1];
    "INTSORT2" = "MINMAX" [];
    "ISZERO" = "EQINT" [0];
    "ISNZERO" = "NEQINT" [0];
    "ISNEG" = "LESSINT" [0];
    "ISNPOS" = "LESSINT" [1];
    "ISPOS" = "GTINT" [0];
    "ISNNEG" = "GTINT" [-1];

    "ENDCST" = "STBREFR" [];
    "BCONCAT" = "STBR" [];
    "BCONCATQ" = "STBRQ" [];
    "STDICTS" = "STSLICE" [];
    "PLDREF" = "PLDREFIDX" [0];

    "CALLX" = "EXECUTE" [];
    "RETTRUE" = "RET" [];
    "RETFALSE" = "RETALT" [];
    "BRANCH" = "RETBOOL" [];
    "IF:" = "IFNOTRET" [];
    "IFNOT:" = "IFRET" [];
    "REPEAT:" = "REPEATEND" [];
    "UNTIL:" = "UNTILEND" [];
    "AGAIN:" = "AGAINEND" [];
    "UNTILBRK:" = "UNTILENDBRK" [];
    "AGAINBRK:" = "AGAINENDBRK" [];
    "PUSHROOT" = "PUSHCTR" [4];
    "POPROOT" = "POPCTR" [4];
    "SETCONT" = "SETCONTCTR" [];
    "POPCTRSAVE" = "POPSAVE" [];
    "SAVECTR" = "SAVE" [];
    "SAVEALTCTR" = "SAVEALT" [];
    "SAVEBOTHCTR" = "SAVEBOTH" [];
    "SETCONTMANY" = "SETCONTCTRMANY" [];
    "SETCONTMANYX" = "SETCONTCTRMANYX" [];
    "BOOLAND" = "COMPOS" [];
    "BOOLOR" = "COMPOSALT" [];
    "SETCP0" = "SETCP" [0];

    "STOPTREF" = "STDICT" [];
    "SKIPOPTREF" = "SKIPDICT" [];
    "LDOPTREF" = "LDDICT" [];
    "PLDOPTREF" = "PLDDICT" [];
    "RANDOMIZE" = "ADDRAND" [];
    "LDVARUINT16" = "LDGRAMS" [];
    "STVARUINT16" = "STGRAMS" [];

    "HASHEXT_SHA256" = "HASHEXT" [0];
    "HASHEXT_SHA512" = "HASHEXT" [1];
    "HASHEXT_BLAKE2B" = "HASHEXT" [2];
    "HASHEXT_KECCAK256" = "HASHEXT" [3];
    "HASHEXT_KECCAK512" = "HASHEXT" [4];
    "HASHEXTR_SHA256" = "HASHEXTR" [0];
    "HASHEXTR_SHA512" = "HASHEXTR" [1];
    "HASHEXTR_BLAKE2B" = "HASHEXTR" [2];
    "HASHEXTR_KECCAK256" = "HASHEXTR" [3];
    "HASHEXTR_KECCAK512" = "HASHEXTR" [4];
    "HASHEXTA_SHA256" = "HASHEXTA" [0];
    "HASHEXTA_SHA512" = "HASHEXTA" [1];
    "HASHEXTA_BLAKE2B" = "HASHEXTA" [2];
    "HASHEXTA_KECCAK256" = "HASHEXTA" [3];
    "HASHEXTA_KECCAK512" = "HASHEXTA" [4];
    "HASHEXTAR_SHA256" = "HASHEXTAR" [0];
    "HASHEXTAR_SHA512" = "HASHEXTAR" [1];
    "HASHEXTAR_BLAKE2B" = "HASHEXTAR" [2];
    "HASHEXTAR_KECCAK256" = "HASHEXTAR" [3];
    "HASHEXTAR_KECCAK512" = "HASHEXTAR" [4];
};
