//! `/v2/bankentries`. They are here and not with their statements, since a match records a payment.

use paya::fields::allocations::{AllocationFields, allocation_rows};
use paya::output::ListRequest;
use paya::records::bank_entry::{BANK_ENTRY, bank_entry_json, proposal_json};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FieldErrors, Op};
use shared::Tx;
use shared::access::Staff;
use shared::bank::{MatchEntry, find_entry, ignore_entry, match_entry, matcher, unmatch_entry};
use shared::domain::bank::imported::BankEntry;
use shared::domain::ids::{ContactId, TransactionId};
use shared::domain::limits;
use web::input::readers::{List, Object, id};
use web::input::{Body, Mode};
use web::{Json, Routes, input};

pub fn routes() -> Routes {
    let list_op = Op::get("/v2/bankentries", "List the money that came in by bank statements");
    let read_op = Op::get("/v2/bankentries/{id}", "Read a statement's entry, with its proposals");
    let match_op = Op::post("/v2/bankentries/{id}/match", "Say what a waiting entry pays");
    let ignore_op =
        Op::post("/v2/bankentries/{id}/ignore", "Set aside an entry that is no customer's payment");
    let unmatch_op = Op::post(
        "/v2/bankentries/{id}/unmatch",
        "Make an entry wait again, and void the payments that were made from it",
    );
    Routes::default()
        .api(list_op.lists(&BANK_ENTRY), list)
        .api(read_op.answers(&BANK_ENTRY), read)
        .write(match_op.takes(Fields::TABLE).answers(&BANK_ENTRY), match_one)
        .write(ignore_op.answers(&BANK_ENTRY), ignore)
        .write(unmatch_op.answers(&BANK_ENTRY), unmatch)
}

input! {
    struct Fields in "bankentry" {
        /// The invoices that it pays.
        allocations: Vec<Json> = List(Object(AllocationFields::TABLE), limits::ALLOCATIONS);
        /// Whose credit any rest is. By default the invoices' customer.
        contact_id: ContactId = id::<ContactId>();
        /// In place of both: the payment that was entered by hand for it.
        transaction_id: TransactionId = id::<TransactionId>();
    }
}

fn read_command(body: &Body) -> Result<MatchEntry, ApiError> {
    let (fields, errors) = Fields::read(body, Mode::Create)?;
    let mut errors = FieldErrors::from(errors);
    let rows = fields.allocations.get().and_then(|rows| allocation_rows(rows, &mut errors));
    errors.finish()?;
    let rows = rows.unwrap_or_default();
    let contact = fields.contact_id.value();
    match fields.transaction_id.value() {
        None => Ok(MatchEntry::Pay { rows, contact }),
        Some(payment) if rows.is_empty() && contact.is_none() => Ok(MatchEntry::Recorded(payment)),
        Some(_) => Err(ApiError::invalid(
            "transaction_id",
            "cannot be sent together with allocations or contact_id",
        )),
    }
}

async fn match_one(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let entry = find_entry(tx, request.location(), &request.id("id")?).await?;
    let matched = match_entry(tx, &request.who, &entry.id, &read_command(body)?).await?;
    BANK_ENTRY.ok(bank_entry_json(&matched, &request.urls))
}

async fn ignore(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let entry = ignore_entry(tx, &request.who, &request.id("id")?).await?;
    BANK_ENTRY.ok(bank_entry_json(&entry, &request.urls))
}

async fn unmatch(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let entry = unmatch_entry(tx, &request.who, &request.id("id")?).await?;
    BANK_ENTRY.ok(bank_entry_json(&entry, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let app = &request.app;
    let stored = find_entry(app, request.location(), &request.id("id")?).await?;
    let mut proposals = Vec::new();
    if stored.check_can_pay().is_ok() {
        let entries = app.rows::<BankEntry>(request.location()).await?;
        proposals = matcher(app, &request.who.location, &entries).await?.proposals(&stored.entry);
    }
    let proposals = proposals.iter().map(|each| proposal_json(each, stored.entry.currency));
    let mut json = bank_entry_json(&stored, &request.urls);
    json.set("proposals", proposals.collect::<Json>());
    BANK_ENTRY.ok(json)
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &BANK_ENTRY)?;
    let page = request.app.list(request.location(), &listing.query).await?;
    listing.answer_each(page, |entry| bank_entry_json(entry, &request.urls)).await
}
