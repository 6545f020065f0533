//! `/v2/quickinvoicesettings/{id}/logo`.

use paya::records::settings::{self, SETTINGS};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, Op};
use shared::Tx;
use shared::access::Owner;
use shared::files::set_logo;
use shared::mail::find_templates;
use web::Routes;
use web::input::Body;
use web::output::no_content;

use crate::only_file;

pub fn routes() -> Routes {
    let path = "/v2/quickinvoicesettings/{id}/logo";
    let set_op = Op::post(path, "Set the logo of the pay page and the mail").for_owners();
    Routes::default()
        .write(set_op.takes_file("logo").answers(&SETTINGS), set)
        .write(Op::delete(path, "Remove the logo").for_owners(), remove)
}

async fn set(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    request.require_own_location()?;
    let part = only_file(body, "logo")?
        .ok_or_else(|| ApiError::invalid("logo", "must be a file in a multipart form"))?;
    let location = set_logo(tx, &request.who, Some(part.bytes.clone())).await?;
    let templates = find_templates(&tx.preview(), request.location()).await?;
    SETTINGS.ok(settings::json(&location, templates, &request.urls))
}

async fn remove(tx: &mut Tx, request: &ApiRequest<Owner>) -> Answer {
    request.require_own_location()?;
    set_logo(tx, &request.who, None).await?;
    Ok(no_content())
}
