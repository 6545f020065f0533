//! `/v2/deliveries`: the log of webhooks and postbacks.

use shared::access::Owner;
use shared::hooks::{self, Delivery, DeliveryState, Try};
use web::output::kinds::*;
use web::output::{Described, Extra, Listing, Shape, no_content, owned};
use web::{Answer, Call, Json, Op, Routes, columns};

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

fn to_json(call: &Call, delivery: &Delivery) -> Json {
    let mut json = DELIVERY.json(delivery, &call.urls);
    json.set("attempts", Json::List(TRY.all(&delivery.tries, &call.urls)));
    json
}

async fn read(call: Call) -> Answer {
    DELIVERY.ok(to_json(
        &call,
        &hooks::find_delivery(&call.app, call.location(), &call.id("id")?).await?,
    ))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &DELIVERY)?;
    let page = hooks::list_deliveries(&call.app, call.location(), &listing.query).await?;
    listing
        .answer_with(&page, async { Ok(page.rows.iter().map(|it| to_json(&call, it)).collect()) })
        .await
}

async fn redeliver(call: Call<Owner>) -> Answer {
    hooks::redeliver(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
