//! A schedule through random payments, refunds, credits and edits, beside a naive model of it.

use jiff::civil::Date;
use proptest::prelude::*;

use super::tests::{Books, Step, step};
use super::{Change, FollowUp, InvoicePatch, Lifecycle};
use crate::ageing::Ageing;
use crate::calendar::{add_days, days_between};
use crate::installments::{PartDue, Plan, PlannedPart, Share};
use crate::money::Money;
use crate::reminders::ReminderCursor;
use crate::testing::{location, seeded};

#[derive(Clone, Debug)]
enum Move {
    Other(Step),
    /// On what is owed: so many equal parts, so many days apart, from that many days after today.
    Agree(u8, i16, i16),
}

fn any_move() -> impl Strategy<Value = Move> {
    prop_oneof![12 => step().prop_map(Move::Other), 1 => agreement()]
}

fn agreement() -> impl Strategy<Value = Move> {
    (1..6_u8, 1..35_i16, -100..10_i16)
        .prop_map(|(count, gap, first)| Move::Agree(count, gap, first))
}

struct Run {
    books: Books,
    /// The date of each cent that was asked for when the schedule was agreed, as runs of cents.
    agreed: Vec<(Date, i64)>,
    reminder: Option<ReminderCursor>,
    /// The ageing of each day that has ended.
    aged: Vec<(Date, Ageing)>,
}

impl Run {
    fn today(&self) -> Date {
        location().zone.day(self.books.now.at)
    }

    fn agree(&mut self, count: u8, gap: i16, first: i16) -> Option<Change> {
        let invoice = &self.books.invoice;
        let owed = invoice.account.balance().0;
        let count = i64::from(count);
        let days: Vec<Date> =
            (0..count).map(|place| add_days(self.today(), first + place as i16 * gap)).collect();
        let part = |day: &Date| PlannedPart {
            due: PartDue::On(*day),
            share: Share::Rest,
            is_deposit: false,
        };
        let plan = Plan(days.iter().map(part).collect());
        let is_about_the_whole =
            plan.restates_paid_part(&invoice.parts(), &invoice.details.plan, self.today());
        if owed < count || plan == invoice.details.plan || is_about_the_whole {
            return None;
        }
        let mut content = invoice.content();
        InvoicePatch { plan: Some(plan), ..Default::default() }.apply(
            &mut content.details,
            None,
            &location(),
        );
        let change = invoice.edit(content, None, &location(), &self.books.now).unwrap()?;
        self.agreed = vec![(self.today().min(days[0]), self.books.paid())];
        self.agreed.extend(days.iter().map(|day| (*day, owed / count)));
        self.agreed.last_mut().unwrap().1 += owed % count;
        Some(change)
    }

    /// The cents after those that are paid, up to the last that is owed. Any beyond the agreed ones are due last.
    fn owed_by_date(&self) -> Vec<(Date, i64)> {
        let paid = self.books.paid();
        let end = paid + self.books.invoice.account.balance().0;
        let mut start = 0;
        let mut owed = Vec::new();
        for (place, (due, cents)) in (1..).zip(&self.agreed) {
            let stop = if place == self.agreed.len() { i64::MAX } else { start + cents };
            owed.push((*due, stop.min(end) - start.max(paid)));
            start = stop;
        }
        owed.retain(|(_, cents)| *cents > 0);
        owed
    }

    fn ageing(&self, day: Date) -> Ageing {
        let mut ageing = Ageing::default();
        ageing.add(&self.books.invoice.account.book, day);
        ageing
    }

    fn check(&self, has_late_fee: bool) {
        let invoice = &self.books.invoice;
        let parts = invoice.parts();
        assert_eq!(
            parts.iter().map(|part| part.remaining).sum::<Money>(),
            invoice.account.remaining()
        );
        assert_eq!(parts, invoice.summary().parts());
        let open: Vec<(Date, i64)> =
            parts.open().map(|part| (part.due, part.remaining.0)).collect();
        if !has_late_fee {
            assert_eq!(open, self.owed_by_date());
        }

        let mut buckets = [Money::ZERO; 5];
        for (due, cents) in open.iter().filter(|_| invoice.lifecycle == Lifecycle::Open) {
            let bucket = match days_between(*due, self.today()) {
                ..=0 => 0,
                late => ((late as usize - 1) / 30 + 1).min(4),
            };
            buckets[bucket] += Money(*cents);
        }
        assert_eq!(self.ageing(self.today()).buckets, buckets);
        for (day, then) in &self.aged {
            assert_eq!(self.ageing(*day), *then, "the ageing of {day} has moved");
        }
    }

    /// Runs the reminders' job, and says whether it has sent one.
    fn remind(&mut self) -> bool {
        let Some(cursor) = self.reminder.take() else { return false };
        let invoice = &self.books.invoice;
        let turn = invoice.reminder_turn(&cursor, &location(), self.books.now.at);
        self.reminder = turn.next.map(|(_, cursor)| cursor);
        let Some(reminder) = turn.send else { return false };
        let is_owed = invoice
            .parts()
            .iter()
            .any(|part| part.due == reminder.due && part.remaining.is_positive());
        assert!(is_owed, "a part that is paid was reminded of");
        true
    }

    fn play(&mut self, number: u8, next: &Move) {
        let yesterday = self.today();
        let as_it_ended = self.ageing(yesterday);
        let change = match next {
            Move::Other(step) => self.books.decide(number, step),
            Move::Agree(count, gap, first) => self.agree(*count, *gap, *first),
        };
        if self.today() > yesterday {
            self.aged.push((yesterday, as_it_ended));
        }
        let Some(change) = change else { return };
        for follow_up in change.follow_ups {
            if let FollowUp::Remind(_, cursor) = follow_up {
                self.reminder = Some(cursor);
            }
        }
        self.books.invoice = change.invoice;
    }
}

#[test]
fn the_parts_add_up_age_by_their_dates_and_are_not_chased_once_paid() {
    let reminders = std::cell::Cell::new(0);
    let histories = (agreement(), prop::collection::vec(any_move(), 1..40), any::<bool>());
    proptest!(seeded(), |((first, moves, has_late_fee) in histories)| {
        let mut run = Run { books: Books::new(), agreed: Vec::new(), reminder: None, aged: Vec::new() };
        run.books.invoice.details.terms.late_fee.take_if(|_| !has_late_fee);
        for (number, next) in (0..).zip([&first].into_iter().chain(&moves)) {
            run.play(number, next);
            run.check(has_late_fee);
            reminders.set(reminders.get() + usize::from(run.remind()));
        }
    });
    assert!(reminders.get() > 30, "only {} reminders were checked", reminders.get());
}
