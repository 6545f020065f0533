//! When an invoice is charged a late fee, and when a payment undoes one.

use jiff::Timestamp;
use jiff::civil::Date;

use super::change::ChangeBuilder;
use super::{Change, HistoryEvent, Invoice};
use crate::audit::Audit;
use crate::calendar::add_days;
use crate::late_fee::{LateFeeCharge, next_monthly_fee};
use crate::ledger::{Entry, EntryKind};
use crate::limits;
use crate::location::Location;
use crate::money::Money;

impl Invoice {
    /// When its next late fee is charged, if one is still to come. A debit under way holds it off.
    pub(super) fn late_fee_from(&self, location: &Location) -> Option<Timestamp> {
        let is_chased = self.is_owed() && !self.dunning_paused;
        let is_owed = self.overdue_without_fees(Date::MAX).is_positive();
        if !self.may_get_late_fee() || !is_chased || !is_owed {
            return None;
        }
        // A part of which only its fee is left gets no further one.
        let parts = self.parts_without_fees();
        let part_due = parts.iter().find(|part| self.is_part_chased(part)).map(|part| part.due);
        if self.has_schedule() && part_due.is_none() {
            return None;
        }
        let from = match (self.late_fee_charges().last(), part_due) {
            (None, None) => self.late_from(location)?,
            (None, Some(due)) => location.zone.end_of(due),
            (Some(last), _) => {
                let due = part_due.or(self.details.dates.due)?;
                location.zone.start_of(next_monthly_fee(due, last.day)?)
            }
        };
        Some(self.late_fee_held_until.map_or(from, |held_until| held_until.max(from)))
    }

    /// Whether its terms leave room for a fee that has not been charged yet.
    pub fn may_get_late_fee(&self) -> bool {
        let terms = &self.details.terms;
        let repeats =
            terms.late_fee_monthly && self.late_fees.len() < limits::LATE_FEES_PER_INVOICE;
        terms.has_late_fee() && (!self.late_fee_charged || repeats)
    }

    /// Money pays the invoice before its fees. Of a schedule, only the parts before that day count.
    fn overdue_without_fees(&self, day: Date) -> Money {
        if self.has_schedule() {
            return self.parts_without_fees().overdue(day);
        }
        (self.payable().money - self.account.fees).or_zero_if_negative()
    }

    /// Format 1 knew only that its one fee was charged.
    fn late_fee_charges(&self) -> Vec<LateFeeCharge> {
        if self.late_fee_charged && self.late_fees.is_empty() {
            let day = self.details.dates.due.map_or(Date::MIN, |due| add_days(due, 1));
            return vec![LateFeeCharge { day, overdue: self.account.billed_here() }];
        }
        // An edit may have lowered the total since.
        let within_total = |charge: &LateFeeCharge| LateFeeCharge {
            overdue: charge.overdue.min(self.account.billed_here()),
            ..*charge
        };
        self.late_fees.iter().map(within_total).collect()
    }

    /// What settles it with money of that day, which may undo the late fees that came afterwards.
    /// It foresees the two steps of [`ChangeBuilder::update_late_fees`].
    pub fn owed_as_of(&self, day: Date) -> Money {
        let payable = self.payable().money;
        let fees = self.sum_of_fees(&self.late_fee_charges());
        let is_in_time = self.details.dates.due.is_some_and(|due| day <= due);
        if is_in_time && self.pending.is_empty() && self.has_only_fees_since_due() {
            return (payable - fees).or_zero_if_negative();
        }
        // Each cent also lowers a percentage fee, so this looks for the least amount that is enough.
        let is_enough = |amount: Money| {
            let undone = fees - self.sum_of_fees(&self.lowered_charges(day, amount));
            amount + undone >= payable
        };
        let mut least = Money::ZERO;
        let mut enough = payable;
        while least < enough {
            let middle = Money(least.0.midpoint(enough.0));
            if is_enough(middle) {
                enough = middle;
            } else {
                least = middle + Money(1);
            }
        }
        enough
    }

    /// The late fees that came after that day, and fall away if it was paid then.
    pub fn fees_undone_by_paying_on(&self, day: Date) -> Money {
        self.payable().money - self.owed_as_of(day)
    }

