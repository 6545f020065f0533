//! A bank account.

use shared::domain::bank::account::BankAccount;

use crate::columns;
use crate::output::Shape;
use crate::output::kinds::*;

pub static BANK_ACCOUNT: Shape<BankAccount> = Shape {
    root: "bankaccount",
    plural: "bankaccounts",
    address: Some("/v2/bankaccounts/"),
    columns: columns! { |account|
        "id": KEY => &account.id;
        "currency": KEY => account.currency.code();
        "holder": TEXT => &account.details.holder;
        "iban": OPTIONAL_KEY => &account.details.iban;
        "account_number": OPTIONAL_KEY => &account.details.account_number;
        "routing_number": OPTIONAL_KEY => &account.details.routing_number;
        "sort_code": OPTIONAL_KEY => &account.details.sort_code;
        "bic": OPTIONAL_KEY => &account.details.bic;
        "bank_name": OPTIONAL_TEXT => &account.details.bank_name;
        "reference_kind": KEY => account.reference_kind().name();
        "kid_length": INTEGER.or_null() => account.kid_length();
        "created_ts": TIME => account.stamps.created.at;
        "modified_ts": TIME => account.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => account.stamps.modified.by.user();
    },
    extras: &[],
};
