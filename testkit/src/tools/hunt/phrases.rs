//! Comments that contracts commonly take as commands. Compiled code often holds only the hash of one.

use std::sync::LazyLock;

use fift_vm::{Builder, Cell, Hash, Int};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

const VERBS: &str = "accept add admin approve bet bid burn buy cancel change check claim close collect confirm debug \
    decrement deploy deposit destroy donate drain emergency end execute exit finalize finish flush fund get increment \
    init join kill leave lock migrate mint open pause pay payout ping play redeem refund register release remove rescue \
    reset resume return revoke sell send set settle stake start stop sweep take terminate test topup transfer unlock \
    unpause unstake update upgrade vote withdraw";
const OBJECTS: &str = "admin all balance fees funds owner ownership prize reward rewards safe ton";
/// A number with fewer bits is no hash.
const LEAST_HASH_BITS: usize = 200;

/// Each phrase under the hash of its text, of a cell with that text, and of a whole comment.
static BY_HASH: LazyLock<FxHashMap<Hash, String>> = LazyLock::new(|| {
    let mut phrases = FxHashMap::default();
    for text in spellings() {
        let bare = Builder::new().store_bytes(text.as_bytes()).ok().and_then(|builder| builder.build().ok());
        let of_cells = bare.into_iter().chain(comment(&text)).map(|cell| *cell.hash());
        phrases.extend(of_cells.chain([Sha256::digest(&text).into()]).map(|hash| (hash, text.clone())));
    }
    phrases
});

/// The phrase that has this hash.
pub(super) fn with_hash(hash: &Int) -> Option<&'static str> {
    hash.bit_size(false).filter(|&bits| bits >= LEAST_HASH_BITS)?;
    BY_HASH.get(&hash.to_hash()?).map(String::as_str)
}

/// A body with a comment that fits one cell.
pub(super) fn comment(text: &str) -> Option<Cell> {
    Builder::new().store_uint(0, 32).ok()?.store_bytes(text.as_bytes()).ok()?.build().ok()
}

/// The text of a body that is just a plain comment of one cell.
pub(super) fn text_of(body: &Cell) -> Option<String> {
    let mut rest = body.to_slice();
    rest.skip(32, 0).ok()?;
    let text = String::from_utf8(rest.to_bytes()).ok()?;
    let is_plain = !text.is_empty() && !text.contains(char::is_control);
    (is_plain && comment(&text)? == *body).then_some(text)
}

fn spellings() -> Vec<String> {
    let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
    let mut texts = Vec::new();
    for verb in VERBS.split(' ') {
        let capital = capitalised(verb);
        texts.extend([verb.to_owned(), capital.clone(), verb.to_uppercase()]);
        for object in OBJECTS.split(' ') {
            texts.extend([format!("{verb} {object}"), format!("{verb}_{object}"), format!("{capital} {object}")]);
            texts.extend([verb, &capital].map(|verb| format!("{verb}{}", capitalised(object))));
        }
    }
    texts
}
