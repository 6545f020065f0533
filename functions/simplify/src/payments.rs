//! Reading payments and refunds, which are transactions.

use shared::accounts::contacts::contacts_by_id;
use shared::domain::ids::{Id, LocationId};
use shared::domain::money::Money;
use shared::domain::reversal::Kind;
use shared::domain::transaction::{Method, Status, Transaction};
use shared::payments::{Related, find_transaction, transactions_by_id};
use shared::{App, Error, Missing, Result};
use web::output::ToCell;
use web::{Json, object};

use crate::criteria::Criteria;
use crate::values::{millis, minor_units, parse_id};
use crate::{DoorRequest, JsonResult, customers};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resource {
    Payment,
    Refund,
}

impl Resource {
    fn of(transaction: &Transaction) -> Self {
        if transaction.refund_of.is_some() { Self::Refund } else { Self::Payment }
    }

    fn holds(self, transaction: &Transaction) -> bool {
        Self::of(transaction) == self && is_shown(transaction)
    }
}

/// A debit that is under way is neither approved nor declined, and a void undoes a transaction.
pub fn is_shown(transaction: &Transaction) -> bool {
    match Resource::of(transaction) {
        Resource::Refund => matches!(transaction.status, Status::Pending | Status::Settled),
        Resource::Payment => {
            transaction.status != Status::Pending && transaction.reversed_by(Kind::Void).is_none()
        }
    }
}

/// What payments and refunds both have.
fn common_json(transaction: &Transaction) -> Json {
    object! {
        "id": transaction.id.to_string(),
        "amount": minor_units(transaction.amount),
        "currency": transaction.currency.code(),
        "description": &transaction.notes.description,
        "reference": &transaction.notes.reference,
        "dateCreated": millis(transaction.stamps.created.at),
        "paymentDate": millis(transaction.received_at()),
    }
}

/// `related` holds its customer and its refunds, or its payment.
pub fn to_json(transaction: &Transaction, related: &Related) -> Json {
    let Some(payment_id) = &transaction.refund_of else {
        return payment_json(transaction, related);
    };
    let payment = related.transactions.iter().find(|payment| payment.id == *payment_id);
    let mut json = common_json(transaction);
    json.set("payment", payment.map(common_json));
    json
}

fn payment_json(payment: &Transaction, related: &Related) -> Json {
    let contact_id = payment.notes.contact.as_ref();
    let contact = related.contacts.iter().find(|contact| Some(&contact.id) == contact_id);
    let customer = contact.map(customers::to_json);
    let refunds = related
        .transactions
        .iter()
        .filter(|refund| refund.refund_of.as_ref() == Some(&payment.id))
        .filter(|refund| is_shown(refund));
    let dispute = payment.reversed_by(Kind::Dispute).or(payment.reversed_by(Kind::BankReturn));
    let card = card_json(payment, customer.clone());
    let own_fields = object! {
        "amountRemaining": minor_units(payment.refundable()),
        "paymentStatus": if payment.status == Status::Failed { "DECLINED" } else { "APPROVED" },
        "declineReason": &payment.failure,
        "refunded": payment.refunded() != Money::ZERO,
        "refunds": refunds.map(common_json).collect::<Json>(),
        "disputed": dispute.is_some(),
        "customer": customer,
        "card": card,
        "source": if payment.gateway.is_some() { "ECOMMERCE" } else { "VIRTUAL_TERMINAL" },
        "invoice": payment.invoice.as_ref().map(|id| object! {"id": id.to_string()}),
    };
    Json::Object([common_json(payment).members(), own_fields.members()].concat())
}

fn card_json(payment: &Transaction, customer: Option<Json>) -> Option<Json> {
    let card = payment.gateway.as_ref().filter(|_| payment.method == Method::Card)?;
    Some(object! {
        "id": payment.id.to_string(),
        "last4": &card.last_four,
        "type": card.brand.as_ref().map(|brand| brand.to_uppercase()),
        "customer": customer,
    })
}

async fn related_to(
    app: &App,
    location: &LocationId,
    transactions: &[Transaction],
) -> Result<Related> {
    let mut contact_ids = Vec::new();
    let mut transaction_ids = Vec::new();
    for transaction in transactions {
        contact_ids.extend(transaction.notes.contact.clone());
        transaction_ids.extend(transaction.refund_ids().cloned());
        transaction_ids.extend(transaction.refund_of.clone());
    }
    Ok(Related {
        contacts: contacts_by_id(app, location, &contact_ids).await?,
        transactions: transactions_by_id(app, location, &transaction_ids).await?,
    })
}

pub async fn one(app: &App, transaction: &Transaction) -> Result<Json> {
    let related = related_to(app, &transaction.location, std::slice::from_ref(transaction)).await?;
    Ok(to_json(transaction, &related))
}

pub async fn read(request: &DoorRequest, resource: Resource, id: &str) -> JsonResult {
    let transaction = find_transaction(request.app(), request.location(), &parse_id(id)?).await?;
    if !resource.holds(&transaction) {
        return Err(Error::NotFound(Missing::Transaction).into());
    }
    Ok(one(request.app(), &transaction).await?)
}

pub async fn list(request: &DoorRequest, resource: Resource) -> JsonResult {
    let mut criteria = Criteria::<Transaction>::of(request);
    criteria.only(move |row| resource.holds(row));
    criteria.text("text", |row| {
        let texts = [&row.notes.description, &row.notes.reference];
        texts.into_iter().flatten().map(String::as_str).collect()
    });
    criteria.filter("customer", |row, id| {
        row.notes.contact.as_ref().is_some_and(|own| own.as_str() == id)
    });
    criteria.filter("currency", |row, code| row.currency.code() == code);
    criteria.amount("amount", |row, amount| row.amount.0 == amount);
    criteria.amount("amountMin", |row, amount| row.amount.0 >= amount);
    criteria.amount("amountMax", |row, amount| row.amount.0 <= amount);
    criteria.column("amount", |row| row.amount.0.cell());
    criteria.column("description", |row| (&row.notes.description).cell());
    criteria.instant("paymentDate", |row| Some(row.received_at()));
    let list = criteria.finish(|row| Some(row.stamps.created.at))?;

    let page = request.app().list(request.location(), &list.query).await?;
    let transactions = page.records();
    let related = related_to(request.app(), request.location(), &transactions).await?;
    let rows = transactions.iter().map(|transaction| to_json(transaction, &related)).collect();
    Ok(list.answer(&page, rows))
}
