//! Someone else changes the invoice, the quote or the series while its editor is open.

use maud::{Markup, html};
use shared::domain::items::Line;
use shared::domain::party::Party;
use shared::domain::pause::Pause;
use shared::domain::refusal::Field;
use shared::secrets::hash;
use ui::components::Notice;

use super::Editor;
use super::adjustments::{self, ADJUSTMENTS};
use super::lines::{self, LINES, stored_line};
use super::rows::ORIGIN;
use super::schedule::{HAS_DEPOSIT, PARTS};
use super::tax::SharedTax;
use crate::error::FormErrors;

/// No record has it, so a form that names no version is never taken for current.
const NO_VERSION: u64 = 0;

impl Editor<'_> {
    /// It changes when someone edits the subject, and not when that is paid, mailed or paused, or
    /// follows a change to its customer.
    fn fingerprint(&self) -> String {
        let mut content = self.content.clone();
        let details = &mut content.details;
        details.pause = Pause::default();
        details.parties.contact_at_issue = Party::default();
        details.parties.contact_language = None;
        details.delivery.email = details.delivery.own_address().cloned();
        if !details.delivery.has_own_copies {
            details.delivery.copies.clear();
        }
        hash(&[&format!("{content:?}"), &self.saved.to_string()])
    }

    /// The version that the form was filled from. A later one counts as seen too if it has the same
    /// content, because a payment or a reminder must not refuse an edit.
    pub fn seen_version(&self) -> Option<u64> {
        let present = self.subject.version()?;
        let (version, fingerprint) = self.request.field("seen").split_once('-').unwrap_or_default();
        if fingerprint == self.fingerprint() {
            return Some(present);
        }
        Some(version.parse().unwrap_or(NO_VERSION))
    }

    fn has_reported_conflict(&self) -> bool {
        self.request.errors.has(Field::Version)
    }

    /// The value of the form's `seen`. It moves on only together with the notice of a conflict.
    pub(super) fn seen(&self) -> String {
        let posted = self.request.field("seen");
        if !posted.is_empty() && !self.has_reported_conflict() {
            return posted.into();
        }
        format!("{}-{}", self.subject.version().unwrap_or(NO_VERSION), self.fingerprint())
    }

    /// After a conflict: what a second save will do to the subject as it is stored now.
    pub(super) fn conflict_notice(&self) -> Markup {
        if !self.has_reported_conflict() {
            return html! {};
        }
        let effects = [
            self.effects_on_fields(),
            self.effects_on_lines(),
            self.effects_on_adjustments(),
            self.effects_on_schedule(),
        ];
        let effects = effects.concat();
        html! {
            @if !effects.is_empty() {
                (Notice::problem(html! {
                    p { strong { "Saving again will:" } }
                    ul { @for effect in effects { li { (effect) } } }
                }))
            }
        }
    }

    fn effects_on_fields(&self) -> Vec<String> {
        let changes = self.form.values().without_echo(&self.saved);
        let names = changes.members().iter().map(|(name, _)| name.as_str());
        names
            .filter(|name| self.saved.get(name).is_some())
            .filter(|name| ![LINES.name, ADJUSTMENTS.name, PARTS.name, HAS_DEPOSIT].contains(name))
            .map(|name| format!("Replace the {}.", in_words(name)))
            .collect()
    }

    fn effects_on_schedule(&self) -> Vec<String> {
        let plan = self.read_schedule(&mut FormErrors::default());
        let verb = plan.map(|plan| if plan.is_empty() { "Remove" } else { "Replace" });
        Vec::from_iter(verb.map(|verb| format!("{verb} the payment plan.")))
    }

    fn effects_on_lines(&self) -> Vec<String> {
        let items = &self.content.items;
        let mut effects = Vec::new();
        let shared_tax = SharedTax::of(items);
        let mut kept = Vec::new();
        for row in LINES.filled(&self.form) {
            match stored_line(&row, items) {
                Some(line) => {
                    kept.push(line.id);
                    let saved = lines::row_values(line, self.content.currency, &shared_tax);
                    if row.differs_from(&saved) {
                        effects.push(format!("Replace {}.", line_in_words(line)));
                    }
                }
                None if row.value(ORIGIN).is_empty() => {}
                None => {
                    let description = row.value("description");
                    effects.push(format!("Add “{description}” again, which has been removed."));
                }
            }
        }
        for line in items.lines.iter().filter(|line| !kept.contains(&line.id)) {
            effects.push(format!("Remove {}.", line_in_words(line)));
        }
        effects
    }

    /// Adjustments have no ids, so each is known by what its row shows.
    fn effects_on_adjustments(&self) -> Vec<String> {
        if self.form.values().get(ADJUSTMENTS.name).is_none() {
            return Vec::new();
        }
        let currency = self.content.currency;
        let mut rows = ADJUSTMENTS.filled(&self.form);
        let mut effects = Vec::new();
        for adjustment in &self.content.items.adjustments {
            let saved = adjustments::row_values(adjustment, currency);
            match rows.iter().position(|row| !row.differs_from(&saved)) {
                Some(place) => _ = rows.remove(place),
                None => {
                    let kind = adjustments::kind_name(adjustment.kind);
                    let amount = self.request.money(currency.of(adjustment.amount));
                    effects.push(format!("Remove the {kind} of {amount}."));
                }
            }
        }
        for row in rows {
            effects.push(format!("Add a {} of {}.", row.value("kind"), row.value("amount")));
        }
        effects
    }
}

fn line_in_words(line: &Line) -> String {
    let quantity = line.quantity.normalize();
    let price = line.unit_price.normalize();
    format!("the line “{}”, which is now {quantity} × {price}", line.description)
}

/// What a control holds. Most names say that themselves.
fn in_words(control: &str) -> String {
    let words = match control {
        "contact_id" => "customer",
        "po_number" => "PO number",
        "expire_date" => "last day to pay online",
        "days_until_due" => "days to pay",
        "valid_until" => "last day on which it is valid",
        "reminder_days_before" => "reminder before its last day",
        "makes_drafts" => "choice whether each invoice is a draft",
        "late_fee_rate" => "late fee's percentage",
        "late_fee_monthly" => "choice how often the late fee is charged",
        "untaxed_category" => "choice for lines without tax",
        "tax_included" => "choice whether prices include their tax",
        "cc_product_transaction_id" => "choice whether cards are accepted",
        "ach_product_transaction_id" => "choice whether bank accounts are accepted",
        "allow_partial_pay" => "choice whether it may be paid in parts",
        "attach_files_to_email" => "choice whether files are attached to the email",
        "send_email" => "choice whether each invoice is emailed",
        "notification_days_before_due_date" => "reminder before the due date",
        "notification_on_due_date" => "reminder on the due date",
        "notification_days_after_due_date" => "reminder after the due date",
        "reminder_days" => "further reminders",
        "discount_rate" => "discount on all lines",
        "tax_exemption_reason" => "reason why no tax is charged",
        plain => plain,
    };
    words.replace('_', " ")
}
