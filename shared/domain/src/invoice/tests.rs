use jiff::SignedDuration;
use jiff::civil::date;
use proptest::prelude::*;

use super::*;
use crate::attempt::{Attempt, AttemptState};
use crate::audit::Audit;
use crate::credit_note::{CreditNote, Credited};
use crate::email::Email;
use crate::items::Line;
use crate::ledger::Entry;
use crate::refusal::{PayRefusal, Refusal};
use crate::reminders::ReminderCursor;
use crate::reversal::{Kind, Reversal, State};
use crate::testing::{at, id, location, on, seeded};
use crate::transaction::{Method, Provider, Transaction};

const START: &str = "2031-05-01T12:00Z";
const LATE_FEE: i64 = 500;

fn items(cents: i64) -> Items {
    let price = Currency::USD.of(Money(cents)).decimal();
    Items::of(vec![Line::flat("Work".into(), price)])
}

fn attempt_of(payment: &Transaction, invoice: &Invoice) -> Attempt {
    Attempt {
        id: id(1),
        location: invoice.location.clone(),
        invoice: invoice.id.clone(),
        shares: Vec::new(),
        visitor: None,
        charge: None,
        currency: payment.currency,
        amount: payment.amount,
        method: payment.method,
        provider: Provider::Sandbox,
        started: payment.received_at(),
        session: None,
        state: AttemptState::Open,
    }
}

fn content(cents: i64) -> Content {
    let mut content = Content { items: items(cents), ..Content::defaults(&location()) };
    content.details.delivery.email = Email::parse("payer@example.com").ok();
    content.details.dates.due = Some(date(2031, 5, 20));
    content.details.terms.late_fee = Some(Money(LATE_FEE));
    content
}

fn create(cents: i64) -> Change {
    let new = NewInvoice { send: true, ..NewInvoice::new(id(9), content(cents)) };
    Invoice::create(new, &location(), &on(START)).unwrap()
}

#[test]
fn a_debit_under_way_is_not_payable_again_and_pauses_reminders() {
    let mut invoice = create(10_000).invoice;
    let cursor = ReminderCursor { set: invoice.reminder_set, since: at(START), done: None };
    let turn =
        |invoice: &Invoice| invoice.reminder_turn(&cursor, &location(), at("2031-05-20T13:00Z"));
    let today = date(2031, 5, 20);

    invoice.pending = vec![(id(1), Money(4_000))];
    let refusal = invoice.check_payment(Money(6_001), Method::Card, today);
    assert_eq!(refusal, Err(PayRefusal::OverBalance(Currency::USD.of(Money(6_000)))));
    assert_eq!(turn(&invoice).send.map(|reminder| reminder.step), Some(0));
    assert_eq!(invoice.delete(&location(), &on(START)).err(), Some(Refusal::DebitUnderWay));

    invoice.pending.push((id(2), Money(6_000)));
    assert_eq!(invoice.standing(today), Standing::Pending);
    assert_eq!(turn(&invoice).send, None);
    assert!(turn(&invoice).next.is_some());
}

#[test]
fn an_edit_that_changes_nothing_is_no_change() {
    let invoice = create(10_000).invoice;
    let echo = invoice.edit(invoice.content(), Some(OpenOrClose::Open), &location(), &on(START));
    assert!(echo.unwrap().is_none());
}

#[test]
fn a_cancelled_draft_was_never_issued() {
    let new = NewInvoice { draft: true, ..NewInvoice::new(id(9), content(100)) };
    let draft = Invoice::create(new, &location(), &on(START)).unwrap().invoice;
    let cancelled = draft.void(&location(), &on(START)).unwrap().unwrap().invoice;
    assert_eq!(cancelled.lifecycle, Lifecycle::Void);
    assert!(!cancelled.is_public());

    let voided = create(100).invoice.void(&location(), &on(START)).unwrap().unwrap().invoice;
    assert!(voided.is_public());
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Total(i64),
    Cash(i64),
    Gateway(i64),
    /// Links that payment, or unlinks it.
    Toggle(usize),
    Refund(usize, i64),
    Credit(i64),
    WriteOff,
    Void,
    Status(bool),
    Wait(i64),
}

