//! The business's own details.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::locations::{
    change_currency, edit_location, find_location, is_currency_in_use,
};
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::location::{Location, LocationPatch, PaperSize};
use shared::domain::money::Currency;
use shared::domain::party::AddressPatch;
use ui::components::Control;
use web::input::readers::{
    COUNTRY, CURRENCY, EmailAddress, Flag, LANGUAGE, OneOf, Phone, Text, ZONE,
};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::{Answer, Result};
use crate::form::{Form, save};
use crate::frame::words;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings", change, show)
}

input! {
    struct BusinessFields in "business" {
        name: String = Text(1, 64), Required;
        email: Email = EmailAddress(128), Required;
        email_reply_to: Email = EmailAddress(60);
        address1: String = Text(1, 100);
        address2: String = Text(1, 100);
        city: String = Text(1, 100);
        state: String = Text(1, 100);
        zip_code: String = Text(3, 10);
        country: String = COUNTRY;
        office_phone: String = Phone;
        tax_number: String = Text(1, 64);
        tz: Zone = ZONE, Required;
        currency: Currency = CURRENCY, Required;
        language: Language = LANGUAGE;
        paper_size: PaperSize = OneOf(&PaperSize::ALL, PaperSize::name);
        attach_pdf: bool = Flag;
    }
}

pub fn values(location: &Location) -> Json {
    object! {
        "name": &location.name,
        "email": location.email.as_str(),
        "email_reply_to": location.reply_to.as_ref().map(Email::as_str),
        "address1": &location.address.line1,
        "address2": &location.address.line2,
        "city": &location.address.city,
        "state": &location.address.region,
        "zip_code": &location.address.postal_code,
        "country": &location.address.country,
        "office_phone": &location.phone,
        "tax_number": &location.documents.tax_number,
        "tz": location.zone.name(),
        "currency": location.currency.code(),
        "language": location.documents.language.code(),
        "paper_size": location.paper().name(),
        "attach_pdf": location.documents.attach_pdf,
    }
}

pub fn name_and_address(form: &Form<'_>) -> Markup {
    let request = form.request;
    html! {
        (form.text("name", "Business name").required(true))
        (form.country("country", "Country"))
        div.row { (form.text("address1", "Address")) (form.text("address2", "Address line 2")) }
        div.row {
            (form.text("city", "City"))
            (form.text("state", request.spell("State", "State or region")))
            (form.text("zip_code", request.spell("ZIP code", "Postal code")))
        }
    }
}

pub fn tax_number(form: &Form<'_>) -> Control {
    form.text("tax_number", form.request.spell("Tax ID", "VAT or tax number"))
}

pub fn zone_and_currency(form: &Form<'_>, location: &Location, is_currency_in_use: bool) -> Markup {
    let currency = match (is_currency_in_use, location.customers.late_fee) {
        (true, _) => form
            .fixed_currency("currency", "Currency", location.currency)
            .hint("It is fixed now, but any customer or invoice can have another."),
        (false, Some(_)) => form
            .currency("currency", "Currency", None)
            .hint("Changing it clears your fixed late fee."),
        (false, None) => form
            .currency("currency", "Currency", None)
            .hint("You can change it until your first invoice."),
    };
    html! { div.row { (form.zone("tz", "Time zone").hint("For due dates and reminders.")) (currency) } }
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let has_begun = is_currency_in_use(&request.app, &location.id).await?;
    let form = settings_form(&request, "/settings", values(&location)).guarded();
    let papers = PaperSize::ALL.map(|paper| (paper.name(), words(paper.name())));
    let fields = html! {
        h2 { "Name and address" }
        (name_and_address(&form))
        div.row {
            (form.input("tel", "office_phone", "Phone"))
            (tax_number(&form))
        }
        h2.part { "Email" }
        div.row {
            (form.input("email", "email", "Business email").required(true).hint("Notices about payments go here."))
            (form.input("email", "email_reply_to", "Reply-to email").hint("If customers’ replies should go somewhere else."))
        }
        (form.check("attach_pdf", "Attach the PDF to invoices, reminders and receipts"))
        h2.part { "Region" }
        (zone_and_currency(&form, &location, has_begun))
        div.row {
            (form.language(None).hint("Of the invoices and emails that customers get."))
            (form.select("paper_size", "Paper size", papers))
        }
        (save())
    };
    page(&request, html! { section.card { (form.around(fields)) } }).await
}

pub async fn apply(tx: &mut Tx, request: &DashboardRequest) -> Result<()> {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(BusinessFields::within, &values(&location))?;
    let patch = LocationPatch {
        name: fields.name,
        email: fields.email,
        reply_to: fields.email_reply_to,
        address: AddressPatch {
            line1: fields.address1,
            line2: fields.address2,
            city: fields.city,
            region: fields.state,
            postal_code: fields.zip_code,
            country: fields.country,
        },
        phone: fields.office_phone,
        tax_number: fields.tax_number,
        zone: fields.tz,
        language: fields.language,
        paper: fields.paper_size,
        attach_pdf: fields.attach_pdf,
        ..LocationPatch::default()
    };
    edit_location(tx, &owner, &patch).await?;
    if let Some(currency) = fields.currency.value() {
        change_currency(tx, &owner, currency).await?;
    }
    Ok(())
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    apply(tx, request).await?;
    saved(request)
}
