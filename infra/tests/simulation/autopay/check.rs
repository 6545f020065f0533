//! After each round: what may not have been charged or mailed.

use anyhow::{Context, Result};
use jiff::Timestamp;
use jiff::civil::Date;

use super::owed::Horizon;
use super::record::{Ack, Notice, Payment, Record};
use super::stripe::Habit;
use super::{Episode, kinds, path_of};
use crate::failure::{Failure, require};
use crate::http::cents;
use crate::world::{Confirmation, Letter};

const MOST_RETRIES: usize = 3;
/// Each follows an amount.
const ANNOUNCEMENTS: [&str; 2] = [" will be paid automatically on ", " will be tried again on "];
const LATER_PARTS: &str = "Each later payment is made in the same way on its due date.";

impl Episode {
    pub(super) async fn check_round(&self) -> Result<()> {
        self.read_bills().await?;
        self.check_charges()?;
        self.read_transfers().await
    }

    /// It sends no request.
    pub(super) fn check_charges(&self) -> Result<()> {
        let witness = &self.installation.world.witness;
        let record = &mut *self.record.borrow_mut();
        let letters = witness.take_letters();
        for letter in &letters {
            self.read_letter(record, letter)?;
        }
        for confirmation in witness.take_confirmations() {
            self.check_charge(record, &confirmation)?;
        }
        for letter in letters.iter().filter(|letter| letter.is_reminder) {
            self.check_reminder(record, letter)?;
        }
        check_pages(record)
    }

    fn day_of(&self, merchant: usize, time: Timestamp) -> Date {
        self.installation.merchants[merchant].zone.to_datetime(time).date()
    }

    fn read_letter(&self, record: &mut Record, letter: &Letter) -> Result<()> {
        let to = record.customers.iter().position(|customer| customer.email == letter.to);
        let Some(to) = to else { return Ok(()) };
        let customer = &mut record.customers[to];
        if let Some(link) = letter.text.split(' ').find(|word| word.contains("/stop/")) {
            customer.stop_link = Some(path_of(link).into());
        }
        let Some((before, _)) =
            ANNOUNCEMENTS.iter().find_map(|words| letter.text.split_once(words))
        else {
            return Ok(());
        };
        let notice = Notice {
            at: letter.at,
            day: self.day_of(customer.merchant, letter.time),
            amount: cents(&before.rsplit('$').next().into())?,
            covers_later_parts: letter.text.contains(LATER_PARTS),
        };
        let bill = bill_of(record, letter)?;
        require!(record.bills[bill].customer == to, Leak, "{} got {}", letter.to, letter.text);
        record.bills[bill].notices.push(notice);
        Ok(())
    }

