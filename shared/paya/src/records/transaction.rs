//! A transaction. Paya's keys that describe a card terminal or a processor are answered as null.

use serde_json::json;
use shared::Urls;
use shared::domain::money::Money;
use shared::domain::takeback::Kind;
use shared::domain::transaction::{Method, Status, Transaction};
use web::Json;

use super::{contact, invoice, location, small, user};
use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

const SOURCE_PAY_PAGE: u16 = 8;
const SOURCE_API: u16 = 12;

pub static TRANSACTION: Shape<Transaction> = Shape {
    root: "transaction",
    plural: "transactions",
    address: Some("/v2/transactions/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "payment_method": KEY => method_name(it.method);
        "transaction_amount": MONEY => it.currency.of(if status_id(it) == VOIDED { Money::ZERO } else { it.amount });
        "auth_amount": MONEY => it.sum();
        "currency": KEY => it.currency.code();
        "status_id": INTEGER => status_id(it);
        "type_id": INTEGER => type_id(it);
        "reason_code_id": INTEGER => reason_code(it);
        "previous_transaction_id": OPTIONAL_KEY => &it.refund_of;
        "refunded_amount": MONEY => it.currency.of(it.refunded());
        "gateway_payment_id": OPTIONAL_KEY => it.gateway.as_ref().map(|it| &it.id);
        "received_ts": TIME.or_null() => (it.status == Status::Settled).then(|| it.received_at());
        "quick_invoice_id": OPTIONAL_KEY => &it.invoice;
        "location_id": KEY => &it.location;
        "contact_id": OPTIONAL_KEY => &it.notes.contact;
        "product_transaction_id": KEY => &it.product;
        "transaction_api_id": OPTIONAL_KEY => &it.own_key;
        "description": OPTIONAL_TEXT => &it.notes.description;
        "order_num": OPTIONAL_TEXT => &it.notes.order_number;
        "account_type": OPTIONAL_KEY => it.gateway.as_ref().map(|it| &it.brand);
        "last_four": OPTIONAL_KEY => it.gateway.as_ref().map(|it| &it.last_four);
        "notification_email_address": OPTIONAL_TEXT => &it.notes.receipt_email;
        "notification_email_sent": BOOL => !it.thanked.is_empty();
        "transaction_c1": OPTIONAL_TEXT => &it.notes.custom[0];
        "transaction_c2": OPTIONAL_TEXT => &it.notes.custom[1];
        "transaction_c3": OPTIONAL_TEXT => &it.notes.custom[2];
        "trx_source_id": INTEGER => if it.gateway.is_some() { SOURCE_PAY_PAGE } else { SOURCE_API };
        "tax": MONEY => it.currency.of(Money::ZERO);
        "tip_amount": MONEY => it.currency.of(Money::ZERO);
        "is_recurring": BOOL => false;
        "is_accountvault": BOOL => false;
        "recurring_flag": KEY => "no";
        "created_ts": TIME => it.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => it.stamps.created.by.user();
        "modified_ts": TIME => it.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => it.stamps.modified.by.user();
        "account_holder_name": OPTIONAL_TEXT => &it.notes.payer_name;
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
        "charge_back_date": DATE.or_null() => it.taken_by(Kind::Dispute).and_then(|it| it.done);
        "check_number": OPTIONAL_KEY => &it.notes.cheque_number;
        "clerk_number": OPTIONAL_KEY => ();
        "custom_data": OPTIONAL_TEXT => ();
        "customer_id": OPTIONAL_KEY => &it.notes.customer_reference;
        "customer_ip": OPTIONAL_KEY => ();
        "cvv_response": OPTIONAL_KEY => ();
        "effective_date": DATE.or_null() => ();
        "emv_receipt_data": OPTIONAL_TEXT => ();
        "entry_mode_id": OPTIONAL_KEY => ();
        "first_six": OPTIONAL_KEY => ();
        "hosted_payment_page_id": OPTIONAL_KEY => ();
        "installment_number": INTEGER.or_null() => ();
        "installment_total_count": INTEGER.or_null() => ();
        "po_number": OPTIONAL_TEXT => &it.notes.purchase_order;
        "recurring_id": OPTIONAL_KEY => ();
        "recurring_number": INTEGER.or_null() => ();
        "response_message": OPTIONAL_TEXT => &it.failure;
        "return_date": DATE.or_null() => it.taken_by(Kind::BankReturn).and_then(|it| it.done);
        "routing": OPTIONAL_KEY => ();
        "settle_date": DATE.or_null() => ();
        "terminal_id": OPTIONAL_KEY => ();
        "terminal_serial_number": OPTIONAL_KEY => ();
        "terms_agree": FLAG.or_null() => ();
        "transaction_batch_id": OPTIONAL_KEY => ();
        "transaction_code": OPTIONAL_KEY => ();
        "transaction_settlement_status": OPTIONAL_KEY => ();
        "verbiage": OPTIONAL_TEXT => ();
        "void_date": DATE.or_null() => it.taken_by(Kind::Void).and_then(|it| it.done);
    },
    extras: &[
        Extra::Always("additional_amounts", || json!({"type": "array", "maxItems": 0})),
        Extra::One("quick_invoice", &invoice::INVOICE),
        Extra::One("contact", &contact::CONTACT),
        Extra::One("location", &location::LOCATION),
        Extra::One("created_user", &user::USER),
        Extra::Many("tags", &small::TAG),
    ],
};

const VOIDED: u16 = 201;

/// 101 approved, 111 refunded, 131 pending, 134 settled, 201 voided, 301 declined, 331 charged back.
fn status_id(it: &Transaction) -> u16 {
    let taken = |kind| it.taken_by(kind).is_some();
    match it.status {
        Status::Pending => 131,
        Status::Failed => 301,
        Status::Voided => VOIDED,
        Status::Settled if taken(Kind::Void) => VOIDED,
        Status::Settled if taken(Kind::Dispute) || taken(Kind::BankReturn) => 331,
        Status::Settled if it.method == Method::Bank => 134,
        Status::Settled if it.refund_of.is_some() => 111,
        Status::Settled => 101,
    }
}

/// 20 a sale, 30 a refund, 50 a bank debit.
fn type_id(it: &Transaction) -> u16 {
    match (&it.refund_of, it.method) {
        (Some(_), _) => 30,
        (None, Method::Bank) => 50,
        (None, _) => 20,
    }
}

/// 1000 approved, 1500 a general decline, 2101 a bank's return.
fn reason_code(it: &Transaction) -> u16 {
    match it.status {
        Status::Failed => 1500,
        _ if it.taken_by(Kind::BankReturn).is_some() => 2101,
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
    json
}
