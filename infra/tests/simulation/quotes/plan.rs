//! Draws quotes and commands on them, whether or not they can be taken.

use std::collections::BTreeMap;
use std::time::Duration;

use super::MANY_TABS;
use crate::model::quote::{Answerer, Command, Offer, Quote, Status, View};
use crate::model::{Due, Message, PlannedPart, Share};
use crate::plan::{Action, Planner};

/// A new quote is made when fewer than these wait for their acceptance.
const WAITING_QUOTES: usize = 2;
/// Each of them may be in many tabs.
const MOST_ON_ONE_QUOTE: usize = 3;
/// About the paused time that an acceptance takes.
const LAST_TAB_MILLISECONDS: usize = 40;

#[derive(Clone, Copy)]
enum Kind {
    Send,
    Revise,
    Expire,
    Decline,
    Accept,
    AcceptTooLate,
    AcceptInManyTabs,
    AcceptBesideRevision,
}

const KINDS: [(usize, Kind); 8] = [
    (1, Kind::Send),
    (1, Kind::Revise),
    (1, Kind::Expire),
    (4, Kind::Decline),
    (2, Kind::Accept),
    (4, Kind::AcceptTooLate),
    (6, Kind::AcceptInManyTabs),
    (5, Kind::AcceptBesideRevision),
];

impl Planner<'_> {
    pub fn plan_on_quotes(&mut self, merchant: usize) {
        let all = Vec::from_iter(0..self.records.quotes.len());
        let mut waiting = all.clone();
        waiting.retain(|place| self.records.quotes[*place].invoice.is_none());
        if waiting.len() < WAITING_QUOTES && (waiting.is_empty() || self.random.percent(50)) {
            return self.add(merchant, Action::CreateQuote(self.new_quote(merchant)));
        }
        let choices = if self.random.percent(10) { all } else { waiting };
        let Some(quote) = self.random.pick(&choices) else { return };
        if self.commands_on_quote(quote) + 2 <= MOST_ON_ONE_QUOTE {
            self.plan_on_quote(quote);
        }
    }

    fn commands_on_quote(&self, wanted: usize) -> usize {
        let is_on_it =
            |action: &&Action| matches!(action, Action::OnQuote { quote, .. } if *quote == wanted);
        self.planned.iter().map(|operation| &operation.action).filter(is_on_it).count()
    }

    fn plan_on_quote(&mut self, quote: usize) {
        let record = &self.records.quotes[quote];
        let View { status, revision, .. } = record.state().view;
        let revise = Command::Revise(self.offer(record.merchant));
        let is_from_old_tab = revision > 1 && self.random.percent(20);
        let customer = Answerer::Customer { revision: revision - u64::from(is_from_old_tab) };
        let anyone = if self.random.percent(35) { Answerer::Staff } else { customer };
        if status != Status::Open && self.random.percent(60) {
            return self.add_on_quote(quote, revise, 1);
        }
        match self.random.weighted(&KINDS) {
            Kind::Send => self.add_on_quote(quote, Command::Send, 1),
            Kind::Revise => self.add_on_quote(quote, revise, 1),
            Kind::Expire => self.add_on_quote(quote, Command::Expire, 1),
            Kind::Decline => self.add_on_quote(quote, Command::Decline(anyone), 1),
            Kind::Accept => self.add_on_quote(quote, Command::Accept(anyone), 1),
            Kind::AcceptTooLate => {
                self.add_on_quote(quote, Command::Expire, 1);
                self.add_on_quote(quote, Command::Accept(customer), 2);
                self.delay_last_by_at_most(200);
            }
            Kind::AcceptInManyTabs => {
                let accept = Command::Accept(Answerer::Customer { revision });
                self.add_on_quote(quote, accept, MANY_TABS);
            }
            Kind::AcceptBesideRevision => {
                self.add_on_quote(quote, revise, 1);
                self.add_on_quote(quote, Command::Accept(customer), 3);
            }
        }
    }

    fn delay_last_by_at_most(&mut self, milliseconds: usize) {
        if let Some(last) = self.planned.last_mut() {
            last.delay += Duration::from_millis(self.random.index(milliseconds) as u64);
        }
    }

    fn add_on_quote(&mut self, quote: usize, command: Command, tabs: usize) {
        let starts = (0..tabs)
            .map(|_| Duration::from_millis(self.random.index(LAST_TAB_MILLISECONDS) as u64));
        let action = Action::OnQuote { quote, command, tabs: starts.collect() };
        self.add(self.records.quotes[quote].merchant, action);
    }

    fn offer(&self, merchant: usize) -> Offer {
        Offer { line: self.line(0), valid_until: self.day_within(merchant, 0, 5) }
    }

    fn new_quote(&self, merchant: usize) -> Quote {
        let mut quote = Quote {
            title: format!("quote-{}", self.number()),
            customer: self.payer(),
            plan: if self.random.percent(70) { self.plan_of_quote(merchant) } else { Vec::new() },
            days_until_due: self.random.between(1, 4),
            view: View { status: Status::Open, revision: 1, offer: self.offer(merchant) },
            messages: BTreeMap::new(),
        };
        quote.expect(Message::QuoteMail);
        quote
    }

    /// Its first part may have a date, which passes while the quote waits.
    fn plan_of_quote(&self, merchant: usize) -> Vec<PlannedPart> {
        let first = match self.random.percent(50) {
            true => Due::On(self.day_within(merchant, 0, 1)),
            false => Due::DaysAfter(0),
        };
        let part = |(place, share): (i64, Share)| {
            let due = if place == 0 { first } else { Due::DaysAfter(2 * place) };
            PlannedPart { due, share }
        };
        (0..).zip(self.proportions()).map(part).collect()
    }
}
