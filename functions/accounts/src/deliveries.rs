//! `/v2/deliveries`: the log of webhooks and postbacks.

use paya::output::kinds::*;
use paya::output::{AnyShape, Extra, ListRequest, Shape};
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::access::Owner;
use shared::hooks::{self, Delivery, DeliveryState, Try};
use web::output::{no_content, owned};
use web::{Json, Routes};

pub fn routes() -> Routes {
    Routes::default()
        .api(
            Op::get("/v2/deliveries", "List the deliveries of webhooks and postbacks")
                .lists(&DELIVERY),
            list,
        )
        .api(Op::get("/v2/deliveries/{id}", "Read a delivery").answers(&DELIVERY), read)
        .api(
            Op::post("/v2/deliveries/{id}/redeliver", "Send a delivery once more").for_owners(),
            redeliver,
        )
}

static DELIVERY: Shape<Delivery> = Shape {
    root: "delivery",
    plural: "deliveries",
    address: Some("/v2/deliveries/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "endpoint_id": KEY => &it.endpoint;
        "url": TEXT => &it.url;
        "event": KEY => owned(it.happening.name());
        "resource_id": KEY => owned(it.happening.subject());
        "status": KEY => match it.state {
            DeliveryState::Delivered => "delivered",
            DeliveryState::Retrying(_) => "retrying",
            DeliveryState::Failed => "failed",
        };
        "number_of_attempts": INTEGER => it.count;
        "next_attempt_ts": TIME.or_null() => if let DeliveryState::Retrying(at) = it.state { Some(at) } else { None };
        "created_ts": TIME => it.at;
    },
    extras: &[Extra::Always("attempts", || TRY.inline_list())],
};

static TRY: Shape<Try> = Shape {
    root: "attempt",
    plural: "attempts",
    address: None,
    columns: columns! { |it|
        "created_ts": TIME => it.at;
        "response_status": INTEGER.or_null() => it.status;
        "error": OPTIONAL_TEXT => &it.error;
    },
    extras: &[],
};

fn to_json(request: &ApiRequest, delivery: &Delivery) -> Json {
    let mut json = DELIVERY.json(delivery, &request.urls);
    json.set("attempts", Json::List(TRY.all(&delivery.tries, &request.urls)));
    json
}

async fn read(request: ApiRequest) -> Answer {
    DELIVERY.ok(to_json(
        &request,
        &hooks::find_delivery(&request.app, request.location(), &request.id("id")?).await?,
    ))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &DELIVERY)?;
    let page = hooks::list_deliveries(&request.app, request.location(), &listing.query).await?;
    listing
        .answer_with(&page, async {
            Ok(page.rows.iter().map(|it| to_json(&request, it)).collect())
        })
        .await
}

async fn redeliver(request: ApiRequest<Owner>) -> Answer {
    hooks::redeliver(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
