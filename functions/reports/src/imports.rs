//! `/v2/imports`.

use axum::http::StatusCode;
use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::access::Staff;
use shared::domain::ids::{FileId, LocationId};
use shared::domain::limits::IMPORT_BYTES;
use shared::imports::{Import, ImportRow, Mailing, find_import, start_import};
use shared::{Given, Tx};
use sheets::{DateOrder, Sheet};
use web::input::readers::{Flag, OneOf, id};
use web::output::json_response;
use web::{Errors, Json, Routes, object};

use crate::sent_file::{SentFile, faults_json};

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
        .write(import_op.takes_bytes(IMPORT_BYTES).options(OPTIONS).accepts(&IMPORT), create)
        .api(Op::get("/v2/imports", "List imports").lists(&IMPORT), list)
        .api(Op::get("/v2/imports/{id}", "Follow an import").answers(&IMPORT), read)
}

static IMPORT: Shape<Import> = Shape {
    root: "import",
    plural: "imports",
    address: Some("/v2/imports/"),
    columns: columns! { |import|
        "id": KEY => &import.id;
        "location_id": KEY => &import.location;
        "status": KEY => import.state().name();
        "row_count": INTEGER => import.rows;
        "created_count": INTEGER => import.created;
        "skipped_count": INTEGER => import.skipped;
        "error": OPTIONAL_TEXT => &import.stopped;
        "warning": OPTIONAL_TEXT => import.warning().map(web::output::owned);
        "created_ts": TIME => import.started.at;
        "created_user_id": OPTIONAL_KEY => import.started.by.user();
    },
    extras: &[],
};

static ROW: Shape<ImportRow> = Shape {
    root: "row",
    plural: "rows",
    address: None,
    columns: columns! { |row|
        "row": INTEGER => row.row;
        "invoice_number": OPTIONAL_TEXT => &row.number;
        "title": OPTIONAL_TEXT => &row.title;
        "customer": OPTIONAL_TEXT => &row.customer;
        "email": OPTIONAL_TEXT => &row.email;
        "issue_date": DATE.or_null() => row.issued;
        "due_date": DATE => row.due;
        "amount_due": MONEY => row.currency.of(row.amount);
        "paid_amount": MONEY => row.currency.of(row.paid);
        "currency": KEY => row.currency.code();
    },
    extras: &[],
};

async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &SentFile<IMPORT_BYTES>) -> Answer {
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

    let file = body.or_upload(tx, &request.who, upload).await?;
    let sheet = sheets::read_apart(file, request.who.location.clone(), order).await?;
    if dry_run || !sheet.errors.is_empty() {
        return preview(request, &sheet);
    }
    let import = start_import(tx, &request.who, &sheet.rows, mailing).await?;
    let body = object! {"import": IMPORT.json(&import, &request.urls)};
    Ok(json_response(StatusCode::ACCEPTED, body.to_string()))
}

fn preview(request: &ApiRequest<Staff>, sheet: &Sheet) -> Answer {
    let body = object! {
        "rows": Json::List(ROW.all(sheet.rows.iter().take(sheets::SHOWN), &request.urls)),
        "errors": faults_json(&sheet.errors),
        "row_count": Json::number(sheet.rows.len()),
        "skipped_count": Json::number(sheet.not_open),
    };
    let status =
        if sheet.errors.is_empty() { StatusCode::OK } else { StatusCode::UNPROCESSABLE_ENTITY };
    Ok(json_response(status, body.to_string()))
}

async fn read(request: ApiRequest) -> Answer {
    let import = find_import(&request.app, request.location(), &request.id("id")?).await?;
    IMPORT.ok(IMPORT.json(&import, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &IMPORT)?;
    listing.answer(request.app.list(request.location(), &listing.query).await?).await
}
