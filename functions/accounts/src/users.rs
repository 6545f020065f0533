//! `/v2/users`.

use paya::fields::user::UserFields;
use paya::output::ListRequest;
use paya::records::user::USER;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::access::Owner;
use shared::accounts::users;
use shared::domain::user::User;
use web::Routes;
use web::input::{Body, Mode};
use web::output::no_content;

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
                .takes(UserFields::TABLE)
                .creates(&USER),
            create,
        )
        .api(Op::get(all, "List users").lists(&USER), list)
        .api(Op::get("/v2/users/me", "Read the calling user").answers(&USER), me)
        .api(Op::get(one, "Read a user").answers(&USER), read)
        .api(
            Op::put(one, "Update a user").for_owners().takes(UserFields::TABLE).answers(&USER),
            update,
        )
        .api(Op::delete(one, "Delete a user").for_owners(), delete)
        .api(rotate_op.for_owners().creates(&USER), rotate)
}

async fn create(request: ApiRequest<Owner>, body: Body) -> Answer {
    let (fields, mut errors) = UserFields::read(&body, Mode::Create)?;
    if fields.primary_location_id.get().is_some_and(|id| id != request.location()) {
        errors.about("primary_location_id", "is invalid: it is not this user's location");
    }
    if fields.role.get().zip(fields.user_type_id.get()).is_some_and(|(role, kind)| role != kind) {
        errors.about("role", "and user_type_id name different roles: send one of them");
    }
    errors.finish()?;
    let (user, key) = users::create_user(
        &request.app,
        &request.who,
        &|user| fields.write(user),
        fields.user_api_key.value(),
    )
    .await?;
    with_key(&request, &user, key)
}

async fn rotate(request: ApiRequest) -> Answer {
    let (user, key) = users::rotate_key(&request.app, &request.who, &request.id("id")?).await?;
    with_key(&request, &user, key)
}

fn with_key<P>(request: &ApiRequest<P>, user: &User, key: String) -> Answer {
    let mut json = USER.json(user, &request.urls);
    json.set("user_api_key", key);
    web::replay::secret(USER.created(json))
}

async fn update(request: ApiRequest<Owner>, body: Body) -> Answer {
    let id = users::find_user(&request.app, request.location(), &request.id("id")?).await?.value.id;
    let (fields, errors) = UserFields::read(&body, Mode::Update)?;
    errors.finish()?;
    let user =
        users::edit_user(&request.app, &request.who, &id, &|user| fields.write(user)).await?;
    USER.ok(USER.json(&user, &request.urls))
}

async fn me(request: ApiRequest) -> Answer {
    USER.ok(USER.json(&request.who.user, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let user = users::find_user(&request.app, request.location(), &request.id("id")?).await?;
    USER.ok(USER.json(&user, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &USER)?;
    listing.answer(users::list_users(&request.app, request.location(), &listing.query).await?).await
}

async fn delete(request: ApiRequest<Owner>) -> Answer {
    users::delete_user(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
