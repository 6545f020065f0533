//! The routes of one invoice. It is issued at once, and only its reminders and receipts are mailed.

use shared::access::Staff;
use shared::accounts::issuers::issuer_of;
use shared::domain::ids::IssuerId;
use shared::domain::invoice::Invoice;
use shared::invoices::{
    CreateInvoice, EditInvoice, create_invoice, delete_invoice, edit_invoice, find_invoice,
    void_invoice,
};
use shared::payments::{MarkPaid, mark_paid};
use shared::{App, Given, Result, Tx};
use web::input::Mode;
use web::{Errors, Json};

use crate::errors::KvassError;
use crate::invoice_fields::InvoiceFields;
use crate::states::Status;
use crate::values::parse_id;
use crate::{Answer, DoorRequest, answer, invoice_json};

async fn find(app: &App, request: &DoorRequest, id: &str) -> Result<Invoice> {
    Ok(find_invoice(app, request.location(), &parse_id(id)?).await?.value)
}

pub async fn read(request: &DoorRequest, id: &str) -> Answer {
    let invoice = find(request.app(), request, id).await?;
    answer(&invoice_json::one(request, &invoice).await?)
}

pub async fn create(request: &DoorRequest) -> Answer {
    let staff = request.staff()?;
    let invoice = request.app().transact(|tx| Box::pin(create_in(tx, request, &staff))).await?;
    answer(&invoice_json::one(request, &invoice).await?)
}

async fn create_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
) -> Result<Invoice, KvassError> {
    let mut errors = Errors::default();
    let fields = InvoiceFields::within(&request.body, Mode::Create, &mut errors);
    let mut patch = fields.patch(None, &staff.location, &mut errors);
    errors.finish()?;

    if patch.dates.due_at.is_absent() {
        patch.dates.due_at = Given::Is(tx.now());
    }
    patch.kvass.issuer = issuer(tx, request, staff, fields.account_number.get()).await?;
    let command = CreateInvoice { patch, ..CreateInvoice::default() };
    let created = create_invoice(tx, staff, &command).await?;
    Ok(apply_status(tx, staff, created, fields.status.value()).await?)
}

pub async fn update(request: &DoorRequest, id: &str) -> Answer {
    let staff = request.staff()?;
    let invoice = request.app().transact(|tx| Box::pin(update_in(tx, request, &staff, id))).await?;
    answer(&invoice_json::one(request, &invoice).await?)
}

async fn update_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    id: &str,
) -> Result<Invoice, KvassError> {
    let old = find(tx, request, id).await?;
    let changed = request.body.without_echo(&invoice_json::one(request, &old).await?);
    let mut errors = Errors::default();
    let fields = InvoiceFields::within(&changed, Mode::Update, &mut errors);
    let mut patch = fields.patch(Some(&old), &staff.location, &mut errors);
    errors.finish()?;

    let old_account = old.details.remittance.account_number.as_ref();
    let names_issuer = fields.issuer.get().is_some();
    let account = fields.account_number.get().or(old_account.filter(|_| names_issuer));
    patch.kvass.issuer = issuer(tx, request, staff, account).await?;
    let command = EditInvoice { patch, ..EditInvoice::default() };
    let edited = edit_invoice(tx, staff, &old.id, &command).await?;
    Ok(apply_status(tx, staff, edited, fields.status.value()).await?)
}

/// The account's holder. A new one gets the name in `issuer`, or else the location's.
async fn issuer(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    account_number: Option<&String>,
) -> Result<Given<IssuerId>> {
    let Some(account_number) = account_number else { return Ok(Given::Absent) };
    let name = request.body.get("issuer").and_then(Json::as_str).unwrap_or(&staff.location.name);
    Ok(Given::Is(issuer_of(tx, staff, account_number, name).await?))
}

/// The other statuses follow from payments, and setting them changes nothing.
async fn apply_status(
    tx: &mut Tx,
    staff: &Staff,
    invoice: Invoice,
    status: Option<Status>,
) -> Result<Invoice> {
    match status {
        Some(Status::Done) => mark_paid(tx, staff, &invoice.id, &MarkPaid::default()).await,
        Some(Status::Cancelled) => void_invoice(tx, staff, &invoice.id).await,
        Some(Status::Created | Status::Scheduled | Status::Failed) | None => Ok(invoice),
    }
}

pub async fn delete(request: &DoorRequest, id: &str) -> Answer {
    let staff = request.staff()?;
    let id = parse_id(id)?;
    let deleted = request.app().transact(|tx| Box::pin(delete_invoice(tx, &staff, &id))).await?;
    answer(&invoice_json::one(request, &deleted).await?)
}