    fn check_charge(&self, record: &mut Record, charge: &Confirmation) -> Result<()> {
        let Confirmation { intent, invoice, .. } = charge;
        let place =
            record.bill_with_id(invoice).with_context(|| format!("no invoice {invoice}"))?;
        let bill = &record.bills[place];
        let amount = self.installation.world.stripe.books().get(intent)["amount"].as_i64();
        let amount = amount.context("an intent without an amount")?;
        let today = self.day_of(record.merchant_of(place), charge.time);
        let horizon = Horizon::of_charge(charge.prepared, charge.at);
        let what = format!("{intent} of {amount} cents on {today}, at {:?}", charge.at);

        let consent_place = record.consents.iter().position(|consent| {
            consent.method == charge.method && consent.customer == bill.customer
        });
        let consent_place = consent_place.ok_or_else(|| {
            Failure::ChargedWithoutConsent.because(format!("{what} is from another's method"))
        })?;
        let consent = &record.consents[consent_place];
        require!(
            !horizon.knows(consent.ended),
            ChargedWithoutConsent,
            "{what} is for {invoice}, whose customer's consent had ended: {:?}",
            consent.ended
        );

        let asked_again = record.repaid(place);
        let total = bill.issued_total() + bill.raised_by(charge.at);
        let taken = record.taken(place, horizon);
        require!(
            taken + amount <= total + asked_again,
            ChargedTwice,
            "{what} comes after {taken} cents for {bill:?}"
        );
        let owed = record.owed(place, horizon, today) + asked_again;
        require!(amount <= owed, ChargedWhenNotOwed, "{what} is beyond {owed} cents of {bill:?}");
        require!(
            !bill.is_stopped_by_refund(horizon),
            ChargedWhenNotOwed,
            "{what} follows a refund of {bill:?}"
        );
        for pause in [bill.pause, record.customers[bill.customer].pause] {
            require!(
                !horizon.is_paused_by(pause, today),
                ChargedWhenNotOwed,
                "{what} is for {invoice}, in spite of {pause:?}"
            );
        }

        let announces_it = |notice: &Notice| {
            notice.at > consent.agreed
                && notice.day < today
                && (notice.amount >= amount || notice.covers_later_parts)
        };
        require!(bill.notices.iter().any(announces_it), ChargedWithoutNotice, "{what}: {bill:?}");

        let earlier = Vec::from_iter(
            record.payments_for(place).filter(|payment| payment.consent == Some(consent_place)),
        );
        let retries = earlier.iter().rev().take_while(|payment| payment.failed.is_some()).count();
        require!(retries <= MOST_RETRIES, TooManyRetries, "{what} is retry {retries} of {invoice}");

        let habit = consent.habit;
        for (kind, applies) in [
            (kinds::LAST_RETRY, retries == MOST_RETRIES),
            (kinds::PART_CHARGED, bill.parts.len() > 1 && taken > 0),
            (kinds::SERIES_CHARGED, bill.is_of_series),
            (kinds::CARD_CHARGED, habit == Habit::Pays && !charge.is_declined),
            (kinds::DECLINED_SOFTLY, habit == Habit::DeclinesSoftly && charge.is_declined),
            (kinds::DECLINED_HARD, habit == Habit::DeclinesHard && charge.is_declined),
            (kinds::NEEDED_PAYER, habit == Habit::NeedsPayer && charge.is_declined),
        ] {
            if applies {
                self.count(kind);
            }
        }
        if habit == Habit::DeclinesHard {
            record.consents[consent_place].ended = Some(Ack { at: charge.at, is_disturbed: false });
        }
        record.payments.push(Payment {
            intent: intent.clone(),
            shares: vec![(place, amount)],
            at: charge.at,
            consent: Some(consent_place),
            failed: charge.is_declined.then_some(charge.at),
            is_returned: false,
        });
        Ok(())
    }

    fn check_reminder(&self, record: &Record, letter: &Letter) -> Result<()> {
        self.count(kinds::REMINDED);
        let bill = bill_of(record, letter)?;
        let owed = record.owed(bill, Horizon::of_mail(letter.at), Date::MAX);
        require!(
            owed + record.gone_back(bill) > 0,
            UnexpectedReminder,
            "{} was reminded of {:?}",
            letter.to,
            record.bills[bill]
        );
        Ok(())
    }
}

fn bill_of(record: &Record, letter: &Letter) -> Result<usize> {
    let found = letter.invoice.as_ref().and_then(|id| record.bill_with_id(id));
    found.with_context(|| format!("a mail about an unknown invoice: {}", letter.text))
}

/// No page at Stripe may take what a charge, or another page, has taken.
fn check_pages(record: &Record) -> Result<()> {
    for payment in record.payments.iter().filter(|payment| payment.consent.is_none()) {
        for (place, amount) in payment.shares.iter().copied() {
            let bill = &record.bills[place];
            let taken = record.taken(place, Horizon::of_charge(payment.at, payment.at));
            let total = bill.issued_total() + bill.raised_by(payment.at);
            require!(
                taken + amount <= total + record.gone_back(place),
                ChargedTwice,
                "{payment:?} comes after {taken} cents for {bill:?}"
            );
        }
    }
    Ok(())
}
