//! `/v2/maillogs`.

use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::domain::ids::Id;
use shared::mail::{MailEntry, list_mail};
use web::Routes;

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

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &MAIL)?;
    let invoice = match *request.query.all("quick_invoice_id") {
        [only] => Id::parse(only),
        _ => None,
    };
    listing
        .answer(
            list_mail(&request.app, request.location(), invoice.as_ref(), &listing.query).await?,
        )
        .await
}
