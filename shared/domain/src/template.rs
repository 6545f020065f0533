//! A merchant's mail templates: text with `{{placeholders}}` and no expressions, so that filling
//! one takes time and memory in proportion to its length.

use serde::{Deserialize, Serialize};

use crate::language::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MailKind {
    Invoice,
    ReminderBefore,
    ReminderDue,
    ReminderAfter,
    Receipt,
    /// One reminder for all that a customer owes.
    ReminderCustomer,
    /// To the merchant: the invoice is paid.
    PaidNotice,
    /// To the merchant: money arrived that was not, or no longer, owed.
    OverpaidNotice,
    /// A bank debit has started.
    PaymentPending,
    /// A bank debit failed, or the bank took it back.
    PaymentFailed,
    Refund,
    CreditNote,
    Statement,
    /// To the merchant: a payment failed, was returned or is disputed, or a refund failed.
    TroubleNotice,
    Quote,
    QuoteReminder,
    /// To the merchant, as is the next.
    QuoteAccepted,
    QuoteDeclined,
    /// To a customer: the link that opens their portal.
    PortalLink,
    /// To a customer: the link on which they can turn automatic payment on.
    AutopayInvitation,
    AutopayOn,
    /// An invoice is going to be charged.
    AutopayNotice,
    AutopayFailed,
    /// The bank wants the payer to confirm a payment.
    AutopayConfirm,
    AutopayOff,
    /// To the merchant, as are the next three.
    AutopayFailedNotice,
    AutopayOffNotice,
    QueryNotice,
    PromiseNotice,
    /// To an owner: a webhook has been switched off.
    WebhookNotice,
    /// To a user: the link that opens the dashboard.
    SignIn,
}

