//! `/v2/recurringinvoices`.

use shared::access::Staff;
use shared::recurring::{delete_recurring, find_recurring};
use web::input::{Body, Mode};
use web::output::{Listing, no_content};
use web::v2::fields::recurring::RecurringFields;
use web::v2::recurring::{RECURRING, json};
use web::{Answer, Call, Op, Routes};

pub fn routes() -> Routes {
    let (all, one, fields) =
        ("/v2/recurringinvoices", "/v2/recurringinvoices/{id}", RecurringFields::DESCRIBED);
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

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (fields, errors) = RecurringFields::read(&body, Mode::Create)?;
    RECURRING.created(json(
        &fields.save(&call, None, false, errors).await?,
        &call.who.location,
        &call.urls,
    ))
}

async fn update(call: Call<Staff>, body: Body) -> Answer {
    let old = find_recurring(&call.app, call.location(), &call.id("id")?).await?;
    let (mut fields, errors) = RecurringFields::read(&body, Mode::Update)?;
    let current =
        json(&old, &call.who.location, &call.urls).get("quickinvoice").cloned().unwrap_or_default();
    fields.quickinvoice = fields.quickinvoice.map(|given| given.without_echo(&current));
    RECURRING.ok(json(
        &fields.save(&call, Some(&old), false, errors).await?,
        &call.who.location,
        &call.urls,
    ))
}

async fn read(call: Call) -> Answer {
    let series = find_recurring(&call.app, call.location(), &call.id("id")?).await?;
    RECURRING.ok(json(&series, &call.who.location, &call.urls))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &RECURRING)?;
    let page = call.app.list(call.location(), &listing.query).await?;
    let rows =
        async { Ok(page.rows.iter().map(|it| json(it, &call.who.location, &call.urls)).collect()) };
    listing.answer_with(&page, rows).await
}

async fn delete(call: Call<Staff>) -> Answer {
    delete_recurring(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
