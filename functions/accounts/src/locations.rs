//! `/v2/locations` and `/v2/locationinfos`. A caller sees one location: their own.

use paya::fields::location::LocationFields;
use paya::output::kinds::*;
use paya::output::{AnyShape, Extra, ListRequest, Shape};
use paya::records::Expander;
use paya::records::location::{LOCATION, PRODUCT, PRODUCT_FILE, product_file, products};
use paya::records::small::TAG;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::Error;
use shared::access::Owner;
use shared::accounts::locations::edit_location;
use shared::accounts::tags::list_tags;
use shared::domain::location::Location;
use shared::listing::Query;
use web::input::{Body, Mode};
use web::{Json, Routes};

pub fn routes() -> Routes {
    let (all, one) = ("/v2/locations", "/v2/locations/{id}");
    Routes::default()
        .api(Op::get(all, "List locations").lists(&LOCATION), list)
        .api(
            Op::post(all, "Refused: only the operator creates locations").for_owners().refuses(),
            create,
        )
        .api(Op::get(one, "Read the location").answers(&LOCATION), read)
        .api(
            Op::put(one, "Update the location")
                .for_owners()
                .takes(LocationFields::TABLE)
                .answers(&LOCATION),
            update,
        )
        .api(
            Op::get("/v2/locationinfos", "Discover the location's id, products and tags")
                .lists(&INFO),
            infos,
        )
}

static INFO: Shape<Location> = Shape {
    root: "locationinfo",
    plural: "locationinfos",
    address: None,
    columns: columns! { |it|
        "id": KEY => &it.id;
        "name": TEXT => &it.name;
        "location_api_id": OPTIONAL_KEY => &it.own_key;
        "address1": OPTIONAL_TEXT => &it.address.line1;
        "address2": OPTIONAL_TEXT => &it.address.line2;
        "city": OPTIONAL_TEXT => &it.address.city;
        "state": OPTIONAL_TEXT => &it.address.region;
        "zip": OPTIONAL_TEXT => &it.address.postal_code;
        "tz": KEY => it.zone.name();
        "default_cc": KEY => &it.card_product;
        "default_ach": KEY => &it.bank_product;
        "created_ts": TIME => it.stamps.created.at;
    },
    extras: &[
        Extra::Always("product_file", || PRODUCT_FILE.inline_or_null()),
        Extra::Always("product_transactions", || PRODUCT.inline_list()),
        Extra::Always("tags", || TAG.inline_list()),
    ],
};

async fn create(_: ApiRequest<Owner>) -> Answer {
    Err(Error::Forbidden("Only the operator creates locations, with duebook merchant add.").into())
}

async fn read(request: ApiRequest) -> Answer {
    request.require_own_location()?;
    LOCATION.ok(Expander::of(&request, &request.who).location(&request.who.location))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &LOCATION)?;
    let page = listing.query.run(vec![Location::clone(&request.who.location)]);
    let rows =
        page.rows.iter().map(|it| Expander::of(&request, &request.who).location(it)).collect();
    listing.answer_with(&page, async { Ok(rows) }).await
}

async fn update(request: ApiRequest<Owner>, body: Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = LocationFields::read(&body, Mode::Update)?;
    errors.finish()?;
    let location =
        edit_location(&request.app, &request.who, &|location| fields.write(location)).await?;
    LOCATION.ok(Expander::of(&request, &request.who).location(&location))
}

async fn infos(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &INFO)?;
    let page = listing.query.run(vec![Location::clone(&request.who.location)]);
    let tags = list_tags(&request.app, request.location(), &Query::default()).await?;
    let info = |location: &std::sync::Arc<Location>| {
        let mut json = INFO.json(location, &request.urls);
        json.set("product_file", product_file(location, &request.urls));
        json.set("product_transactions", products(location, &request.urls));
        json.set("tags", Json::List(TAG.all(&tags.records(), &request.urls)));
        json
    };
    let rows = page.rows.iter().map(info).collect();
    listing.answer_with(&page, async { Ok(rows) }).await
}
