//! Checks that some order of a round's calls explains both their answers and the accounts after them.

use std::fmt::Write;

use anyhow::Result;

use super::{Accounts, Activity, kinds};
use crate::checks::Workers;
use crate::failure::{Failure, require};
use crate::log::Log;
use crate::model::accounts::{Call, Card, Command, Found, Ledger, Surroundings, View, search};
use crate::model::{Answer, Progress, ReversalKind};
use crate::setup::Installation;
use crate::stripe::gateway_payment;

const LONG_LIST_INVOICES: usize = 30;

impl Accounts {
    /// Also brings the candidates up to date.
    pub async fn check_round(
        &mut self,
        installation: &Installation,
        activity: Activity,
        has_worker_run: bool,
        workers: Workers,
    ) -> Result<()> {
        let log = &installation.world.log;
        let calls = &activity.calls;
        self.cards.extend(activity.cards.clone());
        let surroundings = self.surroundings(installation, &activity, has_worker_run);
        let has_work = |ledger: &Ledger| !ledger.after_steps(&surroundings).is_empty();
        let may_have_changed = !calls.is_empty() || self.candidates.iter().any(has_work);
        if !std::mem::take(&mut self.has_news) && !may_have_changed && workers == Workers::MayLag {
            return Ok(());
        }

        let before = self.ledger().clone();
        let reminded = Vec::from_iter(self.reminded.iter().map(|(invoice, _)| *invoice));
        let found = search(&self.candidates, calls, &reminded, &surroundings);
        let story = tell(calls, &found, log)?;
        let seen = self.read_view(installation).await?;
        self.keep_fitting(&found, &seen, calls, &story)?;
        self.check_reminders(&found, &story)?;
        self.check_finished(&before, calls, &story)?;
        if workers == Workers::HaveCaughtUp {
            self.candidates.retain(|ledger| !has_work(ledger));
            require!(!self.candidates.is_empty(), WorkLeftUndone, "on the accounts: {seen:?}");
        }
        self.check_messages(workers)?;
        self.check_reports(installation, &before, workers).await?;
        count_kinds(&before, self.ledger(), calls, log);
        Ok(())
    }

    pub(super) fn surroundings(
        &self,
        installation: &Installation,
        activity: &Activity,
        has_worker_run: bool,
    ) -> Surroundings {
        let now = installation.local_time(self.merchant);
        let books = installation.world.stripe.books();
        let cards = self.cards.iter().map(|(id, invoice)| Card {
            invoice: *invoice,
            at_stripe: gateway_payment(&books, id, activity.cards.contains_key(id)),
        });
        Surroundings { now, cards: cards.collect(), has_worker_run }
    }

    fn keep_fitting(
        &mut self,
        found: &Found,
        seen: &View,
        calls: &[Call],
        story: &str,
    ) -> Result<()> {
        let fitting = found.endings.iter().filter(|ending| ending.view() == *seen);
        let fitting = Vec::from_iter(fitting.map(|ending| Ledger::clone(ending)));
        if !fitting.is_empty() {
            self.candidates = fitting;
            return Ok(());
        }
        let differences = found.endings.iter().map(|ending| ending.view().differences(seen));
        let (failure, detail) = match differences.min_by_key(Vec::len) {
            Some(lines) => (
                Failure::WrongAccount,
                format!("The nearest order differs in\n{}", lines.join("\n")),
            ),
            None => {
                let changes = self.ledger().view().differences(seen).join("\n");
                (
                    Failure::WrongAnswer,
                    format!("No order gives all of these answers. The round changed\n{changes}"),
                )
            }
        };
        let applied = calls.iter().filter(|call| applies_credit(call) && is_accepted(call)).count();
        let is_spent_twice = applied > 1 && seen.has_money_twice();
        let failure = if is_spent_twice { Failure::CreditSpentTwice } else { failure };
        Err(failure.because(format!("{story}\n{detail}")))
    }

    fn check_reminders(&mut self, found: &Found, story: &str) -> Result<()> {
        for (invoice, recipient) in std::mem::take(&mut self.reminded) {
            let ledger = self.ledger();
            let customer = ledger.survivor(ledger.invoices[invoice].customer);
            require!(
                found.allows_reminder(invoice) && ledger.survivor(recipient) == customer,
                UnexpectedReminder,
                "{story}\nCustomer {recipient} was reminded of invoice {invoice}, {:?}",
                ledger.invoices[invoice]
            );
        }
        Ok(())
    }

    /// Without a fault, all of a payment's steps are stored before the request is answered.
    fn check_finished(&mut self, before: &Ledger, calls: &[Call], story: &str) -> Result<()> {
        if before.has_unfinished_payment() || calls.iter().any(|call| call.is_disturbed) {
            return Ok(());
        }
        self.candidates.retain(|ledger| !ledger.has_unfinished_payment());
        require!(!self.candidates.is_empty(), WorkLeftUndone, "{story}\nA payment has steps left.");
        Ok(())
    }
}

/// Logs each call with its answer and the model's, and returns those lines.
fn tell(calls: &[Call], found: &Found, log: &Log) -> Result<String> {
    let mut story = String::from("on the accounts");
    for (call, predictions) in calls.iter().zip(&found.predictions) {
        let predictions = Vec::from_iter(predictions.iter().map(ToString::to_string));
        let line = format!(
            "#{} {:?}: {}; the model expects: {}",
            call.operation,
            call.command,
            call.answer,
            predictions.join(", or ")
        );
        write!(story, "\n{line}")?;
        log.line(line);
    }
    Ok(story)
}

fn applies_credit(call: &Call) -> bool {
    matches!(call.command, Command::ApplyCredit { .. })
}

fn is_accepted(call: &Call) -> bool {
    matches!(call.answer, Answer::Accepted)
}

fn count_kinds(before: &Ledger, after: &Ledger, calls: &[Call], log: &Log) {
    let applying = Vec::from_iter(calls.iter().filter(|call| applies_credit(call)));
    if applying.len() > 1 && applying.into_iter().any(is_accepted) {
        log.count(kinds::CREDIT_RACE);
    }
    if after.is_merging() && !before.is_merging() {
        log.count("accounts: merges that outlasted their round");
    }
    for (name, payment) in &after.payments {
        let earlier = before.payments.get(name);
        if payment.is_unfinished() && !earlier.is_some_and(|earlier| earlier.is_unfinished()) {
            log.count("accounts: payments whose steps outlasted their round");
        }
        let invoices_before = earlier.map_or(0, |earlier| earlier.shares.len());
        if invoices_before < LONG_LIST_INVOICES && payment.shares.len() >= LONG_LIST_INVOICES {
            log.count(kinds::LONG_LIST);
        }
        let Some(earlier) = earlier.filter(|earlier| earlier.was_spent) else { continue };
        if payment.view().allocated() >= earlier.view().allocated() {
            continue;
        }
        for (name, reversal) in &payment.money.reversals {
            let is_new = earlier.money.reversals.get(name) != Some(reversal);
            match reversal.kind {
                _ if !is_new || reversal.progress != Progress::Done => {}
                ReversalKind::Refund => log.count(kinds::SPENT_THEN_REFUNDED),
                ReversalKind::Dispute => log.count(kinds::SPENT_THEN_DISPUTED),
                _ => {}
            }
        }
    }
}
