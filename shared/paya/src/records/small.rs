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
    columns: columns! { |tag|
        "id": KEY => &tag.id;
        "location_id": KEY => &tag.location;
        "title": TEXT => &tag.title;
        "created_ts": TIME => tag.stamps.created.at;
        "modified_ts": TIME => tag.stamps.modified.at;
    },
    extras: &[],
};

pub struct InvoiceFile {
    invoice: InvoiceId,
    file: File,
}

pub static FILE: Shape<InvoiceFile> = Shape {
    root: "file",
    plural: "files",
    address: None,
    columns: columns! { |attached|
        "id": KEY => &attached.file.id;
        "resource": KEY => "QuickInvoice";
        "resource_id": KEY => &attached.invoice;
        "product_file_id": OPTIONAL_KEY => ();
        "file_name": TEXT => attached.file.name.as_str();
        "file_extension": OPTIONAL_KEY => attached.file.name.extension().map(owned);
        "file_size_bytes": INTEGER => attached.file.size;
        "file_description": OPTIONAL_TEXT => &attached.file.description;
        "created_ts": TIME => attached.file.added.at;
        "modified_ts": TIME => attached.file.added.at;
        "created_user_id": OPTIONAL_KEY => attached.file.added.by.user();
    },
    extras: &[Extra::Always(
        "url",
        || json!({"type": "string", "description": "Redirects to a short-lived download."}),
    )],
};

pub fn file_json(invoice: &InvoiceId, file: &File, location: &Location, urls: &Urls) -> Json {
    let mut json = FILE.json(&InvoiceFile { invoice: invoice.clone(), file: file.clone() }, urls);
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
    columns: columns! { |view|
        "id": KEY => &view.id;
        "quick_invoice_id": KEY => &view.invoice;
        "remote_ip": OPTIONAL_KEY => view.from.map(owned);
        "created_ts": TIME => view.at;
    },
    extras: &[],
};

pub static BLOCK: Shape<Block> = Shape {
    root: "emailblacklist",
    plural: "emailblacklists",
    address: Some("/v2/emailblacklists/"),
    columns: columns! { |block|
        "id": KEY => &block.id;
        "location_id": KEY => &block.location;
        "email": TEXT => &block.email;
        "isBlacklisted": BOOL => true;
        "detail": BOOL => block.reason.is_some();
        "reason": OPTIONAL_TEXT => &block.reason;
        "created_ts": TIME => block.added.at;
        "created_user_id": OPTIONAL_KEY => block.added.by.user();
    },
    extras: &[],
};
