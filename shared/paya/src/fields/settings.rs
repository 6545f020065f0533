//! The fields of a location's settings and templates.

use jiff::civil::Time;
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::brand::Colour;
use shared::domain::defaults::{CustomerSettingsPatch, DefaultsPatch};
use shared::domain::email::Email;
use shared::domain::invoice::patch::ReminderPlanPatch;
use shared::domain::limits::{
    DAYS_TO_PAY, REMINDER_WORDINGS, TEMPLATE_BODY_CHARS, TEMPLATE_SUBJECT_CHARS,
};
use shared::domain::location::{Location, LocationPatch};
use shared::domain::tax::TaxCategory;
use shared::domain::template::{MailKind, Part};
use shared::mail::{ReminderStep, TemplateEdit};
use web::input::Mode;
use web::input::readers::{
    AmountReader, COLOUR, CopyAddresses, Flag, List, Object, PERCENTAGE, RawAmount, TIME_OF_DAY,
    Text, Whole, money,
};
use web::{Errors, Json, input};

use super::default_tax::TaxFields;
use super::invoice::REMINDER_DAYS;
use super::lines::{CATEGORY, read_rows};
use crate::FieldErrors;
use crate::field_errors::RowList;

pub const SUBJECT: Text = Text(1, TEMPLATE_SUBJECT_CHARS);
pub const BODY: Text = Text(1, TEMPLATE_BODY_CHARS);

input! {
    pub struct SettingsFields in "quickinvoicesetting" {
        default_allow_partial_pay: bool = Flag;
        default_notification_days_before_due_date: u8 = Whole(0, 60);
        default_notification_on_due_date: bool = Flag;
        default_notification_days_after_due_date: u8 = Whole(0, 60);
        /// More reminders, in days from the due date: -14 is two weeks before.
        default_reminder_days: Vec<i16> = REMINDER_DAYS;
        /// The payment terms of an invoice that has no due date, unless its contact has some.
        default_days_until_due: u16 = Whole(0, DAYS_TO_PAY);
        /// They get the payer's mail too, unless the invoice or its contact names others.
        default_cc_emails: Vec<Email> = CopyAddresses;
        /// With the next two, the tax of each new line that names none, unless its contact has one.
        default_tax_category: TaxCategory = CATEGORY;
        default_tax_rate: Decimal = PERCENTAGE;
        default_tax_name: String = Text(1, 255);
        /// Printed on new invoices, unless their contact has a reason of its own.
        default_tax_exemption_reason: String = Text(1, 250);
        /// For invoices in the location's currency.
        default_late_fee: RawAmount = AmountReader;
        default_late_fee_rate: Decimal = PERCENTAGE;
        default_late_fee_monthly: bool = Flag;
        /// 1 applies the customer's credit to each invoice when it is issued.
        apply_credit_at_issue: bool = Flag;
        /// 1 sends one reminder for all that a customer owes.
        reminders_by_customer: bool = Flag;
        /// The least days between two of those.
        customer_reminder_days: u8 = Whole(1, 90);
        /// The day of the month on which all who owe get a statement. Null sends none.
        statement_day: u8 = Whole(1, 28);
        /// Wordings for single steps of the reminders. An update replaces the list.
        reminder_steps: Vec<Json> = List(Object(StepFields::TABLE), REMINDER_WORDINGS);
        /// When reminders go, in the location's time zone.
        reminder_time: Time = TIME_OF_DAY;
        brand_color: Colour = COLOUR;
        /// How to pay without a gateway, shown on the pay page.
        payment_instructions: String = Text(0, 1_000);
        quick_invoice_subject: String = SUBJECT;
        /// HTML with {{placeholders}}: the message above the invoice's figures and its button.
        quick_invoice_template: String = BODY;
        reminder_before_subject: String = SUBJECT;
        reminder_before_template: String = BODY;
        reminder_due_subject: String = SUBJECT;
        reminder_due_template: String = BODY;
        reminder_after_subject: String = SUBJECT;
        reminder_after_template: String = BODY;
        reminder_customer_subject: String = SUBJECT;
        reminder_customer_template: String = BODY;
        receipt_subject: String = SUBJECT;
        receipt_template: String = BODY;
        paid_notice_subject: String = SUBJECT;
        paid_notice_template: String = BODY;
        overpaid_notice_subject: String = SUBJECT;
        overpaid_notice_template: String = BODY;
        payment_pending_subject: String = SUBJECT;
        payment_pending_template: String = BODY;
        payment_failed_subject: String = SUBJECT;
        payment_failed_template: String = BODY;
        refund_subject: String = SUBJECT;
        refund_template: String = BODY;
        credit_note_subject: String = SUBJECT;
        credit_note_template: String = BODY;
        statement_subject: String = SUBJECT;
        statement_template: String = BODY;
        trouble_notice_subject: String = SUBJECT;
        trouble_notice_template: String = BODY;
        quote_subject: String = SUBJECT;
        quote_template: String = BODY;
        quote_reminder_subject: String = SUBJECT;
        quote_reminder_template: String = BODY;
        quote_accepted_subject: String = SUBJECT;
        quote_accepted_template: String = BODY;
        quote_declined_subject: String = SUBJECT;
        quote_declined_template: String = BODY;
    }
}

input! {
    pub struct StepFields in "step" {
        /// From the due date. It is also for the later reminders on that side of it.
        days: i16 = Whole(-365, 365), Required;
        subject: String = SUBJECT;
        template: String = BODY;
    }
}

