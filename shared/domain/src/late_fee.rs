//! What being late costs: a fixed amount, a percentage or both, once or each month.

use jiff::Span;
use jiff::civil::Date;
use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};

use crate::calendar::add_days;
use crate::language::Language;
use crate::money::{Currency, Money};
use crate::terms::Terms;

/// The shortest month.
const DAYS_BETWEEN_FEES: i16 = 28;

/// One time that a fee was charged. Its amount follows from the invoice's terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LateFeeCharge {
    pub day: Date,
    /// What was owed then, without earlier fees.
    pub overdue: Money,
}

impl Terms {
    pub fn has_late_fee(&self) -> bool {
        self.late_fee.is_some() || self.late_fee_rate.is_some()
    }

    pub fn has_late_fee_of(&self, other: &Self) -> bool {
        self.late_fee_parts() == other.late_fee_parts()
    }

    /// Whether no part of its late fee is more than the other's.
    pub fn has_late_fee_within(&self, other: &Self) -> bool {
        self.late_fee <= other.late_fee
            && self.late_fee_rate <= other.late_fee_rate
            && self.late_fee_monthly <= other.late_fee_monthly
    }

    fn late_fee_parts(&self) -> (Option<Money>, Option<Decimal>, bool) {
        (self.late_fee, self.late_fee_rate, self.late_fee_monthly)
    }

    /// Halves of the minor unit go up.
    pub fn late_fee_on(&self, overdue: Money) -> Money {
        let share = Decimal::from(overdue.0) * self.late_fee_rate.unwrap_or_default();
        let share = (share / Decimal::ONE_HUNDRED)
            .round_dp_with_strategy(0, RoundingStrategy::MidpointAwayFromZero);
        self.late_fee.unwrap_or_default() + Money(share.to_i64().unwrap_or_default())
    }

    /// The sentence that tells the payer of the fee. `None` if there is none.
    pub fn late_fee_warning(
        &self,
        currency: Currency,
        has_schedule: bool,
        language: Language,
    ) -> Option<String> {
        let fixed = self.late_fee.map(|fee| language.amount(currency.of(fee)));
        let share = self
            .late_fee_rate
            .map(|rate| language.say("late_fee.share", &[&language.percent(rate)]));
        let fee = match (fixed, share) {
            (Some(fixed), Some(share)) => language.say("late_fee.both", &[&fixed, &share]),
            (fixed, share) => fixed.or(share)?,
        };
        let key = match (has_schedule, self.late_fee_monthly) {
            (false, false) => "late_fee.warning",
            (false, true) => "late_fee.monthly",
            (true, false) => "late_fee.part",
            (true, true) => "late_fee.part_monthly",
        };
        Some(language.say(key, &[&fee]))
    }
}

/// The day of the monthly fee that follows one of `last`. Months count from the first late day, so
/// that the 31st survives February. After a fee that came late, the next waits four weeks.
pub fn next_monthly_fee(due: Date, last: Date) -> Option<Date> {
    let first = add_days(due, 1);
    let months_between = i32::from(last.year() - first.year()) * 12 - 12;
    let mut days = (months_between.max(0)..)
        .map_while(|months| first.checked_add(Span::new().try_months(months).ok()?).ok());
    Some(days.find(|day| *day > last)?.max(add_days(last, DAYS_BETWEEN_FEES)))
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn a_percentage_is_rounded_half_up_and_added_to_the_fixed_amount() {
        let late_fee_rate = Some(Decimal::new(15, 1));
        let terms = Terms { late_fee: Some(Money(500)), late_fee_rate, ..Terms::default() };
        assert_eq!(terms.late_fee_on(Money(100)), Money(502));
        assert_eq!(terms.late_fee_on(Money(99)), Money(501));
    }

    #[test]
    fn monthly_fees_keep_their_day_and_are_at_least_four_weeks_apart() {
        let due = date(2031, 1, 30);
        assert_eq!(next_monthly_fee(due, date(2031, 1, 31)), Some(date(2031, 2, 28)));
        assert_eq!(next_monthly_fee(due, date(2031, 2, 28)), Some(date(2031, 3, 31)));
        assert_eq!(next_monthly_fee(due, date(2031, 2, 20)), Some(date(2031, 3, 20)));
        assert_eq!(next_monthly_fee(due, date(2033, 12, 31)), Some(date(2034, 1, 31)));
    }
}
