//! The editor's controls outside its rows: what each shows, and what each changes.

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::amount_text::RawAmount;
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::invoice::patch::DatesPatch;
use shared::domain::invoice::{Content, InvoicePatch};
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::domain::tax::TaxCategory;
use web::input::readers::{
    AmountReader, CURRENCY, CopyAddresses, DAY, EmailAddress, Flag, LANGUAGE, OneOf, PERCENTAGE,
    Separated, Text, Whole, id, money, parse_day,
};
use web::{Errors, Json, input, object};

use super::tax::SharedTax;
use super::{Editor, adjustments, lines, schedule};
use crate::form::{address_list, plain_text};

pub const CARDS: &str = "cc_product_transaction_id";
pub const BANK_ACCOUNTS: &str = "ach_product_transaction_id";

input! {
    pub struct EditorFields in "editor" {
        contact_id: ContactId = id::<ContactId>();
        new_customer: String = Text(1, 64);
        email: Email = EmailAddress(128);
        copies: Vec<Email> = CopyAddresses;
        title: String = Text(1, 64);
        note: String = Text(0, 200);
        currency: Currency = CURRENCY, CreateOnly;
        discount_rate: Decimal = PERCENTAGE;
        po_number: String = Text(0, 64);
        untaxed_category: TaxCategory = OneOf(&TaxCategory::ALL, TaxCategory::code);
        tax_exemption_reason: String = Text(0, 250);
        tax_included: bool = Flag;
        allow_partial_pay: bool = Flag;
        late_fee: RawAmount = AmountReader;
        late_fee_rate: Decimal = PERCENTAGE;
        late_fee_monthly: bool = Flag;
        language: Language = LANGUAGE;
        notification_days_before_due_date: u8 = Whole(0, 99);
        notification_days_after_due_date: u8 = Whole(0, 99);
        reminder_days: Vec<i16> = Separated(Whole(-365_i16, 365), limits::MORE_REMINDERS);
        notification_on_due_date: bool = Flag;
        private_note: String = Text(0, 4_000);
    }
}

// The controls that an invoice has and a series lacks.
input! {
    pub struct OneOffFields in "editor" {
        due_date: Date = DAY;
        days_until_due: u16 = Whole(0, limits::DAYS_TO_PAY);
        invoice_number: String = Text(0, 64);
        issue_date: Date = DAY;
        expire_date: Date = DAY;
        attach_files_to_email: bool = Flag;
    }
}

/// What each control shows for this content, as a browser would send it back.
pub fn values(content: &Content) -> Json {
    let Content { details, items, currency } = content;
    let terms = &details.terms;
    let delivery = &details.delivery;
    let reminders = &delivery.reminders;
    let flag = |is_on: bool| Json::text(u8::from(is_on));
    let more_reminders: Vec<String> = reminders.more.iter().map(i16::to_string).collect();
    let dates = &details.dates;
    let shared_tax = SharedTax::of(items);
    let mut values = object! {
        "contact_id": details.parties.contact.as_ref().map(Json::text),
        "email": delivery.own_address().map(Json::text),
        "copies": delivery.has_own_copies.then(|| address_list(&delivery.copies)),
        "title": &details.title,
        "due_date": dates.due.filter(|_| dates.days_to_pay.is_none()).map(Json::text),
        "days_until_due": dates.days_to_pay.map(Json::text),
        "invoice_number": &details.number,
        "lines": lines::values(items, *currency),
        "adjustments": adjustments::values(items, *currency),
        "note": &details.texts.note,
        "currency": currency.code(),
        "discount_rate": items.discount_rate.map(Json::text),
        "po_number": &details.texts.purchase_order,
        "untaxed_category": shared_tax.untaxed.map(TaxCategory::code),
        "tax_exemption_reason": &details.texts.tax_exemption,
        "tax_included": flag(items.tax_included),
        "issue_date": dates.issued.map(Json::text),
        "expire_date": dates.expires.map(Json::text),
        "cc_product_transaction_id": flag(terms.accepts_card),
        "ach_product_transaction_id": flag(terms.accepts_bank),
        "allow_partial_pay": flag(terms.allow_partial),
        "late_fee": terms.late_fee.map(|fee| Json::text(currency.of(fee).decimal())),
        "late_fee_rate": terms.late_fee_rate.map(Json::text),
        "late_fee_monthly": flag(terms.late_fee_monthly),
        "language": delivery.language.map(Language::code),
        "notification_days_before_due_date": Json::text(reminders.days_before.unwrap_or(0)),
        "notification_days_after_due_date": Json::text(reminders.days_after.unwrap_or(0)),
        "reminder_days": more_reminders.join(", "),
        "notification_on_due_date": flag(reminders.on_due_date),
        "private_note": &details.texts.private_note,
        "attach_files_to_email": flag(delivery.attach_files),
    };
    for (name, value) in schedule::values(&details.plan, *currency).members() {
        values.set(name, value.clone());
    }
    values
}

