//! Creating, finding, updating and deleting an invoice.

use shared::access::Staff;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::domain::items::ItemsPatch;
use shared::domain::numbering::NumberFormat;
use shared::invoices::{
    CreateInvoice, EditInvoice, create_invoice, delete_invoice, edit_invoice, find_invoice,
    issue_invoice, void_invoice,
};
use shared::payments::{MarkPaid, link_transaction, mark_paid};
use shared::{App, Error, Result, Tx};
use web::Errors;
use web::input::Mode;

use crate::failure::SimplifyError;
use crate::invoice_fields::InvoiceFields;
use crate::states::Status;
use crate::values::{millis, parse_id};
use crate::{DoorRequest, JsonResult, invoice_json};

pub async fn find(app: &App, request: &DoorRequest, id: &str) -> Result<Invoice> {
    Ok(find_invoice(app, request.location(), &parse_id(id)?).await?.value)
}

pub fn check_not_cancelled(invoice: &Invoice) -> Result<(), SimplifyError> {
    if Status::of(&invoice.summary()) == Status::Cancelled {
        return Err(SimplifyError::not_allowed("A cancelled invoice cannot be updated."));
    }
    Ok(())
}

/// Simplify freezes the items of a paid or a cancelled invoice. A patch that changes none passes.
pub fn check_items_may_change(invoice: &Invoice, patch: &ItemsPatch) -> Result<(), SimplifyError> {
    if patch.apply(&invoice.items).map_err(Error::from)? == invoice.items {
        return Ok(());
    }
    check_not_cancelled(invoice)?;
    // An invoice for nothing is answered as paid too, and may still get items.
    let is_paid = Status::of(&invoice.summary()) == Status::Paid;
    if is_paid && invoice.account.paid.is_positive() {
        let message = "The items of a paid invoice cannot change.";
        return Err(SimplifyError::bad_request("invoice.item.paid", message));
    }
    Ok(())
}

pub async fn read(request: &DoorRequest, id: &str) -> JsonResult {
    let invoice = find(request.app(), request, id).await?;
    let mut json = invoice_json::one(request, &invoice).await?;
    json.set("lastViewed", millis(request.app().now()));
    Ok(json)
}

pub async fn create(request: &DoorRequest) -> JsonResult {
    let staff = request.staff()?;
    let invoice = request.app().transact(|tx| Box::pin(create_in(tx, request, &staff))).await?;
    Ok(invoice_json::one(request, &invoice).await?)
}

async fn create_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
) -> Result<Invoice, SimplifyError> {
    let mut errors = Errors::default();
    let fields = InvoiceFields::within(&request.body, Mode::Create, &mut errors);
    let original = match fields.invoiceToCopy.get() {
        Some(id) => Some(find(tx, request, id).await?),
        None => None,
    };
    if original.is_none() {
        fields.require_customer(&mut errors);
    }
    let mut patch = fields.patch(tx, &staff.location, original.as_ref(), &mut errors).await?;
    errors.finish()?;
    patch.parties.contact = fields.contact()?;

    let command = CreateInvoice {
        patch,
        copy_of: original.map(|original| original.id),
        draft: true,
        draft_numbers: NumberFormat::parse("{seq:07}"),
        ..CreateInvoice::default()
    };
    Ok(create_invoice(tx, staff, &command).await?)
}

pub async fn update(request: &DoorRequest, id: &str) -> JsonResult {
    let staff = request.staff()?;
    let invoice = request.app().transact(|tx| Box::pin(update_in(tx, request, &staff, id))).await?;
    Ok(invoice_json::one(request, &invoice).await?)
}

async fn update_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    id: &str,
) -> Result<Invoice, SimplifyError> {
    let old = find(tx, request, id).await?;
    let changed = request.body.without_echo(&invoice_json::one(request, &old).await?);
    if InvoiceFields::are_in(&changed) {
        check_not_cancelled(&old)?;
    }
    let mut errors = Errors::default();
    let fields = InvoiceFields::within(&changed, Mode::Update, &mut errors);
    let mut patch = fields.patch(tx, &staff.location, Some(&old), &mut errors).await?;
    errors.finish()?;
    check_items_may_change(&old, &patch.items)?;
    patch.parties.contact = fields.contact()?;

    let command = EditInvoice { patch, ..EditInvoice::default() };
    let edited = edit_invoice(tx, staff, &old.id, &command).await?;
    Ok(apply_status_and_payment(tx, staff, edited, &fields).await?)
}

/// `OPEN` issues a draft and mails it. `DRAFT` or `OPEN` on a later state is a stale echo.
async fn apply_status_and_payment(
    tx: &mut Tx,
    staff: &Staff,
    mut invoice: Invoice,
    fields: &InvoiceFields,
) -> Result<Invoice> {
    let id = invoice.id.clone();
    let status = fields.status.value();
    let payment = fields.payment.get().map(|text| parse_id(text)).transpose()?;
    if status == Some(Status::Paid) {
        let command = MarkPaid { payment, means: None, received: fields.datePaid.value() };
        return mark_paid(tx, staff, &id, &command).await;
    }
    if status == Some(Status::Open) && invoice.lifecycle == Lifecycle::Draft {
        let send = true;
        invoice = issue_invoice(tx, staff, &id, send).await?;
    }
    if let Some(payment) = &payment {
        invoice = link_transaction(tx, staff, &id, payment).await?;
    }
    if status == Some(Status::Cancelled) {
        invoice = void_invoice(tx, staff, &id).await?;
    }
    Ok(invoice)
}

/// Answers with the invoice as it was.
pub async fn delete(request: &DoorRequest, id: &str) -> JsonResult {
    let old = request.app().transact(|tx| Box::pin(delete_in(tx, request, id))).await?;
    Ok(invoice_json::one(request, &old).await?)
}

async fn delete_in(tx: &mut Tx, request: &DoorRequest, id: &str) -> Result<Invoice> {
    let old = find(tx, request, id).await?;
    delete_invoice(tx, &request.staff()?, &old.id).await?;
    Ok(old)
}
