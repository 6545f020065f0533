//! How invoices and credit notes are numbered, and whether issued invoices are locked.

use maud::html;
use shared::accounts::locations::find_location;
use shared::domain::location::{Location, LocationPatch};
use shared::domain::numbering::NumberFormat;
use shared::invoices::{edit_location_and_numbers, next_invoice_number};
use shared::{App, Tx};
use web::input::readers::{Flag, NUMBER_FORMAT, Whole};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::{Answer, Result};
use crate::form::save;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/numbering", change, show)
}

input! {
    struct NumberingFields in "numbering" {
        invoice_number_format: NumberFormat = NUMBER_FORMAT;
        next_invoice_number: u32 = Whole(1, 999_999_999);
        credit_note_number_format: NumberFormat = NUMBER_FORMAT;
        lock_issued: bool = Flag;
    }
}

async fn values(app: &App, location: &Location) -> Result<Json> {
    let numbering = &location.numbering;
    Ok(object! {
        "invoice_number_format": numbering.invoices.as_ref().map(NumberFormat::to_string),
        "next_invoice_number": next_invoice_number(app, location).await?.map(Json::text),
        "credit_note_number_format": numbering.for_credit_notes().to_string(),
        "lock_issued": numbering.lock_issued,
    })
}

async fn show(request: DashboardRequest) -> Answer {
    let values = values(&request.app, &location(&request).await?).await?;
    let form = settings_form(&request, "/settings/numbering", values);
    let next_hint = "Only the count. If your last invoice elsewhere was 1006, write 1007.";
    let format_hint = "Like INV-{year}-{seq:05}, which starts again each year. Left empty, invoices get no number.";
    let lock_hint = "Only a credit note or a void then changes their amounts.";
    let fields = html! {
        (form.text("invoice_number_format", "Invoice numbers").hint(format_hint))
        (form.text("next_invoice_number", "Next invoice number").hint(next_hint))
        (form.text("credit_note_number_format", "Credit note numbers"))
        (form.check("lock_issued", "Lock issued invoices").hint(lock_hint))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(NumberingFields::within, &values(tx, &location).await?)?;
    let mut next = fields.next_invoice_number.value().map(u64::from);
    // Each format has a count of its own, and a new one goes on from the number shown beside it.
    if fields.next_invoice_number.is_absent() && fields.invoice_number_format.get().is_some() {
        next = next_invoice_number(tx, &location).await?.filter(|next| *next > 1);
    }
    let patch = LocationPatch {
        invoice_number_format: fields.invoice_number_format,
        credit_note_number_format: fields.credit_note_number_format,
        next_invoice_number: next,
        lock_issued: fields.lock_issued,
        ..LocationPatch::default()
    };
    edit_location_and_numbers(tx, &owner, &patch).await?;
    saved(request)
}
