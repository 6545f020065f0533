//! `/v2/imports`.

use axum::extract::{FromRequest, Request};
use axum::http::{StatusCode, header};
use bytes::Bytes;
use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, Op, columns};
use shared::Given;
use shared::access::Staff;
use shared::domain::ids::{FileId, LocationId};
use shared::files::read_upload;
use shared::imports::{Import, ImportRow, Mailing, find_import, start_import};
use sheets::{DateOrder, Sheet};
use web::input::readers::{Flag, OneOf, id};
use web::input::{Body, read_sheet};
use web::output::json_response;
use web::{Errors, Json, Routes, object};

const OPTIONS: &[(&str, &str)] = &[
    ("dry_run", "1 answers the first 100 rows and the errors, and imports nothing."),
    ("upload_id", "A finished upload, in place of the body."),
    ("date_order", "dmy or mdy, for dates that could be either."),
    ("send_email", "1 mails each invoice, and reminds as usual. By default nobody is mailed."),
    ("send_reminders", "1 reminds as usual, without mailing the invoices."),
];

pub fn routes() -> Routes {
    let import_op = Op::post("/v2/imports", "Import open invoices from a CSV or XLSX file");
    Routes::default()
        .api(import_op.takes_bytes().options(OPTIONS).accepts(&IMPORT), create)
        .api(Op::get("/v2/imports", "List imports").lists(&IMPORT), list)
        .api(Op::get("/v2/imports/{id}", "Follow an import").answers(&IMPORT), read)
}

static IMPORT: Shape<Import> = Shape {
    root: "import",
    plural: "imports",
    address: Some("/v2/imports/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "status": KEY => it.state();
        "row_count": INTEGER => it.rows;
        "created_count": INTEGER => it.created;
        "skipped_count": INTEGER => it.skipped;
        "error": OPTIONAL_TEXT => &it.stopped;
        "warning": OPTIONAL_TEXT => it.warning().map(web::output::owned);
        "created_ts": TIME => it.started.at;
        "created_user_id": OPTIONAL_KEY => it.started.by.user();
    },
    extras: &[],
};

static ROW: Shape<ImportRow> = Shape {
    root: "row",
    plural: "rows",
    address: None,
    columns: columns! { |it|
        "row": INTEGER => it.row;
        "invoice_number": OPTIONAL_TEXT => &it.number;
        "title": OPTIONAL_TEXT => &it.title;
        "customer": OPTIONAL_TEXT => &it.customer;
        "email": OPTIONAL_TEXT => &it.email;
        "issue_date": DATE.or_null() => it.issued;
        "due_date": DATE => it.due;
        "amount_due": MONEY => it.currency.of(it.amount);
        "currency": KEY => it.currency.code();
    },
    extras: &[],
};

async fn create(request: ApiRequest<Staff>, http_request: Request) -> Answer {
    let mut errors = Errors::default();
    let mut flag = |name| request.parameter(name, &Flag, &mut errors) == Some(true);
    let mailing = match (flag("send_email"), flag("send_reminders")) {
        (true, _) => Mailing::InvoicesAndReminders,
        (false, true) => Mailing::Reminders,
        (false, false) => Mailing::Nothing,
    };
    let dry_run = flag("dry_run");
    let order =
        request.parameter("date_order", &OneOf(&DateOrder::ALL, DateOrder::name), &mut errors);
    let upload = request.parameter("upload_id", &id::<FileId>(), &mut errors);
    let location = request.parameter("location_id", &id::<LocationId>(), &mut errors);
    check_location(&location.map_or(Given::Absent, Given::Is), request.location(), &mut errors);
    errors.finish()?;

    let file = match upload {
        Some(id) => read_upload(&request.app, &request.who, &id)
            .await
            .map_err(|it| ApiError::from(it).renamed("upload_ids", "upload_id"))?,
        None => file_in(http_request).await?,
    };
    let sheet = sheets::read_apart(file, request.who.location.currency, order).await?;
    if dry_run || !sheet.errors.is_empty() {
        return preview(&request, &sheet);
    }
    let import = start_import(&request.app, &request.who, &sheet.rows, mailing).await?;
    Ok(json_response(
        StatusCode::ACCEPTED,
        object! {"import": IMPORT.json(&import, &request.urls)}.to_string(),
    ))
}

/// The body, or the one file of a multipart form.
async fn file_in(http_request: Request) -> Result<Bytes, ApiError> {
    if http_request
        .headers()
        .get(header::CONTENT_TYPE)
        .is_some_and(|it| it.as_bytes().starts_with(b"multipart/form-data"))
    {
        return Ok(Body::from_request(http_request, &())
            .await?
            .files
            .pop()
            .map(|file| file.bytes)
            .unwrap_or_default());
    }
    Ok(read_sheet(http_request).await?)
}

fn preview(request: &ApiRequest<Staff>, sheet: &Sheet) -> Answer {
    let errors = sheet.errors.iter().map(|it| object! {"row": it.row.map(Json::number), "column": &it.column, "message": &it.message});
    let body = object! {
        "rows": Json::List(ROW.all(sheet.rows.iter().take(sheets::SHOWN), &request.urls)),
        "errors": errors.collect::<Json>(),
        "row_count": Json::number(sheet.rows.len()),
        "skipped_count": Json::number(sheet.not_open),
    };
    Ok(json_response(
        if sheet.errors.is_empty() { StatusCode::OK } else { StatusCode::UNPROCESSABLE_ENTITY },
        body.to_string(),
    ))
}

async fn read(request: ApiRequest) -> Answer {
    IMPORT.ok(IMPORT.json(
        &find_import(&request.app, request.location(), &request.id("id")?).await?.0,
        &request.urls,
    ))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &IMPORT)?;
    listing.answer(request.app.list(request.location(), &listing.query).await?).await
}
