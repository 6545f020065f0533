//! Test merchants.

use axum::extract::State;
use axum::http::StatusCode;
use shared::accounts::locations::{Existing, NewMerchant, create_merchant};
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::money::Currency;
use web::input::readers::{Address, CURRENCY, Text, ZONE};
use web::input::{Body, Mode, Required};
use web::output::json_response;
use web::{Answer, Json, input};

use super::Sandbox;

/// Any developer id is accepted unless a merchant pins one. This is the one that examples use.
pub const DEVELOPER_ID: &str = "duebook";

input! {
    struct Fields in "merchant" {
        name: String = Text(1, 64), Required;
        email: Email = Address(128);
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
    let merchant = create_merchant(&sandbox.runner.worker.app, new).await?;
    let answer = Json::object([
        ("location_id", Json::text(merchant.location.id)),
        ("developer_id", Json::text(DEVELOPER_ID)),
        ("user_id", Json::text(merchant.owner.id)),
        ("user_api_key", Json::Text(merchant.key)),
    ]);
    Ok(json_response(StatusCode::CREATED, answer.to_string()))
}
