//! Checks that some order of a round's calls explains both their answers and the invoice after them.

use std::collections::BTreeSet;
use std::fmt::Write;

use anyhow::Result;
use serde_json::Value;

use super::schedules::check_sum_of_parts;
use super::{Checker, Workers};
use crate::failure::{Failure, require};
use crate::http::{Request, invoice_view, text};
use crate::model::{
    Answer, Call, Command, Figures, Invoice, Search, Situation, View, has_none_missing,
    has_none_too_many,
};
use crate::stripe::gateway_payment;

/// How many of the model's states a failure shows.
const SHOWN: usize = 4;

impl Checker<'_> {
    pub(super) async fn check_invoice(&mut self, place: usize, has_news: bool) -> Result<()> {
        let calls = self.outcome.calls.remove(&place).unwrap_or_default();
        let situation = self.situation(place);
        let before = self.records.invoices[place].candidates.clone();
        let has_work = || before.iter().any(|invoice| !invoice.steps(&situation).is_empty());
        let may_have_changed = !calls.is_empty() || (self.outcome.has_worker_run && has_work());
        if !has_news && !may_have_changed && self.workers == Workers::MayLag {
            return Ok(());
        }

        let is_contested = calls.len() > 1 || self.outcome.has_worker_run;
        let found =
            Search { calls: &calls, situation: &situation, is_contested }.starting_from(&before);
        let mut story = format!("invoice {place}\nBefore the round:{}", show_views(&before));
        for (call, predictions) in calls.iter().zip(&found.predictions) {
            let predictions = Vec::from_iter(predictions.iter().map(ToString::to_string));
            let line =
                format!("{}; the model expects: {}", describe(call), predictions.join(", or "));
            write!(story, "\n{line}")?;
            self.installation.world.log.line(line);
        }
        if calls.iter().filter(|call| is_accepted_edit(call)).count() > 1 {
            self.installation.world.log.count("invoices edited by several at once");
        }

        let shown = self.read_invoice(place).await?;
        let seen =
            invoice_view(shown.as_ref(), self.records.invoices[place].reminders_sent.clone())?;
        if let Some(figures) = &seen.figures {
            check_sum_of_parts(figures, &story)?;
        }
        let booked = seen.figures.as_ref().map_or(&[][..], |figures| &figures.gateway_payments);
        require!(
            booked.windows(2).all(|pair| pair[0] != pair[1]),
            PaymentBookedTwice,
            "{story}\nIt has {booked:?}."
        );
        let is_let_in = |call: &Call| {
            call.is_by_stranger && matches!(call.answer, Answer::Accepted | Answer::Shown(_))
        };
        require!(!calls.iter().any(is_let_in), Leak, "{story}");
        require!(
            !found.endings.is_empty(),
            WrongAnswer,
            "{story}\nNo order gives all of these answers."
        );

        let (fitting, others): (BTreeSet<_>, _) =
            found.endings.into_iter().partition(|ending| ending.view() == seen);
        if fitting.is_empty() {
            let detail = format!(
                "{story}\nThe model allows:{}\nThe product shows:\n  {seen:?}",
                show_views(&others)
            );
            return Err(name_difference(&others, &seen, &calls).because(detail));
        }
        if seen.figures.is_some_and(|figures| figures.fee > 0)
            && before.iter().all(|invoice| invoice.fee() == 0)
        {
            self.installation.world.log.count("late fees charged");
        }
        self.records.invoices[place].candidates = fitting;
        if let Some(shown) = &shown {
            self.check_due_now(place, shown)?;
        }
        self.check_messages(place, &situation)?;
        self.count_schedule_kinds(place, &before, &calls);
        Ok(())
    }

    fn situation(&self, place: usize) -> Situation {
        let record = &self.records.invoices[place];
        let books = self.installation.world.stripe.books();
        let at_gateway = record
            .gateway_payments
            .iter()
            .map(|id| gateway_payment(&books, id, self.outcome.gateway_payments.contains_key(id)));
        Situation {
            now: self.installation.local_time(record.merchant),
            locks_issued: self.installation.merchants[record.merchant].locks_issued,
            at_gateway: at_gateway.collect(),
        }
    }

    /// Also learns the ids of its payments at Stripe.
    async fn read_invoice(&mut self, place: usize) -> Result<Option<Value>> {
        let record = &self.records.invoices[place];
        let expand = if record.gateway_payments.is_empty() { "" } else { "?expand=transactions" };
        let request = Request::get(format!("/v2/quickinvoices/{}{expand}", record.id));
        let answer =
            self.installation.find(&self.installation.merchants[record.merchant], request).await?;
        let shown = answer.as_ref().map(|answer| &answer["quickinvoice"]);
        for row in shown.and_then(|shown| shown["transactions"].as_array()).into_iter().flatten() {
            if row["previous_transaction_id"].is_null() && row["gateway_payment_id"].is_string() {
                self.records
                    .transactions
                    .insert(text(&row["gateway_payment_id"]), text(&row["id"]));
            }
        }
        Ok(shown.cloned())
    }

    /// Keeps the candidates that explain the messages. Once the workers have caught up, none may be
    /// missing, and counting starts afresh.
    fn check_messages(&mut self, place: usize, situation: &Situation) -> Result<()> {
        let record = &mut self.records.invoices[place];
        let received = record.messages.clone();
        let example = record.state().clone();
        let detail = || {
            format!(
                "invoice {place} got {received:?}, and the model expects {:?}",
                example.messages
            )
        };
        record.candidates.retain(|invoice| has_none_too_many(&invoice.messages, &received));
        require!(!record.candidates.is_empty(), UnexpectedMessage, "{}", detail());
        if self.workers == Workers::MayLag {
            return Ok(());
        }
        record.candidates.retain(|invoice| invoice.steps(situation).is_empty());
        require!(
            !record.candidates.is_empty(),
            WorkLeftUndone,
            "invoice {place}: {:?}",
            example.steps(situation)
        );
        record.candidates.retain(|invoice| has_none_missing(&invoice.messages, &received));
        require!(!record.candidates.is_empty(), MissingMessage, "{}", detail());
        record.messages.clear();
        record.update_candidates(|invoice| invoice.messages.clear());
        Ok(())
    }
}