pub(super) fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        4 => (0..30_000_i64).prop_map(Step::Total),
        4 => (1..9_000_i64).prop_map(Step::Cash),
        2 => (1..9_000_i64).prop_map(Step::Gateway),
        3 => (0..4_usize).prop_map(Step::Toggle),
        4 => (0..4_usize, 1..5_000_i64).prop_map(|(payment, cents)| Step::Refund(payment, cents)),
        3 => (1..6_000_i64).prop_map(Step::Credit),
        2 => Just(Step::WriteOff),
        1 => Just(Step::Void),
        2 => any::<bool>().prop_map(Step::Status),
        5 => (1..300_i64).prop_map(Step::Wait),
    ]
}

/// An invoice, beside plain sums that are kept without its help.
pub(super) struct Books {
    pub invoice: Invoice,
    ledger: Vec<Entry>,
    payments: Vec<Transaction>,
    pub now: Audit,
    total: i64,
    credited: i64,
    is_void: bool,
}

impl Books {
    pub(super) fn new() -> Self {
        let first = create(10_000);
        Self {
            invoice: first.invoice,
            ledger: first.entries,
            payments: Vec::new(),
            now: on(START),
            total: 10_000,
            credited: 0,
            is_void: false,
        }
    }

    pub(super) fn paid(&self) -> i64 {
        let linked = self.payments.iter().filter(|payment| payment.invoice.is_some());
        linked.map(|payment| payment.net().0).sum()
    }

    fn new_payment(&self, number: u8, cents: i64) -> Transaction {
        let amount = Currency::USD.of(Money(cents));
        let payment = Transaction::new(id(number), &location(), Method::Cash, amount, &self.now);
        Transaction { invoice: Some(self.invoice.id.clone()), ..payment }
    }

    /// Each step first checks that it is refused exactly when it must be.
    pub(super) fn decide(&mut self, number: u8, step: &Step) -> Option<Change> {
        let shop = location();
        let invoice = self.invoice.clone();
        let now = self.now.clone();
        match *step {
            Step::Total(cents) => {
                let new = Content { items: items(cents), ..invoice.content() };
                let edit = invoice.edit(new, None, &shop, &now);
                let is_below_paid = cents < self.total && cents < self.paid();
                let is_wrong = self.is_void || is_below_paid || cents < self.credited;
                assert_eq!(edit.is_err(), is_wrong && cents != self.total);
                let change = edit.ok()?;
                self.total = cents;
                change
            }
            Step::Cash(cents) => {
                let payment = self.new_payment(number, cents);
                let recorded = invoice.record(&payment, &shop, &now);
                assert_eq!(recorded.is_err(), self.is_void);
                self.payments.extend(recorded.is_ok().then_some(payment));
                recorded.ok()
            }
            Step::Gateway(cents) => {
                let payment = self.new_payment(number, cents);
                self.payments.push(payment.clone());
                Some(invoice.receive(&payment, &attempt_of(&payment, &invoice), &shop, &now))
            }
            Step::Toggle(place) => {
                let payment = self.payments.get_mut(place)?;
                if payment.invoice.is_some() {
                    let change = invoice.unlink(payment, &shop, &now).unwrap();
                    payment.invoice = None;
                    return change;
                }
                let linked = invoice.link(payment, &shop, &now);
                assert_eq!(linked.is_err(), self.is_void);
                payment.invoice = linked.is_ok().then(|| invoice.id.clone());
                linked.ok()?
            }
            Step::Refund(place, cents) => {
                let payment = self.payments.get_mut(place)?;
                let check = payment.check_reversal(Kind::Refund, Money(cents));
                assert_eq!(check.is_err(), cents > payment.net().0);
                check.ok()?;
                let asked = Reversal::new(id(number), Kind::Refund, Money(cents), now.at);
                let reversal = &payment.advance(&asked, State::Done, shop.zone.day(now.at))?;
                payment.invoice.as_ref()?;
                let taken_out = Money(cents);
                let step = ReversalStep {
                    payment,
                    reversal,
                    taken_out,
                    most_owed_after: None,
                    day: shop.zone.day(now.at),
                };
                Some(invoice.reverse(&step, &shop, &now))
            }
            Step::Credit(cents) => {
                let items = invoice.items_to_credit(&Credited::Amount(Money(cents)), "Credit");
                assert_eq!(items.is_err(), self.credited + cents > self.total);
                let note = CreditNote {
                    invoice_revision: invoice.revision,
                    letterhead: None,
                    id: id(number),
                    location: shop.id.clone(),
                    invoice: invoice.id.clone(),
                    number: number.to_string(),
                    issued: shop.zone.day(now.at),
                    reason: None,
                    currency: Currency::USD,
                    items: items.ok()?,
                    total: Money(cents),
                    stamps: Stamps::new(&now),
                };
                let credit = invoice.credit(&note, &shop, &now);
                assert_eq!(credit.is_err(), self.is_void);
                self.credited += if credit.is_ok() { cents } else { 0 };
                credit.ok()
            }
            Step::WriteOff => {
                let write_off = invoice.write_off(&shop, &now);
                assert_eq!(write_off.is_ok(), invoice.account.balance().is_positive());
                write_off.ok()
            }
            Step::Void => {
                let void = invoice.void(&shop, &now);
                assert_eq!(void.is_err(), !self.is_void && self.paid() != 0);
                self.is_void |= void.is_ok();
                void.ok()?
            }
            Step::Status(open) => {
                let status = if open { OpenOrClose::Open } else { OpenOrClose::Close };
                let edit = invoice.edit(invoice.content(), Some(status), &shop, &now);
                assert_eq!(edit.is_err(), self.is_void && open);
                edit.ok()?
            }
            Step::Wait(hours) => {
                self.now.at += SignedDuration::from_hours(hours);
                invoice.pass_due_date(&shop, &self.now)
            }
        }
    }

