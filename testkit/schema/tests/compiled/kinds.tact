// Every kind of type that Tact 1.5 can serialize. For each struct there is a getter that packs it and one that unpacks it.

struct Point { x: Int as int8; y: Int as uint8 }
struct Numbers { a: Int as uint8; b: Int as int32; c: Int; d: Int as coins; e: Bool; f: Int as uint256 }
struct Optionals { a: Int? as uint8; b: Bool?; c: Address?; d: Point?; e: Cell?; f: Int? as coins }
struct References { a: Cell; b: Slice; c: Builder; d: String; e: String?; f: Slice?; g: Cell; h: Cell; i: Cell }
struct Wide { a: Int; b: Int; c: Int; d: Int; e: Address; f: Slice as bytes64; g: Slice as bytes32; h: Int; i: Int }
struct Brim { a: Int; b: Int; c: Int; d: Int as uint128; e: Int as coins }
struct Nested { a: Numbers; b: Wide; c: Numbers?; d: Cell; e: References }
struct Maps { a: map<Int, Int>; b: map<Int as uint8, Bool>; c: map<Address, Point>; d: map<Int as int16, Cell>; e: map<Address, Address> }
message(0x1234) Tagged { a: Int; b: Int; c: Int; d: Int as uint128; e: Int as coins; rest: Slice as remaining }
message Untagged { a: Cell; b: Cell; c: Cell }

contract Kinds {
    owner: Address;
    a: Cell;
    b: Cell?;
    c: map<Int as uint8, Int as uint16>;
    total: Int;

    init(owner: Address, total: Int) {
        self.owner = owner;
        self.a = emptyCell();
        self.total = total;
    }

    receive() {}

    get fun total(): Int { return self.total }
    get fun packNumbers(value: Numbers): Cell { return value.toCell() }
    get fun unpackNumbers(packed: Cell): Numbers { return Numbers.fromCell(packed) }
    get fun packOptionals(value: Optionals): Cell { return value.toCell() }
    get fun unpackOptionals(packed: Cell): Optionals { return Optionals.fromCell(packed) }
    get fun packReferences(value: References): Cell { return value.toCell() }
    get fun unpackReferences(packed: Cell): References { return References.fromCell(packed) }
    get fun packWide(value: Wide): Cell { return value.toCell() }
    get fun unpackWide(packed: Cell): Wide { return Wide.fromCell(packed) }
    get fun packBrim(value: Brim): Cell { return value.toCell() }
    get fun unpackBrim(packed: Cell): Brim { return Brim.fromCell(packed) }
    get fun packNested(value: Nested): Cell { return value.toCell() }
    get fun unpackNested(packed: Cell): Nested { return Nested.fromCell(packed) }
    get fun packMaps(value: Maps): Cell { return value.toCell() }
    get fun unpackMaps(packed: Cell): Maps { return Maps.fromCell(packed) }
    get fun packTagged(value: Tagged): Cell { return value.toCell() }
    get fun unpackTagged(packed: Cell): Tagged { return Tagged.fromCell(packed) }
    get fun packUntagged(value: Untagged): Cell { return value.toCell() }
    get fun unpackUntagged(packed: Cell): Untagged { return Untagged.fromCell(packed) }
}
