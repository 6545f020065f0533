//! Draws invoices that have or may get a schedule, and the commands that bear on their parts.

use anyhow::Result;
use jiff::ToSpan;

use super::commands::Kind;
use super::{Action, Planner};
use crate::http::NewInvoice;
use crate::model::{
    Cents, Command, Content, Door, Due, Edit, Lifecycle, Means, Part, PlannedPart, Share,
};

/// A new invoice is made when fewer than these can still be paid.
const OWED_INVOICES: usize = 2;
/// From today. Parts that start long ago reach the ageing's older buckets.
const FIRST_DAYS: [i64; 8] = [-92, -61, -31, -2, 1, 1, 1, 4];

#[derive(Clone, Copy)]
enum Choice {
    Agree,
    Remove,
    PayInCash,
    PayOnPage,
    ChangeTotal,
    Any(Kind),
}

const CHOICES: [(usize, Choice); 11] = [
    (8, Choice::Agree),
    (1, Choice::Remove),
    (10, Choice::PayInCash),
    (8, Choice::PayOnPage),
    (4, Choice::ChangeTotal),
    (8, Choice::Any(Kind::Refund)),
    (3, Choice::Any(Kind::VoidPayment)),
    (3, Choice::Any(Kind::Credit)),
    (2, Choice::Any(Kind::Edit)),
    (1, Choice::Any(Kind::StartPayment)),
    (3, Choice::Any(Kind::Resend)),
];

impl Planner<'_> {
    pub(super) async fn plan_on_schedules(&mut self, merchant: usize) -> Result<()> {
        let mut invoices = self.available_invoices();
        invoices.retain(|place| self.records.invoices[*place].takes_schedules);
        invoices.retain(|place| !self.is_left_alone(*place));
        let mut owed = invoices.clone();
        owed.retain(|place| self.records.invoices[*place].state().payable() > 0);
        let is_creating = self.has_planned(|action| matches!(action, Action::CreateInvoice(_)));
        if !is_creating && (owed.len() < OWED_INVOICES || self.random.percent(4)) {
            self.add(merchant, Action::CreateInvoice(self.invoice_for_schedules(merchant)));
            return Ok(());
        }
        let choices = if self.random.percent(80) { owed } else { invoices };
        let Some(invoice) = self.random.recent(&choices) else { return Ok(()) };
        match self.command_on_parts(invoice) {
            Some(command) => self.add_command(invoice, command).await,
            None => Ok(()),
        }
    }

    /// Every other invoice, while the reminders of a part that it has paid are still ahead.
    fn is_left_alone(&self, invoice: usize) -> bool {
        let record = &self.records.invoices[invoice];
        let today = self.installation.local_time(record.merchant).date();
        let is_paid_early = |part: &Part| part.remaining == 0 && part.due >= today;
        invoice.is_multiple_of(2) && record.state().parts().iter().any(is_paid_early)
    }

    fn invoice_for_schedules(&self, merchant: usize) -> NewInvoice {
        let content = Content { late_fee: 0, ..self.content(merchant, Door::Paya) };
        let has_plan = self.random.percent(80);
        let plan = if has_plan { self.dated_plan(merchant, content.total()) } else { Vec::new() };
        NewInvoice {
            door: Door::Paya,
            payer: self.payer(),
            content,
            lifecycle: Lifecycle::Open,
            is_sent: self.random.percent(50),
            user: None,
            plan: Some(plan),
            allows_part_payments: self.random.percent(30),
        }
    }

    fn command_on_parts(&mut self, invoice: usize) -> Option<Command> {
        let state = self.records.invoices[invoice].state();
        let first_part = state.open_parts().first().map(|(_, payable)| *payable);
        let pays_first = state.paid() == 0 && self.random.percent(35);
        let choice = if pays_first { Choice::PayInCash } else { self.random.weighted(&CHOICES) };
        Some(match choice {
            Choice::Agree => Command::Edit(Edit::Schedule(self.later_plan(invoice)?)),
            Choice::Remove if self.has_planned_dates(invoice) => return None,
            Choice::Remove => Command::Edit(Edit::Schedule(Vec::new())),
            Choice::PayInCash => {
                let amount = self.random.weighted(&[(5, first_part?), (1, 500)]);
                let payment = format!("transaction-{}", self.number());
                Command::RecordPayment { payment, amount, received: None }
            }
            Choice::PayOnPage => {
                let any = self.random.pick(&state.whole_payments())?;
                let amount = self.random.weighted(&[(1, first_part?), (1, any)]);
                let means = self.random.weighted(&[(2, Means::Card), (1, Means::Bank)]);
                Command::StartPayment { amount, means }
            }
            Choice::ChangeTotal if self.random.percent(50) => {
                Command::Edit(Edit::AddLine(self.line(0)))
            }
            Choice::ChangeTotal => {
                Command::Edit(Edit::DiscountPercent(self.random.pick(&[10, 50])?))
            }
            Choice::Any(kind) => self.command(invoice, kind)?,
        })
    }

    /// It never has the dates of the present schedule, so it is always a change.
    fn later_plan(&self, invoice: usize) -> Option<Vec<PlannedPart>> {
        let record = &self.records.invoices[invoice];
        let state = record.state();
        let sum = self.random.weighted(&[(3, state.balance()), (1, state.content.total())]);
        if sum < 100 || self.has_planned_dates(invoice) {
            return None;
        }
        let plan = self.dated_plan(record.merchant, sum);
        let Due::On(first) = plan.first()?.due else { return None };
        let is_new = plan.last()?.due != Due::On(state.content.due)
            && !state.schedule.as_ref().is_some_and(|schedule| schedule.starts_on(first));
        is_new.then_some(plan)
    }

    /// Two or three days apart, the reminders of neighbouring parts fall on the same days.
    fn dated_plan(&self, merchant: usize, sum: Cents) -> Vec<PlannedPart> {
        let today = self.installation.local_time(merchant).date();
        let mut days = FIRST_DAYS[self.random.index(FIRST_DAYS.len())];
        let shares = if self.random.percent(30) { self.amounts(sum) } else { self.proportions() };
        let mut plan = Vec::new();
        for share in shares {
            plan.push(PlannedPart { due: Due::On(today + days.days()), share });
            days += if days < -30 { 31 } else { self.random.between(1, 4) };
        }
        plan
    }

    fn amounts(&self, sum: Cents) -> Vec<Share> {
        let first = self.random.between(sum / 10, sum / 2);
        let second = self.random.between(sum / 10, sum / 3);
        [first, second, sum - first - second].map(Share::Amount).into()
    }

    /// Percentages, equal parts, or a deposit with equal parts after it.
    pub fn proportions(&self) -> Vec<Share> {
        match self.random.index(5) {
            0 => [30, 70].map(Share::Percent).into(),
            1 => [17, 33, 50].map(Share::Percent).into(),
            2 => vec![Share::Percent(25), Share::Equal, Share::Equal, Share::Equal],
            _ => vec![Share::Equal; self.random.weighted(&[(3, 3), (1, 6)])],
        }
    }
}
