//! A location's quick invoice settings: default terms, its look, and the wording of its mail.

use serde_json::json;
use shared::Urls;
use shared::domain::location::Location;
use shared::domain::tax::Tax;
use shared::domain::template::MailKind::{self, *};
use shared::domain::template::PLACEHOLDERS;
use shared::domain::template::Part::{self, Body, Subject};
use shared::mail::{ReminderStep, Templates};
use web::Json;
use web::output::owned;

use super::{addresses, addresses_schema};
use crate::columns;
use crate::output::kinds::*;
use crate::output::{AnyShape, Extra, Shape};

pub struct Settings {
    location: Location,
    templates: Templates,
}

impl Settings {
    fn tax(&self) -> Option<&Tax> {
        self.location.customers.defaults.tax.as_ref()
    }
}

static STEP: Shape<ReminderStep> = Shape {
    root: "step",
    plural: "steps",
    address: None,
    columns: columns! { |step|
        "days": INTEGER => step.days;
        "subject": OPTIONAL_TEXT => &step.subject;
        "template": OPTIONAL_TEXT => &step.body;
    },
    extras: &[],
};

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
        "reminder_customer_subject": TEXT => settings.templates.get(ReminderCustomer, Subject);
        "reminder_customer_template": TEXT => settings.templates.get(ReminderCustomer, Body);
        "quote_subject": TEXT => settings.templates.get(Quote, Subject);
        "quote_template": TEXT => settings.templates.get(Quote, Body);
        "quote_reminder_subject": TEXT => settings.templates.get(QuoteReminder, Subject);
        "quote_reminder_template": TEXT => settings.templates.get(QuoteReminder, Body);
        "quote_accepted_subject": TEXT => settings.templates.get(QuoteAccepted, Subject);
        "quote_accepted_template": TEXT => settings.templates.get(QuoteAccepted, Body);
        "quote_declined_subject": TEXT => settings.templates.get(QuoteDeclined, Subject);
        "quote_declined_template": TEXT => settings.templates.get(QuoteDeclined, Body);
        "default_days_until_due": INTEGER.or_null() => settings.location.customers.defaults.days_to_pay;
        "default_tax_category": OPTIONAL_KEY => settings.tax().map(|tax| tax.category.code());
        "default_tax_rate": MONEY.or_null() => settings.tax().map(|tax| tax.rate);
        "default_tax_name": OPTIONAL_TEXT => settings.tax().map(|tax| &tax.name);
        "default_tax_exemption_reason": OPTIONAL_TEXT => &settings.location.customers.defaults.tax_exemption;
        "default_late_fee": MONEY.or_null() =>
            settings.location.customers.late_fee.map(|fee| settings.location.currency.of(fee));
        "default_late_fee_rate": MONEY.or_null() => settings.location.customers.late_fee_rate;
        "default_late_fee_monthly": FLAG => settings.location.customers.late_fee_monthly;
        "apply_credit_at_issue": FLAG => settings.location.customers.apply_credit_at_issue;
        "reminders_by_customer": FLAG => settings.location.customers.reminders_by_customer;
        "customer_reminder_days": INTEGER => settings.location.customers.days_between_reminders();
        "statement_day": INTEGER.or_null() => settings.location.customers.statement_day;
    },
    extras: &[
        Extra::Always(
            "default_reminder_days",
            || json!({"type": "array", "items": {"type": "integer"}}),
        ),
        Extra::Always("default_cc_emails", addresses_schema),
        Extra::Always("reminder_steps", || STEP.inline_list()),
        Extra::Always("placeholders", || json!({"type": "array", "items": {"type": "string"}})),
    ],
};

pub fn template_field(kind: MailKind, part: Part) -> String {
    let stem = if kind == Invoice { "quick_invoice" } else { kind.name() };
    format!("{stem}_{}", if part == Subject { "subject" } else { "template" })
}

pub fn json(location: &Location, templates: Templates, urls: &Urls) -> Json {
    let steps = STEP.all(&templates.steps, urls);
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
    json.set("default_cc_emails", addresses(&location.customers.defaults.copies));
    json.set("reminder_steps", Json::List(steps));
    json
}
