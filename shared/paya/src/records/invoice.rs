//! A quick invoice.

use serde_json::json;
use shared::Urls;
use shared::domain::invoice::{Invoice, Lifecycle, Summary};
use shared::domain::ledger::Progress;
use shared::domain::money::{Currency, Money};
use shared::domain::party::Party;
use shared::listing::Cell;
use web::output::owned;
use web::{Json, object};

use super::items::{self, Priced};
use super::{contact, location, settings, small, transaction, user};
use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static INVOICE: Shape<Summary> = Shape {
    root: "quickinvoice",
    plural: "quickinvoices",
    address: Some("/v2/quickinvoice/view?id="),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "contact_id": OPTIONAL_KEY => &it.details.contact;
        "invoice_number": OPTIONAL_TEXT => &it.details.number;
        "title": OPTIONAL_TEXT => &it.details.title;
        "item_header": OPTIONAL_TEXT => &it.details.header;
        "item_list": TEXT => &it.descriptions;
        "item_footer": OPTIONAL_TEXT => &it.details.footer;
        "status_id": INTEGER => matches!(it.lifecycle, Lifecycle::Open | Lifecycle::Draft);
        "payment_status_id": INTEGER => payment_status(it.account.progress());
        "amount_due": MONEY => it.currency.of(it.account.total);
        "remaining_balance": MONEY => it.currency.of(it.account.remaining());
        "overpaid_amount": MONEY => it.currency.of(it.account.overpaid());
        "currency": KEY => it.currency.code();
        "due_date": DATE.or_null() => it.details.due;
        "expire_date": DATE.or_null() => it.details.terms.expires;
        "email": OPTIONAL_TEXT => &it.details.email;
        "allow_partial_pay": FLAG => it.details.terms.allow_partial;
        "single_payment_min_amount": MONEY => it.currency.of(it.details.terms.minimum);
        "single_payment_max_amount": MONEY => it.currency.of(it.details.terms.maximum.unwrap_or(no_maximum(it.currency)));
        "allow_overpayment": FLAG => it.details.terms.allow_overpayment;
        "notification_days_before_due_date": INTEGER.or_null() => it.details.reminders.days_before;
        "notification_on_due_date": FLAG => it.details.reminders.on_due_date;
        "notification_days_after_due_date": INTEGER.or_null() => it.details.reminders.days_after;
        "cc_product_transaction_id": OPTIONAL_KEY => &it.details.terms.card;
        "ach_product_transaction_id": OPTIONAL_KEY => &it.details.terms.bank;
        "is_active": FLAG => !it.deleted;
        "active": FLAG => !it.deleted;
        "created_ts": TIME => it.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => it.stamps.created.by.user();
        "modified_ts": TIME => it.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => it.stamps.modified.by.user();
        "note": OPTIONAL_TEXT => &it.details.note;
        "notification_email": OPTIONAL_TEXT => notice_addresses(it);
        "attach_files_to_email": FLAG => it.details.mail_files;
        "customer_id": OPTIONAL_KEY => &it.details.customer_reference;
        "quick_invoice_api_id": OPTIONAL_KEY => &it.details.own_key;
        "customer_name": OPTIONAL_TEXT => &it.details.customer_name;
        "state": KEY => state(it.lifecycle);
        "draft": FLAG => it.lifecycle == Lifecycle::Draft;
        "issue_date": DATE.or_null() => it.details.issued;
        "po_number": OPTIONAL_TEXT => &it.details.purchase_order;
        "language": OPTIONAL_KEY => it.details.language.map(|it| it.code());
        "late_fee": MONEY.or_null() => it.details.terms.late_fee.map(|fee| it.currency.of(fee));
        "late_fee_charged": MONEY => it.currency.of(it.account.fees);
        "paid_amount": MONEY => it.currency.of(it.account.paid);
        "pending_amount": MONEY => it.currency.of(it.pending);
        "credited_amount": MONEY => it.currency.of(it.account.credited);
        "written_off_amount": MONEY => it.currency.of(it.account.written_off);
        "recurring_invoice_id": OPTIONAL_KEY => &it.details.recurring;
    },
    extras: &[
        Extra::Always(
            "item_list",
            || json!({"type": "object", "additionalProperties": {"type": ["number", "string"]}}),
        ),
        Extra::Always("pay_url", || json!({"type": "string"})),
        Extra::Sometimes(
            "payment_url",
            || json!({"type": "string", "description": "On expand: the same as pay_url."}),
        ),
        items::LINES,
        items::ADJUSTMENTS,
        items::TOTALS,
        Extra::Always("discount_rate", optional_text),
        Extra::Always("tax_included", || json!({"type": "integer"})),
        Extra::Always("tax_exemption_reason", optional_text),
        Extra::Always("private_note", optional_text),
        Extra::Always("bill_to", || json!({"type": ["object", "null"]})),
        Extra::Always("ship_to", || json!({"type": ["object", "null"]})),
        Extra::Always("reminder_days", || json!({"type": "array", "items": {"type": "integer"}})),
        Extra::Always("pdf_url", || json!({"type": "string"})),
        Extra::One("contact", &contact::CONTACT),
        Extra::One("location", &location::LOCATION),
        Extra::One("created_user", &user::USER),
        Extra::Many("tags", &small::TAG),
        Extra::Many("files", &small::FILE),
        Extra::One("quick_invoice_settings", &settings::SETTINGS),
        Extra::Many("quick_invoice_views", &small::VIEW),
        Extra::One("email_blacklist", &small::BLOCK),
        Extra::Many("transactions", &transaction::TRANSACTION),
    ],
};

