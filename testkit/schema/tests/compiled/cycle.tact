// Contracts that deploy each other. Tact 1.6 then keeps their code in each one's data, as 1.5 always does.

contract Hen {
    total: Int as uint32;

    init(total: Int as uint8) { self.total = total }

    receive() {}

    get fun total(): Int { return self.total }
    get fun egg(): Cell { return (initOf Egg()).code }
}

contract Egg {
    get fun hen(): Cell { return (initOf Hen(0)).code }
}
