//! Steps that give invoices schedules. Each gives `None` if it was refused, or had nothing to act on.

use jiff::ToSpan;
use jiff::civil::Date;

use super::history::{History, KnownInvoice};
use super::parts::{Plan, Schedule, Share, Standing};
use super::sums::{Cents, written};
use crate::support::*;

/// So that no part is for nothing.
const LEAST_OWED: Cents = 100;

pub fn installments(plan: &Plan) -> Value {
    let row = |(due, share): &(_, Share)| match share {
        Share::Amount(amount) => json!({"due_date": due, "amount": written(*amount)}),
        Share::Percent(percent) => json!({"due_date": due, "percent": percent.to_string()}),
        Share::Equal => json!({"due_date": due}),
    };
    plan.iter().map(row).collect()
}

impl History {
    /// It has amounts only if what they must add up to is known.
    pub fn some_plan(&mut self, owed: Option<Cents>) -> Plan {
        let shares = match (self.dice.u8(..4), owed) {
            (0, Some(owed)) => {
                let first = self.dice.i64(1..owed);
                vec![Share::Amount(first), Share::Amount(owed - first)]
            }
            (1, _) => [20, 35, 45].map(Share::Percent).into(),
            (2, _) => vec![Share::Percent(30), Share::Equal, Share::Equal],
            _ => vec![Share::Equal; self.dice.usize(3..7)],
        };
        let mut due = self.day_within(-70, 3);
        let mut plan = Plan::new();
        for share in shares {
            plan.push((due, share));
            due += self.dice.i64(1..35).days();
        }
        plan
    }

    pub async fn agree_schedule(&mut self) -> Option<()> {
        self.agree(|known| known.schedule.is_none()).await
    }

    pub async fn agree_schedule_after_payment(&mut self) -> Option<()> {
        self.agree(|known| known.amount("paid_amount") > 0).await
    }

    pub async fn change_schedule(&mut self) -> Option<()> {
        self.agree(|known| known.schedule.is_some()).await
    }

    async fn agree(&mut self, is_wanted: impl Fn(&KnownInvoice) -> bool) -> Option<()> {
        let is_owed = |known: &KnownInvoice| known.amount("remaining_balance") >= LEAST_OWED;
        let place =
            self.pick_invoice(|known| known.is("open") && is_owed(known) && is_wanted(known))?;
        let standing = Standing {
            owed: self.invoices[place].amount("remaining_balance"),
            paid: self.model.paid_on(place, Date::MAX),
            fee: self.invoices[place].amount("late_fee_charged"),
        };
        let plan = self.some_plan(Some(standing.owed));
        // A row that repeats a paid part would make it a plan for the whole invoice.
        if self.invoices[place].record["installments"][0]["due_date"] == json!(plan[0].0) {
            return None;
        }
        let schedule = Schedule::agreed(&plan, standing, self.today());
        self.set_schedule(place, installments(&plan), Some(schedule)).await
    }

    pub async fn remove_schedule(&mut self) -> Option<()> {
        let place = self.pick_invoice(|known| known.counts() && known.schedule.is_some())?;
        self.set_schedule(place, json!([]), None).await
    }

    async fn set_schedule(
        &mut self,
        place: usize,
        rows: Value,
        schedule: Option<Schedule>,
    ) -> Option<()> {
        let reply = self.invoices[place].bill.edit(json!({"installments": rows})).await;
        let request = format!("give invoice {place} the parts {rows}");
        if self.outcome(request, reply, &[self.today()]).is_none() {
            if !self.is_closed(self.today()) {
                self.report(format!("invoice {place} does not take the parts {rows}"));
            }
            return None;
        }
        self.invoices[place].schedule = schedule;
        self.read_again(place, self.today()).await;
        Some(())
    }
}
