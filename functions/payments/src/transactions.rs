//! `/v2/transactions`.

use paya::output::ListRequest;
use paya::records::transaction::TRANSACTION;
use paya::records::{Expander, check_location};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FieldErrors, FinishWith, NameFields, Op};
use shared::Tx;
use shared::access::Staff;
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::refusal::Field;
use shared::domain::transaction::Transaction;
use shared::payments::{
    EditTransaction, RecordPayment, RefundPayment, edit_transaction, find_transaction, received_on,
    record_payment, refund_payment, transaction_with_key, void_transaction,
};
use web::input::readers::RawAmount;
use web::input::{Body, Mode};
use web::{Errors, Json, Routes};

use crate::fields::{Action, TransactionFields};

pub fn routes() -> Routes {
    let all = "/v2/transactions";
    let one = "/v2/transactions/{id}";
    let create_op = Op::post(all, "Record a payment taken elsewhere, or refund any payment");
    let update_op = Op::put(one, "Edit a transaction's notes, link or allocate it, or void it");
    Routes::default()
        .write(create_op.takes(TransactionFields::TABLE).creates(&TRANSACTION), create)
        .api(Op::get(all, "List transactions").lists(&TRANSACTION), list)
        .api(Op::get(one, "Read a transaction").answers(&TRANSACTION), read)
        .write(update_op.takes(TransactionFields::TABLE).answers(&TRANSACTION), update)
}

async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let (fields, mut errors) = TransactionFields::read(body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    fields.check_action(Mode::Create, &mut errors);
    let transaction = if fields.action.value() == Some(Action::Refund) {
        errors.finish()?;
        refund(tx, request, &fields).await?
    } else {
        sale(tx, request, &fields, errors).await?
    };
    TRANSACTION.created(expanded(tx, request, transaction).await?)
}

async fn sale(
    tx: &mut Tx,
    request: &ApiRequest<Staff>,
    fields: &TransactionFields,
    errors: Errors,
) -> Result<Transaction, ApiError> {
    let staff = &request.who;
    let mut errors = FieldErrors::from(errors);
    let command = RecordPayment {
        invoice: fields.quick_invoice_id.value(),
        allocate: fields.allocate(&mut errors),
        issues_draft: false,
        amount: fields.transaction_amount.value().unwrap_or(RawAmount::Text(String::new())),
        currency: fields.currency.value(),
        own_key: fields.transaction_api_id.value(),
        received: fields
            .effective_date
            .value()
            .and_then(|day| received_on(tx, &staff.location, day)),
        notes: fields.notes(),
    };
    let dry_run = request.app.dry_run(|tx| Box::pin(record_payment(tx, staff, &command)));
    errors.finish_with(dry_run).await?;
    Ok(record_payment(tx, staff, &command).await?)
}

async fn refund(
    tx: &mut Tx,
    request: &ApiRequest<Staff>,
    fields: &TransactionFields,
) -> Result<Transaction, ApiError> {
    let id = fields.previous_transaction_id.value();
    let key = fields.previous_transaction_api_id.get().filter(|_| id.is_none());
    let field =
        if key.is_some() { "previous_transaction_api_id" } else { "previous_transaction_id" };
    let payment = match key {
        Some(key) => transaction_with_key(tx, request.location(), key).await?,
        None => id,
    };
    let Some(payment) = payment else {
        return Err(ApiError::invalid(field, "names no transaction of this location"));
    };
    let command = RefundPayment {
        payment,
        amount: fields.transaction_amount.value(),
        with_credit: fields.credit_note.value() == Some(true),
        own_key: fields.transaction_api_id.value(),
        notes: fields.notes(),
    };
    refund_payment(tx, &request.who, &command).await.name_fields(&[(Field::Transaction, field)])
}

async fn update(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let id = request.id("id")?;
    let (fields, mut errors) = TransactionFields::read(body, Mode::Update)?;
    fields.check_action(Mode::Update, &mut errors);
    let mut errors = FieldErrors::from(errors);
    let allocate = fields.allocate(&mut errors);
    errors.finish_with(find_transaction(tx, request.location(), &id)).await?;
    let transaction = if fields.action.value() == Some(Action::Void) {
        let voided = void_transaction(tx, &request.who, &id).await;
        voided.name_fields(&[(Field::Transaction, "action")])?
    } else {
        let present = find_transaction(tx, request.location(), &id).await?;
        let is_outdated = is_outdated(
            body.root_or_nothing(TRANSACTION.root)?,
            &TRANSACTION.json(&present, &request.urls),
        );
        let command = EditTransaction {
            notes: fields.notes(),
            invoice: fields.quick_invoice_id,
            allocate,
            is_outdated,
        };
        edit_transaction(tx, &request.who, &id, &command).await?
    };
    TRANSACTION.ok(expanded(tx, request, transaction).await?)
}

/// Whether a record that is sent back has other read-only fields than the transaction has now.
fn is_outdated(sent: &Json, present: &Json) -> bool {
    let differs = |name: &&str| {
        sent.get(name).zip(present.get(name)).is_some_and(|(sent, present)| !sent.means(present))
    };
    ["modified_ts", "unallocated_amount", "refunded_amount"].iter().any(differs)
}

/// The transaction with its related records, as they will be after the commit.
async fn expanded(
    tx: &Tx,
    request: &ApiRequest<Staff>,
    transaction: Transaction,
) -> shared::Result<Json> {
    Expander::of(&tx.preview(), request, &request.who).transaction(transaction).await
}

async fn read(request: ApiRequest) -> Answer {
    let payment = find_transaction(&request.app, request.location(), &request.id("id")?).await?;
    let expander = Expander::of(&request.app, &request, &request.who);
    TRANSACTION.ok(expander.transaction(payment.value).await?)
}

async fn list(request: ApiRequest) -> Answer {
    let mut listing = ListRequest::parse_all_but(&request, &TRANSACTION, "quick_invoice_id")?;
    let wanted = request.query.all("quick_invoice_id");
    if !wanted.is_empty() {
        let ids: Vec<InvoiceId> = wanted.into_iter().filter_map(InvoiceId::parse).collect();
        listing.query.filter(move |payment| ids.iter().any(|id| payment.is_on(id)));
    }
    listing.filter_contact_key(|payment| &payment.notes.contact).await?;
    listing.filter_tags(|payment| &payment.notes.tags).await?;
    let page = request.app.list(request.location(), &listing.query).await?;
    let expander = Expander::of(&request.app, &request, &request.who);
    listing.answer_with(&page, async { Ok(expander.transactions(&page.records()).await?) }).await
}
