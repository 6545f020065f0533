//! All that one customer owes and has paid.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::Date;

use crate::ageing::Ageing;
use crate::calendar::{Zone, days_between};
use crate::contact::Contact;
use crate::customer_statement::Customer;
use crate::defaults::InvoiceDefaults;
use crate::email::Email;
use crate::ids::InvoiceId;
use crate::invoice::{Delivery, Lifecycle, Summary};
use crate::language::Language;
use crate::location::Location;
use crate::money::{Amount, Currency, Money};
use crate::transaction::Transaction;

/// The paid invoices that say how soon a customer usually pays.
const LATEST_PAID: usize = 20;

pub struct CustomerBooks {
    pub customer: Customer,
    /// Oldest first, with drafts, deleted ones, and those that were theirs in a closed period.
    pub invoices: Vec<Arc<Summary>>,
    /// Oldest first: the transactions that name the customer, or did in a closed period.
    pub payments: Vec<Arc<Transaction>>,
}

/// A customer's figures in one currency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CustomerAccount {
    pub currency: Currency,
    pub ageing: Ageing,
    pub usual_days_to_pay: Option<i32>,
}

impl CustomerBooks {
    /// Those that are theirs now.
    pub fn own_invoices(&self) -> impl DoubleEndedIterator<Item = &Arc<Summary>> {
        self.invoices.iter().filter(|invoice| Customer::of(invoice) == self.customer)
    }

    /// The latest that was issued and still stands. It says how to address a customer who has no contact.
    pub fn latest_invoice(&self) -> Option<&Arc<Summary>> {
        let stands = |invoice: &&Arc<Summary>| {
            !invoice.deleted && matches!(invoice.lifecycle, Lifecycle::Open | Lifecycle::Closed)
        };
        self.own_invoices().rfind(stands)
    }

    /// The same, or failing that any of theirs.
    pub fn latest_or_last(&self) -> Option<&Arc<Summary>> {
        self.latest_invoice().or(self.own_invoices().next_back())
    }

    /// Of mail about their whole account: that of their latest invoice.
    pub fn language(&self, contact: Option<&Contact>, location: &Location) -> Language {
        match self.latest_or_last() {
            Some(invoice) => invoice.delivery.payer_language(contact, location),
            None => Delivery::default().payer_language(contact, location),
        }
    }

    /// Where their statement goes. An address that only a draft, or a void or deleted invoice has, may be
    /// the very mistake that it was given up for.
    pub fn address(&self, contact: Option<&Contact>) -> Option<Email> {
        let own = match &self.customer {
            Customer::Email(address) => Email::parse(address).ok(),
            Customer::Contact(_) | Customer::Name(_) => {
                contact.and_then(|contact| contact.details.email.clone())
            }
        };
        let of_invoice = self.latest_invoice().and_then(|invoice| invoice.delivery.email.clone());
        // The invoice has it as it was typed.
        of_invoice.filter(|typed| own.as_ref().is_none_or(|own| own.is_same_mailbox(typed))).or(own)
    }

    /// At the end of that day: one for each currency that they have dealt in.
    pub fn ageing(&self, day: Date) -> BTreeMap<Currency, Ageing> {
        let mut by_currency = BTreeMap::<Currency, Ageing>::new();
        for invoice in self.invoices.iter().filter(|invoice| invoice.revision > 0) {
            if invoice.label_on(day).customer == self.customer {
                by_currency.entry(invoice.currency).or_default().add(&invoice.account.book, day);
            }
        }
        for payment in &self.payments {
            if let Some(split) = &payment.split
                && split.label_on(day).customer == self.customer
            {
                by_currency.entry(payment.currency).or_default().credit += split.credit_on(day);
            }
        }
        by_currency
    }

    /// A new customer has one, in the currency that they will be billed in.
    pub fn accounts_today(
        &self,
        contact: &Contact,
        location: &Location,
        now: Timestamp,
    ) -> Vec<CustomerAccount> {
        let zone = &location.zone;
        let mut by_currency = self.ageing(zone.day(now));
        if by_currency.is_empty() {
            by_currency
                .insert(InvoiceDefaults::of(Some(contact), location).currency, Ageing::default());
        }
        let account = |(currency, ageing): (Currency, Ageing)| CustomerAccount {
            currency,
            ageing,
            usual_days_to_pay: self.usual_days_to_pay(currency, zone),
        };
        by_currency.into_iter().map(account).collect()
    }

    /// The median of the days from issue to payment.
    fn usual_days_to_pay(&self, currency: Currency, zone: &Zone) -> Option<i32> {
        let days_to_pay = |invoice: &Arc<Summary>| {
            let counts = invoice.currency == currency
                && !invoice.deleted
                && invoice.account.received().is_positive();
            let paid = zone.day(invoice.paid_at.filter(|_| counts)?);
            Some(days_between(invoice.issued?, paid).max(0))
        };
        let mut days: Vec<i32> =
            self.own_invoices().rev().filter_map(days_to_pay).take(LATEST_PAID).collect();
        days.sort_unstable();
        let upper = *days.get(days.len() / 2)?;
        let lower = days[(days.len() - 1) / 2];
        Some((lower + upper + 1) / 2)
    }

