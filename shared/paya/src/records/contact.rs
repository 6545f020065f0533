//! A contact.

use serde_json::json;
use shared::domain::contact::Contact;

use super::{location, user};
use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static CONTACT: Shape<Contact> = Shape {
    root: "contact",
    plural: "contacts",
    address: Some("/v2/contacts/"),
    columns: columns! { |contact|
        "id": KEY => &contact.id;
        "location_id": KEY => &contact.location;
        "contact_api_id": OPTIONAL_KEY => &contact.details.own_key;
        "account_number": OPTIONAL_TEXT => &contact.details.account_number;
        "first_name": OPTIONAL_TEXT => &contact.details.first_name;
        "last_name": OPTIONAL_TEXT => &contact.details.last_name;
        "company_name": OPTIONAL_TEXT => &contact.details.company;
        "email": OPTIONAL_TEXT => &contact.details.email;
        "address": OPTIONAL_TEXT => &contact.details.address.line1;
        "city": OPTIONAL_TEXT => &contact.details.address.city;
        "state": OPTIONAL_TEXT => &contact.details.address.region;
        "zip": OPTIONAL_TEXT => &contact.details.address.postal_code;
        "address2": OPTIONAL_TEXT => &contact.details.address.line2;
        "country": OPTIONAL_KEY => &contact.details.address.country;
        "tax_number": OPTIONAL_TEXT => &contact.details.tax_number;
        "language": OPTIONAL_KEY => contact.details.language.map(|language| language.code());
        "home_phone": OPTIONAL_TEXT => &contact.details.home_phone;
        "cell_phone": OPTIONAL_TEXT => &contact.details.cell_phone;
        "office_phone": OPTIONAL_TEXT => &contact.details.office_phone;
        "contact_balance": MONEY.or_null() =>
            contact.details.noted_balance.map(|money| contact.currency.of(money));
        "contact_c1": OPTIONAL_TEXT => &contact.details.custom[0];
        "contact_c2": OPTIONAL_TEXT => &contact.details.custom[1];
        "contact_c3": OPTIONAL_TEXT => &contact.details.custom[2];
        "email_trx_receipt": BOOL => contact.details.wants_receipts;
        "active": FLAG => !contact.deleted;
        "created_ts": TIME => contact.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => contact.stamps.created.by.user();
        "modified_ts": TIME => contact.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => contact.stamps.modified.by.user();
    },
    extras: &[
        Extra::One("location", &location::LOCATION),
        Extra::One("created_user", &user::USER),
        Extra::Sometimes("notes", || {
            let description = "On expand. Contacts have no notes.";
            json!({"type": "array", "maxItems": 0, "description": description})
        }),
        Extra::Sometimes(
            "user",
            || json!({"type": "null", "description": "On expand. Contacts cannot sign in."}),
        ),
    ],
};
