//! Draws new invoices and series.

use std::collections::BTreeMap;

use anyhow::Result;
use jiff::ToSpan;
use jiff::civil::Date;
use serde_json::json;

use super::{Action, Planner, SeriesChange};
use crate::http::{NewInvoice, Request, text};
use crate::model::{Cents, Content, Door, Field, Lifecycle, Line, Series};

const MOST_SERIES: usize = 3;

impl Planner<'_> {
    /// Round sums, so that invoices do get paid exactly.
    pub fn tens_of_dollars(&self, most: i64) -> Cents {
        1_000 * self.random.between(1, most)
    }

    pub fn line(&self, place: usize) -> Line {
        Line {
            description: format!("line-{}-{place}", self.number()),
            price: self.tens_of_dollars(5),
        }
    }

    pub(super) fn lines(&self) -> Vec<Line> {
        (0..=self.random.index(3)).map(|place| self.line(place)).collect()
    }

    pub fn day_within(&self, merchant: usize, least: i64, most: i64) -> Date {
        self.installation.local_time(merchant).date() + self.random.between(least, most).days()
    }

    pub fn payer(&self) -> String {
        format!("payer-{}@example.com", self.number())
    }

    /// With the fields that the door takes.
    pub(super) fn content(&self, merchant: usize, door: Door) -> Content {
        let has_fee = matches!(door, Door::Paya | Door::Simplify) && self.random.percent(60);
        let title =
            (door == Door::Paya).then(|| (Field::Title, format!("title-{}", self.number())));
        Content {
            lines: self.lines(),
            discount_percent: 0,
            late_fee: if has_fee { 500 } else { 0 },
            due: self.day_within(merchant, 0, 4),
            texts: BTreeMap::from_iter(title),
        }
    }

    pub(super) async fn plan_invoice(&mut self, merchant: usize) -> Result<()> {
        let doors = [(4, Door::Paya), (2, Door::Quaderno), (1, Door::Simplify), (1, Door::Kvass)];
        let door = self.random.weighted(&doors);
        let is_draft = match door {
            Door::Simplify => true,
            Door::Kvass => false,
            _ => self.random.percent(15),
        };
        let payer = self.payer();
        let mut user = None;
        if door == Door::Kvass {
            let fields = json!({"first_name": "Payer", "last_name": payer, "email": payer});
            let request = Request::post("/users", fields).through(door);
            let made =
                self.installation.fetch(&self.installation.merchants[merchant], request).await?;
            user = Some(text(&made["_id"]["$oid"]));
        }
        let new = NewInvoice {
            door,
            payer,
            content: self.content(merchant, door),
            lifecycle: if is_draft { Lifecycle::Draft } else { Lifecycle::Open },
            is_sent: door == Door::Paya && !is_draft && self.random.percent(80),
            user,
            plan: None,
            allows_part_payments: true,
        };
        self.add(merchant, Action::CreateInvoice(new));
        Ok(())
    }

    pub(super) fn plan_series(&mut self, merchant: usize) {
        let series = self.random.index(MOST_SERIES);
        let Some(record) = self.records.series.get(series) else {
            let new = Series {
                payer: self.payer(),
                content: self.content(merchant, Door::Paya),
                days_until_due: self.random.between(0, 4),
                next_date: self.day_within(merchant, 0, 2),
                is_running: true,
            };
            return self.add(merchant, Action::CreateSeries(new));
        };
        let is_taken = self.has_planned(
            |action| matches!(action, Action::ChangeSeries { series: other, .. } if *other == series),
        );
        if !is_taken && !record.is_deleted {
            let changes =
                [(4, SeriesChange::Pause), (8, SeriesChange::Resume), (1, SeriesChange::Delete)];
            let change = self.random.weighted(&changes);
            self.add(record.merchant, Action::ChangeSeries { series, change });
        }
    }
}