    /// Whether it was open on its due date, and has only its fees and a write-off since.
    /// The fees of a schedule come before its last date, and are undone one by one.
    fn has_only_fees_since_due(&self) -> bool {
        let Some(due) = self.details.dates.due.filter(|_| !self.has_schedule()) else {
            return false;
        };
        let account = &self.account;
        let was_issued_when_due = account.book.issued().is_some_and(|issued| issued <= due);
        // A closed invoice has no receivable, paid or not.
        let was_open_when_due = was_issued_when_due && !account.book.is_closed_on(due);
        let balance = account.balance() + account.book.written_off_after(due);
        was_open_when_due && account.book.receivable_on(due) == balance - account.fees
    }

    /// What a payment of that day and the write-off of its shortfall come to. The late fees that
    /// came afterwards are then undone, and not written off.
    pub fn owed_for_write_off(&self, day: Date) -> Money {
        let kept = self.sum_of_fees(&self.charges_if_settled_on(day));
        let undone = self.sum_of_fees(&self.late_fee_charges()) - kept;
        (self.payable().money - undone).or_zero_if_negative()
    }

    /// The first fee's fixed amount stays if the due date had passed by then.
    fn charges_if_settled_on(&self, day: Date) -> Vec<LateFeeCharge> {
        let was_in_time = self.next_due().is_some_and(|due| day <= due);
        let mut charges = self.late_fee_charges();
        let earlier = charges.iter().take_while(|charge| charge.day <= day).count();
        charges.truncate(if was_in_time { earlier } else { earlier.max(1) });
        for charge in &mut charges[earlier..] {
            charge.overdue = Money::ZERO;
        }
        charges
    }

    fn sum_of_fees(&self, charges: &[LateFeeCharge]) -> Money {
        charges.iter().map(|charge| self.details.terms.late_fee_on(charge.overdue)).sum()
    }

    /// For money that has just been booked on a later day than it came, as after a close. The fees that
    /// it would have spared are taken off today. `None` if there are none.
    pub fn undo_late_fees_after(
        &self,
        came: Date,
        amount: Money,
        location: &Location,
        audit: &Audit,
    ) -> Option<Change> {
        let mut change = ChangeBuilder::of(self, location, audit);
        let charges = self.late_fee_charges();
        let mut kept = charges.clone();
        kept.retain(|charge| charge.day <= came || charge.overdue > amount);
        if kept == charges || self.overdue_without_fees(change.today).is_positive() {
            return None;
        }
        change.invoice().set_late_fees(kept);
        Some(change.finish())
    }

    /// Drops the charges that [`Self::owed_for_write_off`] leaves out.
    pub(super) fn forget_late_fees_after(&mut self, day: Date) {
        self.set_late_fees(self.charges_if_settled_on(day));
    }

    /// The entries that take that much off the fees, for money of that day. Each fee is undone on
    /// its own day, so that a payment which is recorded late leaves none in an earlier month.
    fn late_fees_undone_from(&self, received: Date, undone: Money) -> Vec<(Date, Money)> {
        let charges = self.late_fee_charges();
        let mut entries = Vec::new();
        // What is undone by the end of the day in hand. It goes backwards from the last.
        let mut by_then = undone;
        let days = self.account.book.late_fees_from(received);
        for (place, (day, _)) in days.iter().enumerate().rev() {
            let before_then = days[..place].last().map_or(Money::ZERO, |(earlier_day, stood)| {
                let kept = charges.iter().take_while(|charge| charge.day <= *earlier_day).count();
                (*stood - self.sum_of_fees(&charges[..kept])).clamp(Money::ZERO, by_then)
            });
            if before_then < by_then {
                entries.insert(0, (*day, before_then - by_then));
            }
            by_then = before_then;
        }
        entries
    }

    fn set_late_fees(&mut self, charges: Vec<LateFeeCharge>) {
        self.late_fee_charged = !charges.is_empty();
        self.late_fees = charges;
    }

