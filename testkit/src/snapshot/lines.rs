//! Reads the lines of a stored record back, as far as comparing gas needs. `transcript::render` writes them.

/// What draws the tree of a cascade before a line's first word.
const TREE_ART: [char; 5] = [' ', '│', '├', '└', '─'];
const NANOTON_DIGITS: usize = 9;

/// Splits a line into words and the punctuation between them. Quoted text stays whole.
pub(super) fn tokens(line: &str) -> Vec<&str> {
    let is_punctuation = |c: char| ",[]()<>".contains(c);
    let mut tokens = Vec::new();
    let mut rest = line.trim_start_matches(TREE_ART);
    while let Some(first) = rest.chars().next() {
        let length = if is_punctuation(first) { 1 } else { word_length(rest, is_punctuation) };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start_matches(' ');
    }
    tokens
}

fn word_length(text: &str, is_punctuation: impl Fn(char) -> bool) -> usize {
    let (mut quoted, mut escaped) = (false, false);
    for (index, c) in text.char_indices() {
        match c {
            _ if escaped => escaped = false,
            '\\' if quoted => escaped = true,
            '"' => quoted = !quoted,
            _ if !quoted && (c == ' ' || is_punctuation(c)) => return index,
            _ => {}
        }
    }
    text.len()
}

/// The part of a line that gives its place in a tree.
pub(super) fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches(TREE_ART).len()]
}

/// An amount of TON, such as `0.05`, in nanotons.
pub(super) fn nanotons(amount: &str) -> Option<u128> {
    let (whole, fraction) = amount.split_once('.').unwrap_or((amount, ""));
    format!("{whole}{fraction:0<NANOTON_DIGITS$}").parse().ok()
}

/// A line that records a run, a get-method call or a transaction.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct CallLine<'a> {
    /// All before the colon, such as `get counter total`.
    pub label: &'a str,
    pub contract: &'a str,
    pub sender: Option<&'a str>,
    /// The get-method or the op.
    pub method: Option<&'a str>,
    pub value: Option<u128>,
    pub gas: Option<u64>,
    pub fees: Option<u128>,
}

impl<'a> CallLine<'a> {
    pub(crate) fn parse(line: &'a str) -> Option<Self> {
        let line = line.trim_start_matches(TREE_ART);
        let mut head = Vec::new();
        let mut rest = line;
        while !head.last().is_some_and(|word: &&str| word.ends_with(':')) {
            rest = rest.trim_start_matches(' ');
            let (word, after) = rest.split_at(word_length(rest, |_| false));
            if word.is_empty() {
                return None;
            }
            head.push(word);
            rest = after;
        }
        let label = line[..line.len() - rest.len()].strip_suffix(':')?;
        let (contract, method) = match head[..] {
            [_, "->", contract, method] | ["get", contract, method] => (contract, method.strip_suffix(':')),
            ["tick" | "tock" | "run", contract] => (contract, None),
            [folded @ "...", _, "more", "calls:"] => (folded, None),
            _ => return None,
        };
        let facts = tokens(rest);
        let fact = |name: &str| facts.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1]);
        Some(Self {
            label,
            contract: contract.trim_end_matches(':'),
            sender: (head.get(1) == Some(&"->")).then(|| head[0]),
            method,
            value: fact("value").and_then(nanotons),
            gas: fact("gas").and_then(|gas| gas.parse().ok()),
            fees: fact("fees").and_then(nanotons),
        })
    }
}

/// The calls of a record that used gas, each with its gas.
pub(crate) fn metered_calls(body: &str) -> impl Iterator<Item = (CallLine<'_>, u64)> {
    body.lines().filter_map(CallLine::parse).filter_map(|call| call.gas.map(|gas| (call, gas)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_kind_of_call() {
        let body = "run code: exit 0, gas 23\n  stack: \"get a b: gas 1\"\n\
                    get \"my: wallet\" seqno: exit 0, gas 309\n\
                    └─ alice -> 0:ab..cd mint: value 1 TON, exit 0, gas 5000, fees 0.002 TON\n\
                    snapshot \"gas 5\": 7";
        let calls: Vec<_> =
            metered_calls(body).map(|(call, gas)| (call.label, call.contract, gas, call.fees)).collect();
        let expected = [
            ("run code", "code", 23, None),
            ("get \"my: wallet\" seqno", "\"my: wallet\"", 309, None),
            ("alice -> 0:ab..cd mint", "0:ab..cd", 5000, Some(2_000_000)),
        ];
        assert_eq!(calls, expected);
    }
}