    /// The invoices that money can go to, the one that was due first at the start.
    pub fn open_invoices(&self, today: Date) -> Vec<&Arc<Summary>> {
        let mut open: Vec<&Arc<Summary>> = self.own_invoices().collect();
        open.retain(|invoice| invoice.standing(today).is_open());
        open.sort_by_key(|invoice| invoice.age_order());
        open
    }

    /// Whether a payment of theirs that still stands has that amount and that reference.
    pub fn has_payment_like(&self, amount: Amount, reference: &str) -> bool {
        self.payments.iter().any(|payment| {
            let is_named =
                payment.reference().is_some_and(|own| own.eq_ignore_ascii_case(reference.trim()));
            is_named && payment.sum() == amount && payment.net().is_positive()
        })
    }

    /// What they have paid that no invoice asks for, now or later, and that is not on its way back.
    pub fn spare_credit(&self, currency: Currency) -> Money {
        let invoices = self.own_invoices().filter(|invoice| invoice.currency == currency);
        let overpaid: Money = invoices.map(|invoice| invoice.account.excess()).sum();
        let mut spare = overpaid;
        for payment in &self.payments {
            let is_theirs = payment.notes.contact.as_ref() == self.customer.contact();
            if is_theirs && payment.currency == currency {
                spare +=
                    payment.split.iter().map(|split| split.credit_on(Date::MAX)).sum::<Money>();
                spare += -self.credit_being_refunded(payment);
            }
        }
        spare.or_zero_if_negative()
    }

    /// A refund takes the payment's own credit first, and what it has overpaid.
    fn credit_being_refunded(&self, payment: &Transaction) -> Money {
        let being_refunded = payment.net() - payment.refundable();
        if !being_refunded.is_positive() {
            return Money::ZERO;
        }
        let overpaid =
            |invoice: &Arc<Summary>| invoice.account.excess().min(payment.share_of(&invoice.id));
        let unallocated = payment.split.as_ref().map_or(Money::ZERO, |_| payment.unallocated());
        being_refunded.min(unallocated + self.own_invoices().map(overpaid).sum())
    }

    /// What each open invoice would get if their credit were applied oldest first. One that is
    /// disputed or promised gets none.
    pub fn credit_shares(&self, today: Date) -> Vec<(&Summary, Money)> {
        let open = self.open_invoices(today).into_iter().map(|invoice| &**invoice);
        let chased: Vec<&Summary> =
            open.filter(|invoice| !invoice.rare().pause.holds_on(today)).collect();
        let shares = oldest_first(&chased, |currency| self.spare_credit(currency));
        chased.into_iter().zip(shares).collect()
    }

    /// The credit that they may be counting on already: what pays an invoice in full, and what a
    /// reminder may have taken off one.
    pub fn credit_spoken_for(&self, currency: Currency, today: Date) -> Money {
        let is_spoken_for = |(invoice, share): &(&Summary, Money)| {
            let is_being_chased = invoice.delivery.reminders.has_begun(invoice.next_due(), today);
            invoice.currency == currency && (*share == invoice.payable() || is_being_chased)
        };
        self.credit_shares(today).into_iter().filter(is_spoken_for).map(|(_, share)| share).sum()
    }

    /// The invoices that their credit would pay in full, or as far as a schedule is being chased.
    pub fn covered_by_credit(&self, today: Date) -> Vec<&InvoiceId> {
        let shares = self.credit_shares(today).into_iter();
        let in_full = shares.filter(|(invoice, share)| *share >= invoice.chased_on(today));
        in_full.map(|(invoice, _)| &invoice.id).collect()
    }
}

/// What each of those invoices gets of the money in its currency, if that goes to whatever was due
/// first. So a part of a schedule waits for the invoices that are due before it.
pub fn oldest_first(invoices: &[&Summary], money_in: impl Fn(Currency) -> Money) -> Vec<Money> {
    let mut debts = Vec::new();
    for (place, invoice) in invoices.iter().enumerate() {
        debts.extend(invoice.payable_by_date().into_iter().map(|(due, owed)| (due, place, owed)));
    }
    debts.sort_unstable();
    let mut left = BTreeMap::new();
    let mut shares = vec![Money::ZERO; invoices.len()];
    for (_, place, owed) in debts {
        let currency = invoices[place].currency;
        let money = left.entry(currency).or_insert_with(|| money_in(currency));
        let share = owed.min(*money);
        *money += -share;
        shares[place] += share;
    }
    shares
}

impl Summary {
    /// Sorts the oldest debt first. One without a due date is due on receipt.
    pub fn age_order(&self) -> impl Ord + use<> {
        (self.next_due().or(self.issued), self.issued, self.stamps.created.at)
    }
}
