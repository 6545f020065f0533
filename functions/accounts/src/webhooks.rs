//! `/v2/webhooks`.

use serde_json::json;
use shared::access::Owner;
use shared::hooks::webhooks::{self, Webhook, event_name};
use shared::hooks::{delete_endpoint, find_endpoint, list_endpoints};
use web::input::{Body, Mode};
use web::output::kinds::*;
use web::output::{Extra, Listing, Shape, no_content};
use web::v2::check_location;
use web::v2::fields::webhook::WebhookFields;
use web::{Answer, Call, Json, Op, Routes, Visit, columns};

pub fn routes() -> Routes {
    let (all, one, fields) = ("/v2/webhooks", "/v2/webhooks/{id}", WebhookFields::DESCRIBED);
    let create_op =
        Op::post(all, "Post signed invoice events to your server, and show the secret once");
    let rotate_op = Op::post("/v2/webhooks/{id}/rotatesecret", "Replace a webhook's secret");
    Routes::default()
        .api(create_op.for_owners().takes(fields).creates(&WEBHOOK), create)
        .api(Op::get(all, "List webhooks").lists(&WEBHOOK), list)
        .api(Op::get(one, "Read a webhook").answers(&WEBHOOK), read)
        .api(Op::put(one, "Update a webhook").for_owners().takes(fields).answers(&WEBHOOK), update)
        .api(Op::delete(one, "Delete a webhook").for_owners(), delete)
        .api(rotate_op.for_owners().creates(&WEBHOOK), rotate)
}

static WEBHOOK: Shape<Webhook> = Shape {
    root: "webhook",
    plural: "webhooks",
    address: Some("/v2/webhooks/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "url": TEXT => &it.url;
        "description": OPTIONAL_TEXT => &it.description;
        "is_active": FLAG => it.active;
        "created_ts": TIME => it.stamps.created.at;
        "modified_ts": TIME => it.stamps.modified.at;
    },
    extras: &[
        Extra::Always(
            "events",
            || json!({"type": "array", "items": {"type": "string"}, "description": "Empty means all."}),
        ),
        Extra::Sometimes(
            "secret",
            || json!({"type": "string", "description": "Only in the answer that makes it."}),
        ),
    ],
};

fn to_json(visit: &Visit, webhook: &Webhook) -> Json {
    let mut json = WEBHOOK.json(webhook, &visit.urls);
    json.set(
        "events",
        webhook.events.iter().map(|event| Json::text(event_name(*event))).collect::<Json>(),
    );
    json
}

fn with_secret(visit: &Visit, (webhook, secret): (Webhook, String)) -> Answer {
    let mut json = to_json(visit, &webhook);
    json.set("secret", secret);
    web::keyed::secret(WEBHOOK.created(json))
}

async fn create(call: Call<Owner>, body: Body) -> Answer {
    let (fields, mut errors) = WebhookFields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, call.location(), &mut errors);
    errors.finish()?;
    with_secret(
        &call,
        webhooks::create_webhook(&call.app, &call.who, &|it| fields.write(it)).await?,
    )
}

async fn rotate(call: Call<Owner>) -> Answer {
    with_secret(&call, webhooks::rotate_secret(&call.app, &call.who, &call.id("id")?).await?)
}

async fn update(call: Call<Owner>, body: Body) -> Answer {
    let id = find_endpoint::<Webhook>(&call.app, call.location(), &call.id("id")?).await?.id;
    let (fields, errors) = WebhookFields::read(&body, Mode::Update)?;
    errors.finish()?;
    WEBHOOK.ok(to_json(
        &call,
        &webhooks::edit_webhook(&call.app, &call.who, &id, &|it| fields.write(it)).await?,
    ))
}

async fn read(call: Call) -> Answer {
    WEBHOOK.ok(to_json(&call, &find_endpoint(&call.app, call.location(), &call.id("id")?).await?))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &WEBHOOK)?;
    let page = list_endpoints(&call.app, call.location(), &listing.query).await?;
    listing
        .answer_with(&page, async { Ok(page.rows.iter().map(|it| to_json(&call, it)).collect()) })
        .await
}

async fn delete(call: Call<Owner>) -> Answer {
    delete_endpoint::<Webhook>(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
