//! `/v2/gateways/{id}`: a location's Stripe account. Its keys are never answered.

use paya::fields::gateway::GatewayFields;
use paya::records::location::{GATEWAY, gateway};
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::Tx;
use shared::access::Owner;
use shared::payments::stripe::connect_stripe;
use web::Routes;
use web::input::{Body, Mode};

pub fn routes() -> Routes {
    let path = "/v2/gateways/{id}";
    let connect_op =
        Op::put(path, "Connect Stripe, replace its keys, or switch it off").for_owners();
    Routes::default()
        .api(Op::get(path, "Read how the location takes payments").answers(&GATEWAY), read)
        .write(connect_op.takes(GatewayFields::TABLE).answers(&GATEWAY), connect)
}

async fn read(request: ApiRequest) -> Answer {
    request.require_own_location()?;
    GATEWAY.ok(gateway(&request.who.location, &request.urls))
}

async fn connect(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    request.require_own_location()?;
    let (fields, errors) = GatewayFields::read(body, Mode::Update)?;
    errors.finish()?;
    let location = connect_stripe(tx, &request.who, &fields.settings()).await?;
    GATEWAY.ok(gateway(&location, &request.urls))
}
