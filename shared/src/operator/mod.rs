//! The operator's commands that read the whole table. No request does.

mod rebuild;
pub mod transfer;
mod verify;

pub use self::rebuild::rebuild;
pub use self::verify::{Verdict, verify};
use crate::ports::Item;
use crate::{App, Result};

/// Visits every item, in no order. Writes that happen meanwhile may or may not be seen.
async fn scan(app: &App, mut visit: impl FnMut(Item) -> Result<()>) -> Result<()> {
    let mut after = None;
    loop {
        let (items, next) = app.store.table().scan(after).await?;
        items.into_iter().try_for_each(&mut visit)?;
        let Some(next) = next else { return Ok(()) };
        after = Some(next);
    }
}

/// The row that a record should have in its list, if it is of a kind whose list is folded.
fn row_of(item: &Item) -> Result<Option<Item>> {
    use domain::contact::Contact;
    use domain::invoice::Invoice;
    use domain::transaction::Transaction;

    use crate::store::{Record, Row, Stored, encode};

    Ok(Some(match item.kind.as_str() {
        Invoice::KIND => encode(&Row(Stored::<Invoice>::decode(item)?.summary()), item.version),
        Transaction::KIND => encode(&Row(Stored::<Transaction>::decode(item)?.value), item.version),
        Contact::KIND => encode(&Row(Stored::<Contact>::decode(item)?.value), item.version),
        _ => return Ok(None),
    }))
}
