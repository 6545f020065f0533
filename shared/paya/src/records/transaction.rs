//! A transaction. Paya's keys that describe a card terminal or a processor are answered as null.

use serde_json::json;
use shared::Urls;
use shared::domain::money::Money;
use shared::domain::reversal::Kind;
use shared::domain::transaction::{Fee, Means, Method, Status, Transaction};
use web::{Json, object};

use super::{contact, invoice, location, small, user};
use crate::columns;
use crate::output::kinds::*;
use crate::output::{AnyShape, Extra, Shape};

const SOURCE_PAY_PAGE: u16 = 8;
const SOURCE_API: u16 = 12;

pub static TRANSACTION: Shape<Transaction> = Shape {
    root: "transaction",
    plural: "transactions",
    address: Some("/v2/transactions/"),
    columns: columns! { |payment|
        "id": KEY => &payment.id;
        "payment_method": KEY => method_name(payment.method);
        "transaction_amount": MONEY => payment.currency.of(amount_unless_voided(payment));
        "auth_amount": MONEY => payment.sum();
        "currency": KEY => payment.currency.code();
        "status_id": INTEGER => status_id(payment);
        "type_id": INTEGER => type_id(payment);
        "reason_code_id": INTEGER => reason_code(payment);
        "previous_transaction_id": OPTIONAL_KEY => &payment.refund_of;
        "refunded_amount": MONEY => payment.currency.of(payment.refunded());
        "gateway_payment_id": OPTIONAL_KEY => payment.gateway.as_ref().map(|gateway| &gateway.id);
        "received_ts": TIME.or_null() => (payment.status == Status::Settled).then(|| payment.received_at());
        "quick_invoice_id": OPTIONAL_KEY => &payment.invoice;
        "location_id": KEY => &payment.location;
        "contact_id": OPTIONAL_KEY => &payment.notes.contact;
        "product_transaction_id": KEY => &payment.product;
        "transaction_api_id": OPTIONAL_KEY => &payment.own_key;
        "description": OPTIONAL_TEXT => &payment.notes.description;
        "order_num": OPTIONAL_TEXT => &payment.notes.order_number;
        "account_type": OPTIONAL_KEY => payment.gateway.as_ref().map(|gateway| &gateway.brand);
        "last_four": OPTIONAL_KEY => payment.gateway.as_ref().map(|gateway| &gateway.last_four);
        "notification_email_address": OPTIONAL_TEXT => &payment.notes.receipt_email;
        "notification_email_sent": BOOL => !payment.receipts_sent_to.is_empty();
        "transaction_c1": OPTIONAL_TEXT => &payment.notes.custom[0];
        "transaction_c2": OPTIONAL_TEXT => &payment.notes.custom[1];
        "transaction_c3": OPTIONAL_TEXT => &payment.notes.custom[2];
        "trx_source_id": INTEGER => if payment.gateway.is_some() { SOURCE_PAY_PAGE } else { SOURCE_API };
        "tax": MONEY => payment.currency.of(Money::ZERO);
        "tip_amount": MONEY => payment.currency.of(Money::ZERO);
        "is_recurring": BOOL => false;
        "is_accountvault": BOOL => payment.consent.is_some();
        "recurring_flag": KEY => "no";
        "created_ts": TIME => payment.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => payment.stamps.created.by.user();
        "modified_ts": TIME => payment.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => payment.stamps.modified.by.user();
        "account_holder_name": OPTIONAL_TEXT => &payment.notes.payer_name;
        "account_vault_id": OPTIONAL_KEY => ();
        "ach_identifier": OPTIONAL_KEY => ();
        "ach_sec_code": OPTIONAL_KEY => ();
        "auth_code": OPTIONAL_KEY => ();
        "avs": OPTIONAL_KEY => ();
        "avs_enhanced": OPTIONAL_KEY => ();
        "batch": OPTIONAL_KEY => ();
        "bill_payment": OPTIONAL_KEY => ();
        "billing_city": OPTIONAL_TEXT => ();
        "billing_phone": OPTIONAL_TEXT => ();
        "billing_state": OPTIONAL_TEXT => ();
        "billing_street": OPTIONAL_TEXT => ();
        "billing_zip": OPTIONAL_TEXT => ();
        "charge_back_date": DATE.or_null() => payment.reversed_by(Kind::Dispute).and_then(|reversal| reversal.done);
        "check_number": OPTIONAL_KEY => &payment.notes.cheque_number;
        "clerk_number": OPTIONAL_KEY => ();
        "custom_data": OPTIONAL_TEXT => ();
        "customer_id": OPTIONAL_KEY => &payment.notes.customer_reference;
        "customer_ip": OPTIONAL_KEY => ();
        "cvv_response": OPTIONAL_KEY => ();
        "effective_date": DATE.or_null() => ();
        "emv_receipt_data": OPTIONAL_TEXT => ();
        "entry_mode_id": OPTIONAL_KEY => ();
        "first_six": OPTIONAL_KEY => ();
        "hosted_payment_page_id": OPTIONAL_KEY => ();
        "installment_number": INTEGER.or_null() => ();
        "installment_total_count": INTEGER.or_null() => ();
        "po_number": OPTIONAL_TEXT => &payment.notes.purchase_order;
        "recurring_id": OPTIONAL_KEY => ();
        "recurring_number": INTEGER.or_null() => ();
        "response_message": OPTIONAL_TEXT => &payment.failure;
        "return_date": DATE.or_null() => payment.reversed_by(Kind::BankReturn).and_then(|reversal| reversal.done);
        "routing": OPTIONAL_KEY => ();
        "settle_date": DATE.or_null() => ();
        "terminal_id": OPTIONAL_KEY => ();
        "terminal_serial_number": OPTIONAL_KEY => ();
        "terms_agree": FLAG.or_null() => ();
        "transaction_batch_id": OPTIONAL_KEY => ();
        "transaction_code": OPTIONAL_KEY => ();
        "transaction_settlement_status": OPTIONAL_KEY => ();
        "verbiage": OPTIONAL_TEXT => ();
        "void_date": DATE.or_null() => payment.reversed_by(Kind::Void).and_then(|reversal| reversal.done);
        "means": OPTIONAL_KEY => payment.recorded_means().map(Means::name);
        "reference": OPTIONAL_TEXT => &payment.notes.reference;
        "unallocated_amount": MONEY => payment.currency.of(payment.unallocated());
        "consent_id": OPTIONAL_KEY => &payment.consent;
    },
    extras: &[
        Extra::Always("additional_amounts", || json!({"type": "array", "maxItems": 0})),
        Extra::Always("fees", || FEE.inline_list()),
        Extra::Always("allocations", allocations_schema),
        Extra::One("quick_invoice", &invoice::INVOICE),
        Extra::One("contact", &contact::CONTACT),
        Extra::One("location", &location::LOCATION),
        Extra::One("created_user", &user::USER),
        Extra::Many("tags", &small::TAG),
    ],
};

