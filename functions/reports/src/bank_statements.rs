//! `/v2/bankstatements`.

use axum::http::StatusCode;
use paya::output::kinds::*;
use paya::output::{ListRequest, Shape};
use paya::records::check_location;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::access::Staff;
use shared::bank::{BankStatement, StatementFile, find_statement, preview, start_statement};
use shared::domain::ids::{FileId, LocationId};
use shared::domain::limits::STATEMENT_BYTES;
use shared::{Given, Tx};
use sheets::DateOrder;
use sheets::bank::{Options, read_apart};
use web::input::readers::{CURRENCY, Flag, OneOf, id};
use web::output::json_response;
use web::{Errors, Routes, object};

use crate::bank_preview;
use crate::sent_file::SentFile;

const OPTIONS: &[(&str, &str)] = &[
    ("dry_run", "1 answers every entry with what would become of it, and imports nothing."),
    ("upload_id", "A finished upload, in place of the body."),
    ("date_order", "dmy or mdy, for dates that could be either."),
    ("currency", "For a file that names none. By default the location's."),
];

pub fn routes() -> Routes {
    let all = "/v2/bankstatements";
    let create_op =
        Op::post(all, "Import a bank's statement, and book the transfers that are certain")
            .takes_bytes(STATEMENT_BYTES)
            .options(OPTIONS)
            .previews(bank_preview::schema);
    let read_op = Op::get("/v2/bankstatements/{id}", "Follow the import of a bank's statement");
    Routes::default()
        .write(create_op.accepts(&STATEMENT), create)
        .api(Op::get(all, "List the bank statements that were imported").lists(&STATEMENT), list)
        .api(read_op.answers(&STATEMENT), read)
}

static STATEMENT: Shape<BankStatement> = Shape {
    root: "bankstatement",
    plural: "bankstatements",
    address: Some("/v2/bankstatements/"),
    columns: columns! { |statement|
        "id": KEY => &statement.id;
        "location_id": KEY => &statement.location;
        "status": KEY => statement.state().name();
        "format": KEY => &statement.format;
        "from": DATE.or_null() => statement.days.map(|(first, _)| first);
        "to": DATE.or_null() => statement.days.map(|(_, last)| last);
        "entry_count": INTEGER => statement.entries;
        "done_count": INTEGER => statement.done();
        "booked_count": INTEGER => statement.booked;
        "recorded_count": INTEGER => statement.recorded;
        "waiting_count": INTEGER => statement.unmatched;
        "known_count": INTEGER => statement.known;
        "left_out_count": INTEGER => statement.left_out;
        "error": OPTIONAL_TEXT => &statement.stopped;
        "created_ts": TIME => statement.started.at;
        "created_user_id": OPTIONAL_KEY => statement.started.by.user();
    },
    extras: &[],
};

async fn create(
    tx: &mut Tx,
    request: &ApiRequest<Staff>,
    body: &SentFile<STATEMENT_BYTES>,
) -> Answer {
    let mut errors = Errors::default();
    let dry_run = request.parameter("dry_run", &Flag, &mut errors) == Some(true);
    let orders = OneOf(&DateOrder::ALL, DateOrder::name);
    let options = Options {
        date_order: request.parameter("date_order", &orders, &mut errors),
        currency: request.parameter("currency", &CURRENCY, &mut errors),
        usual_currency: request.who.location.currency,
    };
    let upload = request.parameter("upload_id", &id::<FileId>(), &mut errors);
    let location = request.parameter("location_id", &id::<LocationId>(), &mut errors);
    check_location(&location.map_or(Given::Absent, Given::Is), request.location(), &mut errors);
    errors.finish()?;

    let read = read_apart(body.or_upload(tx, &request.who, upload).await?, options).await?;
    let Some(format) = read.format.filter(|_| read.errors.is_empty()) else {
        return Ok(bank_preview::refusal(&read));
    };
    let file = StatementFile { format: format.name(), entries: &read.entries };
    if dry_run {
        let fates = preview(&request.app, &request.who, &file).await?.fates;
        return bank_preview::answer(request, &read, &fates).await;
    }
    let statement = start_statement(tx, &request.who, &file).await?;
    let json = STATEMENT.json(&statement, &request.urls);
    let body = object! {"bankstatement": json, "warnings": bank_preview::texts(&read.warnings)};
    Ok(json_response(StatusCode::ACCEPTED, body.to_string()))
}

async fn read(request: ApiRequest) -> Answer {
    let statement = find_statement(&request.app, request.location(), &request.id("id")?).await?;
    STATEMENT.ok(STATEMENT.json(&statement, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &STATEMENT)?;
    listing.answer(request.app.list(request.location(), &listing.query).await?).await
}
