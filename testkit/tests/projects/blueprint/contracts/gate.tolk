fun onInternalMessage(in: InMessage) {
}

get fun width(a: int, b: int): int {
    return (a + 1) * (b - 1) + a;
}
