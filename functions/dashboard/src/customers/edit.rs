//! The form for a customer's details.

use maud::html;
use shared::Tx;
use shared::accounts::contacts::{create_contact, edit_contact, find_contact};
use shared::domain::contact::{ContactDetails, ContactPatch};
use shared::domain::defaults::DefaultsPatch;
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::domain::party::AddressPatch;
use ui::components::Button;
use web::input::Mode;
use web::input::readers::{
    COUNTRY, CURRENCY, CopyAddresses, EmailAddress, LANGUAGE, Phone, Text, Whole,
};
use web::{Errors, Json, input, object};

use super::{heading_under, path, tax};
use crate::error::{Answer, Result};
use crate::form::{Form, address_list, reword_copies};
use crate::frame::Heading;
use crate::notices::Outcome;
use crate::request::DashboardRequest;

input! {
    struct CustomerFields in "customer" {
        company_name: String = Text(1, 64);
        first_name: String = Text(1, 64);
        last_name: String = Text(1, 64);
        email: Email = EmailAddress(64);
        office_phone: String = Phone;
        address: String = Text(1, 255);
        address2: String = Text(1, 255);
        city: String = Text(1, 100);
        state: String = Text(2, 100);
        zip: String = Text(3, 12);
        country: String = COUNTRY;
        tax_number: String = Text(1, 64);
        language: Language = LANGUAGE;
        copy_addresses: Vec<Email> = CopyAddresses;
        payment_terms: u16 = Whole(0, limits::DAYS_TO_PAY);
        currency: Currency = CURRENCY;
    }
}

fn values(details: &ContactDetails) -> Json {
    let defaults = &details.defaults;
    let mut values = object! {
        "company_name": &details.company,
        "first_name": &details.first_name,
        "last_name": &details.last_name,
        "email": details.email.as_ref().map(Email::as_str),
        "office_phone": &details.office_phone,
        "address": &details.address.line1,
        "address2": &details.address.line2,
        "city": &details.address.city,
        "state": &details.address.region,
        "zip": &details.address.postal_code,
        "country": &details.address.country,
        "tax_number": &details.tax_number,
        "language": details.language.map(Language::code),
        "copy_addresses": address_list(&defaults.copies),
        "payment_terms": defaults.days_to_pay.map(Json::text),
        "currency": defaults.currency.map(Json::text),
    };
    tax::add_values(&mut values, defaults);
    values
}

/// What the user changed of these details.
fn read_patch(request: &DashboardRequest, current: &ContactDetails) -> Result<ContactPatch> {
    let mut errors = Errors::default();
    let changes = request.changes(&values(current))?;
    let fields = CustomerFields::within(&changes, Mode::Update, &mut errors);
    reword_copies(&mut errors, "copy_addresses");
    let mut defaults = DefaultsPatch {
        copies: fields.copy_addresses,
        days_to_pay: fields.payment_terms,
        currency: fields.currency,
        ..DefaultsPatch::default()
    };
    tax::read(&changes, &current.defaults, &mut defaults, &mut errors);
    let patch = ContactPatch {
        company: fields.company_name,
        first_name: fields.first_name,
        last_name: fields.last_name,
        email: fields.email,
        office_phone: fields.office_phone,
        address: AddressPatch {
            line1: fields.address,
            line2: fields.address2,
            city: fields.city,
            region: fields.state,
            postal_code: fields.zip,
            country: fields.country,
        },
        tax_number: fields.tax_number,
        language: fields.language,
        defaults,
        ..ContactPatch::default()
    };

    let mut changed = current.clone();
    patch.apply(&mut changed);
    let has_name = changed.company.is_some() || changed.last_name.is_some();
    let name_was_refused = errors.has("company_name") || errors.has("last_name");
    if !has_name && !name_was_refused {
        errors.about("company_name", "or a last name is needed");
    }
    errors.finish()?;
    Ok(patch)
}

pub async fn show_new(request: DashboardRequest) -> Answer {
    let heading = Heading::new("New customer").under("Customers", "/customers");
    show(&request, heading, request.form("/customers/new", Json::Null), "/customers").await
}

pub async fn show_old(request: DashboardRequest) -> Answer {
    let contact = find_contact(&request.app, request.location(), &request.id("id")?).await?;
    let form = request.form(format!("/customers/{}/edit", contact.id), values(&contact.details));
    show(
        &request,
        heading_under(&contact, "Edit customer"),
        form.tracking_changes(),
        &path(&contact.id),
    )
    .await
}

async fn show(request: &DashboardRequest, heading: Heading, form: Form<'_>, back: &str) -> Answer {
    let form = form.guarded();
    let location = &request.who.location;
    let usual_terms = match location.customers.defaults.days_to_pay {
        Some(days) => format!("Leave empty for your usual {days}."),
        None => "Such as 30.".into(),
    };
    let usual_currency = format!("Your usual ({})", location.currency);
    let fields = html! {
        h2 { "Contact" }
        (form.text("company_name", "Company").hint("Give a company, a last name, or both."))
        div.row { (form.text("first_name", "First name")) (form.text("last_name", "Last name")) }
        div.row { (form.input("email", "email", "Email")) (form.input("tel", "office_phone", "Phone")) }
        (form.text("copy_addresses", "Send copies to")
            .hint("They get the customer's emails too. Put commas between the addresses."))
        h2.spaced { "Billing address" }
        div.row { (form.text("address", "Address")) (form.text("address2", "Address line 2")) }
        div.row {
            (form.text("city", "City"))
            (form.text("state", request.spell("State", "State or region")))
            (form.text("zip", request.spell("ZIP code", "Postal code")))
        }
        div.row {
            (form.country("country", "Country"))
            (form.text("tax_number", "Tax number"))
        }
        h2.spaced { "Defaults for new invoices" }
        div.row {
            (form.text("payment_terms", "Payment terms (days)").hint(usual_terms))
            (form.currency("currency", "Currency", Some(&usual_currency)))
            (form.language(Some("Your usual")))
        }
        (tax::controls(&form))
        div.buttons { (Button::new("Save customer").primary()) (Button::link("Cancel", request.url(back)).quiet()) }
    };
    request.page(heading, html! {}, html! { section.card.sheet { (form.around(fields)) } }).await
}

pub async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let patch = read_patch(request, &ContactDetails::default())?;
    let contact = create_contact(tx, &staff, &patch).await?;
    request.done(path(&contact.id), Outcome::good("The customer is added."))
}

pub async fn update(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let contact = find_contact(tx, request.location(), &request.id("id")?).await?;
    let patch = read_patch(request, &contact.details)?;
    edit_contact(tx, &staff, &contact.id, &patch).await?;
    request.done(path(&contact.id), Outcome::good("Saved."))
}
