//! What the send steps of an invoice and of a quote share: the addresses and a personal message.

use maud::{Markup, html};
use shared::App;
use shared::accounts::contacts::contact_of;
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::invoice::Delivery;
use shared::domain::limits;
use web::input::Mode;
use web::input::readers::{CopyAddresses, EmailAddress, Text};
use web::{Errors, Json, input, object};

use crate::error::Result;
use crate::form::{Form, address_list, reword_copies};
use crate::request::DashboardRequest;

input! {
    pub struct AddressFields in "send" {
        email: Email = EmailAddress(128), Required;
        copies: Vec<Email> = CopyAddresses;
    }
}

input! {
    struct MessageFields in "send" {
        message: String = Text(0, limits::MESSAGE_CHARS);
    }
}

/// Where the mail would go now, as the form's values.
pub async fn addresses(
    app: &App,
    request: &DashboardRequest,
    delivery: &Delivery,
    contact: Option<&ContactId>,
) -> Result<Json> {
    let mut delivery = delivery.clone();
    if let Some(contact) = contact_of(app, request.location(), contact).await? {
        delivery.follow_or_adopt(&contact);
    }
    Ok(object! {
        "email": delivery.email.as_ref().map(Email::as_str),
        "copies": address_list(delivery.copies_or_default(&request.who.location)),
    })
}

pub fn controls(form: &Form<'_>, copies_hint: &str) -> Markup {
    html! {
        (form.input("email", "email", "To").required(true))
        (form.text("copies", "Send copies to").hint(copies_hint))
        (form.area("message", "Personal message", 5).hint("It appears above the amounts, in this email only."))
        // The Enter key presses a form's first button, and must not send.
        button name="do" value="preview" formtarget="preview" formnovalidate { "Update the preview" }
    }
}

/// Addresses that were left as they were shown are absent, and go on following the customer's.
pub fn read_addresses(
    request: &DashboardRequest,
    addresses: &Json,
    errors: &mut Errors,
) -> Result<AddressFields> {
    let changed = AddressFields::within(&request.changes(addresses)?, Mode::Update, errors);
    reword_copies(errors, "copies");
    Ok(changed)
}

pub fn read_message(values: &Json, errors: &mut Errors) -> Option<String> {
    MessageFields::within(values, Mode::Create, errors).message.value()
}

/// Whether the posted form was shown with another fingerprint.
pub fn is_outdated(request: &DashboardRequest, fingerprint: &str) -> bool {
    !["", fingerprint].contains(&request.field("seen"))
}
