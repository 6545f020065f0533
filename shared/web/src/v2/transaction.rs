//! A transaction. Paya's keys that describe a card terminal or a processor are answered as null.

use serde_json::json;
use shared::Urls;
use shared::domain::money::Money;
use shared::domain::transaction::{Method, Transaction};

use super::{contact, invoice, location, small, user};
use crate::output::kinds::*;
use crate::output::{Extra, Shape};
use crate::{Json, columns};

const APPROVED: u16 = 101;
const SALE: u16 = 20;
const REASON_APPROVED: u16 = 1000;
const SOURCE_PAY_PAGE: u16 = 8;
const SOURCE_API: u16 = 12;

pub static TRANSACTION: Shape<Transaction> = Shape {
    root: "transaction",
    plural: "transactions",
    address: Some("/v2/transactions/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "payment_method": KEY => method_name(it.method);
        "transaction_amount": MONEY => it.sum();
        "auth_amount": MONEY => it.sum();
        "currency": KEY => it.currency.code();
        "status_id": INTEGER => APPROVED;
        "type_id": INTEGER => SALE;
        "reason_code_id": INTEGER => REASON_APPROVED;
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
        "charge_back_date": DATE.or_null() => ();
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
        "response_message": OPTIONAL_TEXT => ();
        "return_date": DATE.or_null() => ();
        "routing": OPTIONAL_KEY => ();
        "settle_date": DATE.or_null() => ();
        "terminal_id": OPTIONAL_KEY => ();
        "terminal_serial_number": OPTIONAL_KEY => ();
        "terms_agree": FLAG.or_null() => ();
        "transaction_batch_id": OPTIONAL_KEY => ();
        "transaction_code": OPTIONAL_KEY => ();
        "transaction_settlement_status": OPTIONAL_KEY => ();
        "verbiage": OPTIONAL_TEXT => ();
        "void_date": DATE.or_null() => ();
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
