import "@gen/Bee.code"
import "@gen/bee-library"

fun onInternalMessage(in: InMessage) {
}

get fun bee(): (cell, cell) {
    return (beeCompiledCode(), beeLibrary());
}
