//! What the screens for templates call each email and each placeholder.

use maud::{Markup, html};
use shared::domain::template::{MailKind, PLACEHOLDERS, Placeholder};
use ui::components::disclosure;

/// Its name, and when it goes.
pub fn describe(kind: MailKind) -> (&'static str, &'static str) {
    use MailKind::*;
    match kind {
        Invoice => ("Invoice", "Your customer gets it when you send an invoice."),
        ReminderBefore => (
            "Reminder before the due date",
            "Your customer gets it while an invoice is not due yet.",
        ),
        ReminderDue => {
            ("Reminder on the due date", "Your customer gets it on the day that an invoice is due.")
        }
        ReminderAfter => ("Overdue reminder", "Your customer gets it while an invoice is overdue."),
        ReminderCustomer => ("Reminder for all invoices", "It lists all that a customer owes."),
        Receipt => ("Receipt", "Your customer gets it after a payment."),
        PaymentPending => {
            ("Payment pending", "Your customer gets it when a bank debit has started.")
        }
        PaymentFailed => {
            ("Payment failed", "Your customer gets it when a bank debit fails or is returned.")
        }
        Refund => ("Refund", "Your customer gets it when you refund a payment."),
        CreditNote => ("Credit note", "Your customer gets it with a credit note."),
        Statement => ("Statement", "Your customer gets it with their statement."),
        PaidNotice => ("Invoice paid (to you)", "You get it when an invoice is paid in full."),
        OverpaidNotice => {
            ("Overpayment (to you)", "You get it when a customer pays more than they owe.")
        }
        TroubleNotice => (
            "Payment problem (to you)",
            "You get it when a payment fails, is returned or is disputed.",
        ),
        Quote => ("Quote", "Your customer gets it when you send a quote."),
        QuoteReminder => {
            ("Quote reminder", "Your customer gets it while a quote is waiting for their answer.")
        }
        QuoteAccepted => ("Quote accepted (to you)", "You get it when a customer accepts a quote."),
        QuoteDeclined => {
            ("Quote declined (to you)", "You get it when a customer declines a quote.")
        }
        PortalLink => ("Portal link", "Your customer gets it to open their account."),
        AutopayInvitation => {
            ("Invitation to pay automatically", "Your customer gets it when you invite them.")
        }
        AutopayOn => ("Automatic payment on", "Your customer gets it when they have agreed."),
        AutopayNotice => ("Upcoming automatic payment", "Your customer gets it before a charge."),
        AutopayFailed => ("Automatic payment failed", "Your customer gets it after a decline."),
        AutopayConfirm => {
            ("Payment to confirm", "Your customer gets it when their bank wants them to confirm.")
        }
        AutopayOff => ("Automatic payment off", "Your customer gets it when that has ended."),
        AutopayFailedNotice => {
            ("Automatic payment failed (to you)", "You get it when a charge is given up.")
        }
        AutopayOffNotice => {
            ("Automatic payment off (to you)", "You get it when a customer no longer pays so.")
        }
        QueryNotice => ("Question (to you)", "You get it when a customer questions an invoice."),
        PromiseNotice => ("Promise to pay (to you)", "You get it when a customer names a date."),
        WebhookNotice => {
            ("Webhook turned off (to you)", "You get it when a webhook keeps failing.")
        }
        SignIn => ("Sign-in link (to you)", "You get it when you ask to sign in."),
    }
}

fn meaning(placeholder: Placeholder) -> &'static str {
    use Placeholder::*;
    match placeholder {
        Id => "The invoice’s internal reference",
        Title => "The invoice’s title",
        Number => "The invoice number",
        Total => "The invoice’s total",
        Remaining => "What is left to pay",
        DueDate => "The due date",
        ExpireDate => "The last day on which it can be paid",
        Email => "The customer’s email address",
        Note => "The invoice’s note",
        Header => "The text above the items",
        Footer => "The text below the items",
        PayUrl => "The link to pay",
        LocationName => "Your business name",
        ContactName => "The customer’s name",
        PaymentAmount => "The amount that was paid",
        DueNow => "The overdue payments of a payment plan, and the next",
        QuoteNumber => "The quote number",
        QuoteUrl => "The link to the quote",
        ValidUntil => "The last day on which the quote can be accepted",
    }
}

pub fn placeholders() -> Markup {
    let list = html! {
        dl.facts.small {
            @for (name, placeholder) in PLACEHOLDERS.iter().rev() {
                dt { code.whole { "{{" (name) "}}" } }
                dd { (meaning(*placeholder)) }
            }
        }
    };
    disclosure("Placeholders", "Such as {{contact_name}}", false, list)
}
