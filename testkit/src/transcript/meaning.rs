//! What exit codes and action errors mean.

/// Why the machine itself ended a run with `exit_code`.
pub fn of_exception(exit_code: i32) -> &'static str {
    match exit_code {
        2 => "stack underflow: an instruction needs more values than the stack holds",
        3 => "stack overflow",
        4 => "integer overflow: a result does not fit 257 bits, or is a division by zero",
        5 => "range check: an integer does not fit where it is used",
        6 => "invalid opcode",
        7 => "type check: a value has the wrong type",
        8 => "cell overflow: a cell would be too deep, or hold over 1023 bits or 4 references",
        9 => "cell underflow: a slice holds less than was read, or the cell cannot be opened",
        10 => "dictionary error",
        11 => "unknown error, such as a call with no code in c3",
        12 => "fatal error",
        -14 => "out of gas",
        _ => "raised by the machine",
    }
}

/// Why the action phase ended with `action_code`.
pub(crate) fn of_action_error(action_code: i32) -> &'static str {
    match action_code {
        32 => "the list of actions is malformed",
        33 => "there are more than 255 actions",
        34 => "an action is malformed, or its mode is not allowed",
        35 => "a message has an invalid source address",
        36 => "a message has an invalid destination address",
        37 => "the balance has too few TON",
        38 => "the balance has too little of an extra currency",
        39 => "a message does not fit a cell",
        40 => "a message is too large, or cannot pay its own fees",
        41 => "a library to add was not found",
        42 => "a library cannot be changed",
        43 => "a library is too large",
        44 => "a message holds too many extra currencies",
        45 => "a message has invalid extra flags",
        46 => "libraries cannot be changed by this account or in this mode",
        47 => "the messages are too large in total",
        50 => "the account's state is too large",
        _ => "an action failed",
    }
}