impl EditorFields {
    /// All but the customer, the ways to pay and the rows.
    pub fn patch(&self, currency: Currency, errors: &mut Errors) -> InvoicePatch {
        let mut patch = InvoicePatch {
            title: self.title.clone(),
            currency: self.currency.value(),
            ..InvoicePatch::default()
        };
        patch.items.discount_rate = match self.discount_rate {
            Given::Is(rate) if rate.is_zero() => Given::Null,
            _ => self.discount_rate.clone(),
        };
        patch.items.tax_included = self.tax_included.clone();
        patch.terms.allow_partial = self.allow_partial_pay.clone();
        patch.terms.late_fee = money("late_fee", &self.late_fee, currency, false, errors);
        patch.terms.late_fee_rate = self.late_fee_rate.clone();
        patch.terms.late_fee_monthly = self.late_fee_monthly.clone();
        patch.texts.note = self.note.clone();
        patch.texts.purchase_order = self.po_number.clone();
        patch.texts.tax_exemption = self.tax_exemption_reason.clone();
        patch.texts.private_note = self.private_note.clone();
        patch.delivery.copies = self.copies.clone();
        patch.delivery.language = self.language.clone();

        let reminders = &mut patch.delivery.reminders;
        reminders.days_before = self.notification_days_before_due_date.clone();
        reminders.on_due_date = self.notification_on_due_date.clone();
        reminders.days_after = self.notification_days_after_due_date.clone();
        reminders.more = self.reminder_days.clone();
        patch
    }
}

impl OneOffFields {
    /// All but the due date.
    pub fn add_to(self, patch: &mut InvoicePatch) {
        patch.number = self.invoice_number;
        patch.dates.issued = self.issue_date;
        patch.dates.expires = self.expire_date;
        patch.delivery.attach_files = self.attach_files_to_email;
    }
}

impl Editor<'_> {
    /// A schedule goes before a due date that was typed, and that before the days to pay.
    pub(super) fn read_due_date(
        &self,
        fields: &OneOffFields,
        dates: &mut DatesPatch,
        errors: &mut Errors,
    ) {
        if self.has_schedule() {
            errors.remove("due_date");
            errors.remove("days_until_due");
            return;
        }
        let is_blank = |name| self.form.value(name).trim().is_empty();
        let is_untouched =
            !self.is_new() && fields.due_date.is_absent() && fields.days_until_due.is_absent();
        if let Given::Is(due) = fields.due_date {
            dates.due = Given::Is(due);
            dates.days_to_pay = Given::Null;
        } else if self.subject.is_issued() {
            if fields.due_date == Given::Null {
                errors.about("due_date", "cannot be blank");
            }
        } else if let Given::Is(days) = fields.days_until_due {
            dates.days_to_pay = Given::Is(days);
        } else if !is_untouched && is_blank("due_date") && is_blank("days_until_due") {
            errors.add("days_until_due", "Give the days to pay, or a due date.");
        }
    }

    /// The API takes these dates, for old invoices that are entered late. Typed here, they are slips.
    pub(super) fn check_dates(&self, fields: &OneOffFields, errors: &mut Errors) {
        let shown = |name| parse_day(self.form.value(name).trim());
        let has_changed = !fields.due_date.is_absent() || !fields.issue_date.is_absent();
        if has_changed
            && !self.has_schedule()
            && shown("due_date").zip(shown("issue_date")).is_some_and(|(due, issued)| due < issued)
        {
            errors.add("due_date", "The due date cannot be before the issue date.");
        }
        if !self.subject.is_issued()
            && fields.expire_date.get().is_some_and(|last| *last < self.request.today())
        {
            errors.about("expire_date", "must be today or later");
        }
    }

    /// A way to pay whose box is not ticked is turned off, also on a new invoice.
    pub(super) fn accepts(&self, control: &str) -> Given<bool> {
        match self.form.values().get(control) {
            Some(chosen) => Given::Is(!["", "0"].contains(&plain_text(chosen).as_str())),
            None => Given::Absent,
        }
    }
}
