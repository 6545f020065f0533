//! `/v2/archives`.

use axum::http::StatusCode;
use jiff::civil::Date;
use paya::output::kinds::*;
use paya::output::{Extra, ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, Op, columns};
use serde_json::json;
use shared::Tx;
use shared::archives::{Archive, ArchiveState, archive_url, find_archive, start_archive};
use shared::domain::ids::LocationId;
use shared::reports::Period;
use web::input::readers::{DAY, id};
use web::input::{Body, Mode, Required};
use web::output::json_response;
use web::{Json, Routes, input, object};

pub fn routes() -> Routes {
    let all = "/v2/archives";
    let create_op = Op::post(all, "Make one ZIP of a period's reports, journal and PDFs");
    Routes::default()
        .write(create_op.for_any_role().takes(Fields::TABLE).accepts(&ARCHIVE), create)
        .api(Op::get(all, "List archives").lists(&ARCHIVE), list)
        .api(Op::get("/v2/archives/{id}", "Follow an archive").answers(&ARCHIVE), read)
}

input! {
    struct Fields in "archive" {
        location_id: LocationId = id::<LocationId>();
        /// The period's first day.
        from: Date = DAY, Required;
        /// Its last day.
        to: Date = DAY, Required;
    }
}

static ARCHIVE: Shape<Archive> = Shape {
    root: "archive",
    plural: "archives",
    address: Some("/v2/archives/"),
    columns: columns! { |archive|
        "id": KEY => &archive.id;
        "location_id": KEY => &archive.location;
        "from": DATE => archive.period.from;
        "to": DATE => archive.period.to;
        "status": KEY => archive.state().name();
        "document_count": INTEGER.or_null() => archive.is_counted().then_some(archive.documents);
        "done_count": INTEGER => archive.done;
        "file_size_bytes": INTEGER.or_null() => is_done(archive).then_some(archive.bytes);
        "is_closed": FLAG.or_null() => is_done(archive).then_some(archive.is_closed);
        "error": OPTIONAL_TEXT => &archive.error;
        "expires_ts": TIME => archive.expires_at();
        "created_ts": TIME => archive.started.at;
        "created_user_id": OPTIONAL_KEY => archive.started.by.user();
    },
    extras: &[Extra::Always("download_url", || {
        let description = "Once it is done. It works for five minutes, and needs no credentials.";
        json!({"type": ["string", "null"], "description": description})
    })],
};

fn is_done(archive: &Archive) -> bool {
    archive.state() == ArchiveState::Done
}

async fn archive_json(request: &ApiRequest, archive: &Archive) -> Result<Json, ApiError> {
    let mut url = Json::Null;
    if is_done(archive) {
        url = Json::Text(archive_url(&request.app, archive).await?);
    }
    let mut json = ARCHIVE.json(archive, &request.urls);
    json.set("download_url", url);
    Ok(json)
}

async fn create(tx: &mut Tx, request: &ApiRequest, body: &Body) -> Answer {
    let (fields, mut errors) = Fields::read(body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    errors.finish()?;
    let period = Period { from: fields.from.required("from")?, to: fields.to.required("to")? };
    let archive = start_archive(tx, &request.who, period).await?;
    let body = object! {"archive": archive_json(request, &archive).await?};
    Ok(json_response(StatusCode::ACCEPTED, body.to_string()))
}

async fn read(request: ApiRequest) -> Answer {
    let archive = find_archive(&request.app, request.location(), &request.id("id")?).await?;
    ARCHIVE.ok(archive_json(&request, &archive).await?)
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &ARCHIVE)?;
    let page = request.app.list(request.location(), &listing.query).await?;
    let rows = async {
        let mut rows = Vec::new();
        for archive in &page.rows {
            rows.push(archive_json(&request, archive).await?);
        }
        Ok(rows)
    };
    listing.answer_with(&page, rows).await
}
