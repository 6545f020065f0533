//! `/v2/recurringinvoices`.

use paya::fields::recurring::RecurringFields;
use paya::output::ListRequest;
use paya::records::recurring::{RECURRING, json};
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::access::Staff;
use shared::recurring::{delete_recurring, find_recurring};
use web::Routes;
use web::input::{Body, Mode};
use web::output::no_content;

pub fn routes() -> Routes {
    let (all, one, fields) =
        ("/v2/recurringinvoices", "/v2/recurringinvoices/{id}", RecurringFields::TABLE);
    Routes::default()
        .api(
            Op::post(all, "Issue an invoice again and again").takes(fields).creates(&RECURRING),
            create,
        )
        .api(Op::get(all, "List recurring invoices").lists(&RECURRING), list)
        .api(Op::get(one, "Read a recurring invoice").answers(&RECURRING), read)
        .api(
            Op::put(one, "Change, pause or end the invoices to come")
                .takes(fields)
                .answers(&RECURRING),
            update,
        )
        .api(Op::delete(one, "Stop and remove a recurring invoice. Its invoices stay"), delete)
}

async fn create(request: ApiRequest<Staff>, body: Body) -> Answer {
    let (fields, errors) = RecurringFields::read(&body, Mode::Create)?;
    RECURRING.created(json(
        &fields.save(&request, None, false, errors).await?,
        &request.who.location,
        &request.urls,
    ))
}

async fn update(request: ApiRequest<Staff>, body: Body) -> Answer {
    let old = find_recurring(&request.app, request.location(), &request.id("id")?).await?;
    let (mut fields, errors) = RecurringFields::read(&body, Mode::Update)?;
    let current = json(&old, &request.who.location, &request.urls)
        .get("quickinvoice")
        .cloned()
        .unwrap_or_default();
    fields.quickinvoice = fields.quickinvoice.map(|given| given.without_echo(&current));
    RECURRING.ok(json(
        &fields.save(&request, Some(&old), false, errors).await?,
        &request.who.location,
        &request.urls,
    ))
}

async fn read(request: ApiRequest) -> Answer {
    let series = find_recurring(&request.app, request.location(), &request.id("id")?).await?;
    RECURRING.ok(json(&series, &request.who.location, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &RECURRING)?;
    let page = request.app.list(request.location(), &listing.query).await?;
    let rows = async {
        Ok(page.rows.iter().map(|it| json(it, &request.who.location, &request.urls)).collect())
    };
    listing.answer_with(&page, rows).await
}

async fn delete(request: ApiRequest<Staff>) -> Answer {
    delete_recurring(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
