//! A quick invoice.

use jiff::civil::Date;
use serde_json::json;
use shared::Urls;
use shared::domain::invoice::{Invoice, Lifecycle, Summary};
use shared::domain::language::Language;
use shared::domain::ledger::Progress;
use shared::domain::money::{Currency, Money};
use shared::domain::party::Party;
use shared::query::Cell;
use web::output::owned;
use web::{Json, object};

use super::items::{self, Priced};
use super::{
    addresses, addresses_schema, contact, installments, location, settings, small, transaction,
    user,
};
use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static INVOICE: Shape<Summary> = Shape {
    root: "quickinvoice",
    plural: "quickinvoices",
    address: Some("/v2/quickinvoice/view?id="),
    columns: columns! { |invoice|
        "id": KEY => &invoice.id;
        "location_id": KEY => &invoice.location;
        "contact_id": OPTIONAL_KEY => &invoice.contact;
        "invoice_number": OPTIONAL_TEXT => &invoice.number;
        "title": OPTIONAL_TEXT => &invoice.title;
        "item_header": OPTIONAL_TEXT => &invoice.header;
        "item_list": TEXT => &invoice.descriptions;
        "item_footer": OPTIONAL_TEXT => &invoice.footer;
        "status_id": INTEGER => matches!(invoice.lifecycle, Lifecycle::Open | Lifecycle::Draft);
        "payment_status_id": INTEGER => payment_status(invoice.account.progress_here());
        "amount_due": MONEY => invoice.currency.of(invoice.account.billed_here());
        "remaining_balance": MONEY => invoice.currency.of(invoice.account.remaining());
        "overpaid_amount": MONEY => invoice.currency.of(invoice.account.overpaid());
        "currency": KEY => invoice.currency.code();
        "due_date": DATE.or_null() => invoice.due;
        "expire_date": DATE.or_null() => invoice.expires;
        "email": OPTIONAL_TEXT => &invoice.delivery.email;
        "allow_partial_pay": FLAG => invoice.terms.allow_partial;
        "single_payment_min_amount": MONEY => invoice.currency.of(invoice.terms.minimum);
        "single_payment_max_amount": MONEY => invoice.currency.of(maximum(invoice));
        "allow_overpayment": FLAG => invoice.terms.allow_overpayment;
        "notification_days_before_due_date": INTEGER.or_null() => invoice.delivery.reminders.days_before;
        "notification_on_due_date": FLAG => invoice.delivery.reminders.on_due_date;
        "notification_days_after_due_date": INTEGER.or_null() => invoice.delivery.reminders.days_after;
        "cc_product_transaction_id": OPTIONAL_KEY => &invoice.paya.card_product;
        "ach_product_transaction_id": OPTIONAL_KEY => &invoice.paya.bank_product;
        "is_active": FLAG => !invoice.deleted;
        "active": FLAG => !invoice.deleted;
        "created_ts": TIME => invoice.stamps.created.at;
        "created_user_id": OPTIONAL_KEY => invoice.stamps.created.by.user();
        "modified_ts": TIME => invoice.stamps.modified.at;
        "modified_user_id": OPTIONAL_KEY => invoice.stamps.modified.by.user();
        "note": OPTIONAL_TEXT => &invoice.note;
        "notification_email": OPTIONAL_TEXT => notice_addresses(invoice);
        "attach_files_to_email": FLAG => invoice.delivery.attach_files;
        "customer_id": OPTIONAL_KEY => &invoice.customer_reference;
        "quick_invoice_api_id": OPTIONAL_KEY => &invoice.own_key;
        "customer_name": OPTIONAL_TEXT => &invoice.customer_name;
        "state": KEY => state(invoice.lifecycle);
        "draft": FLAG => invoice.lifecycle == Lifecycle::Draft;
        "issue_date": DATE.or_null() => invoice.issued;
        "po_number": OPTIONAL_TEXT => &invoice.purchase_order;
        "language": OPTIONAL_KEY => invoice.delivery.language.map(Language::code);
        "late_fee": MONEY.or_null() => invoice.terms.late_fee.map(|fee| invoice.currency.of(fee));
        "late_fee_charged": MONEY => invoice.currency.of(invoice.account.fees);
        "paid_amount": MONEY => invoice.currency.of(invoice.account.received());
        "pending_amount": MONEY => invoice.currency.of(invoice.pending);
        "credited_amount": MONEY => invoice.currency.of(invoice.account.credited);
        "written_off_amount": MONEY => invoice.currency.of(invoice.account.written_off);
        "recurring_invoice_id": OPTIONAL_KEY => &invoice.recurring;
        "net_amount": MONEY => invoice.currency.of(invoice.net());
        "tax_amount": MONEY => invoice.currency.of(invoice.tax);
        "revision": INTEGER.or_null() => Some(invoice.revision).filter(|revision| *revision > 0);
        "paid_before_import": MONEY => invoice.currency.of(invoice.account.paid_before);
        "late_fee_rate": MONEY.or_null() => invoice.terms.late_fee_rate;
        "late_fee_monthly": FLAG => invoice.terms.late_fee_monthly;
        "reminders_paused_until": DATE.or_null() => invoice.rare().pause.until;
        "disputed": FLAG => invoice.rare().pause.is_disputed;
        "send_date": DATE.or_null() => invoice.rare().send_on;
        "next_due_date": DATE.or_null() => invoice.next_due();
        "quote_id": OPTIONAL_KEY => &invoice.rare().quote;
        "payment_reference": OPTIONAL_KEY => &invoice.rare().payment_reference;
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
        installments::INSTALLMENTS,
        Extra::Always("amount_due_now", || {
            let description =
                "The overdue parts and the next, or else the balance. Less debits under way.";
            json!({"type": "string", "format": "decimal", "description": description})
        }),
        Extra::Always("discount_rate", optional_text),
        Extra::Always("tax_included", || json!({"type": "integer"})),
        Extra::Always("tax_exemption_reason", optional_text),
        Extra::Always("private_note", optional_text),
        Extra::Always("bill_to", || json!({"type": ["object", "null"]})),
        Extra::Always("ship_to", || json!({"type": ["object", "null"]})),
        Extra::Always("reminder_days", || json!({"type": "array", "items": {"type": "integer"}})),
        Extra::Always("pdf_url", || json!({"type": "string"})),
        Extra::Always("cc_emails", addresses_schema),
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

fn maximum(invoice: &Summary) -> Money {
    invoice.terms.maximum.unwrap_or(no_maximum(invoice.currency))
}

pub(super) fn optional_text() -> serde_json::Value {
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
    let addresses: Vec<&str> = invoice.delivery.notify.iter().map(|email| email.as_str()).collect();
    (!addresses.is_empty()).then(|| owned(addresses.join(",")))
}

pub fn json(invoice: &Invoice, today: Date, urls: &Urls) -> Json {
    let mut json = INVOICE.json(&invoice.summary(), urls);
    let priced = Priced::new(&invoice.items, invoice.currency);
    let details = &invoice.details;
    json.set("item_list", priced.item_list());
    json.set("pay_url", urls.pay_page(&invoice.id));
    json.set("pdf_url", urls.invoice_document(&invoice.id, "pdf"));
    priced.add_to(&mut json);
    json.set("installments", installments::of_invoice(invoice));
    json.set("amount_due_now", Json::text(invoice.due_now(today).decimal()));
    json.set("tax_exemption_reason", &details.texts.tax_exemption);
    json.set("private_note", &details.texts.private_note);
    json.set("bill_to", party(&details.parties.bill_to));
    json.set("ship_to", party(&details.parties.ship_to));
    json.set(
        "reminder_days",
        details.delivery.reminders.more.iter().map(Json::number).collect::<Json>(),
    );
    json.set("cc_emails", addresses(&details.delivery.copies));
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
