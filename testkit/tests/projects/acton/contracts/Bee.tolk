import "@shared/errors"

contract Bee {
    incomingMessages: Carry
    storage: Load
}

struct (0x0000bee5) Carry {
    grams: uint32
}

struct Load {
    total: uint32
    mood: Mood
}

enum Mood: uint8 {
    Calm
    Busy
}

fun doubled(grams: int): int {
    val twice = grams * 2;
    return twice;
}

@noinline
fun withPollen(grams: int): int {
    return grams + 7;
}

fun neverCalled(): int {
    return 0;
}

fun onInternalMessage(in: InMessage) {
    val msg = Carry.fromSlice(in.body);
    var load = Load.fromCell(contract.getData());
    val isFirst = load.total == 0;
    val before: Load? = isFirst ? null : load;
    load.total += withPollen(doubled(msg.grams));
    assert (load.total < 1000) throw ERR_TOO_HEAVY;
    load.mood = before == null && isFirst ? load.mood : Mood.Busy;
    contract.setData(load.toCell());
}

get fun total(): int {
    return Load.fromCell(contract.getData()).total;
}
