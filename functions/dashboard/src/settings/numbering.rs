//! How invoices, quotes and credit notes are numbered, and whether issued invoices are locked.

use maud::{Markup, html};
use shared::accounts::locations::find_location;
use shared::domain::location::{Location, LocationPatch};
use shared::domain::numbering::NumberFormat;
use shared::invoices::{edit_location_and_numbers, next_invoice_number};
use shared::{App, Given, Tx};
use ui::components::disclosure;
use web::input::readers::{Flag, NUMBER_FORMAT, Whole};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::{Answer, Result};
use crate::form::{Form, save};
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub const USUAL_FORMAT: &str = "INV-{seq:04}";

const INVOICE_FORMATS: [&str; 5] =
    [USUAL_FORMAT, "{seq}", "INV-{year}-{seq:05}", "{year}-{seq:03}", ""];
const QUOTE_FORMATS: [&str; 2] = ["Q-{seq:05}", "Q-{year}-{seq:03}"];
const CREDIT_NOTE_FORMATS: [&str; 2] = ["CN-{seq:05}", "CN-{year}-{seq:03}"];

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/numbering", change, show)
}

input! {
    struct NumberingFields in "numbering" {
        invoice_number_format: NumberFormat = NUMBER_FORMAT;
        next_invoice_number: u32 = Whole(1, 999_999_999);
        credit_note_number_format: NumberFormat = NUMBER_FORMAT;
        quote_number_format: NumberFormat = NUMBER_FORMAT;
        own_quote_format: NumberFormat = NUMBER_FORMAT;
        own_invoice_format: NumberFormat = NUMBER_FORMAT;
        own_credit_note_format: NumberFormat = NUMBER_FORMAT;
        lock_issued: bool = Flag;
    }
}

pub async fn values(app: &App, location: &Location) -> Result<Json> {
    let numbering = &location.numbering;
    Ok(object! {
        "invoice_number_format": numbering.invoices.as_ref().map(NumberFormat::to_string),
        "next_invoice_number": next_invoice_number(app, location).await?.map(Json::text),
        "credit_note_number_format": numbering.for_credit_notes().to_string(),
        "quote_number_format": numbering.for_quotes().to_string(),
        "own_quote_format": Json::Null,
        "own_invoice_format": Json::Null,
        "own_credit_note_format": Json::Null,
        "lock_issued": numbering.lock_issued,
    })
}

/// The formats as examples with that number. A format that is in use is always among them.
fn examples(form: &Form<'_>, name: &str, legend: &str, formats: &[&str], number: u64) -> Markup {
    let chosen = form.value(name);
    let own = Some(chosen.as_str()).filter(|chosen| !formats.contains(chosen));
    let year = form.request.today().year();
    html! {
        fieldset.formats {
            legend { (legend) }
            @for text in own.into_iter().chain(formats.iter().copied()) {
                label {
                    input type="radio" name=(name) value=(text) checked[text == chosen];
                    span {
                        @if let Some(format) = NumberFormat::parse(text) {
                            bdi { (format.in_year(year).number(number)) } " "
                            small { @if text.contains("{year}") { "Starts again each year" } @else { "Keeps counting" } }
                        } @else {
                            "No automatic numbers " small { "You type each one" }
                        }
                    }
                }
            }
        }
        (form.refusal_at(name))
    }
}

fn own_format(form: &Form<'_>, name: &str, label: &str) -> Markup {
    let hint = "Write {seq} for the count, {seq:04} to pad it to four digits, and {year} for the year. \
        JOB-{seq:03} gives JOB-001.";
    let control = html! { (form.text(name, label).hint(hint)) };
    disclosure("Use your own pattern", "", !form.value(name).is_empty(), control)
}

pub fn invoice_controls(form: &Form<'_>) -> Markup {
    let next = form.value("next_invoice_number").parse().unwrap_or(1);
    let next_hint = "Only the count. If your last invoice elsewhere was 1006, enter 1007.";
    html! {
        (examples(form, "invoice_number_format", "Invoice number format", &INVOICE_FORMATS, next))
        (own_format(form, "own_invoice_format", "Pattern for invoices"))
        (form.text("next_invoice_number", "Next invoice number").placeholder("1").hint(next_hint))
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let values = values(&request.app, &location(&request).await?).await?;
    let form = settings_form(&request, "/settings/numbering", values).guarded();
    let lock_hint = "They can then no longer be edited or deleted, only credited or voided.";
    let fields = html! {
        h2 { "Invoices" }
        (invoice_controls(&form))
        (form.check("lock_issued", "Lock issued invoices").hint(lock_hint))
        h2.part { "Quotes" }
        (examples(&form, "quote_number_format", "Quote number format", &QUOTE_FORMATS, 1))
        (own_format(&form, "own_quote_format", "Pattern for quotes"))
        h2.part { "Credit notes" }
        (examples(&form, "credit_note_number_format", "Credit note number format", &CREDIT_NOTE_FORMATS, 1))
        (own_format(&form, "own_credit_note_format", "Pattern for credit notes"))
        (save())
    };
    page(&request, html! { section.card { (form.around(fields)) } }).await
}

pub async fn apply(tx: &mut Tx, request: &DashboardRequest) -> Result<()> {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(NumberingFields::within, &values(tx, &location).await?)?;
    let invoices =
        fields.own_invoice_format.value().map_or(fields.invoice_number_format, Given::Is);
    let credit_notes =
        fields.own_credit_note_format.value().map_or(fields.credit_note_number_format, Given::Is);
    let quotes = fields.own_quote_format.value().map_or(fields.quote_number_format, Given::Is);
    let mut next = fields.next_invoice_number.value().map(u64::from);
    // Each format has a count of its own, and a new one goes on from the number shown beside it.
    if fields.next_invoice_number.is_absent() && invoices.get().is_some() {
        next = next_invoice_number(tx, &location).await?.filter(|next| *next > 1);
    }
    let patch = LocationPatch {
        invoice_number_format: invoices,
        credit_note_number_format: credit_notes,
        quote_number_format: quotes,
        next_invoice_number: next,
        lock_issued: fields.lock_issued,
        ..LocationPatch::default()
    };
    edit_location_and_numbers(tx, &owner, &patch).await?;
    Ok(())
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    apply(tx, request).await?;
    saved(request)
}
