//! `/v2/webhooks`.

use paya::fields::webhook::WebhookFields;
use paya::output::kinds::*;
use paya::output::{Extra, ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use serde_json::json;
use shared::access::Owner;
use shared::hooks::webhooks::{self, Webhook, event_name};
use shared::hooks::{delete_endpoint, find_endpoint, list_endpoints};
use web::input::{Body, Mode};
use web::output::no_content;
use web::{Json, PublicRequest, Routes};

pub fn routes() -> Routes {
    let (all, one, fields) = ("/v2/webhooks", "/v2/webhooks/{id}", WebhookFields::TABLE);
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

fn to_json(request: &PublicRequest, webhook: &Webhook) -> Json {
    let mut json = WEBHOOK.json(webhook, &request.urls);
    json.set(
        "events",
        webhook.events.iter().map(|event| Json::text(event_name(*event))).collect::<Json>(),
    );
    json
}

fn with_secret(request: &PublicRequest, (webhook, secret): (Webhook, String)) -> Answer {
    let mut json = to_json(request, &webhook);
    json.set("secret", secret);
    web::replay::secret(WEBHOOK.created(json))
}

async fn create(request: ApiRequest<Owner>, body: Body) -> Answer {
    let (fields, mut errors) = WebhookFields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    errors.finish()?;
    with_secret(
        &request,
        webhooks::create_webhook(&request.app, &request.who, &|it| fields.write(it)).await?,
    )
}

async fn rotate(request: ApiRequest<Owner>) -> Answer {
    with_secret(
        &request,
        webhooks::rotate_secret(&request.app, &request.who, &request.id("id")?).await?,
    )
}

async fn update(request: ApiRequest<Owner>, body: Body) -> Answer {
    let id =
        find_endpoint::<Webhook>(&request.app, request.location(), &request.id("id")?).await?.id;
    let (fields, errors) = WebhookFields::read(&body, Mode::Update)?;
    errors.finish()?;
    WEBHOOK.ok(to_json(
        &request,
        &webhooks::edit_webhook(&request.app, &request.who, &id, &|it| fields.write(it)).await?,
    ))
}

async fn read(request: ApiRequest) -> Answer {
    WEBHOOK.ok(to_json(
        &request,
        &find_endpoint(&request.app, request.location(), &request.id("id")?).await?,
    ))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &WEBHOOK)?;
    let page = list_endpoints(&request.app, request.location(), &listing.query).await?;
    listing
        .answer_with(&page, async {
            Ok(page.rows.iter().map(|it| to_json(&request, it)).collect())
        })
        .await
}

async fn delete(request: ApiRequest<Owner>) -> Answer {
    delete_endpoint::<Webhook>(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
