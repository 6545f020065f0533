//! Closes or reopens a merchant's books, and knows what a call that races it may have seen.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use jiff::civil::Date;
use serde_json::json;

use super::Round;
use crate::http::{Caller, Request};
use crate::records::Filing;

/// A change of the closing date that has been sent.
pub struct Closing {
    pub through: Option<Date>,
    is_acknowledged: bool,
    pub filing: Option<Filing>,
}

fn report_paths(through: Date) -> [String; 3] {
    let period = format!("from=2031-01-01&to={through}");
    [
        format!("/v2/reports/journal?{period}"),
        format!("/v2/reports/payments?{period}"),
        format!("/v2/reports/aging/customers?as_of={through}"),
    ]
}

impl Round<'_> {
    /// Reads the period's reports at once, while the round's other calls may still be under way.
    pub(super) async fn close_books(&self, caller: Caller, through: Option<Date>) -> Result<()> {
        let is_reopening = through < self.records.closed_through(caller.merchant);
        let name = if is_reopening { "reopen the books" } else { "close the books" };
        self.note(caller, name, format_args!("through {through:?}"));
        let remember = |is_acknowledged, filing| {
            let closing = Closing { through, is_acknowledged, filing };
            self.outcome.borrow_mut().closings.insert(caller.merchant, closing);
        };
        remember(false, None);
        let location = &self.installation.merchants[caller.merchant].location;
        let body = json!({"location": {"books_closed_through": through}});
        let request = Request::put(format!("/v2/locations/{location}"), body);
        self.installation.send_until_accepted(caller, request).await?;
        remember(true, None);

        let Some(through) = through else { return Ok(()) };
        let mut reports = BTreeMap::new();
        for path in report_paths(through) {
            let report = self.installation.send_until_accepted(caller, Request::get(&path)).await?;
            reports.insert(path, report);
        }
        remember(true, Some(Filing { through, reports }));
        Ok(())
    }

    /// The days through which the merchant's books may be closed at this moment.
    pub(super) fn possible_closings(&self, merchant: usize) -> BTreeSet<Option<Date>> {
        let before = self.records.closed_through(merchant);
        match self.outcome.borrow().closings.get(&merchant) {
            None => BTreeSet::from([before]),
            Some(closing) if closing.is_acknowledged => BTreeSet::from([closing.through]),
            Some(closing) => BTreeSet::from([before, closing.through]),
        }
    }
}
