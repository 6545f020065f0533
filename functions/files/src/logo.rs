//! `/v2/quickinvoicesettings/{id}/logo`.

use shared::access::Owner;
use shared::files::set_logo;
use shared::mail::find_templates;
use web::input::Body;
use web::output::no_content;
use web::v2::settings::{self, SETTINGS};
use web::{Answer, ApiError, Call, Op, Routes};

use crate::only_file;

pub fn routes() -> Routes {
    let path = "/v2/quickinvoicesettings/{id}/logo";
    let set_op = Op::post(path, "Set the logo of the pay page and the mail").for_owners();
    Routes::default()
        .api(set_op.takes_file("logo").answers(&SETTINGS), set)
        .api(Op::delete(path, "Remove the logo").for_owners(), remove)
}

async fn set(call: Call<Owner>, mut body: Body) -> Answer {
    call.require_own_location()?;
    let part = only_file(&mut body, "logo")?
        .ok_or_else(|| ApiError::invalid("logo", "must be a file in a multipart form"))?;
    let location = set_logo(&call.app, &call.who, Some(part.bytes)).await?;
    let templates = find_templates(&call.app, call.location()).await?;
    SETTINGS.ok(settings::json(&(location, templates), &call.urls))
}

async fn remove(call: Call<Owner>) -> Answer {
    call.require_own_location()?;
    set_logo(&call.app, &call.who, None).await?;
    no_content()
}
