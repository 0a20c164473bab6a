import "./tree";

contract Orchard {
    receive() {
        dump(initOf Tree().code);
    }
}
