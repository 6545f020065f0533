//! `/v2/gateways/{id}`: a location's Stripe account. Its keys are never answered.

use paya::fields::gateway::GatewayFields;
use paya::records::location::GATEWAY;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::access::Owner;
use shared::domain::location::Location;
use shared::payments::stripe::connect_stripe;
use web::input::{Body, Mode};
use web::{PublicRequest, Routes};

pub fn routes() -> Routes {
    let path = "/v2/gateways/{id}";
    let connect_op =
        Op::put(path, "Connect Stripe, replace its keys, or switch it off").for_owners();
    Routes::default()
        .api(Op::get(path, "Read how the location takes payments").answers(&GATEWAY), read)
        .api(connect_op.takes(GatewayFields::TABLE).answers(&GATEWAY), connect)
}

fn answer(request: &PublicRequest, location: &Location) -> Answer {
    GATEWAY.ok(GATEWAY.json(&(location.clone(), request.urls.clone()), &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    request.require_own_location()?;
    answer(&request, &request.who.location)
}

async fn connect(request: ApiRequest<Owner>, body: Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = GatewayFields::read(&body, Mode::Update)?;
    errors.finish()?;
    answer(&request, &connect_stripe(&request.app, &request.who, &fields.settings()).await?)
}