    /// Money of that day was not overdue afterwards, or with a negative amount was after all.
    /// A repeat that had nothing to be charged on goes.
    fn lowered_charges(&self, day: Date, received: Money) -> Vec<LateFeeCharge> {
        let mut charges = self.late_fee_charges();
        for charge in charges.iter_mut().filter(|charge| charge.day > day) {
            charge.overdue = (charge.overdue - received).or_zero_if_negative();
        }
        if self.has_schedule() {
            charges.retain(|charge| charge.day <= day || charge.overdue.is_positive());
            return charges;
        }
        let repeats = charges.iter().skip(1).take_while(|charge| charge.overdue.is_positive());
        charges.truncate(1 + repeats.count());
        charges
    }
}

impl ChangeBuilder<'_> {
    pub(super) fn is_late_fee_due(&self) -> bool {
        let from = self.change.invoice.late_fee_from(self.location());
        from.is_some_and(|from| from <= self.change.audit.at)
    }

    /// The fee is looked at again tomorrow.
    pub(super) fn hold_late_fee(&mut self) {
        let tomorrow = self.location().zone.end_of(self.today);
        self.invoice().late_fee_held_until = Some(tomorrow);
    }

    /// Changing or clearing the fee afterwards changes what was charged.
    pub(super) fn update_late_fees(&mut self) {
        if self.proves_paid_on_time() {
            self.invoice().set_late_fees(Vec::new());
        } else {
            if let Some((day, received)) = self.money_for_an_earlier_day() {
                let invoice = self.invoice();
                invoice.set_late_fees(invoice.lowered_charges(day, received));
            }
            self.charge_late_fees();
        }

        let invoice = &self.change.invoice;
        let amount = invoice.sum_of_fees(&invoice.late_fee_charges()) - invoice.account.fees;
        if amount == Money::ZERO {
            return;
        }
        let money = self.change.entries.iter().find(|entry| entry.kind.moves_money());
        let parts = match money {
            _ if amount.is_positive() => vec![(self.today, amount)],
            Some(money) => invoice.late_fees_undone_from(money.on, -amount),
            None => vec![(invoice.account.book.day_in_order(self.today), amount)],
        };
        for (day, part) in parts {
            self.post_entry(Entry::new(day, EntryKind::LateFee, part));
        }
        self.modified(HistoryEvent::LateFee { amount });
    }

    /// Money that this change brings, with its day. A payment that is voided or returned never came, so
    /// it is negative, with the day on which it had seemed to.
    fn money_for_an_earlier_day(&self) -> Option<(Date, Money)> {
        let money = self.change.entries.iter().find(|entry| entry.kind.moves_money())?;
        let day = match money.kind {
            _ if !money.amount.is_positive() => money.on,
            EntryKind::Reversal | EntryKind::BankReturn => {
                self.change.invoice.account.book.first_day_of(money.transaction.as_ref()?)?
            }
            _ => return None,
        };
        Some((day, -money.amount))
    }

    /// After an outage, each month that was missed is charged. A fee that was held, or that this very
    /// change makes due, starts today, however long ago the due date was.
    fn charge_late_fees(&mut self) {
        let location = self.location();
        let was_awaited = self.before.and_then(|before| before.late_fee_from(location))
            == self.change.invoice.late_fee_from(location);
        while self.is_late_fee_due() {
            let today = self.today;
            let invoice = self.invoice();
            let from = invoice
                .late_fee_from(location)
                .filter(|from| was_awaited && Some(*from) != invoice.late_fee_held_until);
            let day = from.map_or(today, |from| location.zone.day(from));
            let day = invoice.details.pause.until.map_or(day, |until| day.max(add_days(until, 1)));
            let mut charges = invoice.late_fee_charges();
            charges.push(LateFeeCharge { day, overdue: invoice.overdue_without_fees(day) });
            invoice.set_late_fees(charges);
        }
    }

    /// Money has come in that leaves the invoice, but for its fee and a later write-off, as settled as
    /// it was on its due date: a payment recorded late, linked again, or won back in a dispute.
    fn proves_paid_on_time(&self) -> bool {
        let invoice = &self.change.invoice;
        let account = &invoice.account;
        let Some(due) = invoice.details.dates.due else { return false };
        let money_came_in = self.before.is_some_and(|before| before.account.paid < account.paid);
        let was_settled_when_due = !account.book.receivable_on(due).is_positive();
        money_came_in && was_settled_when_due && invoice.has_only_fees_since_due()
    }
}