    fn check(&self) {
        let account = &self.invoice.account;
        assert_eq!(account, &Account::of(&self.ledger));
        assert_eq!(account.balance(), self.ledger.iter().map(|entry| entry.amount).sum());
        let is_closed = self.invoice.lifecycle == Lifecycle::Closed;
        let receivable = if is_closed { -account.overpaid() } else { account.balance() };
        assert_eq!(account.book.receivable_on(Date::MAX), receivable);
        assert_eq!(account.total.0, self.total);
        assert_eq!(account.paid.0, self.paid());
        assert_eq!(account.credited.0, self.credited);
        assert!([0, LATE_FEE].contains(&account.fees.0), "a late fee is charged at most once");
        let is_past_due = self.now.at >= location().zone.end_of(date(2031, 5, 20));
        assert!(is_past_due || account.fees == Money::ZERO, "a late fee came early");
        assert!(account.written_off >= Money::ZERO);
        let is_both = account.written_off.is_positive() && account.overpaid().is_positive();
        assert!(self.is_void || !is_both, "money that came did not take the write-off's place");
    }
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn the_balance_follows_the_ledger_and_the_rules(steps in prop::collection::vec(step(), 1..40)) {
        let mut books = Books::new();
        for (number, step) in (0..).zip(&steps) {
            if let Some(change) = books.decide(number, step) {
                books.invoice = change.invoice;
                books.ledger.extend(change.entries);
            }
            books.check();
        }

        for Entry { on: day, .. } in &books.ledger {
            let book = &books.invoice.account.book;
            let movements = book.movements();
            let until_then = movements.iter().filter(|movement| movement.day <= *day);
            let sum: Money = until_then.map(|movement| movement.receivable()).sum();
            prop_assert_eq!(book.receivable_on(*day), sum);
        }
        let stored = serde_json::to_string(&books.invoice).unwrap();
        prop_assert_eq!(serde_json::from_str::<Invoice>(&stored).unwrap(), books.invoice);
    }
}
