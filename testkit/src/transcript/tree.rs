//! Draws a cascade as a tree.

/// Deeper transactions are drawn at this depth, with their own as a fact, so that a long chain stays narrow.
pub(super) const MAX_DRAWN_DEPTH: usize = 12;

/// What stands before a node's own line, and before the lines of its details.
pub(super) struct Margins {
    pub line: String,
    pub details: String,
}

/// The margins of nodes that are given depth first, by their depths.
pub(super) fn margins(depths: impl DoubleEndedIterator<Item = usize>) -> Vec<Margins> {
    // Going backwards, `continues[d]` says that a later node at depth `d` has the same parent.
    let mut continues = [false; MAX_DRAWN_DEPTH + 2];
    let mut drawn = Vec::new();
    for depth in depths.rev().map(|depth| depth.min(MAX_DRAWN_DEPTH)) {
        let rail = |level: usize| if continues[level] { "│  " } else { "   " };
        let mut line: String = (1..depth).map(rail).collect();
        if depth > 0 {
            line += if continues[depth] { "├─ " } else { "└─ " };
        }
        let details = (1..=depth).map(rail).collect::<String>() + if continues[depth + 1] { "│ " } else { "  " };
        drawn.push(Margins { line, details });
        continues[depth] = true;
        continues[depth + 1..].fill(false);
    }
    drawn.reverse();
    drawn
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_a_tree() {
        let lines: Vec<String> =
            margins([0, 1, 2, 1, 0].into_iter()).iter().map(|m| format!("{}*|{}+", m.line, m.details)).collect();
        assert_eq!(lines, ["*|│ +", "├─ *|│  │ +", "│  └─ *|│       +", "└─ *|     +", "*|  +"]);
    }
}
