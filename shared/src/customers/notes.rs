//! Dated notes on a customer, such as what was said on the phone. No customer sees them.

use domain::audit::Audit;
use domain::contact::Contact;
use domain::ids::{ContactId, Id, LocationId, NoteId};
use futures_util::future::try_join_all;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::accounts::contacts::find_contact;
use crate::query::Queryable;
use crate::records::keys;
use crate::store::{Record, record};
use crate::{App, Error, Missing, Result, Tx};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Note {
    pub id: NoteId,
    pub location: LocationId,
    /// The one that it was written on, which may have been merged into another since.
    pub contact: ContactId,
    pub text: String,
    pub written: Audit,
}

record!(Note, "note", |note| keys::note(&note.location, &note.contact, Some(&note.id)));

impl Queryable for Note {
    fn id(&self) -> &str {
        self.id.as_str()
    }
}

pub async fn add_note(tx: &mut Tx, staff: &Staff, contact: &ContactId, text: &str) -> Result<Note> {
    let contact = find_contact(tx, &staff.location.id, contact).await?.value;
    let note = Note {
        id: tx.new_id(),
        location: contact.location,
        contact: contact.id,
        text: text.to_owned(),
        written: staff.audit(tx),
    };
    tx.insert(&note);
    Ok(note)
}

pub async fn delete_note(
    tx: &mut Tx,
    staff: &Staff,
    contact: &ContactId,
    id: &NoteId,
) -> Result<()> {
    let contact = find_contact(tx, &staff.location.id, contact).await?;
    let note = notes_of(tx, &contact).await?.into_iter().find(|note| note.id == *id);
    tx.delete::<Note>(note.ok_or(Error::NotFound(Missing::Note))?.key());
    Ok(())
}

/// Newest first.
pub async fn notes_of(app: &App, contact: &Contact) -> Result<Vec<Note>> {
    let queries =
        contact.ids().map(|id| app.store.query::<Note>(keys::note(&contact.location, id, None)));
    let mut notes = try_join_all(queries).await?.concat();
    notes.sort_by_key(|note| std::cmp::Reverse(note.written.at));
    Ok(notes)
}
