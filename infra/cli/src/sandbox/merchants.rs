//! Test merchants.

use axum::extract::State;
use axum::http::StatusCode;
use jiff::SignedDuration;
use shared::access::authenticate;
use shared::accounts::door_keys::{Door, KeyParts, issue_door_key};
use shared::accounts::locations::{Existing, Merchant, NewMerchant, create_merchant};
use shared::accounts::sign_in::issue_link;
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::money::Currency;
use shared::{App, Urls};
use web::input::readers::{CURRENCY, EmailAddress, Text, ZONE};
use web::input::{Body, Mode, Required};
use web::output::json_response;
use web::{Json, input, object};

use super::Sandbox;
use super::error::Answer;

/// Any developer id is accepted unless a merchant pins one. This is the one that examples use.
pub const DEVELOPER_ID: &str = "duebook";

input! {
    struct Fields in "merchant" {
        name: String = Text(1, 64), Required;
        email: Email = EmailAddress(128);
        timezone: Zone = ZONE;
        currency: Currency = CURRENCY;
    }
}

pub fn sample_merchant(name: String) -> shared::Result<NewMerchant> {
    let invalid = || shared::Error::Fault("the sample merchant is not valid".into());
    Ok(NewMerchant {
        name,
        email: Email::parse("merchant@example.com").map_err(|_| invalid())?,
        zone: Zone::named("America/New_York").ok_or_else(invalid)?,
        currency: Currency::USD,
        test: true,
        existing: Existing::default(),
    })
}

pub(super) async fn create(State(sandbox): State<Sandbox>, body: Body) -> Answer {
    let wrapped = Body { json: Json::object([("merchant", body.json)]), files: Vec::new() };
    let (fields, errors) = Fields::read(&wrapped, Mode::Create)?;
    errors.finish()?;
    let mut new = sample_merchant(fields.name.required("name")?)?;
    fields.email.overwrite(&mut new.email);
    fields.timezone.overwrite(&mut new.zone);
    fields.currency.overwrite(&mut new.currency);
    let app = &sandbox.runner.worker.app;
    let urls = &sandbox.runner.worker.urls;
    let merchant = create_merchant(app, new).await?;
    let mut answer = object! {
        "location_id": merchant.location.id.to_string(),
        "developer_id": DEVELOPER_ID,
        "user_id": merchant.owner.id.to_string(),
        "user_api_key": &merchant.key,
    };
    for (name, key) in door_keys(app, &merchant).await? {
        answer.set(name, key);
    }
    answer.set("dashboard_url", dashboard_link(app, urls, &merchant, true).await?);
    Ok(json_response(StatusCode::CREATED, answer.to_string()))
}

/// Issues the owner's keys for the other vendors' doors.
pub async fn door_keys(app: &App, merchant: &Merchant) -> shared::Result<KeyParts> {
    let caller = authenticate(app, merchant.owner.id.as_str(), &merchant.key, DEVELOPER_ID).await?;
    let owner = caller.permit()?;
    let mut keys = Vec::new();
    for door in Door::ALL {
        let (_, parts) =
            app.transact(|tx| Box::pin(issue_door_key(tx, &owner, door, None))).await?;
        keys.extend(parts);
    }
    Ok(keys)
}

/// A link that signs the owner in once. A sandbox's outlasts any jump of its clock.
pub async fn dashboard_link(
    app: &App,
    urls: &Urls,
    merchant: &Merchant,
    is_sandbox: bool,
) -> shared::Result<String> {
    let lifetime = SignedDuration::from_hours(if is_sandbox { 24 * 365 * 200 } else { 24 });
    Ok(urls.sign_in(&issue_link(app, &merchant.owner, lifetime).await?))
}
