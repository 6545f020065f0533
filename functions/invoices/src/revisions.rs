//! An invoice's revisions.

use paya::output::kinds::*;
use paya::output::{Shape, report};
use paya::records::invoice::INVOICE;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::Tx;
use shared::access::Staff;
use shared::invoices::revisions::{RevisionInfo, revisions_of};
use shared::invoices::{find_invoice, refresh_invoice};
use web::Routes;

use crate::expanded;

pub fn routes() -> Routes {
    let list_op = Op::get("/v2/quickinvoices/{id}/revisions", "List an invoice's revisions");
    let refresh_op = Op::post(
        "/v2/quickinvoices/{id}/refresh",
        "Revise an open invoice to show the seller and the customer as they are now",
    );
    Routes::default()
        .api(list_op.reports(&REVISION), list)
        .write(refresh_op.answers(&INVOICE), refresh)
}

static REVISION: Shape<RevisionInfo> = Shape {
    root: "revision",
    plural: "revisions",
    address: None,
    columns: columns! { |revision|
        "revision": INTEGER => revision.number;
        "amount_due": MONEY => revision.total;
        "created_ts": TIME => revision.made.at;
        "created_user_id": OPTIONAL_KEY => revision.made.by.user();
    },
    extras: &[],
};

async fn list(request: ApiRequest) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let revisions = revisions_of(&request.app, &invoice).await?;
    report(&request, &request.who.location, &REVISION, &revisions).await
}

async fn refresh(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let invoice = refresh_invoice(tx, &request.who, &request.id("id")?).await?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}