impl MailKind {
    /// The kinds whose templates a merchant can edit.
    pub const ALL: [Self; 18] = [
        Self::Invoice,
        Self::ReminderBefore,
        Self::ReminderDue,
        Self::ReminderAfter,
        Self::ReminderCustomer,
        Self::Receipt,
        Self::PaymentPending,
        Self::PaymentFailed,
        Self::Refund,
        Self::CreditNote,
        Self::Statement,
        Self::Quote,
        Self::QuoteReminder,
        Self::PaidNotice,
        Self::OverpaidNotice,
        Self::TroubleNotice,
        Self::QuoteAccepted,
        Self::QuoteDeclined,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Invoice => "invoice",
            Self::ReminderBefore => "reminder_before",
            Self::ReminderDue => "reminder_due",
            Self::ReminderAfter => "reminder_after",
            Self::ReminderCustomer => "reminder_customer",
            Self::Receipt => "receipt",
            Self::PaidNotice => "paid_notice",
            Self::OverpaidNotice => "overpaid_notice",
            Self::PaymentPending => "payment_pending",
            Self::PaymentFailed => "payment_failed",
            Self::Refund => "refund",
            Self::CreditNote => "credit_note",
            Self::Statement => "statement",
            Self::TroubleNotice => "trouble_notice",
            Self::Quote => "quote",
            Self::QuoteReminder => "quote_reminder",
            Self::QuoteAccepted => "quote_accepted",
            Self::QuoteDeclined => "quote_declined",
            Self::PortalLink => "portal_link",
            Self::AutopayInvitation => "autopay_invitation",
            Self::AutopayOn => "autopay_on",
            Self::AutopayNotice => "autopay_notice",
            Self::AutopayFailed => "autopay_failed",
            Self::AutopayConfirm => "autopay_confirm",
            Self::AutopayOff => "autopay_off",
            Self::AutopayFailedNotice => "autopay_failed_notice",
            Self::AutopayOffNotice => "autopay_off_notice",
            Self::QueryNotice => "query_notice",
            Self::PromiseNotice => "promise_notice",
            Self::WebhookNotice => "webhook_notice",
            Self::SignIn => "sign_in",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    pub fn is_for_merchant(self) -> bool {
        matches!(
            self,
            Self::PaidNotice
                | Self::OverpaidNotice
                | Self::TroubleNotice
                | Self::QuoteAccepted
                | Self::QuoteDeclined
                | Self::AutopayFailedNotice
                | Self::AutopayOffNotice
                | Self::QueryNotice
                | Self::PromiseNotice
                | Self::WebhookNotice
                | Self::SignIn
        )
    }

    pub fn is_about_quote(self) -> bool {
        matches!(
            self,
            Self::Quote | Self::QuoteReminder | Self::QuoteAccepted | Self::QuoteDeclined
        )
    }

    /// It is about the customer's own access or money, so nobody gets a copy.
    pub fn is_personal(self) -> bool {
        let is_link = matches!(self, Self::PortalLink | Self::AutopayInvitation);
        is_link || (self.is_about_autopay() && !self.is_for_merchant())
    }

    pub fn is_about_autopay(self) -> bool {
        matches!(
            self,
            Self::AutopayOn
                | Self::AutopayNotice
                | Self::AutopayFailed
                | Self::AutopayConfirm
                | Self::AutopayOff
                | Self::AutopayOffNotice
        )
    }

    /// Whether it says when its invoice is going to be charged, if that is.
    pub fn announces_charge(self) -> bool {
        self.asks_for_money() || matches!(self, Self::AutopayNotice | Self::AutopayFailed)
    }

    /// Of one invoice.
    pub fn is_reminder(self) -> bool {
        matches!(self, Self::ReminderBefore | Self::ReminderDue | Self::ReminderAfter)
    }

    pub fn asks_for_money(self) -> bool {
        self == Self::Invoice || self.is_reminder()
    }

    /// The reminder for a step that many days from the due date.
    pub fn reminder(step: i16) -> Self {
        match step {
            ..0 => Self::ReminderBefore,
            0 => Self::ReminderDue,
            1.. => Self::ReminderAfter,
        }
    }

    /// The template that is used until the merchant edits it.
    pub fn default_template(self, part: Part, language: Language) -> &'static str {
        let reader = if self.is_for_merchant() { "merchant" } else { "mail" };
        let part = if part == Part::Subject { "subject" } else { "body" };
        language.text(&format!("{reader}.{}.{part}", self.name()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    /// Plain text.
    Subject,
    /// HTML: the message above the invoice's figures and its button.
    Body,
}

macro_rules! placeholders {
    ($($variant:ident $name:literal),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Placeholder { $($variant),* }

        pub const PLACEHOLDERS: &[(&str, Placeholder)] = &[$(($name, Placeholder::$variant)),*];
    };
}

placeholders! {
    Id "id",
    Title "title",
    Number "invoice_number",
    Total "amount_due",
    Remaining "remaining_balance",
    DueDate "due_date",
    ExpireDate "expire_date",
    Email "email",
    Note "note",
    Header "item_header",
    Footer "item_footer",
    PayUrl "pay_url",
    LocationName "location_name",
    ContactName "contact_name",
    PaymentAmount "payment_amount",
    DueNow "amount_due_now",
    QuoteNumber "quote_number",
    QuoteUrl "quote_url",
    ValidUntil "valid_until",
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TemplateError {
    #[error("has a {{{{ that is never closed, on line {0}")]
    Unclosed(usize),
    #[error("has {{% on line {0}, but a template takes placeholders only, no logic")]
    Logic(usize),
    #[error(
        "has the unknown placeholder {{{{{name}}}}} on line {line}; the known ones are {}",
        known()
    )]
    Unknown { name: String, line: usize },
}

fn known() -> String {
    PLACEHOLDERS.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// Replaces each placeholder with its value. Values are never searched for more placeholders.
pub fn fill(
    template: &str,
    value: impl Fn(Placeholder) -> String,
) -> Result<String, TemplateError> {
    let line = |at: usize| template[..at].matches('\n').count() + 1;
    if let Some(at) = template.find("{%") {
        return Err(TemplateError::Logic(line(at)));
    }
    let mut filled = String::new();
    let mut rest = template;
    while let Some((before, inside)) = rest.split_once("{{") {
        let current_line = || line(template.len() - inside.len());
        let (name, after) = inside
            .split_once("}}")
            .filter(|(name, _)| !name.contains("{{"))
            .ok_or_else(|| TemplateError::Unclosed(current_line()))?;
        let (_, placeholder) = PLACEHOLDERS
            .iter()
            .find(|(known, _)| *known == name.trim())
            .ok_or_else(|| TemplateError::Unknown {
                name: name.trim().chars().take(40).collect(),
                line: current_line(),
            })?;
        filled.push_str(before);
        filled.push_str(&value(*placeholder));
        rest = after;
    }
    Ok(filled + rest)
}

pub fn check(template: &str) -> Result<(), TemplateError> {
    fill(template, |_| String::new()).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_that_looks_like_a_placeholder_stays_text() {
        assert_eq!(fill("a {{ title }} b", |_| "{{note}}".into()).unwrap(), "a {{note}} b");
    }

    #[test]
    fn broken_templates_name_their_line() {
        assert_eq!(check("a\n{{title} {{note}}"), Err(TemplateError::Unclosed(2)));
        assert_eq!(check("{% for x in y %}"), Err(TemplateError::Logic(1)));
        assert_eq!(
            check("\n\n{{ 7*7 }}"),
            Err(TemplateError::Unknown { name: "7*7".into(), line: 3 })
        );
    }

    #[test]
    fn the_default_templates_are_sound() {
        for kind in MailKind::ALL {
            for language in Language::ALL {
                assert_eq!(check(kind.default_template(Part::Subject, language)), Ok(()));
                assert_eq!(check(kind.default_template(Part::Body, language)), Ok(()));
            }
        }
    }
}
