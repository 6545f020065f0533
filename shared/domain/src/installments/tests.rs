use jiff::civil::date;
use proptest::prelude::*;

use super::*;
use crate::money::Currency;
use crate::refusal::{Field, InstallmentField, Refusal};
use crate::testing::{dec, seeded};

const ISSUED: Date = date(2031, 5, 1);

fn plan(shares: &[Share]) -> Plan {
    let part = |(place, share): (u16, &Share)| PlannedPart {
        due: PartDue::DaysAfter(place * 30),
        share: *share,
        is_deposit: false,
    };
    Plan((0..).zip(shares).map(part).collect())
}

fn percent(text: &str) -> Share {
    Share::Percent(dec(text))
}

fn cents(total: i64, shares: &[Share]) -> Vec<i64> {
    let total = Currency::USD.of(Money(total));
    assert_eq!(plan(shares).problems(total, ISSUED, &[]), []);
    plan(shares).amounts(total).into_iter().map(|amount| amount.0).collect()
}

#[test]
fn the_odd_cent_goes_to_the_last_share() {
    assert_eq!(cents(10_000, &[Share::Rest; 3]), [3_333, 3_333, 3_334]);
    assert_eq!(cents(10_001, &[percent("50"); 2]), [5_000, 5_001]);
    assert_eq!(cents(9_999, &[percent("30"), percent("70")]), [2_999, 7_000]);
    assert_eq!(cents(9_999, &[percent("30"), Share::Amount(Money(6_999))]), [3_000, 6_999]);
    let deposit = Share::Amount(Money(1_000));
    assert_eq!(cents(10_001, &[deposit, Share::Rest, Share::Rest]), [1_000, 4_500, 4_501]);
}

#[test]
fn equal_percentages_that_were_rounded_are_equal_parts() {
    for third in ["33.33", "33.333333"] {
        assert_eq!(cents(100_000, &[percent(third); 3]), [33_333, 33_333, 33_334]);
    }
    assert_eq!(cents(60_000, &[percent("16.67"); 6]), [10_000; 6]);
    let problems = plan(&[percent("33"); 3]).problems(Currency::USD.of(Money(100)), ISSUED, &[]);
    let in_last_row = Field::Installment(2, InstallmentField::Percent);
    assert_eq!(problems, [Refusal::PercentsDoNotAddUp(dec("99")).at(in_last_row)]);
}

#[test]
fn a_total_that_is_too_small_for_its_parts_is_refused() {
    let problems = plan(&[Share::Rest; 3]).problems(Currency::USD.of(Money(2)), ISSUED, &[]);
    assert_eq!(problems[0], Refusal::PartEmpty.at(Field::Installment(0, InstallmentField::Amount)));
}

fn share() -> impl Strategy<Value = Share> {
    prop_oneof![
        Just(Share::Rest),
        (0..50_000_i64).prop_map(|cents| Share::Amount(Money(cents))),
        (0..10_000_i64).prop_map(|points| Share::Percent(rust_decimal::Decimal::new(points, 2))),
    ]
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn any_plan_comes_to_any_total(shares in prop::collection::vec(share(), 1..26), total in 0..200_000_i64) {
        let amounts = plan(&shares).amounts(Currency::USD.of(Money(total)));
        prop_assert_eq!(amounts.iter().copied().sum::<Money>(), Money(total));
        prop_assert!(amounts.iter().all(|amount| *amount >= Money::ZERO));
    }
}
