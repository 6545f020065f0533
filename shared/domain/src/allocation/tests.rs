use jiff::Timestamp;
use jiff::civil::{Date, date};
use proptest::prelude::*;

use super::*;
use crate::customer_statement::Customer;
use crate::ids::Id;

const DAY: Date = date(2031, 3, 1);

fn invoice(number: u8) -> InvoiceId {
    InvoiceId::from_bytes([number; 12])
}

fn refund(number: u8) -> Reversal {
    let id = TransactionId::from_bytes([number; 12]);
    Reversal { state: State::Done, ..Reversal::new(id, Kind::Refund, Money::ZERO, Timestamp::MIN) }
}

fn post_all(split: &mut Split) {
    while let Some(next) = split.next_move() {
        split.post(&next);
    }
}

/// Its moves are still queued.
fn payment(amount: i64, shares: &[i64]) -> Split {
    let customer = Customer::Name("Acme".into());
    let mut split = Split {
        since: DAY,
        has_receipt: true,
        label: Label { customer, customer_name: None, number: None, title: None },
        closed_labels: Vec::new(),
        posted: Vec::new(),
        credit: Vec::new(),
        queue: Vec::new(),
        taken_back: Vec::new(),
    };
    split.add_credit(DAY, MovementKind::Payment, Money(amount));
    for (number, share) in (1..).zip(shares) {
        split.plan(Move::of_credit(invoice(number), Money(*share), DAY));
    }
    split
}

fn shares(split: &Split) -> Vec<i64> {
    (1..=3).map(|number| share_in(&split.planned(), &invoice(number)).0).collect()
}

#[test]
fn a_refund_takes_credit_then_what_is_overpaid_then_the_latest_allocation() {
    let overpaid = [Allocation { invoice: invoice(1), amount: Money(30) }];
    let cases = [(50, [100, 100, 100]), (70, [80, 100, 100]), (200, [70, 80, 0]), (350, [0, 0, 0])];
    for (refunded, left) in cases {
        let mut split = payment(350, &[100, 100, 100]);
        split.take_back(&refund(9), Money(refunded), DAY, &overpaid);
        assert_eq!(shares(&split), left);
        assert_eq!(split.free_credit(), Money::ZERO);
    }
}

#[test]
fn a_move_that_was_left_out_is_not_taken_back() {
    let mut split = payment(100, &[100]);
    split.take_back(&refund(9), Money(60), DAY, &[]);
    split.next_move();
    post_all(&mut split);
    assert_eq!(split.posted, []);
    assert_eq!(split.credit_on(DAY), Money(40));
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn money_that_comes_back_returns_to_where_it_was(
        shares_before in proptest::collection::vec(1..500_i64, 3),
        credit in 0..200_i64,
        percent in 1..=100_i64,
        is_posted_first: bool,
    ) {
        let amount = shares_before.iter().sum::<i64>() + credit;
        let refunded = Money((amount * percent / 100).max(1));
        let mut split = payment(amount, &shares_before);
        if is_posted_first {
            post_all(&mut split);
        }

        split.take_back(&refund(9), refunded, DAY, &[]);
        post_all(&mut split);
        let allocated = Money(shares(&split).iter().sum());
        prop_assert!(split.credit_on(DAY) >= Money::ZERO);
        prop_assert_eq!(allocated + split.credit_on(DAY) + refunded, Money(amount));

        split.give_back(&refund(9), refunded, DAY);
        post_all(&mut split);
        prop_assert_eq!(shares(&split), shares_before);
        prop_assert_eq!(split.credit_on(DAY), Money(credit));
    }
}
