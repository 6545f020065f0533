//! A dispute or a promised date, of one invoice or of a whole customer.

use anyhow::Result;
use jiff::ToSpan;
use serde_json::{Value, json};

use super::record::{Pause, Record};
use super::{Episode, kinds};
use crate::http::Request;

#[derive(Clone, Copy, Debug)]
pub enum Paused {
    Bill(usize),
    Customer(usize),
}

impl Record {
    fn pause_of(&mut self, paused: Paused) -> &mut Option<Pause> {
        match paused {
            Paused::Bill(place) => &mut self.bills[place].pause,
            Paused::Customer(place) => &mut self.customers[place].pause,
        }
    }

    fn merchant_who_pauses(&self, paused: Paused) -> usize {
        match paused {
            Paused::Bill(place) => self.merchant_of(place),
            Paused::Customer(place) => self.customers[place].merchant,
        }
    }

    fn pause_request(&self, paused: Paused, fields: Value) -> Request {
        let (root, id) = match paused {
            Paused::Bill(place) => ("quickinvoice", &self.bills[place].id),
            Paused::Customer(place) => ("contact", &self.customers[place].id),
        };
        Request::put(format!("/v2/{root}s/{id}"), json!({root: fields}))
    }

    /// Those that have been acknowledged, and not lifted.
    pub fn disputes(&self) -> Vec<Paused> {
        let bills = self.bills.iter().enumerate().map(|(at, own)| (Paused::Bill(at), own.pause));
        let customers = self.customers.iter().enumerate();
        let all = bills.chain(customers.map(|(at, own)| (Paused::Customer(at), own.pause)));
        let holds =
            |pause: Pause| pause.acked.is_some() && pause.lifted.is_none() && pause.until.is_none();
        all.filter(|(_, pause)| pause.is_some_and(holds)).map(|(paused, _)| paused).collect()
    }
}

impl Episode {
    /// Each at most once.
    pub(super) async fn pause(&self, paused: Paused) -> Result<()> {
        if self.record.borrow_mut().pause_of(paused).is_some() {
            return Ok(());
        }
        *self.record.borrow_mut().pause_of(paused) = Some(Pause::default());
        let merchant = self.record.borrow().merchant_who_pauses(paused);
        let kind = match paused {
            Paused::Bill(_) => kinds::PAUSE,
            Paused::Customer(_) => kinds::PAUSE_CUSTOMER,
        };
        let caller = self.begin(merchant, kind, format_args!("{paused:?}"));
        let until = self.random.percent(60).then(|| self.today(merchant) + 2.days());
        let fields = match until {
            Some(day) => json!({"reminders_paused_until": day}),
            None => json!({"disputed": 1}),
        };
        let request = self.record.borrow().pause_request(paused, fields);
        let acked = self.exchange(caller, request).await?.acked;
        *self.record.borrow_mut().pause_of(paused) = Some(Pause { until, acked, lifted: None });
        Ok(())
    }

    pub(super) async fn lift(&self, paused: Paused) -> Result<()> {
        let merchant = self.record.borrow().merchant_who_pauses(paused);
        let caller = self.begin(merchant, "autopay: lift a pause", format_args!("{paused:?}"));
        if let Some(pause) = self.record.borrow_mut().pause_of(paused) {
            pause.lifted = Some(self.now());
        }
        let request = self.record.borrow().pause_request(paused, json!({"disputed": 0}));
        self.exchange(caller, request).await.map(drop)
    }
}