/// Paya's default for the largest payment, 9999999.99. It stands for no maximum.
pub fn no_maximum(currency: Currency) -> Money {
    currency.nines(7)
}

fn optional_text() -> serde_json::Value {
    json!({"type": ["string", "null"]})
}

fn state(lifecycle: Lifecycle) -> &'static str {
    match lifecycle {
        Lifecycle::Draft => "draft",
        Lifecycle::Open => "open",
        Lifecycle::Closed => "closed",
        Lifecycle::Void => "void",
    }
}

fn payment_status(progress: Progress) -> u8 {
    match progress {
        Progress::Unpaid => 1,
        Progress::Paid => 2,
        Progress::Partial => 3,
    }
}

fn notice_addresses(invoice: &Summary) -> Option<Cell<'static>> {
    let addresses: Vec<&str> = invoice.details.notify.iter().map(|it| it.as_str()).collect();
    (!addresses.is_empty()).then(|| owned(addresses.join(",")))
}

pub fn json(invoice: &Invoice, urls: &Urls) -> Json {
    let mut json = INVOICE.json(&invoice.summary(), urls);
    let (priced, paper) =
        (Priced::new(&invoice.items, invoice.currency), &invoice.details.particulars.paper);
    json.set("item_list", priced.item_list());
    json.set("pay_url", urls.pay_page(&invoice.id));
    json.set("pdf_url", urls.invoice_document(&invoice.id, "pdf"));
    priced.add_to(&mut json);
    json.set("tax_exemption_reason", &paper.tax_exemption);
    json.set("private_note", &paper.private_note);
    json.set("bill_to", party(&paper.bill_to));
    json.set("ship_to", party(&paper.ship_to));
    json.set(
        "reminder_days",
        invoice.details.reminders.more.iter().map(Json::number).collect::<Json>(),
    );
    json
}

fn party(party: &Party) -> Option<Json> {
    let address = &party.address;
    (*party != Party::default()).then(|| {
        object! {
            "name": &party.name,
            "address1": &address.line1,
            "address2": &address.line2,
            "city": &address.city,
            "state": &address.region,
            "zip": &address.postal_code,
            "country": &address.country,
            "tax_number": &party.tax_number,
        }
    })
}