impl SettingsFields {
    /// `None` if they are not given, or any is wrong.
    pub fn steps(&self, errors: &mut FieldErrors) -> Option<Vec<ReminderStep>> {
        read_rows(
            RowList::ReminderSteps,
            &self.reminder_steps.or_empty()?,
            errors,
            |row: &Json, errors: &mut Errors| {
                let fields = StepFields::within(row, Mode::Create, errors);
                Some(ReminderStep {
                    days: fields.days.value()?,
                    subject: fields.subject.value(),
                    body: fields.template.value(),
                })
            },
        )
    }

    fn customers(&self, location: &Location, errors: &mut Errors) -> CustomerSettingsPatch {
        let tax_fields = TaxFields {
            category: &self.default_tax_category,
            rate: &self.default_tax_rate,
            name: &self.default_tax_name,
        };
        let present_tax = location.customers.defaults.tax.as_ref();
        CustomerSettingsPatch {
            defaults: DefaultsPatch {
                copies: self.default_cc_emails.clone(),
                days_to_pay: self.default_days_until_due.clone(),
                tax: tax_fields.over(present_tax, "default_tax_rate", errors),
                tax_exemption: self.default_tax_exemption_reason.clone(),
                ..DefaultsPatch::default()
            },
            late_fee: money(
                "default_late_fee",
                &self.default_late_fee,
                location.currency,
                false,
                errors,
            ),
            late_fee_rate: self.default_late_fee_rate.clone(),
            late_fee_monthly: self.default_late_fee_monthly.clone(),
            apply_credit_at_issue: self.apply_credit_at_issue.clone(),
            reminders_by_customer: self.reminders_by_customer.clone(),
            days_between_reminders: self.customer_reminder_days.clone(),
            statement_day: self.statement_day.clone(),
        }
    }

    /// `location` is as it is now.
    pub fn patch(&self, location: &Location, errors: &mut Errors) -> LocationPatch {
        LocationPatch {
            customers: self.customers(location, errors),
            default_allow_partial: self.default_allow_partial_pay.clone(),
            default_reminders: ReminderPlanPatch {
                days_before: self.default_notification_days_before_due_date.clone(),
                on_due_date: self.default_notification_on_due_date.clone(),
                days_after: self.default_notification_days_after_due_date.clone(),
                more: self.default_reminder_days.clone(),
            },
            reminder_time: self.reminder_time.clone(),
            brand_colour: self.brand_color.clone(),
            payment_instructions: self.payment_instructions.clone(),
            ..LocationPatch::default()
        }
    }

    pub fn templates(&self) -> Vec<TemplateEdit> {
        let pair = |kind| match kind {
            MailKind::PortalLink
            | MailKind::AutopayInvitation
            | MailKind::AutopayOn
            | MailKind::AutopayNotice
            | MailKind::AutopayFailed
            | MailKind::AutopayConfirm
            | MailKind::AutopayOff
            | MailKind::AutopayFailedNotice
            | MailKind::AutopayOffNotice
            | MailKind::QueryNotice
            | MailKind::PromiseNotice
            | MailKind::WebhookNotice
            | MailKind::SignIn => (&Given::Absent, &Given::Absent),
            MailKind::PaymentPending => {
                (&self.payment_pending_subject, &self.payment_pending_template)
            }
            MailKind::PaymentFailed => {
                (&self.payment_failed_subject, &self.payment_failed_template)
            }
            MailKind::Refund => (&self.refund_subject, &self.refund_template),
            MailKind::CreditNote => (&self.credit_note_subject, &self.credit_note_template),
            MailKind::Statement => (&self.statement_subject, &self.statement_template),
            MailKind::TroubleNotice => {
                (&self.trouble_notice_subject, &self.trouble_notice_template)
            }

            MailKind::Quote => (&self.quote_subject, &self.quote_template),
            MailKind::QuoteReminder => {
                (&self.quote_reminder_subject, &self.quote_reminder_template)
            }
            MailKind::QuoteAccepted => {
                (&self.quote_accepted_subject, &self.quote_accepted_template)
            }
            MailKind::QuoteDeclined => {
                (&self.quote_declined_subject, &self.quote_declined_template)
            }
            MailKind::Invoice => (&self.quick_invoice_subject, &self.quick_invoice_template),
            MailKind::ReminderBefore => {
                (&self.reminder_before_subject, &self.reminder_before_template)
            }
            MailKind::ReminderDue => (&self.reminder_due_subject, &self.reminder_due_template),
            MailKind::ReminderAfter => {
                (&self.reminder_after_subject, &self.reminder_after_template)
            }
            MailKind::ReminderCustomer => {
                (&self.reminder_customer_subject, &self.reminder_customer_template)
            }
            MailKind::Receipt => (&self.receipt_subject, &self.receipt_template),
            MailKind::PaidNotice => (&self.paid_notice_subject, &self.paid_notice_template),
            MailKind::OverpaidNotice => {
                (&self.overpaid_notice_subject, &self.overpaid_notice_template)
            }
        };
        MailKind::ALL
            .into_iter()
            .flat_map(|kind| {
                let (subject, body) = pair(kind);
                edits(kind, subject, body)
            })
            .collect()
    }
}

pub fn edits(kind: MailKind, subject: &Given<String>, body: &Given<String>) -> [TemplateEdit; 2] {
    [(kind, Part::Subject, subject.clone()), (kind, Part::Body, body.clone())]
}
