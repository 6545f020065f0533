//! `/v2/users`.

use shared::access::Owner;
use shared::accounts::users;
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::ids::LocationId;
use shared::domain::user::{Role, User};
use web::input::readers::{API_KEY, Address, Flag, OneOf, Text, ZONE, id};
use web::input::{Body, Mode};
use web::output::{Listing, no_content};
use web::v2::user::{ROLES, USER, role_name, user_type};
use web::{Answer, Call, Op, Routes, input};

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
                .takes(Fields::DESCRIBED)
                .creates(&USER),
            create,
        )
        .api(Op::get(all, "List users").lists(&USER), list)
        .api(Op::get("/v2/users/me", "Read the calling user").answers(&USER), me)
        .api(Op::get(one, "Read a user").answers(&USER), read)
        .api(
            Op::put(one, "Update a user").for_owners().takes(Fields::DESCRIBED).answers(&USER),
            update,
        )
        .api(Op::delete(one, "Delete a user").for_owners(), delete)
        .api(rotate_op.for_owners().creates(&USER), rotate)
}

input! {
    struct Fields in "user" {
        /// Unique in the location.
        username: String = Text(1, 64), Required;
        email: Email = Address(128);
        first_name: String = Text(1, 64);
        last_name: String = Text(1, 64);
        primary_location_id: LocationId = id::<LocationId>(), CreateOnly;
        /// By default staff.
        role: Role = OneOf(&ROLES, role_name);
        /// Paya's name for the role: 100 is read-only, 200 staff and 250 owner.
        user_type_id: Role = OneOf(&ROLES, user_type);
        /// 0 stops the user's key from working.
        status: bool = Flag;
        tz: Zone = ZONE;
        /// A key of your choice. By default one is generated.
        user_api_key: String = API_KEY, CreateOnly;
    }
}

impl Fields {
    fn write(&self, user: &mut User) {
        self.username.overwrite(&mut user.username);
        self.email.set(&mut user.email);
        self.first_name.set(&mut user.first_name);
        self.last_name.set(&mut user.last_name);
        self.status.overwrite(&mut user.active);
        self.tz.set(&mut user.zone);
        // A record that is sent back holds both names of the role. The one that changed counts.
        let named = [&self.role, &self.user_type_id].map(|given| given.value());
        user.role =
            named.into_iter().flatten().find(|role| *role != user.role).unwrap_or(user.role);
    }
}

async fn create(call: Call<Owner>, body: Body) -> Answer {
    let (fields, mut errors) = Fields::read(&body, Mode::Create)?;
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
    USER.created(json)
}

async fn update(call: Call<Owner>, body: Body) -> Answer {
    let id = users::find_user(&call.app, call.location(), &call.id("id")?).await?.value.id;
    let (fields, errors) = Fields::read(&body, Mode::Update)?;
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
