//! Dated notes on a customer.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::users::authors_by_id;
use shared::customers::{Note, add_note, delete_note};
use shared::domain::contact::Contact;
use shared::domain::ids::ContactId;
use shared::domain::limits;
use shared::domain::user::Role;
use ui::components::{Button, Consequences, Dialog, Icon, Menu};
use web::input::readers::Text;
use web::input::{Mode, Required};
use web::{Json, input};

use super::path;
use crate::error::{Answer, Result};
use crate::frame::byline;
use crate::notices::Outcome;
use crate::request::{DashboardRequest, with_query};

/// The parameter of an action that was started on the tab of notes, and so leads back there.
const TAB: &str = "tab";

fn action(request: &DashboardRequest, contact: &Contact, rest: &str) -> String {
    let is_on_tab = match request.is_post {
        true => request.query.get(TAB).is_some(),
        false => request.path.ends_with("/notes"),
    };
    with_query(&format!("{}/notes{rest}", path(&contact.id)), is_on_tab.then_some((TAB, "notes")))
}

fn done(request: &DashboardRequest, contact: &ContactId, text: &str) -> Answer {
    let tab = if request.query.get(TAB).is_some() { "/notes" } else { "" };
    request.done(format_args!("{}{tab}", path(contact)), Outcome::good(text))
}

pub fn dialog(request: &DashboardRequest, contact: &Contact) -> Dialog {
    let form = request.form(action(request, contact, ""), Json::Null);
    let field = form.area("note", "Note", 4).required(true).hint("The customer never sees it.");
    form.dialog("Add note", &Button::new("Save note").primary(), html! { (field) }).icon(Icon::Plus)
}

fn menu(request: &DashboardRequest, contact: &Contact, note: &Note) -> Menu {
    let consequences = Consequences::new(
        "The note is deleted for everyone on your team. This cannot be undone.",
        "The customer is not told.",
        "Reports do not change.",
    );
    let action = action(request, contact, &format!("/{}/delete", note.id));
    let delete = request.confirmation(Role::Staff, action, "Delete note", &consequences);
    Menu::about(&format!("the note of {}", request.when(note.written.at))).dialog(delete)
}

pub async fn list(request: &DashboardRequest, contact: &Contact, notes: &[Note]) -> Result<Markup> {
    let mut ids: Vec<_> = notes.iter().filter_map(|note| note.written.by.user().cloned()).collect();
    ids.sort();
    ids.dedup();
    let users = authors_by_id(&request.app, request.location(), &ids).await?;
    Ok(html! {
        @for note in notes {
            div.entry.note {
                div { p.written dir="auto" { (note.text) } (byline(request, &note.written, &users)) }
                (menu(request, contact, note))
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
    done(request, &note.contact, "The note is added.")
}

pub async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let contact = request.id("id")?;
    delete_note(tx, &staff, &contact, &request.id("note")?).await?;
    done(request, &contact, "The note is deleted.")
}
