//! A location's quick invoice settings: default terms, its look, and the wording of its mail.

use serde_json::json;
use shared::Urls;
use shared::domain::location::Location;
use shared::domain::template::MailKind::{self, *};
use shared::domain::template::PLACEHOLDERS;
use shared::domain::template::Part::{self, Body, Subject};
use shared::mail::Templates;
use web::Json;
use web::output::owned;

use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static SETTINGS: Shape<(Location, Templates)> = Shape {
    root: "quickinvoicesetting",
    plural: "quickinvoicesettings",
    address: Some("/v2/quickinvoicesettings/"),
    columns: columns! { |it|
        "id": KEY => &it.0.id;
        "location_id": KEY => &it.0.id;
        "location_api_id": OPTIONAL_KEY => &it.0.own_key;
        "default_allow_partial_pay": FLAG => it.0.default_allow_partial;
        "default_notification_days_before_due_date": INTEGER => it.0.default_reminders.days_before.unwrap_or(0);
        "default_notification_on_due_date": FLAG => it.0.default_reminders.on_due_date;
        "default_notification_days_after_due_date": INTEGER => it.0.default_reminders.days_after.unwrap_or(0);
        "reminder_time": KEY => owned(it.0.reminder_time.strftime("%H:%M"));
        "brand_color": KEY => owned(it.0.brand.colour());
        "logo_url": OPTIONAL_KEY => ();
        "payment_instructions": OPTIONAL_TEXT => &it.0.payment_instructions;
        "quick_invoice_subject": TEXT => it.1.get(Invoice, Subject);
        "quick_invoice_template": TEXT => it.1.get(Invoice, Body);
        "reminder_before_subject": TEXT => it.1.get(ReminderBefore, Subject);
        "reminder_before_template": TEXT => it.1.get(ReminderBefore, Body);
        "reminder_due_subject": TEXT => it.1.get(ReminderDue, Subject);
        "reminder_due_template": TEXT => it.1.get(ReminderDue, Body);
        "reminder_after_subject": TEXT => it.1.get(ReminderAfter, Subject);
        "reminder_after_template": TEXT => it.1.get(ReminderAfter, Body);
        "receipt_subject": TEXT => it.1.get(Receipt, Subject);
        "receipt_template": TEXT => it.1.get(Receipt, Body);
        "paid_notice_subject": TEXT => it.1.get(PaidNotice, Subject);
        "paid_notice_template": TEXT => it.1.get(PaidNotice, Body);
        "overpaid_notice_subject": TEXT => it.1.get(OverpaidNotice, Subject);
        "overpaid_notice_template": TEXT => it.1.get(OverpaidNotice, Body);
        "payment_pending_subject": TEXT => it.1.get(PaymentPending, Subject);
        "payment_pending_template": TEXT => it.1.get(PaymentPending, Body);
        "payment_failed_subject": TEXT => it.1.get(PaymentFailed, Subject);
        "payment_failed_template": TEXT => it.1.get(PaymentFailed, Body);
        "refund_subject": TEXT => it.1.get(Refund, Subject);
        "refund_template": TEXT => it.1.get(Refund, Body);
        "credit_note_subject": TEXT => it.1.get(CreditNote, Subject);
        "credit_note_template": TEXT => it.1.get(CreditNote, Body);
        "statement_subject": TEXT => it.1.get(Statement, Subject);
        "statement_template": TEXT => it.1.get(Statement, Body);
        "trouble_notice_subject": TEXT => it.1.get(TroubleNotice, Subject);
        "trouble_notice_template": TEXT => it.1.get(TroubleNotice, Body);
    },
    extras: &[
        Extra::Always(
            "default_reminder_days",
            || json!({"type": "array", "items": {"type": "integer"}}),
        ),
        Extra::Always("placeholders", || json!({"type": "array", "items": {"type": "string"}})),
    ],
};

pub fn template_field(kind: MailKind, part: Part) -> String {
    let stem = if kind == Invoice { "quick_invoice" } else { kind.name() };
    format!("{stem}_{}", if part == Subject { "subject" } else { "template" })
}

pub fn json(settings: &(Location, Templates), urls: &Urls) -> Json {
    let mut json = SETTINGS.json(settings, urls);
    json.set("logo_url", urls.logo(&settings.0));
    json.set(
        "default_reminder_days",
        settings.0.default_reminders.more.iter().map(Json::number).collect::<Json>(),
    );
    json.set(
        "placeholders",
        PLACEHOLDERS.iter().map(|(name, _)| Json::text(name)).collect::<Json>(),
    );
    json
}
