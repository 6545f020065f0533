//! What follows from an invoice's parts: their sum, what is due now, and the ageing.

use std::collections::BTreeSet;

use anyhow::Result;
use serde_json::Value;

use super::Checker;
use crate::failure::require;
use crate::http::{Request, cents, rows};
use crate::kinds;
use crate::model::{Answer, Call, Cents, Command, Edit, Figures, Invoice, Part};

const BUCKETS: [&str; 5] = ["current", "days_1_30", "days_31_60", "days_61_90", "days_over_90"];

/// This needs no model.
pub(super) fn check_sum_of_parts(figures: &Figures, story: &str) -> Result<()> {
    let sum: Cents = figures.parts.iter().map(|part| part.remaining).sum();
    let is_right = figures.parts.is_empty() || sum == figures.remaining;
    require!(is_right, WrongParts, "{story}\nThey do not add up to the balance: {figures:?}");
    Ok(())
}

impl Checker<'_> {
    pub(super) fn check_due_now(&self, place: usize, shown: &Value) -> Result<()> {
        let record = &self.records.invoices[place];
        let state = record.state();
        let due_now = state.due_now(self.installation.local_time(record.merchant).date());
        let next_due = state.open_parts().first().map_or(state.content.due, |(due, _)| *due);
        let seen = (cents(&shown["amount_due_now"])?, &shown["next_due_date"]);
        require!(
            seen.0 == due_now && *seen.1 == next_due.to_string(),
            WrongParts,
            "invoice {place} has {seen:?} due next, not {due_now} from {next_due}: {:?}",
            state.view()
        );
        Ok(())
    }

    /// Each of these invoices has a customer of its own, and so its own row.
    pub(super) async fn check_ageing(&self, invoices: &BTreeSet<usize>) -> Result<()> {
        let merchant_of = |place: &usize| self.records.invoices[*place].merchant;
        for merchant in BTreeSet::from_iter(invoices.iter().map(merchant_of)) {
            let today = self.installation.local_time(merchant).date();
            let path = format!("/v2/reports/aging/customers?as_of={today}&page_size=1000");
            let account = &self.installation.merchants[merchant];
            let report = self.installation.fetch(account, Request::get(path)).await?;
            for place in invoices.iter().filter(|place| merchant_of(place) == merchant) {
                let state = self.records.invoices[*place].state();
                let seen = buckets_of(&state.payer, &report)?;
                let expected = state.ageing(today);
                require!(
                    seen == expected,
                    WrongAgeing,
                    "on {today}, invoice {place} is aged as {seen:?}, not {expected:?}: {:?}",
                    state.view()
                );
                if expected.iter().filter(|owed| **owed > 0).count() > 1 {
                    self.installation.world.log.count(kinds::AGED_IN_SEVERAL_BUCKETS);
                }
            }
        }
        Ok(())
    }

    pub(super) fn count_schedule_kinds(
        &self,
        place: usize,
        before: &BTreeSet<Invoice>,
        calls: &[Call],
    ) {
        let record = &self.records.invoices[place];
        let (Some(old), new) = (before.first(), record.state()) else { return };
        let Some(schedule) = &new.schedule else { return };
        let count_if = |has_happened: bool, kind: &str| {
            if has_happened {
                self.installation.world.log.count(kind);
            }
        };
        let taken = calls.iter().filter(|call| matches!(call.answer, Answer::Accepted));
        let taken = Vec::from_iter(taken.map(|call| &call.command));
        let is_agreed =
            taken.iter().any(|command| matches!(command, Command::Edit(Edit::Schedule(_))));
        count_if(is_agreed && schedule.has_paid_earlier(), kinds::SCHEDULED_ON_BALANCE);

        let is_part = |command: &&Command| matches!(command, Command::StartPayment { amount, .. } if *amount < old.payable());
        count_if(!old.allows_part_payments && taken.iter().any(is_part), kinds::PART_PAID_ON_PAGE);

        let is_kept = old.schedule == new.schedule;
        let open =
            |invoice: &Invoice| invoice.parts().iter().filter(|part| part.remaining > 0).count();
        count_if(is_kept && new.paid() < old.paid() && open(new) > open(old), kinds::PART_REOPENED);
        let sum = |parts: Vec<Part>| parts.iter().map(|part| part.amount).sum::<Cents>();
        let is_resized = new.paid() == old.paid() && sum(new.parts()) != sum(old.parts());
        count_if(is_kept && is_resized, kinds::PARTS_RESIZED);
        count_if(new.reminders_sent.len() > old.reminders_sent.len(), kinds::PART_REMINDED);

        let now = self.installation.local_time(record.merchant);
        let must_spare = |invoice: &Invoice| invoice.must_spare_paid_part(now);
        let is_spared = before.iter().any(must_spare) && !record.candidates.iter().any(must_spare);
        count_if(is_kept && new.paid() == old.paid() && is_spared, kinds::PAID_PART_SPARED);
    }
}

fn buckets_of(payer: &str, report: &Value) -> Result<[Cents; 5]> {
    let mut buckets = [0; 5];
    for row in rows(&report["aging"])?.iter().filter(|row| row["email"] == payer) {
        for (owed, name) in buckets.iter_mut().zip(BUCKETS) {
            *owed += cents(&row[name])?;
        }
    }
    Ok(buckets)
}
