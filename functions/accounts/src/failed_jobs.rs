//! `/v2/failedjobs`.

use shared::access::Staff;
use shared::jobs::{ParkedJob, dismiss_parked, list_parked, retry_parked};
use web::output::kinds::*;
use web::output::{Listing, Shape, no_content};
use web::{Answer, Call, Op, Routes, columns};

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

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &JOB)?;
    listing.answer(list_parked(&call.app, call.location(), &listing.query).await?).await
}

async fn retry(call: Call<Staff>) -> Answer {
    retry_parked(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}

async fn dismiss(call: Call<Staff>) -> Answer {
    dismiss_parked(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
