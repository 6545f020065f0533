//! Dated notes on a customer.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::users::authors_by_id;
use shared::customers::{Note, add_note, delete_note};
use shared::domain::contact::Contact;
use shared::domain::limits;
use shared::domain::user::Role;
use web::input::readers::Text;
use web::input::{Mode, Required};
use web::{Json, input};

use super::path;
use crate::error::{Answer, Result};
use crate::frame::byline;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

pub fn form(request: &DashboardRequest, contact: &Contact) -> Markup {
    let form = request.form(format!("{}/notes", path(&contact.id)), Json::Null);
    let fields = html! {
        (form.area("note", "New note", 2).required(true).hint("The customer never sees it."))
        button { "Add note" }
    };
    html! { @if request.is_staff() { (form.around(fields)) } }
}

pub async fn list(request: &DashboardRequest, contact: &Contact, notes: &[Note]) -> Result<Markup> {
    let mut ids: Vec<_> = notes.iter().filter_map(|note| note.written.by.user().cloned()).collect();
    ids.sort();
    ids.dedup();
    let users = authors_by_id(&request.app, request.location(), &ids).await?;
    Ok(html! {
        @if notes.is_empty() && !request.is_staff() { p.muted { "None yet." } }
        @if !notes.is_empty() {
            ol.timeline.notes {
                @for note in notes {
                    @let action = format!("{}/notes/{}/delete", path(&contact.id), note.id);
                    li {
                        p.written dir="auto" { (note.text) }
                        (byline(request, &note.written, &users))
                        (request.careful_button(Role::Staff, action, "Delete this note", "It cannot be brought back."))
                    }
                }
            }
        }
    })
}

input! {
    struct NoteFields in "note" {
        note: String = Text(1, limits::NOTE_CHARS), Required;
    }
}

pub async fn add(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let text = request.read(NoteFields::within, Mode::Create)?.note.required("note")?;
    let note = add_note(tx, &staff, &request.id("id")?, &text).await?;
    request.done(path(&note.contact), Confirmation::Saved)
}

pub async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let contact = request.id("id")?;
    delete_note(tx, &staff, &contact, &request.id("note")?).await?;
    request.done(path(&contact), Confirmation::Deleted)
}
