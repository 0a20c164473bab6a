// What Tact 1.6 added: integers of variable length, structs of many fields, and contracts with parameters.

struct Variable { a: Int as varint16; b: Int as varuint32; c: Int? as varint32; d: Int as uint3; e: map<Int as uint8, Int as coins> }
struct Long { a: Bool; b: Bool; c: Bool; d: Bool; e: Bool; f: Bool; g: Bool; h: Bool; i: Bool; j: Bool; k: Bool; l: Bool; m: Bool; n: Bool; o: Bool; p: Bool; q: Bool }
struct HoldsLong { a: Long; b: Bool }

contract Later(total: Int as uint32, a: Cell, b: Cell, c: Cell) {
    receive() {}

    get fun total(): Int { return self.total }
    get fun packVariable(value: Variable): Cell { return value.toCell() }
    get fun unpackVariable(packed: Cell): Variable { return Variable.fromCell(packed) }
    get fun packHoldsLong(value: HoldsLong): Cell { return value.toCell() }
    get fun unpackHoldsLong(packed: Cell): HoldsLong { return HoldsLong.fromCell(packed) }
}

contract Parent {
    total: Int as uint32;

    init(total: Int as uint8) { self.total = total }

    receive() {}

    get fun total(): Int { return self.total }
    get fun child(): Cell { return (initOf Later(0, emptyCell(), emptyCell(), emptyCell())).code }
}
