//! The business's own details.

use maud::html;
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::location::{Location, LocationPatch, PaperSize};
use shared::domain::party::AddressPatch;
use web::input::readers::{COUNTRY, EmailAddress, Flag, LANGUAGE, OneOf, Phone, Text, ZONE};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::Answer;
use crate::form::save;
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
        language: Language = LANGUAGE;
        paper_size: PaperSize = OneOf(&PaperSize::ALL, PaperSize::name);
        attach_pdf: bool = Flag;
    }
}

fn values(location: &Location) -> Json {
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
        "language": location.documents.language.code(),
        "paper_size": location.paper().name(),
        "attach_pdf": location.documents.attach_pdf,
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let form = settings_form(&request, "/settings", values(&location(&request).await?));
    let papers = PaperSize::ALL.map(|paper| (paper.name(), words(paper.name())));
    let fields = html! {
        (form.text("name", "Business name").required(true))
        div.row {
            (form.input("email", "email", "Email for notices to you").required(true))
            (form.input("email", "email_reply_to", "Email for customers' replies"))
        }
        div.row { (form.text("address1", "Address")) (form.text("address2", "Address, second line")) }
        div.row { (form.text("city", "City")) (form.text("state", "State")) (form.text("zip_code", "Postal code")) }
        div.row {
            (form.text("country", "Country").hint("Two letters, like US."))
            (form.input("tel", "office_phone", "Phone"))
            (form.text("tax_number", "Tax number"))
        }
        div.row {
            (form.text("tz", "Time zone").required(true).hint("Like Europe/Berlin."))
            (form.language(None))
            (form.select("paper_size", "Paper", papers))
        }
        (form.check("attach_pdf", "Attach the PDF to invoices, reminders and receipts"))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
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
    saved(request)
}
