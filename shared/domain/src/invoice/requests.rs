//! What a customer can do about an invoice instead of paying it now: raise a query, or promise a date.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::change::ChangeBuilder;
use super::{Change, FollowUp, HistoryEvent, Invoice};
use crate::audit::Audit;
use crate::calendar::add_days;
use crate::language::Language;
use crate::limits;
use crate::location::Location;
use crate::template::MailKind;

/// Both stop reminders, so a customer has only so many.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct PayerRequests {
    pub queries: u8,
    /// The latest, until the merchant ends the dispute that it began.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub open_query: Option<String>,
    pub has_promised: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestRefusal {
    NotOwed,
    QueryEmpty,
    QueryTooLong,
    QueryOpen,
    TooManyQueries,
    PromisedAlready,
    /// With the first and the last day that can be promised.
    PromiseOutOfRange(Date, Date),
}

impl RequestRefusal {
    pub fn words(self, language: Language) -> String {
        match self {
            Self::NotOwed => language.text("request.not_owed").into(),
            Self::QueryEmpty => language.text("request.query_empty").into(),
            Self::QueryTooLong => language.say("quote.refused.too_long", &[&limits::QUERY_CHARS]),
            Self::QueryOpen => language.text("request.query_open").into(),
            Self::TooManyQueries => language.text("request.too_many_queries").into(),
            Self::PromisedAlready => language.text("request.promised").into(),
            Self::PromiseOutOfRange(first, last) => language
                .say("request.promise_range", &[&language.date(first), &language.date(last)]),
        }
    }
}

impl Invoice {
    pub fn check_query(&self, today: Date) -> Result<(), RequestRefusal> {
        if !self.standing(today).is_open() {
            Err(RequestRefusal::NotOwed)
        } else if self.details.pause.is_disputed {
            Err(RequestRefusal::QueryOpen)
        } else if self.requests.queries >= limits::QUERIES_PER_INVOICE {
            Err(RequestRefusal::TooManyQueries)
        } else {
            Ok(())
        }
    }

    /// It is disputed from now on, until the merchant says otherwise.
    pub fn raise_query(
        &self,
        text: &str,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, RequestRefusal> {
        let mut change = ChangeBuilder::of(self, location, audit);
        self.check_query(change.today)?;
        let text = text.trim().replace("\r\n", "\n");
        let text = text.replace(|character: char| character.is_control() && character != '\n', " ");
        if text.trim().is_empty() {
            return Err(RequestRefusal::QueryEmpty);
        }
        if text.chars().count() > limits::QUERY_CHARS {
            return Err(RequestRefusal::QueryTooLong);
        }
        change.invoice().details.pause.is_disputed = true;
        change.invoice().requests.queries += 1;
        change.invoice().requests.open_query = Some(text.clone());
        change.modified(HistoryEvent::Queried { text: text.clone() });
        change.then(FollowUp::TellMerchant(MailKind::QueryNotice, Some(text)));
        Ok(change.finish())
    }

    /// The first and the last day that its customer can promise.
    pub fn days_to_promise(&self, today: Date) -> Result<(Date, Date), RequestRefusal> {
        if !self.standing(today).is_open() {
            return Err(RequestRefusal::NotOwed);
        }
        if self.requests.has_promised || self.details.pause.until >= Some(today) {
            return Err(RequestRefusal::PromisedAlready);
        }
        let first = self.next_due().map_or(today, |due| due.max(today));
        Ok((first, add_days(first, limits::PROMISE_DAYS)))
    }

    pub fn promise(
        &self,
        day: Date,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, RequestRefusal> {
        let mut change = ChangeBuilder::of(self, location, audit);
        let (first, last) = self.days_to_promise(change.today)?;
        if !(first..=last).contains(&day) {
            return Err(RequestRefusal::PromiseOutOfRange(first, last));
        }
        change.invoice().details.pause.until = Some(day);
        change.invoice().requests.has_promised = true;
        change.modified(HistoryEvent::Promised { day });
        change.then(FollowUp::TellMerchant(MailKind::PromiseNotice, None));
        Ok(change.finish())
    }
}

impl ChangeBuilder<'_> {
    pub(super) fn close_query(&mut self) {
        let invoice = self.invoice();
        if !invoice.details.pause.is_disputed {
            invoice.requests.open_query = None;
        }
    }
}
