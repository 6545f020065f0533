//! Draws closings and reopenings of the books, each with a backdated payment that races it.

use std::time::Duration;

use anyhow::Result;
use jiff::civil::Date;

use super::{Action, Operation, Planner};
use crate::model::Command;

/// Some payments start before the closing, most while it runs, and some after its answer.
const LATEST_PAYMENT_MILLISECONDS: usize = 150;

impl Planner<'_> {
    /// Today always stays open, so a closing decides only about what is backdated.
    pub(super) async fn plan_closing(&mut self, merchant: usize) -> Result<()> {
        let is_own_closing = |operation: &Operation| {
            operation.caller.merchant == merchant
                && matches!(operation.action, Action::CloseBooks { .. })
        };
        if self.planned.iter().any(is_own_closing) {
            return Ok(());
        }
        let before = self.records.closed_through(merchant);
        let yesterday = self.day_within(merchant, -1, -1);
        let reopens = before == Some(yesterday) || (before.is_some() && self.random.percent(25));
        let through = if reopens {
            self.random.percent(70).then(|| self.day_within(merchant, -4, -2))
        } else {
            Some(yesterday)
        };
        self.add(merchant, Action::CloseBooks { through });
        self.plan_racing_payment(merchant, yesterday).await
    }

    /// It goes to the process that the closing does not go to, whose cache knows nothing of it.
    async fn plan_racing_payment(&mut self, merchant: usize, day: Date) -> Result<()> {
        let mut invoices = self.available_invoices();
        invoices.retain(|place| self.records.invoices[*place].merchant == merchant);
        let Some(invoice) = self.random.recent(&invoices) else { return Ok(()) };
        let payment = format!("transaction-{}", self.number());
        let amount = self.tens_of_dollars(2);
        self.add_command(invoice, Command::RecordPayment { payment, amount, received: Some(day) })
            .await?;
        if let [.., closing, payment] = &mut self.planned[..] {
            payment.caller.process = 1 - closing.caller.process;
            payment.delay =
                Duration::from_millis(self.random.index(LATEST_PAYMENT_MILLISECONDS) as u64);
        }
        Ok(())
    }
}
