contract Moat {
    depth: Int as uint8 = 3;

    receive() {}

    external("drain") {
        acceptMessage();
        self.depth = 0;
    }
}
