//! Each payment equals its allocations, its credit and what went back. Each account is the model's,
//! and each statement closes at its customer's net ageing.

use anyhow::Result;
use jiff::civil::Date;
use serde_json::Value;

use super::{Accounts, kinds};
use crate::checks::Workers;
use crate::failure::require;
use crate::http::{cents, rows};
use crate::model::Cents;
use crate::model::accounts::{Account, Ledger, Name};
use crate::setup::Installation;

impl Accounts {
    /// Of what the round has changed, and of everything once the workers have caught up.
    pub(super) async fn check_reports(
        &self,
        installation: &Installation,
        before: &Ledger,
        workers: Workers,
    ) -> Result<()> {
        let ledger = self.ledger();
        let reads_all = workers == Workers::HaveCaughtUp;
        for (name, payment) in &ledger.payments {
            if reads_all || before.payments.get(name) != Some(payment) {
                self.check_payment(installation, name).await?;
            }
        }

        let today = installation.local_time(self.merchant).date();
        let mut customers = self.live_customers();
        customers.retain(|customer| {
            reads_all || before.account(*customer, today) != ledger.account(*customer, today)
        });
        for customer in &customers {
            self.check_account(installation, *customer, today).await?;
        }
        if reads_all {
            self.check_statements(installation, &customers, today.yesterday()?).await?;
        }
        // The ageing reads the whole location, so it waits for a round that is likely to upset it.
        let has_merged = ledger.merged_into != before.merged_into;
        if reads_all || has_merged || ledger.has_unfinished_payment() {
            self.check_statements(installation, &customers, today).await?;
        }
        Ok(())
    }

    async fn check_payment(&self, installation: &Installation, name: &Name) -> Result<()> {
        let path = format!("/v2/transactions/{}", self.transactions[name]);
        let record = &self.get(installation, path).await?["transaction"];
        let shown = self.payment_view(record)?;
        let payment = &self.ledger().payments[name];
        let gone_back = payment.money.amount - payment.money.net();
        require!(
            cents(&record["auth_amount"])? == shown.allocated() + shown.unallocated + gone_back,
            WrongAccount,
            "{name} of {} is {shown:?}, and {gone_back} cents went back",
            record["auth_amount"]
        );
        require!(shown == payment.view(), WrongAccount, "{name} is {shown:?}, unlike in the list");
        Ok(())
    }

    async fn check_account(
        &self,
        installation: &Installation,
        customer: usize,
        today: Date,
    ) -> Result<()> {
        let path = format!("/v2/contacts/{}/account", self.customers[customer]);
        let answer = self.get(installation, path).await?;
        let row = &answer["account"][0];
        let shown = Account {
            owed: cents(&row["owed"])?,
            overdue: cents(&row["overdue"])?,
            credit: cents(&row["credit"])?,
            balance: cents(&row["balance"])?,
        };
        let expected = self.ledger().account(customer, today);
        require!(
            shown == expected && rows(&answer["account"])?.len() == 1,
            WrongAccount,
            "customer {customer} has {answer}, and the model expects {expected:?}"
        );
        Ok(())
    }

    /// The model knows only today's balances. An earlier day's two reports must still agree.
    async fn check_statements(
        &self,
        installation: &Installation,
        customers: &[usize],
        day: Date,
    ) -> Result<()> {
        let is_today = day == installation.local_time(self.merchant).date();
        let path = format!("/v2/reports/aging/customers?as_of={day}&page_size=1000");
        let ageing = self.get(installation, path).await?;
        for &customer in customers {
            let id = &self.customers[customer];
            let net = sum_where(&ageing["aging"], "net", ("contact_id", id))?;
            let path = format!("/v2/reports/statement?contact_id={id}&from=2031-01-01&to={day}");
            let statement = &self.get(installation, path).await?["statement"];
            let closing = sum_where(statement, "balance", ("kind", "closing_balance"))?;
            let expected =
                if is_today { self.ledger().account(customer, day).balance } else { net };
            require!(
                closing == net && net == expected,
                WrongStatement,
                "on {day}, customer {customer} has a net ageing of {net}, a statement that closes at \
                 {closing}, and must have {expected}\n{statement}"
            );
            installation.world.log.count(kinds::STATEMENT);
        }
        Ok(())
    }
}

/// Of one column, over the rows that have that value in another.
fn sum_where(report: &Value, column: &str, (key, value): (&str, &str)) -> Result<Cents> {
    let matching = rows(report)?.iter().filter(|row| row[key] == value);
    matching.map(|row| cents(&row[column])).sum()
}
