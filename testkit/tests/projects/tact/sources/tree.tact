fun rings(age: Int): Int {
    let count = 0;
    repeat (age) {
        count += 2;
    }
    return count;
}

contract Tree {
    age: Int as uint8 = 4;

    receive() {
        require(rings(self.age) > 100, "too young");
    }
}
