//! The columns of the exported invoices and customers.

use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::invoice::{Lifecycle, Summary};
use shared::domain::language::Language;
use shared::domain::ledger::Progress;
use shared::domain::money::Amount;
use shared::query::Cell;
use web::output::owned;

use super::Export;

pub static INVOICES: Export<Summary> = Export {
    file_name: "quickinvoices",
    columns: columns! { |invoice|
        "id" => &invoice.id;
        "location_id" => &invoice.location;
        "contact_id" => &invoice.contact;
        "invoice_number" => &invoice.number;
        "title" => &invoice.title;
        "item_header" => &invoice.header;
        "item_list" => &invoice.descriptions;
        "item_footer" => &invoice.footer;
        "status_id" => matches!(invoice.lifecycle, Lifecycle::Open | Lifecycle::Draft);
        "payment_status_id" => progress_code(invoice.account.progress_here());
        "amount_due" => invoice.currency.of(invoice.account.billed_here());
        "remaining_balance" => invoice.currency.of(invoice.account.remaining());
        "overpaid_amount" => invoice.currency.of(invoice.account.overpaid());
        "currency" => invoice.currency.code();
        "due_date" => invoice.due;
        "expire_date" => invoice.expires;
        "email" => &invoice.delivery.email;
        "allow_partial_pay" => invoice.terms.allow_partial;
        "single_payment_min_amount" => invoice.currency.of(invoice.terms.minimum);
        "single_payment_max_amount" => largest_payment(invoice);
        "allow_overpayment" => invoice.terms.allow_overpayment;
        "notification_days_before_due_date" => invoice.delivery.reminders.days_before;
        "notification_on_due_date" => invoice.delivery.reminders.on_due_date;
        "notification_days_after_due_date" => invoice.delivery.reminders.days_after;
        "cc_product_transaction_id" => &invoice.paya.card_product;
        "ach_product_transaction_id" => &invoice.paya.bank_product;
        "is_active" => !invoice.deleted;
        "active" => !invoice.deleted;
        "created_ts" => invoice.stamps.created.at;
        "created_user_id" => invoice.stamps.created.by.user();
        "modified_ts" => invoice.stamps.modified.at;
        "modified_user_id" => invoice.stamps.modified.by.user();
        "note" => &invoice.note;
        "notification_email" => notice_addresses(invoice);
        "attach_files_to_email" => invoice.delivery.attach_files;
        "customer_id" => &invoice.customer_reference;
        "quick_invoice_api_id" => &invoice.own_key;
        "customer_name" => &invoice.customer_name;
        "state" => state(invoice.lifecycle);
        "draft" => invoice.lifecycle == Lifecycle::Draft;
        "issue_date" => invoice.issued;
        "po_number" => &invoice.purchase_order;
        "language" => invoice.delivery.language.map(Language::code);
        "late_fee" => invoice.terms.late_fee.map(|fee| invoice.currency.of(fee));
        "late_fee_charged" => invoice.currency.of(invoice.account.fees);
        "paid_amount" => invoice.currency.of(invoice.account.received());
        "pending_amount" => invoice.currency.of(invoice.pending);
        "credited_amount" => invoice.currency.of(invoice.account.credited);
        "written_off_amount" => invoice.currency.of(invoice.account.written_off);
        "recurring_invoice_id" => &invoice.recurring;
        "net_amount" => invoice.currency.of(invoice.net());
        "tax_amount" => invoice.currency.of(invoice.tax);
        "revision" => Some(invoice.revision).filter(|revision| *revision > 0);
        "paid_before_import" => invoice.currency.of(invoice.account.paid_before);
        "late_fee_rate" => invoice.terms.late_fee_rate;
        "late_fee_monthly" => invoice.terms.late_fee_monthly;
        "reminders_paused_until" => invoice.rare().pause.until;
        "disputed" => invoice.rare().pause.is_disputed;
        "send_date" => invoice.rare().send_on;
        "next_due_date" => invoice.next_due();
        "quote_id" => &invoice.rare().quote;
        "payment_reference" => &invoice.rare().payment_reference;
    },
};

fn progress_code(progress: Progress) -> u8 {
    match progress {
        Progress::Unpaid => 1,
        Progress::Paid => 2,
        Progress::Partial => 3,
    }
}

/// 9999999.99 stands for no maximum.
fn largest_payment(invoice: &Summary) -> Amount {
    let no_maximum = invoice.currency.nines(7);
    invoice.currency.of(invoice.terms.maximum.unwrap_or(no_maximum))
}

fn notice_addresses(invoice: &Summary) -> Cell<'static> {
    let addresses: Vec<&str> = invoice.delivery.notify.iter().map(Email::as_str).collect();
    owned(addresses.join(","))
}

fn state(lifecycle: Lifecycle) -> &'static str {
    match lifecycle {
        Lifecycle::Draft => "draft",
        Lifecycle::Open => "open",
        Lifecycle::Closed => "closed",
        Lifecycle::Void => "void",
    }
}

pub static CUSTOMERS: Export<Contact> = Export {
    file_name: "contacts",
    columns: columns! { |contact|
        "id" => &contact.id;
        "location_id" => &contact.location;
        "contact_api_id" => &contact.details.own_key;
        "account_number" => &contact.details.account_number;
        "first_name" => &contact.details.first_name;
        "last_name" => &contact.details.last_name;
        "company_name" => &contact.details.company;
        "email" => &contact.details.email;
        "address" => &contact.details.address.line1;
        "city" => &contact.details.address.city;
        "state" => &contact.details.address.region;
        "zip" => &contact.details.address.postal_code;
        "address2" => &contact.details.address.line2;
        "country" => &contact.details.address.country;
        "tax_number" => &contact.details.tax_number;
        "language" => contact.details.language.map(Language::code);
        "home_phone" => &contact.details.home_phone;
        "cell_phone" => &contact.details.cell_phone;
        "office_phone" => &contact.details.office_phone;
        "contact_balance" => contact.details.noted_balance.map(|money| contact.currency.of(money));
        "contact_c1" => &contact.details.custom[0];
        "contact_c2" => &contact.details.custom[1];
        "contact_c3" => &contact.details.custom[2];
        "email_trx_receipt" => contact.details.wants_receipts;
        "active" => !contact.deleted;
        "created_ts" => contact.stamps.created.at;
        "created_user_id" => contact.stamps.created.by.user();
        "modified_ts" => contact.stamps.modified.at;
        "modified_user_id" => contact.stamps.modified.by.user();
        "days_until_due" => contact.details.defaults.days_to_pay;
        "currency" => contact.details.defaults.currency.as_ref().map(|currency| currency.code());
        "tax_category" => contact.details.defaults.tax.as_ref().map(|tax| tax.category.code());
        "tax_rate" => contact.details.defaults.tax.as_ref().map(|tax| tax.rate);
        "tax_name" => contact.details.defaults.tax.as_ref().map(|tax| &tax.name);
        "tax_exemption_reason" => &contact.details.defaults.tax_exemption;
        "reminders_paused_until" => contact.details.pause.until;
        "disputed" => contact.details.pause.is_disputed;
        "merged_into" => &contact.merged_into;
        "autopay" => contact.paying.is_automatic;
    },
};
