//! `/v2/failedjobs`.

use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::access::Staff;
use shared::jobs::{ParkedJob, dismiss_parked, list_parked, retry_parked};
use web::Routes;
use web::output::no_content;

pub fn routes() -> Routes {
    Routes::default()
        .api(Op::get("/v2/failedjobs", "List the work that failed for good").lists(&JOB), list)
        .api(
            Op::post("/v2/failedjobs/{id}/retry", "Run a failed job again, if it still applies"),
            retry,
        )
        .api(Op::delete("/v2/failedjobs/{id}", "Dismiss a failed job"), dismiss)
}

static JOB: Shape<ParkedJob> = Shape {
    root: "failedjob",
    plural: "failedjobs",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "kind": KEY => it.task.name();
        "quick_invoice_id": OPTIONAL_KEY => it.task.invoice();
        "number_of_attempts": INTEGER => it.tries;
        "error": TEXT => &it.error;
        "created_ts": TIME => it.at;
    },
    extras: &[],
};

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &JOB)?;
    listing.answer(list_parked(&request.app, request.location(), &listing.query).await?).await
}

async fn retry(request: ApiRequest<Staff>) -> Answer {
    retry_parked(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}

async fn dismiss(request: ApiRequest<Staff>) -> Answer {
    dismiss_parked(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
