use jiff::SignedDuration;
use jiff::civil::date;
use proptest::prelude::*;

use super::*;
use crate::items::Line;
use crate::ledger::{Entry, Progress};
use crate::occasion::Occasion;
use crate::refusal::PayRefusal;
use crate::reminders::ReminderCursor;
use crate::testing::{at, id, location, on, seeded};
use crate::transaction::{Method, Transaction};

const START: &str = "2031-05-01T12:00Z";

fn items(cents: i64) -> Items {
    let price = Currency::USD.of(Money(cents)).decimal();
    Items { lines: vec![Line::flat("Work".into(), price)], ..Items::default() }
}

fn create(cents: i64) -> Change {
    let details = Details {
        email: Email::parse("payer@example.com").ok(),
        due: Some(date(2031, 5, 20)),
        ..Details::defaults(&location())
    };
    let new =
        NewInvoice { send: true, ..NewInvoice::new(id(9), Currency::USD, details, items(cents)) };
    Invoice::create(new, &location(), &on(START)).unwrap()
}

fn cash(number: u8, cents: i64) -> Transaction {
    Transaction::new(
        id(number),
        &location(),
        Method::Cash,
        Currency::USD.of(Money(cents)),
        &on(START),
    )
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
    assert_eq!(turn(&invoice).send, Some(0));

    invoice.pending.push((id(2), Money(6_000)));
    assert_eq!(invoice.standing(today), Standing::Pending);
    assert_eq!(turn(&invoice).send, None);
    assert!(turn(&invoice).next.is_some());
}

#[test]
fn an_edit_that_changes_nothing_is_no_change() {
    let invoice = create(10_000).invoice;
    let echo =
        invoice.edit(Revision { open: Some(true), ..invoice.revision() }, &location(), &on(START));
    assert!(echo.unwrap().is_none());
}

#[derive(Clone, Debug)]
enum Step {
    Total(i64),
    Cash(i64),
    Gateway(i64),
    Toggle(usize),
    Open(bool),
    Wait(i64),
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        (0..30_000_i64).prop_map(Step::Total),
        (1..9_000_i64).prop_map(Step::Cash),
        (1..9_000_i64).prop_map(Step::Gateway),
        (0..8_usize).prop_map(Step::Toggle),
        any::<bool>().prop_map(Step::Open),
        (1..200_i64).prop_map(Step::Wait),
    ]
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn the_balance_always_equals_the_ledgers_sum(steps in prop::collection::vec(step(), 1..40)) {
        let (shop, mut now, mut total) = (location(), on(START), 10_000);
        let Change { mut invoice, entries: mut ledger, .. } = create(total);
        let mut payments: Vec<Transaction> = Vec::new();
        let linked = |payments: &[Transaction]| -> i64 {
            payments.iter().filter(|each| each.invoice.is_some()).map(|each| each.amount.0).sum()
        };

        for (number, step) in (0..).zip(steps) {
            let same = invoice.revision();
            let change = match step {
                Step::Total(cents) => {
                    let edit = invoice.edit(Revision { items: items(cents), ..same }, &shop, &now);
                    prop_assert_eq!(edit.is_err(), cents < total && cents < linked(&payments));
                    total = if edit.is_ok() { cents } else { total };
                    edit.ok().flatten()
                }
                Step::Cash(cents) | Step::Gateway(cents) => {
                    let payment = Transaction { invoice: Some(invoice.id.clone()), ..cash(number, cents) };
                    payments.push(payment.clone());
                    Some(match step {
                        Step::Cash(_) => invoice.record(&payment, &shop, &now).unwrap(),
                        _ => invoice.receive(&payment, &id(number), &shop, &now),
                    })
                }
                Step::Toggle(index) => payments.get_mut(index).and_then(|payment| {
                    let change = match payment.invoice {
                        Some(_) => invoice.unlink(payment, &shop, &now),
                        None => invoice.link(payment, &shop, &now),
                    };
                    payment.invoice = payment.invoice.take().xor(Some(invoice.id.clone()));
                    change.unwrap()
                }),
                Step::Open(open) => invoice.edit(Revision { open: Some(open), ..same }, &shop, &now).unwrap(),
                Step::Wait(hours) => {
                    now = Occasion { at: now.at + SignedDuration::from_hours(hours), ..now };
                    None
                }
            };
            if let Some(change) = change {
                invoice = change.invoice;
                ledger.extend(change.entries);
            }

            let account = &invoice.account;
            prop_assert_eq!(account.balance(), ledger.iter().map(|entry| entry.amount).sum());
            prop_assert_eq!(account.balance(), Money(total - linked(&payments)));
            prop_assert_eq!(account.progress() == Progress::Paid, linked(&payments) >= total);
            prop_assert_eq!(account, &Account::of(&ledger));
        }
        for Entry { on: day, .. } in &ledger {
            let until_then = ledger.iter().filter(|entry| entry.on <= *day);
            prop_assert_eq!(invoice.account.balance_on(*day), until_then.map(|entry| entry.amount).sum());
        }
        let stored = serde_json::to_string(&invoice).unwrap();
        prop_assert_eq!(serde_json::from_str::<Invoice>(&stored).unwrap(), invoice);
    }
}
