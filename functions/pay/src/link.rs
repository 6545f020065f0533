//! Links as people pass them on.

use shared::domain::ids::Id;

/// The id in a link that was pasted whole, or with a sentence's full stop.
pub fn id_in<T: Id>(text: &str) -> Option<T> {
    let is_id = |word: &&str| word.len() == 24 && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    let word = text.split(|c: char| !c.is_ascii_alphanumeric()).find(is_id)?;
    Id::parse(&word.to_ascii_lowercase())
}
