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
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "contact_api_id": OPTIONAL_KEY => &it.details.own_key;
        "account_number": OPTIONAL_TEXT => &it.details.account_number;
        "first_name": OPTIONAL_TEXT => &it.details.first_name;
        "last_name": OPTIONAL_TEXT => &it.details.last_name;
        "company_name": OPTIONAL_TEXT => &it.details.company;
        "email": OPTIONAL_TEXT => &it.details.email;
        "address": OPTIONAL_TEXT => &it.details.address.line1;
        "city": OPTIONAL_TEXT => &it.details.address.city;
        "state": OPTIONAL_TEXT => &it.details.address.region;
        "zip": OPTIONAL_TEXT => &it.details.address.postal_code;
        "address2": OPTIONAL_TEXT => &it.details.address.line2;
        "country": OPTIONAL_KEY => &it.details.address.country;
        "tax_number": OPTIONAL_TEXT => &it.details.tax_number;
        "language": OPTIONAL_KEY => it.details.language.map(|it| it.code());
        "home_phone": OPTIONAL_TEXT => &it.details.home_phone;
        "cell_phone": OPTIONAL_TEXT => &it.details.cell_phone;
        "office_phone": OPTIONAL_TEXT => &it.details.office_phone;
        "contact_balance": MONEY.or_null() => it.details.noted_balance.map(|money| it.currency.of(money));
        "contact_c1": OPTIONAL_TEXT => &it.details.custom[0];
        "contact_c2": OPTIONAL_TEXT => &it.details.custom[1];
        "contact_c3": OPTIONAL_TEXT => &it.details.custom[2];
        "email_trx_receipt": BOOL => it.details.wants_receipts;
        "active": FLAG => !it.deleted;
        "created_ts": TIME => it.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => it.stamps.created.by.user();
        "modified_ts": TIME => it.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => it.stamps.modified.by.user();
    },
    extras: &[
        Extra::One("location", &location::LOCATION),
        Extra::One("created_user", &user::USER),
        Extra::Sometimes(
            "notes",
            || json!({"type": "array", "maxItems": 0, "description": "On expand. Contacts have no notes."}),
        ),
        Extra::Sometimes(
            "user",
            || json!({"type": "null", "description": "On expand. Contacts cannot sign in."}),
        ),
    ],
};
