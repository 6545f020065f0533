//! The small records that an invoice expands into: tags, files, views and blacklist entries.

use serde_json::json;
use shared::Urls;
use shared::accounts::blacklist::Block;
use shared::accounts::tags::Tag;
use shared::domain::file::File;
use shared::domain::ids::InvoiceId;
use shared::domain::location::Location;
use shared::invoices::views::View;
use web::Json;
use web::output::owned;

use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static TAG: Shape<Tag> = Shape {
    root: "tag",
    plural: "tags",
    address: Some("/v2/tags/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "title": TEXT => &it.title;
        "created_ts": TIME => it.stamps.created.at;
        "modified_ts": TIME => it.stamps.modified.at;
    },
    extras: &[],
};

pub static FILE: Shape<(InvoiceId, File)> = Shape {
    root: "file",
    plural: "files",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.1.id;
        "resource": KEY => "QuickInvoice";
        "resource_id": KEY => &it.0;
        "product_file_id": OPTIONAL_KEY => ();
        "file_name": TEXT => it.1.name.as_str();
        "file_extension": OPTIONAL_KEY => it.1.name.extension().map(owned);
        "file_size_bytes": INTEGER => it.1.size;
        "file_description": OPTIONAL_TEXT => &it.1.description;
        "created_ts": TIME => it.1.added.at;
        "modified_ts": TIME => it.1.added.at;
        "created_user_id": OPTIONAL_KEY => it.1.added.by.user();
    },
    extras: &[Extra::Always(
        "url",
        || json!({"type": "string", "description": "Redirects to a short-lived download."}),
    )],
};

pub fn file_json(invoice: &InvoiceId, file: &File, location: &Location, urls: &Urls) -> Json {
    let mut json = FILE.json(&(invoice.clone(), file.clone()), urls);
    json.set(
        "product_file_id",
        location.file_storage.as_ref().map(|storage| storage.id.to_string()),
    );
    json.set("url", urls.file(invoice, &file.id));
    json
}

pub static VIEW: Shape<View> = Shape {
    root: "quickinvoiceview",
    plural: "quickinvoiceviews",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.id;
        "quick_invoice_id": KEY => &it.invoice;
        "remote_ip": OPTIONAL_KEY => it.from.map(owned);
        "created_ts": TIME => it.at;
    },
    extras: &[],
};

pub static BLOCK: Shape<Block> = Shape {
    root: "emailblacklist",
    plural: "emailblacklists",
    address: Some("/v2/emailblacklists/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "email": TEXT => &it.email;
        "isBlacklisted": BOOL => true;
        "detail": BOOL => it.reason.is_some();
        "reason": OPTIONAL_TEXT => &it.reason;
        "created_ts": TIME => it.added.at;
        "created_user_id": OPTIONAL_KEY => it.added.by.user();
    },
    extras: &[],
};
