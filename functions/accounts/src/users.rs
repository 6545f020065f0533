//! `/v2/users`.

use shared::access::Owner;
use shared::accounts::users;
use shared::domain::user::User;
use web::input::{Body, Mode};
use web::output::{Listing, no_content};
use web::v2::fields::user::UserFields;
use web::v2::user::USER;
use web::{Answer, Call, Op, Routes};

pub fn routes() -> Routes {
    let (all, one) = ("/v2/users", "/v2/users/{id}");
    let rotate_op = Op::post(
        "/v2/users/{id}/generateuserapikey",
        "Replace a user's key. Any user may replace their own",
    );
    Routes::default()
        .api(
            Op::post(all, "Create a user, and show their key once")
                .for_owners()
                .takes(UserFields::DESCRIBED)
                .creates(&USER),
            create,
        )
        .api(Op::get(all, "List users").lists(&USER), list)
        .api(Op::get("/v2/users/me", "Read the calling user").answers(&USER), me)
        .api(Op::get(one, "Read a user").answers(&USER), read)
        .api(
            Op::put(one, "Update a user").for_owners().takes(UserFields::DESCRIBED).answers(&USER),
            update,
        )
        .api(Op::delete(one, "Delete a user").for_owners(), delete)
        .api(rotate_op.for_owners().creates(&USER), rotate)
}

async fn create(call: Call<Owner>, body: Body) -> Answer {
    let (fields, mut errors) = UserFields::read(&body, Mode::Create)?;
    if fields.primary_location_id.get().is_some_and(|id| id != call.location()) {
        errors.about("primary_location_id", "is invalid: it is not this user's location");
    }
    if fields.role.get().zip(fields.user_type_id.get()).is_some_and(|(role, kind)| role != kind) {
        errors.about("role", "and user_type_id name different roles: send one of them");
    }
    errors.finish()?;
    let (user, key) = users::create_user(
        &call.app,
        &call.who,
        &|user| fields.write(user),
        fields.user_api_key.value(),
    )
    .await?;
    with_key(&call, &user, key)
}

async fn rotate(call: Call) -> Answer {
    let (user, key) = users::rotate_key(&call.app, &call.who, &call.id("id")?).await?;
    with_key(&call, &user, key)
}

fn with_key<P>(call: &Call<P>, user: &User, key: String) -> Answer {
    let mut json = USER.json(user, &call.urls);
    json.set("user_api_key", key);
    web::keyed::secret(USER.created(json))
}

async fn update(call: Call<Owner>, body: Body) -> Answer {
    let id = users::find_user(&call.app, call.location(), &call.id("id")?).await?.value.id;
    let (fields, errors) = UserFields::read(&body, Mode::Update)?;
    errors.finish()?;
    let user = users::edit_user(&call.app, &call.who, &id, &|user| fields.write(user)).await?;
    USER.ok(USER.json(&user, &call.urls))
}

async fn me(call: Call) -> Answer {
    USER.ok(USER.json(&call.who.user, &call.urls))
}

async fn read(call: Call) -> Answer {
    let user = users::find_user(&call.app, call.location(), &call.id("id")?).await?;
    USER.ok(USER.json(&user, &call.urls))
}

async fn list(call: Call) -> Answer {
    let listing = Listing::parse(&call, &USER)?;
    listing.answer(users::list_users(&call.app, call.location(), &listing.query).await?).await
}

async fn delete(call: Call<Owner>) -> Answer {
    users::delete_user(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}
