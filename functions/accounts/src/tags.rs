//! `/v2/tags`.

use paya::output::ListRequest;
use paya::records::check_location;
use paya::records::small::TAG;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::Tx;
use shared::access::Staff;
use shared::accounts::tags;
use shared::domain::ids::LocationId;
use web::input::readers::{Text, id};
use web::input::{Body, Mode, Required};
use web::output::no_content;
use web::{Routes, input};

pub fn routes() -> Routes {
    let all = "/v2/tags";
    let one = "/v2/tags/{id}";
    Routes::default()
        .write(Op::post(all, "Create a tag").takes(Fields::TABLE).creates(&TAG), create)
        .api(Op::get(all, "List tags").lists(&TAG), list)
        .api(Op::get(one, "Read a tag").answers(&TAG), read)
        .write(Op::put(one, "Rename a tag everywhere").takes(Fields::TABLE).answers(&TAG), update)
        .write(Op::delete(one, "Delete a tag everywhere"), delete)
}

input! {
    struct Fields in "tag" {
        location_id: LocationId = id::<LocationId>(), Required, CreateOnly;
        /// Unique in the location, whatever its case.
        title: String = Text(1, 64), Required;
    }
}

async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let (fields, mut errors) = Fields::read(body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    errors.finish()?;
    let tag = tags::create_tag(tx, &request.who, &fields.title.required("title")?).await?;
    TAG.created(TAG.json(&tag, &request.urls))
}

async fn update(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let mut tag = tags::find_tag(tx, request.location(), &request.id("id")?).await?;
    let (fields, errors) = Fields::read(body, Mode::Update)?;
    errors.finish()?;
    if let Some(title) = fields.title.get().filter(|title| **title != tag.title) {
        tag = tags::rename_tag(tx, &request.who, &tag.id, title).await?;
    }
    TAG.ok(TAG.json(&tag, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let tag = tags::find_tag(&request.app, request.location(), &request.id("id")?).await?;
    TAG.ok(TAG.json(&tag, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &TAG)?;
    listing.answer(request.app.list(request.location(), &listing.query).await?).await
}

async fn delete(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    tags::delete_tag(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
