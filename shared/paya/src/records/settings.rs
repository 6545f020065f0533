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

pub struct Settings {
    location: Location,
    templates: Templates,
}

pub static SETTINGS: Shape<Settings> = Shape {
    root: "quickinvoicesetting",
    plural: "quickinvoicesettings",
    address: Some("/v2/quickinvoicesettings/"),
    columns: columns! { |settings|
        "id": KEY => &settings.location.id;
        "location_id": KEY => &settings.location.id;
        "location_api_id": OPTIONAL_KEY => &settings.location.own_key;
        "default_allow_partial_pay": FLAG => settings.location.default_allow_partial;
        "default_notification_days_before_due_date": INTEGER =>
            settings.location.default_reminders.days_before.unwrap_or(0);
        "default_notification_on_due_date": FLAG => settings.location.default_reminders.on_due_date;
        "default_notification_days_after_due_date": INTEGER =>
            settings.location.default_reminders.days_after.unwrap_or(0);
        "reminder_time": KEY => owned(settings.location.reminder_time.strftime("%H:%M"));
        "brand_color": KEY => owned(settings.location.brand.colour());
        "logo_url": OPTIONAL_KEY => ();
        "payment_instructions": OPTIONAL_TEXT => &settings.location.payment_instructions;
        "quick_invoice_subject": TEXT => settings.templates.get(Invoice, Subject);
        "quick_invoice_template": TEXT => settings.templates.get(Invoice, Body);
        "reminder_before_subject": TEXT => settings.templates.get(ReminderBefore, Subject);
        "reminder_before_template": TEXT => settings.templates.get(ReminderBefore, Body);
        "reminder_due_subject": TEXT => settings.templates.get(ReminderDue, Subject);
        "reminder_due_template": TEXT => settings.templates.get(ReminderDue, Body);
        "reminder_after_subject": TEXT => settings.templates.get(ReminderAfter, Subject);
        "reminder_after_template": TEXT => settings.templates.get(ReminderAfter, Body);
        "receipt_subject": TEXT => settings.templates.get(Receipt, Subject);
        "receipt_template": TEXT => settings.templates.get(Receipt, Body);
        "paid_notice_subject": TEXT => settings.templates.get(PaidNotice, Subject);
        "paid_notice_template": TEXT => settings.templates.get(PaidNotice, Body);
        "overpaid_notice_subject": TEXT => settings.templates.get(OverpaidNotice, Subject);
        "overpaid_notice_template": TEXT => settings.templates.get(OverpaidNotice, Body);
        "payment_pending_subject": TEXT => settings.templates.get(PaymentPending, Subject);
        "payment_pending_template": TEXT => settings.templates.get(PaymentPending, Body);
        "payment_failed_subject": TEXT => settings.templates.get(PaymentFailed, Subject);
        "payment_failed_template": TEXT => settings.templates.get(PaymentFailed, Body);
        "refund_subject": TEXT => settings.templates.get(Refund, Subject);
        "refund_template": TEXT => settings.templates.get(Refund, Body);
        "credit_note_subject": TEXT => settings.templates.get(CreditNote, Subject);
        "credit_note_template": TEXT => settings.templates.get(CreditNote, Body);
        "statement_subject": TEXT => settings.templates.get(Statement, Subject);
        "statement_template": TEXT => settings.templates.get(Statement, Body);
        "trouble_notice_subject": TEXT => settings.templates.get(TroubleNotice, Subject);
        "trouble_notice_template": TEXT => settings.templates.get(TroubleNotice, Body);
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

pub fn json(location: &Location, templates: Templates, urls: &Urls) -> Json {
    let mut json = SETTINGS.json(&Settings { location: location.clone(), templates }, urls);
    json.set("logo_url", urls.logo(location));
    json.set(
        "default_reminder_days",
        location.default_reminders.more.iter().map(Json::number).collect::<Json>(),
    );
    json.set(
        "placeholders",
        PLACEHOLDERS.iter().map(|(name, _)| Json::text(name)).collect::<Json>(),
    );
    json
}
