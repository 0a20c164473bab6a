// Every kind of type that Tolk can serialize. For each struct there is a get-method that packs it and one that unpacks it.
import "@stdlib/lisp-lists"

contract Kinds {
    storage: Storage
    incomingMessages: Request
}

enum Color { Red, Green, Blue }
enum Level: int16 { Low = -300, High = 7 }
type Amount = coins
type Either<L, R> = L | R
type Request = Ping | Pong

struct Point { x: int8, y: uint8 }
struct Pair<A, B> { first: A, second: B }
struct (0x0000abcd) Ping { id: uint64 }
struct (0b101) Pong { at: Point }
struct (0b0) Inline { value: RemainingBitsAndRefs }
struct (0b1) InRef { value: Cell<RemainingBitsAndRefs> }
struct Storage { seqno: uint32, owner: address }

struct Numbers { a: uint1, b: int7, c: uint256, d: int257, e: Amount, f: bool }
struct Variable { a: varuint16, b: varint16, c: varuint32, d: varint32 }
struct Strings { a: bits5, b: bytes3, c: string, d: string?, e: cell, rest: RemainingBitsAndRefs }
struct Addresses { a: address, b: address?, c: Cell<any_address> }
struct Enums { color: Color, level: Level, maybe: Color? }
struct Nullables { a: int32?, b: Point?, c: cell?, d: Cell<Point>?, e: Ping?, f: (int8, bool)? }
struct Unions { a: int8 | int16, b: int8 | Point | Cell<Point>, c: uint4 | bool | Point | null, d: Request }
struct Tail { a: uint8, b: Point | void }
struct Generics { a: Pair<int8, Pair<bool, address?>>, b: Either<uint8, Cell<Pair<Color, coins>>> }
struct Maps { a: map<int16, coins>, b: map<address, Point>, c: map<Point, Cell<Ping>>, d: map<bits12, map<uint8, bool>> }
struct Tuples { a: (int8, Point), b: [uint8, Point, bool] }
struct Arrays { a: array<int32>, b: array<Point>, c: array<Pair<uint256, uint256>>, d: lisp_list<Point> }
struct Shelves { a: array<cell>, b: array<array<uint8>>, c: array<coins?>, d: array<any_address> }
struct Tree { value: uint8, left: Cell<Tree>?, right: Cell<Tree>? }
struct Payload {
    id: uint8
    @abi.clientType(Inline | InRef)
    payload: RemainingBitsAndRefs
}

struct Defaults {
    a: int32 = -5
    b: bool = true
    c: coins = ton("1.5")
    d: Color = Color.Blue
    e: Point = { x: 1, y: 2 }
    f: int8 | int16 = 3 as int16
    g: address = address("EQCRDM9h4k3UJdOePPuyX40mCgA4vxge5Dc5vjBR8djbEKC5")
    h: string = "hello"
    i: uint8? = 9
    j: (uint8, bool) = (4, true)
    k: map<int8, int8> = []
    l: array<uint8> = [1, 2]
}

type Short = int
fun Short.packToBuilder(self, mutate b: builder) { b.storeUint(self, 12) }
fun Short.unpackFromSlice(mutate s: slice): Short { return s.loadUint(12) }
struct Custom { before: uint8, short: Short, after: uint8 }

fun onInternalMessage(in: InMessage) {}

get fun defaults(): cell { return Defaults {}.toCell() }
get fun packNumbers(value: Numbers): cell { return value.toCell() }
get fun unpackNumbers(packed: cell): Numbers { return Numbers.fromCell(packed) }
get fun packVariable(value: Variable): cell { return value.toCell() }
get fun unpackVariable(packed: cell): Variable { return Variable.fromCell(packed) }
get fun packStrings(value: Strings): cell { return value.toCell() }
get fun unpackStrings(packed: cell): Strings { return Strings.fromCell(packed) }
get fun packAddresses(value: Addresses): cell { return value.toCell() }
get fun unpackAddresses(packed: cell): Addresses { return Addresses.fromCell(packed) }
get fun packEnums(value: Enums): cell { return value.toCell() }
get fun unpackEnums(packed: cell): Enums { return Enums.fromCell(packed) }
get fun packNullables(value: Nullables): cell { return value.toCell() }
get fun unpackNullables(packed: cell): Nullables { return Nullables.fromCell(packed) }
get fun packUnions(value: Unions): cell { return value.toCell() }
get fun unpackUnions(packed: cell): Unions { return Unions.fromCell(packed) }
get fun packTail(value: Tail): cell { return value.toCell() }
get fun unpackTail(packed: cell): Tail { return Tail.fromCell(packed) }
get fun packGenerics(value: Generics): cell { return value.toCell() }
get fun unpackGenerics(packed: cell): Generics { return Generics.fromCell(packed) }
get fun packMaps(value: Maps): cell { return value.toCell() }
get fun unpackMaps(packed: cell): Maps { return Maps.fromCell(packed) }
get fun packTuples(value: Tuples): cell { return value.toCell() }
get fun unpackTuples(packed: cell): Tuples { return Tuples.fromCell(packed) }
get fun packArrays(value: Arrays): cell { return value.toCell() }
get fun unpackArrays(packed: cell): Arrays { return Arrays.fromCell(packed) }
get fun packShelves(value: Shelves): cell { return value.toCell() }
get fun unpackShelves(packed: cell): Shelves { return Shelves.fromCell(packed) }
get fun packTree(value: Tree): cell { return value.toCell() }
get fun unpackTree(packed: cell): Tree { return Tree.fromCell(packed) }
get fun packPayload(value: Payload): cell { return value.toCell() }
get fun unpackPayload(packed: cell): Payload { return Payload.fromCell(packed) }
get fun packDefaults(value: Defaults): cell { return value.toCell() }
get fun unpackDefaults(packed: cell): Defaults { return Defaults.fromCell(packed) }
get fun packCustom(value: Custom): cell { return value.toCell() }
get fun unpackCustom(packed: cell): Custom { return Custom.fromCell(packed) }
