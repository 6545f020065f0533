//! `/v2/gateways/{id}`: a location's Stripe account. Its keys are never answered.

use shared::access::Owner;
use shared::domain::location::Location;
use shared::payments::stripe::connect_stripe;
use web::input::{Body, Mode};
use web::v2::fields::gateway::GatewayFields;
use web::v2::location::GATEWAY;
use web::{Answer, Call, Op, Routes, Visit};

pub fn routes() -> Routes {
    let path = "/v2/gateways/{id}";
    let connect_op =
        Op::put(path, "Connect Stripe, replace its keys, or switch it off").for_owners();
    Routes::default()
        .api(Op::get(path, "Read how the location takes payments").answers(&GATEWAY), read)
        .api(connect_op.takes(GatewayFields::DESCRIBED).answers(&GATEWAY), connect)
}

fn answer(visit: &Visit, location: &Location) -> Answer {
    GATEWAY.ok(GATEWAY.json(&(location.clone(), visit.urls.clone()), &visit.urls))
}

async fn read(call: Call) -> Answer {
    call.require_own_location()?;
    answer(&call, &call.who.location)
}

async fn connect(call: Call<Owner>, body: Body) -> Answer {
    call.require_own_location()?;
    let (fields, errors) = GatewayFields::read(&body, Mode::Update)?;
    errors.finish()?;
    answer(&call, &connect_stripe(&call.app, &call.who, &fields.settings()).await?)
}