/// What the gateway has charged for a payment, its refunds and its disputes.
static FEE: Shape<Fee> = Shape {
    root: "fee",
    plural: "fees",
    address: None,
    columns: columns! { |fee|
        "id": KEY => &fee.id;
        "date": DATE => fee.day;
        "amount": MONEY => fee.currency.of(fee.amount);
        "currency": KEY => fee.currency.code();
    },
    extras: &[],
};

const VOIDED: u16 = 201;

fn amount_unless_voided(payment: &Transaction) -> Money {
    if status_id(payment) == VOIDED { Money::ZERO } else { payment.amount }
}

/// 101 approved, 111 refunded, 131 pending, 134 settled, 201 voided, 301 declined, 331 charged back.
fn status_id(payment: &Transaction) -> u16 {
    let is_reversed_by = |kind| payment.reversed_by(kind).is_some();
    match payment.status {
        Status::Pending => 131,
        Status::Failed => 301,
        Status::Voided => VOIDED,
        Status::Settled if is_reversed_by(Kind::Void) => VOIDED,
        Status::Settled if is_reversed_by(Kind::Dispute) || is_reversed_by(Kind::BankReturn) => 331,
        Status::Settled if payment.method == Method::Bank => 134,
        Status::Settled if payment.refund_of.is_some() => 111,
        Status::Settled => 101,
    }
}

/// 20 a sale, 30 a refund, 50 a bank debit.
fn type_id(payment: &Transaction) -> u16 {
    match (&payment.refund_of, payment.method) {
        (Some(_), _) => 30,
        (None, Method::Bank) => 50,
        (None, _) => 20,
    }
}

/// 1000 approved, 1500 a general decline, 2101 a bank's return.
fn reason_code(payment: &Transaction) -> u16 {
    match payment.status {
        Status::Failed => 1500,
        _ if payment.reversed_by(Kind::BankReturn).is_some() => 2101,
        _ => 1000,
    }
}

pub fn method_name(method: Method) -> &'static str {
    match method {
        Method::Card => "cc",
        Method::Bank => "ach",
        Method::Cash => "cash",
    }
}

pub fn json(transaction: &Transaction, urls: &Urls) -> Json {
    let mut json = TRANSACTION.json(transaction, urls);
    json.set("additional_amounts", Json::List(Vec::new()));
    json.set("fees", Json::List(FEE.all(&transaction.fees, urls)));
    json.set("allocations", allocations(transaction));
    json
}

fn allocations(payment: &Transaction) -> Option<Json> {
    let rows = payment.allocations()?.into_iter().map(|allocation| {
        object! {
            "quick_invoice_id": allocation.invoice.to_string(),
            "amount": payment.currency.of(allocation.amount).decimal().to_string(),
        }
    });
    Some(rows.collect())
}

fn allocations_schema() -> serde_json::Value {
    let text = json!({"type": "string"});
    let row = json!({"type": "object", "properties": {"quick_invoice_id": text, "amount": text}});
    let description =
        "Null for a refund, and for money that is on no invoice and no customer's account.";
    json!({"type": ["array", "null"], "items": row, "description": description})
}
