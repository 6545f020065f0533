//! The routes of `/invoiceItem`. An item's id is its invoice's id, a dash and its line's id.

use shared::access::Staff;
use shared::domain::invoice::Invoice;
use shared::domain::items::{ItemsPatch, LineEdit, LineId};
use shared::invoices::{EditInvoice, edit_invoice};
use shared::{Error, Missing, Result, Tx};
use web::input::{Mode, Required};
use web::{Errors, object};

use crate::failure::SimplifyError;
use crate::invoices::{self, check_items_may_change};
use crate::item_fields::{ItemFields, ItemReader};
use crate::item_json::{ShownItem, shown_items};
use crate::{DoorRequest, JsonResult};

const NOT_FOUND: Error = Error::NotFound(Missing::Item);

struct ItemId<'a> {
    invoice: &'a str,
    line: LineId,
}

impl<'a> ItemId<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let (invoice, line) = text.rsplit_once('-').ok_or(NOT_FOUND)?;
        let line = line.parse().map_err(|_| NOT_FOUND)?;
        Ok(Self { invoice, line: LineId(line) })
    }
}

fn find(invoice: &Invoice, line: LineId) -> Result<ShownItem<'_>> {
    shown_items(invoice).into_iter().find(|item| item.line.id == line).ok_or(NOT_FOUND)
}

fn answer(invoice: &Invoice, line: LineId) -> JsonResult {
    let mut json = find(invoice, line)?.json;
    json.set("invoice", object! {"id": invoice.id.to_string()});
    Ok(json)
}

async fn edit_line(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &Invoice,
    edit: LineEdit,
) -> Result<Invoice, SimplifyError> {
    let mut command = EditInvoice::default();
    command.patch.items = ItemsPatch::one_line(edit);
    check_items_may_change(invoice, &command.patch.items)?;
    Ok(edit_invoice(tx, staff, &invoice.id, &command).await?)
}

pub async fn read(request: &DoorRequest, id: &str) -> JsonResult {
    let id = ItemId::parse(id)?;
    let invoice = invoices::find(request.app(), request, id.invoice).await?;
    answer(&invoice, id.line)
}

pub async fn create(request: &DoorRequest) -> JsonResult {
    // The other fields are checked once the invoice is found.
    let fields = ItemFields::within(&request.body, Mode::Update, &mut Errors::default());
    let invoice_id = fields.invoice.required("invoice")?;
    request.app().transact(|tx| Box::pin(create_in(tx, request, &invoice_id))).await
}

async fn create_in(tx: &mut Tx, request: &DoorRequest, invoice_id: &str) -> JsonResult {
    let staff = request.staff()?;
    let invoice = invoices::find(tx, request, invoice_id).await?;
    let mut errors = Errors::default();
    let reader = ItemReader { tx, location: request.location(), currency: invoice.currency };
    let edit = reader.add(&request.body, &mut errors).await?;
    errors.finish()?;

    let edited = edit_line(tx, &staff, &invoice, edit).await?;
    let added = edited.items.lines.last().ok_or(NOT_FOUND)?;
    answer(&edited, added.id)
}

pub async fn update(request: &DoorRequest, id: &str) -> JsonResult {
    let id = ItemId::parse(id)?;
    request.app().transact(|tx| Box::pin(update_in(tx, request, &id))).await
}

async fn update_in(tx: &mut Tx, request: &DoorRequest, id: &ItemId<'_>) -> JsonResult {
    let staff = request.staff()?;
    let invoice = invoices::find(tx, request, id.invoice).await?;
    let old = find(&invoice, id.line)?;
    let mut errors = Errors::default();
    let reader = ItemReader { tx, location: request.location(), currency: invoice.currency };
    let edit = reader.change(&request.body, &old, &mut errors).await?;
    errors.finish()?;

    let edited = edit_line(tx, &staff, &invoice, edit).await?;
    answer(&edited, id.line)
}

/// Answers with the item as it was.
pub async fn delete(request: &DoorRequest, id: &str) -> JsonResult {
    let id = ItemId::parse(id)?;
    request.app().transact(|tx| Box::pin(delete_in(tx, request, &id))).await
}

async fn delete_in(tx: &mut Tx, request: &DoorRequest, id: &ItemId<'_>) -> JsonResult {
    let staff = request.staff()?;
    let invoice = invoices::find(tx, request, id.invoice).await?;
    let old = answer(&invoice, id.line)?;
    edit_line(tx, &staff, &invoice, LineEdit::Remove(id.line)).await?;
    Ok(old)
}
