//! A contact.

use serde_json::json;
use shared::Urls;
use shared::domain::contact::Contact;
use web::Json;

use super::{addresses, addresses_schema, location, user};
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
        "days_until_due": INTEGER.or_null() => contact.details.defaults.days_to_pay;
        "currency": OPTIONAL_KEY => contact.details.defaults.currency.as_ref().map(|currency| currency.code());
        "tax_category": OPTIONAL_KEY => contact.details.defaults.tax.as_ref().map(|tax| tax.category.code());
        "tax_rate": MONEY.or_null() => contact.details.defaults.tax.as_ref().map(|tax| tax.rate);
        "tax_name": OPTIONAL_TEXT => contact.details.defaults.tax.as_ref().map(|tax| &tax.name);
        "tax_exemption_reason": OPTIONAL_TEXT => &contact.details.defaults.tax_exemption;
        "reminders_paused_until": DATE.or_null() => contact.details.pause.until;
        "disputed": FLAG => contact.details.pause.is_disputed;
        "merged_into": OPTIONAL_KEY => &contact.merged_into;
        "autopay": FLAG => contact.paying.is_automatic;
    },
    extras: &[
        Extra::Always("cc_emails", addresses_schema),
        Extra::One("location", &location::LOCATION),
        Extra::One("created_user", &user::USER),
        Extra::Sometimes("notes", || {
            let description = "On expand. Always empty: the notes have a route of their own.";
            json!({"type": "array", "maxItems": 0, "description": description})
        }),
        Extra::Sometimes(
            "user",
            || json!({"type": "null", "description": "On expand. Contacts cannot sign in."}),
        ),
    ],
};

pub fn json(contact: &Contact, urls: &Urls) -> Json {
    let mut json = CONTACT.json(contact, urls);
    json.set("cc_emails", addresses(&contact.details.defaults.copies));
    json
}
