//! The model's schedule: which part a balance lies on, written without the product's code.

use jiff::civil::Date;

use super::sums::Cents;

#[derive(Clone, Copy, Debug)]
pub enum Share {
    Amount(Cents),
    Percent(i64),
    /// Of what the others leave. These come last.
    Equal,
}

pub type Plan = Vec<(Date, Share)>;

/// As it was agreed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    /// The first is what had been paid by then.
    parts: Vec<(Date, Cents)>,
    /// The late fee that its amounts hold.
    fee_included: Cents,
}

/// An invoice's figures at one time.
#[derive(Clone, Copy, Default)]
pub struct Standing {
    pub owed: Cents,
    pub paid: Cents,
    pub fee: Cents,
}

impl Schedule {
    /// On what is owed. Shares are rounded down, and the last gets the odd cents.
    pub fn agreed(plan: &Plan, standing: Standing, today: Date) -> Self {
        let mut parts = vec![(today.min(plan[0].0), standing.paid)];
        let mut left = standing.owed;
        let mut equal_share = None;
        for (place, (due, share)) in plan.iter().enumerate() {
            let parts_left = (plan.len() - place) as Cents;
            let amount = match share {
                _ if parts_left == 1 => left,
                Share::Amount(amount) => *amount,
                Share::Percent(percent) => standing.owed * percent / 100,
                Share::Equal => *equal_share.get_or_insert(left / parts_left),
            };
            parts.push((*due, amount));
            left -= amount;
        }
        Self { parts, fee_included: standing.fee }
    }

    /// The invoice's due date is that of the last part.
    pub fn ending_on(mut self, due: Date) -> Self {
        self.parts.last_mut().unwrap().0 = due;
        self
    }

    /// Money fills the parts from the first. The last takes what the others do not hold.
    pub fn owed_by_date(&self, standing: Standing, fee_day: Option<Date>) -> Vec<(Date, Cents)> {
        let mut parts = self.parts.clone();
        parts.drain(..usize::from(parts[0].1 == 0));
        let last_overdue = parts.iter().rposition(|(due, _)| Some(*due) < fee_day).unwrap_or(0);
        parts[last_overdue].1 += (standing.fee - self.fee_included).max(0);

        let mut money = standing.paid.max(0);
        let mut owed = standing.owed;
        for (_, amount) in &mut parts {
            let paid = money.min(*amount);
            *amount = owed.min(*amount - paid);
            money -= paid;
            owed -= *amount;
        }
        parts.last_mut().unwrap().1 += owed;
        parts
    }
}
