//! How invoices and credit notes are numbered, and whether issued invoices are locked.

use maud::html;
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::location::{Location, LocationPatch};
use shared::domain::numbering::NumberFormat;
use web::input::readers::{Flag, NUMBER_FORMAT};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::Answer;
use crate::form::save;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/numbering", change, show)
}

input! {
    struct NumberingFields in "numbering" {
        invoice_number_format: NumberFormat = NUMBER_FORMAT;
        credit_note_number_format: NumberFormat = NUMBER_FORMAT;
        lock_issued: bool = Flag;
    }
}

fn values(location: &Location) -> Json {
    let numbering = &location.numbering;
    object! {
        "invoice_number_format": numbering.invoices.as_ref().map(NumberFormat::to_string),
        "credit_note_number_format": numbering.for_credit_notes().to_string(),
        "lock_issued": numbering.lock_issued,
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let form = settings_form(&request, "/settings/numbering", values(&location(&request).await?));
    let format_hint = "Like INV-{year}-{seq:05}, which starts again each year. Left empty, invoices get no number.";
    let lock_hint = "Only a credit note or a void then changes their amounts.";
    let fields = html! {
        (form.text("invoice_number_format", "Invoice numbers").hint(format_hint))
        (form.text("credit_note_number_format", "Credit note numbers"))
        (form.check("lock_issued", "Lock issued invoices").hint(lock_hint))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(NumberingFields::within, &values(&location))?;
    let patch = LocationPatch {
        invoice_number_format: fields.invoice_number_format,
        credit_note_number_format: fields.credit_note_number_format,
        lock_issued: fields.lock_issued,
        ..LocationPatch::default()
    };
    edit_location(tx, &owner, &patch).await?;
    saved(request)
}
