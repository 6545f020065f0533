//! A location, and the products that Paya's software expects it to have.

use shared::Urls;
use shared::domain::ids::{LocationId, ProductId};
use shared::domain::limits;
use shared::domain::location::{FileStorage, Location};
use shared::domain::transaction::Method;
use shared::payments::stripe::StripeStatus;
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
    columns: columns! { |location|
        "id": KEY => &location.id;
        "name": TEXT => &location.name;
        "parent_id": OPTIONAL_KEY => ();
        "location_api_id": OPTIONAL_KEY => &location.own_key;
        "account_number": OPTIONAL_TEXT => &location.account_number;
        "tz": KEY => location.zone.name();
        "currency": KEY => location.currency.code();
        "is_test": FLAG => location.test;
        "default_cc": KEY => &location.card_product;
        "default_ach": KEY => &location.bank_product;
        "email": TEXT => &location.email;
        "email_reply_to": OPTIONAL_TEXT => &location.reply_to;
        "address1": OPTIONAL_TEXT => &location.address.line1;
        "address2": OPTIONAL_TEXT => &location.address.line2;
        "city": OPTIONAL_TEXT => &location.address.city;
        "state": OPTIONAL_TEXT => &location.address.region;
        "zip_code": OPTIONAL_TEXT => &location.address.postal_code;
        "office_phone": OPTIONAL_TEXT => &location.phone;
        "receipt_logo": OPTIONAL_TEXT => ();
        "country": OPTIONAL_KEY => &location.address.country;
        "tax_number": OPTIONAL_TEXT => &location.documents.tax_number;
        "language": KEY => location.documents.language.code();
        "paper_size": KEY => location.paper().name();
        "attach_pdf": FLAG => location.documents.attach_pdf;
        "invoice_number_format": OPTIONAL_KEY => location.numbering.invoices.as_ref().map(owned);
        "credit_note_number_format": KEY => owned(location.numbering.for_credit_notes());
        "quote_number_format": KEY => owned(location.numbering.for_quotes());
        "lock_issued": FLAG => location.numbering.lock_issued;
        "created_ts": TIME => location.stamps.created.at;
        "modified_ts": TIME => location.stamps.modified.at;
        "books_closed_through": DATE.or_null() => location.closing.through;
    },
    extras: &[
        Extra::Sometimes("next_invoice_number", || {
            let description = "Under /v2/locations: the next {seq}. Null while numbering is off.";
            serde_json::json!({"type": ["integer", "null"], "description": description})
        }),
        Extra::Many("product_transactions", &PRODUCT),
        Extra::One("product_file", &PRODUCT_FILE),
    ],
};

pub struct Product {
    id: ProductId,
    location: LocationId,
    method: Method,
}

pub static PRODUCT: Shape<Product> = Shape {
    root: "producttransaction",
    plural: "producttransactions",
    address: None,
    columns: columns! { |product|
        "id": KEY => &product.id;
        "title": TEXT => if product.method == Method::Bank { "Bank account" } else { "Card" };
        "payment_method": KEY => method_name(product.method);
        "processor": KEY => "duebook";
        "location_id": KEY => &product.location;
        "quick_invoice_allow": FLAG => true;
        "active": FLAG => true;
    },
    extras: &[],
};

pub struct FileProduct {
    location: LocationId,
    storage: FileStorage,
}

pub static PRODUCT_FILE: Shape<FileProduct> = Shape {
    root: "productfile",
    plural: "productfiles",
    address: Some("/v2/productfiles/"),
    columns: columns! { |product|
        "id": KEY => &product.storage.id;
        "title": OPTIONAL_TEXT => &product.storage.title;
        "location_id": KEY => &product.location;
        "product_file_credential_id": OPTIONAL_KEY => &product.storage.credential;
        "max_file_size_bytes": INTEGER => limits::FILE_BYTES;
        "file_ext_allowed": OPTIONAL_TEXT => ();
        "active": FLAG => true;
        "created_ts": TIME => product.storage.stamps.created.at;
        "modified_ts": TIME => product.storage.stamps.modified.at;
    },
    extras: &[],
};

pub fn json(location: &Location, urls: &Urls) -> Json {
    let mut json = LOCATION.json(location, urls);
    json.set("receipt_logo", urls.logo(location));
    json
}

pub fn products(location: &Location, urls: &Urls) -> Json {
    let product = |method| Product {
        id: location.product(method).clone(),
        location: location.id.clone(),
        method,
    };
    PRODUCT.all(&[product(Method::Card), product(Method::Bank)], urls).into_iter().collect()
}

/// Null while file storage is off.
pub fn product_file(location: &Location, urls: &Urls) -> Json {
    let Some(storage) = location.file_storage.clone() else { return Json::Null };
    PRODUCT_FILE.json(&FileProduct { location: location.id.clone(), storage }, urls)
}

pub struct Gateway {
    location: Location,
    status: StripeStatus,
    webhook_url: String,
}

pub fn gateway(location: &Location, status: StripeStatus, urls: &Urls) -> Json {
    let webhook_url = urls.stripe_webhook(&location.id);
    let list =
        |texts: &[String]| -> Json { texts.iter().map(|text| Json::from(text.as_str())).collect() };
    let problems = list(&status.problems);
    let autopay_problems = list(&status.autopay_problems);
    let types =
        list(location.stripe.as_ref().map(|stripe| stripe.types.as_slice()).unwrap_or_default());
    let mut json = GATEWAY.json(&Gateway { location: location.clone(), status, webhook_url }, urls);
    json.set("problems", problems);
    json.set("autopay_problems", autopay_problems);
    json.set("payment_method_types", types);
    json
}

fn texts(description: &str) -> serde_json::Value {
    serde_json::json!({"type": "array", "items": {"type": "string"}, "description": description})
}

pub static GATEWAY: Shape<Gateway> = Shape {
    root: "gateway",
    plural: "gateways",
    address: Some("/v2/gateways/"),
    columns: columns! { |gateway|
        "id": KEY => &gateway.location.id;
        "provider": OPTIONAL_KEY => match &gateway.location.stripe {
            Some(stripe) if stripe.active => Some("stripe"),
            _ => gateway.location.test.then_some("sandbox"),
        };
        "stripe_account_id": OPTIONAL_KEY => gateway.location.stripe.as_ref().map(|stripe| &stripe.id);
        "is_active": FLAG => gateway.location.stripe.as_ref().is_some_and(|stripe| stripe.active);
        "accepts_ach": FLAG => gateway.location.stripe.as_ref().is_some_and(|stripe| stripe.takes_bank);
        "webhook_url": KEY => &gateway.webhook_url;
        "webhook_endpoint_id": OPTIONAL_KEY => gateway.status.webhook.own_endpoint();
        "checked_ts": TIME.or_null() => gateway.status.checked;
        "last_refusal": OPTIONAL_TEXT => gateway.status.last_refusal.as_ref().map(|refusal| &refusal.reason);
        "last_refusal_ts": TIME.or_null() => gateway.status.last_refusal.as_ref().map(|refusal| refusal.at);
    },
    extras: &[
        Extra::Always("problems", || {
            texts("What was found missing at Stripe, a sentence for each.")
        }),
        Extra::Always("autopay_problems", || {
            texts("What the key lacks only for saved methods and automatic payment.")
        }),
        Extra::Always("payment_method_types", || {
            texts(
                "What the account could take besides cards at the last check, such as sepa_debit.",
            )
        }),
    ],
};
