//! What a mail says of automatic payment.

use shared::domain::autopay::{Consent, EndReason};
use shared::domain::template::MailKind;
use shared::ports::{AutopayNote, Letter};

use crate::card::Card;
use crate::labelled::Link;

impl Card {
    pub(crate) fn describe_autopay(&mut self, letter: &Letter, note: &AutopayNote) {
        let language = letter.language;
        let consent = &note.consent;
        let means = consent.method.words(language);
        match letter.kind {
            MailKind::AutopayOffNotice => {
                self.add_fact("Payment method", means);
                self.add_fact("Reason", why_it_ended(consent));
                return;
            }
            MailKind::AutopayOn => {
                let day = language.date(letter.location.zone.day(consent.agreement.at));
                self.add_fact(language.text("means"), means);
                self.note = Some(language.say("autopay.agreed", &[&day, &consent.agreement.terms]));
            }
            _ => self.describe_charge(letter, note, &means),
        }
        if consent.end.is_none() {
            self.links
                .push(Link { label: language.text("autopay.stop"), url: note.stop_url.clone() });
        }
    }

    fn describe_charge(&mut self, letter: &Letter, note: &AutopayNote, means: &str) {
        let language = letter.language;
        let Some((charge, invoice)) = note.charge.zip(letter.invoice.as_ref()) else {
            if letter.kind == MailKind::AutopayFailed {
                let key =
                    if note.consent.end.is_some() { "autopay.ended" } else { "autopay.no_retry" };
                self.highlight = Some(language.text(key).into());
            }
            return;
        };
        let day = language.date(charge.day.max(letter.today()));
        let amount = language.amount(invoice.currency.of(charge.amount));
        let key = if note.is_retry { "autopay.retry" } else { "autopay.planned" };
        let mut sentences = vec![language.say(key, &[&amount, &day, &means])];
        if charge.amount < invoice.payable().money {
            sentences.push(language.text("autopay.later_parts").into());
        }
        self.highlight = Some(sentences.join(" "));
        if letter.kind == MailKind::AutopayNotice {
            self.amount = amount;
            self.when = language.say("labelled", &[&language.text("autopay"), &day]);
        }
        if note.is_retry {
            return;
        }
        // Nothing should invite them to pay twice.
        self.transfers.clear();
        if let Some(button) = &mut self.button {
            button.label = language.text("mail.view");
        }
    }
}

/// For the merchant.
fn why_it_ended(consent: &Consent) -> &'static str {
    match consent.end.as_ref().map(|end| end.reason) {
        Some(EndReason::Declined) => "It was declined, and may not be tried again",
        Some(EndReason::TakenBack) => "A payment was disputed, or returned by the bank",
        Some(EndReason::CustomerGone) => "The customer was deleted or merged",
        Some(EndReason::Stopped | EndReason::Replaced) | None => "The customer turned it off",
    }
}
