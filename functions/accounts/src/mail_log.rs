//! `/v2/maillogs`.

use shared::domain::ids::Id;
use shared::mail::{MailEntry, list_mail};
use web::output::kinds::*;
use web::output::{Listing, Shape};
use web::{Answer, Call, Op, Routes, columns};

pub fn routes() -> Routes {
    Routes::default()
        .api(Op::get("/v2/maillogs", "List each mail with its outcome").lists(&MAIL), list)
}

static MAIL: Shape<MailEntry> = Shape {
    root: "maillog",
    plural: "maillogs",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "quick_invoice_id": OPTIONAL_KEY => &it.invoice;
        "kind": KEY => it.kind.name();
        "email": TEXT => &it.to;
        "subject": TEXT => &it.subject;
        "status": KEY => it.outcome.name();
        "detail": OPTIONAL_TEXT => &it.detail;
        "message_id": OPTIONAL_KEY => &it.message_id;
        "created_ts": TIME => it.at;
    },
    extras: &[],
};

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &MAIL)?;
    let invoice = match *call.query.all("quick_invoice_id") {
        [only] => Id::parse(only),
        _ => None,
    };
    listing
        .answer(list_mail(&call.app, call.location(), invoice.as_ref(), &listing.query).await?)
        .await
}
