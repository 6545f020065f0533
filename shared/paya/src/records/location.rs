//! A location, and the products that Paya's software expects it to have.

use shared::Urls;
use shared::domain::ids::LocationId;
use shared::domain::limits;
use shared::domain::location::{FileStorage, Location};
use shared::domain::transaction::Method;
use web::Json;
use web::output::owned;

use super::transaction::method_name;
use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static LOCATION: Shape<Location> = Shape {
    root: "location",
    plural: "locations",
    address: Some("/v2/locations/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "name": TEXT => &it.name;
        "parent_id": OPTIONAL_KEY => ();
        "location_api_id": OPTIONAL_KEY => &it.own_key;
        "account_number": OPTIONAL_TEXT => &it.account_number;
        "tz": KEY => it.zone.name();
        "currency": KEY => it.currency.code();
        "is_test": FLAG => it.test;
        "default_cc": KEY => &it.card_product;
        "default_ach": KEY => &it.bank_product;
        "email": TEXT => &it.email;
        "email_reply_to": OPTIONAL_TEXT => &it.reply_to;
        "address1": OPTIONAL_TEXT => &it.address.line1;
        "address2": OPTIONAL_TEXT => &it.address.line2;
        "city": OPTIONAL_TEXT => &it.address.city;
        "state": OPTIONAL_TEXT => &it.address.region;
        "zip_code": OPTIONAL_TEXT => &it.address.postal_code;
        "office_phone": OPTIONAL_TEXT => &it.phone;
        "receipt_logo": OPTIONAL_TEXT => ();
        "country": OPTIONAL_KEY => &it.address.country;
        "tax_number": OPTIONAL_TEXT => &it.documents.tax_number;
        "language": KEY => it.documents.language.code();
        "paper_size": KEY => it.paper().name();
        "attach_pdf": FLAG => it.documents.attach_pdf;
        "invoice_number_format": OPTIONAL_KEY => it.numbering.invoices.as_ref().map(owned);
        "credit_note_number_format": KEY => owned(it.numbering.for_credit_notes());
        "lock_issued": FLAG => it.numbering.lock_issued;
        "created_ts": TIME => it.stamps.created.at;
        "modified_ts": TIME => it.stamps.modified.at;
    },
    extras: &[
        Extra::Many("product_transactions", &PRODUCT),
        Extra::One("product_file", &PRODUCT_FILE),
    ],
};

pub static PRODUCT: Shape<(Location, Method)> = Shape {
    root: "producttransaction",
    plural: "producttransactions",
    address: None,
    columns: columns! { |it|
        "id": KEY => it.0.product(it.1);
        "title": TEXT => if it.1 == Method::Bank { "Bank account" } else { "Card" };
        "payment_method": KEY => method_name(it.1);
        "processor": KEY => "duebook";
        "location_id": KEY => &it.0.id;
        "quick_invoice_allow": FLAG => true;
        "active": FLAG => true;
    },
    extras: &[],
};

pub static PRODUCT_FILE: Shape<(LocationId, FileStorage)> = Shape {
    root: "productfile",
    plural: "productfiles",
    address: Some("/v2/productfiles/"),
    columns: columns! { |it|
        "id": KEY => &it.1.id;
        "title": OPTIONAL_TEXT => &it.1.title;
        "location_id": KEY => &it.0;
        "product_file_credential_id": OPTIONAL_KEY => &it.1.credential;
        "max_file_size_bytes": INTEGER => limits::FILE_BYTES;
        "file_ext_allowed": OPTIONAL_TEXT => ();
        "active": FLAG => true;
        "created_ts": TIME => it.1.stamps.created.at;
        "modified_ts": TIME => it.1.stamps.modified.at;
    },
    extras: &[],
};

pub fn json(location: &Location, urls: &Urls) -> Json {
    let mut json = LOCATION.json(location, urls);
    json.set("receipt_logo", urls.logo(location));
    json
}

pub fn products(location: &Location, urls: &Urls) -> Json {
    [Method::Card, Method::Bank]
        .into_iter()
        .map(|method| PRODUCT.json(&(location.clone(), method), urls))
        .collect()
}

/// Null while file storage is off.
pub fn product_file(location: &Location, urls: &Urls) -> Json {
    location
        .file_storage
        .clone()
        .map(|storage| PRODUCT_FILE.json(&(location.id.clone(), storage), urls))
        .into()
}

pub static GATEWAY: Shape<(Location, Urls)> = Shape {
    root: "gateway",
    plural: "gateways",
    address: Some("/v2/gateways/"),
    columns: columns! { |it|
        "id": KEY => &it.0.id;
        "provider": OPTIONAL_KEY => match &it.0.stripe {
            Some(stripe) if stripe.active => Some("stripe"),
            _ => it.0.test.then_some("sandbox"),
        };
        "stripe_account_id": OPTIONAL_KEY => it.0.stripe.as_ref().map(|stripe| &stripe.id);
        "is_active": FLAG => it.0.stripe.as_ref().is_some_and(|stripe| stripe.active);
        "accepts_ach": FLAG => it.0.stripe.as_ref().is_some_and(|stripe| stripe.takes_bank);
        "webhook_url": KEY => owned(it.1.stripe_webhook(&it.0.id));
    },
    extras: &[],
};
