//! Under `/v2/contacts/{id}`: a customer's account, its notes, and merging.

use paya::output::kinds::*;
use paya::output::{ListRequest, Shape, report};
use paya::records::contact::{self, CONTACT};
use paya::{Answer, ApiRequest, ApiRoutes, FinishWith, Op, columns};
use shared::Tx;
use shared::access::Staff;
use shared::accounts::contacts::find_contact;
use shared::customers::{Note, accounts_of, add_note, delete_note, merge_contacts, notes_of};
use shared::domain::customer_books::CustomerAccount;
use shared::domain::ids::ContactId;
use shared::domain::limits;
use web::input::readers::{Text, id};
use web::input::{Body, Mode, Required};
use web::output::no_content;
use web::{Routes, input};

pub fn routes() -> Routes {
    let notes = "/v2/contacts/{id}/notes";
    let account_op = Op::get("/v2/contacts/{id}/account", "What a customer owes and has in credit");
    let merge_op =
        Op::post("/v2/contacts/{id}/merge", "Merge another contact into this one, for good");
    let add_op = Op::post(notes, "Add a note that no customer sees");
    Routes::default()
        .api(account_op.reports(&ACCOUNT), account)
        .write(merge_op.takes(MergeFields::TABLE).answers(&CONTACT), merge)
        .api(Op::get(notes, "List a contact's notes").lists(&NOTE), list_notes)
        .write(add_op.takes(NoteFields::TABLE).creates(&NOTE), create_note)
        .write(Op::delete("/v2/contacts/{id}/notes/{note_id}", "Delete a note"), remove_note)
}

static ACCOUNT: Shape<CustomerAccount> = Shape {
    root: "customeraccount",
    plural: "account",
    address: None,
    columns: columns! { |account|
        "currency": KEY => account.currency.code();
        "owed": MONEY => account.currency.of(account.ageing.total());
        "overdue": MONEY => account.currency.of(account.ageing.overdue());
        "credit": MONEY => account.currency.of(account.ageing.credit);
        "balance": MONEY => account.currency.of(account.ageing.net());
        "usual_days_to_pay": INTEGER.or_null() => account.usual_days_to_pay;
    },
    extras: &[],
};

static NOTE: Shape<Note> = Shape {
    root: "note",
    plural: "notes",
    address: None,
    columns: columns! { |note|
        "id": KEY => &note.id;
        "text": TEXT => &note.text;
        "created_ts": TIME => note.written.at;
        "created_user_id": OPTIONAL_KEY => note.written.by.user();
    },
    extras: &[],
};

input! {
    struct MergeFields in "merge" {
        /// The duplicate. It is deleted, and all that it has becomes this contact's.
        contact_id: ContactId = id::<ContactId>(), Required;
    }
}

input! {
    struct NoteFields in "note" {
        text: String = Text(1, limits::NOTE_CHARS), Required;
    }
}

async fn account(request: ApiRequest) -> Answer {
    let location = &request.who.location;
    let contact = find_contact(&request.app, &location.id, &request.id("id")?).await?;
    let accounts = accounts_of(&request.app, location, &contact).await?;
    report(&request, location, &ACCOUNT, &accounts).await
}

async fn merge(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let id = request.id("id")?;
    let (fields, errors) = MergeFields::read(body, Mode::Create)?;
    errors.finish_with(find_contact(tx, request.location(), &id)).await?;
    let duplicate = fields.contact_id.required("contact_id")?;
    let kept = merge_contacts(tx, &request.who, &id, &duplicate).await?;
    CONTACT.ok(contact::json(&kept, &request.urls))
}

async fn list_notes(request: ApiRequest) -> Answer {
    let contact = find_contact(&request.app, request.location(), &request.id("id")?).await?;
    let listing = ListRequest::parse(&request, &NOTE)?;
    listing.answer(listing.query.run(notes_of(&request.app, &contact).await?)).await
}

async fn create_note(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let id = request.id("id")?;
    let (fields, errors) = NoteFields::read(body, Mode::Create)?;
    errors.finish_with(find_contact(tx, request.location(), &id)).await?;
    let note = add_note(tx, &request.who, &id, &fields.text.required("text")?).await?;
    NOTE.created(NOTE.json(&note, &request.urls))
}

async fn remove_note(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    delete_note(tx, &request.who, &request.id("id")?, &request.id("note_id")?).await?;
    Ok(no_content())
}
