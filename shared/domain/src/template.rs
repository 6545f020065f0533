//! A merchant's mail templates: text with `{{placeholders}}` and no expressions, so that filling
//! one takes time and memory in proportion to its length.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MailKind {
    Invoice,
    ReminderBefore,
    ReminderDue,
    ReminderAfter,
    Receipt,
    /// To the merchant: the invoice is paid.
    PaidNotice,
    /// To the merchant: money arrived that was not, or no longer, owed.
    OverpaidNotice,
}

impl MailKind {
    pub const ALL: [Self; 7] = [
        Self::Invoice,
        Self::ReminderBefore,
        Self::ReminderDue,
        Self::ReminderAfter,
        Self::Receipt,
        Self::PaidNotice,
        Self::OverpaidNotice,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Invoice => "invoice",
            Self::ReminderBefore => "reminder_before",
            Self::ReminderDue => "reminder_due",
            Self::ReminderAfter => "reminder_after",
            Self::Receipt => "receipt",
            Self::PaidNotice => "paid_notice",
            Self::OverpaidNotice => "overpaid_notice",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    pub fn is_for_merchant(self) -> bool {
        matches!(self, Self::PaidNotice | Self::OverpaidNotice)
    }

    /// The reminder for a step that many days from the due date.
    pub fn reminder(step: i16) -> Self {
        match step {
            ..0 => Self::ReminderBefore,
            0 => Self::ReminderDue,
            1.. => Self::ReminderAfter,
        }
    }

    /// What a merchant starts from.
    pub fn default_template(self, part: Part) -> &'static str {
        let (subject, body) = match self {
            Self::Invoice => (
                "Invoice from {{location_name}}: {{title}}",
                "<p>{{location_name}} has sent you an invoice. Thank you for your business.</p>",
            ),
            Self::ReminderBefore => (
                "Reminder: {{title}} is due on {{due_date}}",
                "<p>A friendly reminder from {{location_name}}: {{remaining_balance}} is due on {{due_date}}.</p>",
            ),
            Self::ReminderDue => (
                "Payment due: {{title}} ({{due_date}})",
                "<p>Your invoice from {{location_name}} has reached its due date, {{due_date}}. {{remaining_balance}} is left to pay.</p>",
            ),
            Self::ReminderAfter => (
                "Past due: {{title}} was due on {{due_date}}",
                "<p>Your invoice from {{location_name}} was due on {{due_date}}, and {{remaining_balance}} is still unpaid. If something is wrong, just reply to this mail.</p>",
            ),
            Self::Receipt => (
                "Thank you for your payment to {{location_name}}: {{title}}",
                "<p>Thank you! {{location_name}} has received your payment of {{payment_amount}}.</p>",
            ),
            Self::PaidNotice => (
                "Paid: {{title}}",
                "<p>A payment of {{payment_amount}} has arrived, and this invoice is now paid in full.</p>",
            ),
            Self::OverpaidNotice => (
                "A payment needs your attention: {{title}}",
                "<p>A payment of {{payment_amount}} has arrived, although the invoice no longer asked for that much. It is recorded in full, and you may owe your customer a refund.</p>",
            ),
        };
        match part {
            Part::Subject => subject,
            Part::Body => body,
        }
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
    Id "id", Title "title", Number "invoice_number", Total "amount_due",
    Remaining "remaining_balance", DueDate "due_date", ExpireDate "expire_date", Email "email",
    Note "note", Header "item_header", Footer "item_footer", PayUrl "pay_url",
    LocationName "location_name", ContactName "contact_name", PaymentAmount "payment_amount",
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
    let (mut filled, mut rest) = (String::new(), template);
    while let Some((before, inside)) = rest.split_once("{{") {
        let here = || line(template.len() - inside.len());
        let (name, after) = inside
            .split_once("}}")
            .filter(|(name, _)| !name.contains("{{"))
            .ok_or_else(|| TemplateError::Unclosed(here()))?;
        let (_, placeholder) = PLACEHOLDERS
            .iter()
            .find(|(known, _)| *known == name.trim())
            .ok_or_else(|| TemplateError::Unknown {
                name: name.trim().chars().take(40).collect(),
                line: here(),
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
            assert_eq!(
                [Part::Subject, Part::Body].map(|part| check(kind.default_template(part))),
                [Ok(()), Ok(())]
            );
        }
    }
}
