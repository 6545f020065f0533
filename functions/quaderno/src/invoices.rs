//! The routes of one invoice.

use axum::http::StatusCode;
use shared::access::Staff;
use shared::domain::contact::{ContactDetails, ContactRef};
use shared::domain::invoice::{Invoice, OpenOrClose};
use shared::domain::items::{Items, ItemsPatch};
use shared::domain::numbering::NumberFormat;
use shared::history::history;
use shared::invoices::{
    CreateInvoice, EditInvoice, attach_file, create_invoice, delete_invoice, edit_invoice,
    find_invoice, issue_and_send, issue_if_draft,
};
use shared::payments::{MarkPaid, mark_paid};
use shared::{App, Given, Missing, Result, Tx};
use web::input::Mode;
use web::output::no_content;
use web::{Errors, InputError, Json, object};

use crate::contact_fields::read_contact_patch;
use crate::errors::QuadernoError;
use crate::invoice_fields::InvoiceFields;
use crate::item_fields::ItemEditor;
use crate::states::State;
use crate::values::if_found;
use crate::{Answer, DoorRequest, answer, contacts, invoice_json};

pub async fn find(app: &App, request: &DoorRequest, number: &str) -> Result<Invoice> {
    let id = request.resolve(number, Missing::Invoice).await?;
    Ok(find_invoice(app, request.location(), &id).await?.value)
}

pub async fn read(request: &DoorRequest, number: &str) -> Answer {
    let invoice = find(request.app(), request, number).await?;
    answer(StatusCode::OK, &invoice_json::one(request, &invoice).await?)
}

/// The contact by its number, or by its fields.
async fn given_contact(
    tx: &Tx,
    request: &DoorRequest,
    fields: &InvoiceFields,
) -> Result<Given<ContactRef>, QuadernoError> {
    if let Some(number) = fields.given_contact_id() {
        let found = if_found(contacts::find(tx, request, number).await)?;
        let contact = found.ok_or_else(|| InputError::invalid("contact_id", "names no contact"))?;
        return Ok(Given::Is(ContactRef::Id(contact.id)));
    }
    let Some(json) = fields.contact.get() else { return Ok(Given::Absent) };
    let described = read_contact_patch(json, Mode::Create, &ContactDetails::default())?;
    Ok(Given::Is(ContactRef::Described(Box::new(described))))
}

pub async fn create(request: &DoorRequest) -> Answer {
    let staff = request.staff()?;
    let mut errors = Errors::default();
    let fields = InvoiceFields::within(&request.body, Mode::Create, &mut errors);
    let currency = fields.currency.value().unwrap_or(staff.location.currency);
    let mut editor = ItemEditor::new(&Items::default(), currency);
    editor.read(fields.given_items(), &mut errors);

    let lacks_contact = fields.contact_id.is_absent() && fields.contact.is_absent();
    if lacks_contact && !errors.has("contact_id") {
        errors.about("contact_id", "cannot be blank");
    }
    if editor.leaves_no_items() && !errors.has("items_attributes") {
        errors.about("items_attributes", "cannot be blank");
    }
    errors.finish()?;

    let items = editor.into_patch();
    let created =
        request.app().transact(|tx| Box::pin(create_in(tx, request, &staff, &fields, &items)));
    let invoice = created.await?;
    answer(StatusCode::CREATED, &invoice_json::one(request, &invoice).await?)
}

async fn create_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    fields: &InvoiceFields,
    items: &ItemsPatch,
) -> Result<Invoice, QuadernoError> {
    let mut patch = fields.patch();
    patch.items = items.clone();
    patch.parties.contact = given_contact(tx, request, fields).await?;
    let command = CreateInvoice {
        patch,
        files: Vec::from_iter(fields.attachment.value()),
        draft: true,
        draft_numbers: NumberFormat::parse("{seq:07}"),
        ..CreateInvoice::default()
    };
    let draft = create_invoice(tx, staff, &command).await?;

    let means = fields.payment_method.value();
    if means.is_some() && draft.account.total.is_positive() {
        return Ok(
            mark_paid(tx, staff, &draft.id, &MarkPaid { means, ..MarkPaid::default() }).await?
        );
    }
    Ok(apply_state(tx, staff, draft, fields.state.value()).await?)
}

pub async fn update(request: &DoorRequest, number: &str) -> Answer {
    let staff = request.staff()?;
    let updated = request.app().transact(|tx| Box::pin(update_in(tx, request, &staff, number)));
    let invoice = updated.await?;
    answer(StatusCode::OK, &invoice_json::one(request, &invoice).await?)
}

async fn update_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    number: &str,
) -> Result<Invoice, QuadernoError> {
    let old = find(tx, request, number).await?;
    let shown = invoice_json::one(request, &old).await?;
    let mut errors = Errors::default();
    let fields =
        InvoiceFields::within(&request.body.without_echo(&shown), Mode::Update, &mut errors);
    let currency = fields.currency.value().unwrap_or(old.currency);
    let shown_items = shown.get("items").and_then(Json::items).unwrap_or_default();
    let mut editor = ItemEditor::new(&old.items, currency).ignoring_echoes_of(shown_items);
    editor.read(fields.given_items(), &mut errors);
    errors.finish()?;

    let mut patch = fields.patch();
    patch.items = editor.into_patch();
    patch.parties.contact = given_contact(tx, request, &fields).await?;
    if let Some(file) = fields.attachment.get() {
        attach_file(tx, staff, &old.id, file).await?;
    }
    let command = EditInvoice { patch, ..EditInvoice::default() };
    let edited = edit_invoice(tx, staff, &old.id, &command).await?;
    Ok(apply_state(tx, staff, edited, fields.state.value()).await?)
}

/// `sent` issues a draft without mail, and `archived` closes what is unpaid. Any other state may be a
/// stale echo, and changes nothing.
async fn apply_state(
    tx: &mut Tx,
    staff: &Staff,
    invoice: Invoice,
    state: Option<State>,
) -> Result<Invoice> {
    match state {
        Some(State::Sent | State::Outstanding) => issue_if_draft(tx, staff, &invoice.id).await,
        Some(State::Archived) => {
            let issued = issue_if_draft(tx, staff, &invoice.id).await?;
            if !issued.account.balance().is_positive() {
                return Ok(issued);
            }
            let close = EditInvoice { status: Some(OpenOrClose::Close), ..EditInvoice::default() };
            edit_invoice(tx, staff, &issued.id, &close).await
        }
        Some(State::Draft | State::Partial | State::Paid | State::Late) | None => Ok(invoice),
    }
}

pub async fn delete(request: &DoorRequest, number: &str) -> Answer {
    let staff = request.staff()?;
    let id = request.resolve(number, Missing::Invoice).await?;
    request.app().transact(|tx| Box::pin(delete_invoice(tx, &staff, &id))).await?;
    Ok(no_content())
}

pub async fn deliver(request: &DoorRequest, number: &str) -> Answer {
    let staff = request.staff()?;
    let id = request.resolve(number, Missing::Invoice).await?;
    let invoice = request.app().transact(|tx| Box::pin(issue_and_send(tx, &staff, &id))).await?;

    let mut json = invoice_json::one(request, &invoice).await?;
    let activities = history(request.app(), &invoice).await?.into_iter().map(|item| {
        object! {
            "action": item.kind,
            "description": item.text,
            "created_at": Json::number(item.audit.at.as_second()),
        }
    });
    json.set("activities", activities.collect::<Json>());
    answer(StatusCode::OK, &json)
}
