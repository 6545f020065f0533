//! `/v2/tags`.

use shared::access::Staff;
use shared::accounts::tags;
use shared::domain::ids::LocationId;
use web::input::readers::{Text, id};
use web::input::{Body, Mode, Required};
use web::output::{Listing, no_content};
use web::v2::check_location;
use web::v2::small::TAG;
use web::{Answer, Call, Op, Routes, input};

pub fn routes() -> Routes {
    let (all, one) = ("/v2/tags", "/v2/tags/{id}");
    Routes::default()
        .api(Op::post(all, "Create a tag").takes(Fields::DESCRIBED).creates(&TAG), create)
        .api(Op::get(all, "List tags").lists(&TAG), list)
        .api(Op::get(one, "Read a tag").answers(&TAG), read)
        .api(Op::put(one, "Rename a tag everywhere").takes(Fields::DESCRIBED).answers(&TAG), update)
        .api(Op::delete(one, "Delete a tag everywhere"), delete)
}

input! {
    struct Fields in "tag" {
        location_id: LocationId = id::<LocationId>(), Required, CreateOnly;
        /// Unique in the location, whatever its case.
        title: String = Text(1, 64), Required;
    }
}

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, call.location(), &mut errors);
    errors.finish()?;
    let tag = tags::create_tag(&call.app, &call.who, &fields.title.required("title")?).await?;
    TAG.created(TAG.json(&tag, &call.urls))
}

async fn update(call: Call<Staff>, body: Body) -> Answer {
    let mut tag = tags::find_tag(&call.app, call.location(), &call.id("id")?).await?.value.0;
    let (fields, errors) = Fields::read(&body, Mode::Update)?;
    errors.finish()?;
    if let Some(title) = fields.title.get().filter(|title| **title != tag.title) {
        tag = tags::rename_tag(&call.app, &call.who, &tag.id, title).await?;
    }
    TAG.ok(TAG.json(&tag, &call.urls))
}

async fn read(call: Call) -> Answer {
    let tag = tags::find_tag(&call.app, call.location(), &call.id("id")?).await?;
    TAG.ok(TAG.json(&tag, &call.urls))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &TAG)?;
    listing.answer(tags::list_tags(&call.app, call.location(), &listing.query).await?).await
}

async fn delete(call: Call<Staff>) -> Answer {
    tags::delete_tag(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