fn is_accepted_edit(call: &Call) -> bool {
    matches!((&call.command, &call.answer), (Command::Edit(_), Answer::Accepted))
}

fn name_difference(allowed: &BTreeSet<Invoice>, seen: &View, calls: &[Call]) -> Failure {
    let views = Vec::from_iter(allowed.iter().map(Invoice::view));
    let same_content = Vec::from_iter(views.iter().filter(|view| view.content == seen.content));
    let is_deletion_right =
        views.iter().any(|view| view.content.is_some() == seen.content.is_some());
    if same_content.is_empty() && is_deletion_right && calls.iter().any(is_accepted_edit) {
        Failure::LostEdit
    } else if same_content.iter().any(|view| view.figures == seen.figures) {
        Failure::UnexpectedReminder
    } else if same_content.iter().any(|view| without_parts(view) == without_parts(seen)) {
        Failure::WrongParts
    } else {
        Failure::WrongBalance
    }
}

fn without_parts(view: &View) -> Option<Figures> {
    view.figures.clone().map(|figures| Figures { parts: Vec::new(), ..figures })
}

fn describe(call: &Call) -> String {
    let answer = &call.answer;
    let by = if call.is_by_stranger { " by the other merchant" } else { "" };
    format!("#{} {:?} through {:?}{by}: {answer}", call.operation, call.command, call.door)
}

fn show_views(invoices: &BTreeSet<Invoice>) -> String {
    let views =
        BTreeSet::from_iter(invoices.iter().map(|invoice| format!("\n  {:?}", invoice.view())));
    let more = if views.len() > SHOWN {
        format!("\n  and {} more", views.len() - SHOWN)
    } else {
        String::new()
    };
    views.into_iter().take(SHOWN).chain([more]).collect()
}
