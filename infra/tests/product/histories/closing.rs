//! Closing and reopening the books, and the proof that a closed period's reports do not move.

use jiff::ToSpan;
use jiff::civil::Date;

use super::customers::Customer;
use super::history::{FIRST_DAY, History, ZONES};
use crate::support::*;

/// The reports of a period, as they were answered when it was closed.
pub struct Filing {
    through: Date,
    reports: Vec<FiledReport>,
}

struct FiledReport {
    path: String,
    body: String,
}

fn report_paths(through: Date, customers: &[Customer]) -> Vec<String> {
    let period = format!("from={FIRST_DAY}&to={through}");
    let mut reports = vec![
        format!("aging?as_of={through}"),
        format!("aging/customers?as_of={through}"),
        format!("tax?{period}"),
        format!("tax?{period}&basis=cash"),
        format!("tax/invoices?{period}"),
        format!("tax/invoices?{period}&basis=cash"),
        format!("items?{period}"),
        format!("payments?{period}"),
        format!("payments/list?{period}"),
        format!("receivables?{period}"),
        format!("journal?{period}"),
        format!("journal?{period}&_format=hledger"),
    ];
    reports.extend(customers.iter().map(|customer| format!("statement?{period}&{customer}")));
    reports.iter().map(|report| format!("/v2/reports/{report}")).collect()
}

impl History {
    async fn set_closing(&mut self, through: Option<Date>) {
        self.log.push(format!("  close the books through {through:?}"));
        self.shop.set_up(json!({"books_closed_through": through})).await;
        self.closed_through = through;
        self.once_closed_through = self.once_closed_through.max(through);
    }

    pub async fn close_books(&mut self, earliest: i64, latest: i64) -> Option<()> {
        let through =
            Some(self.day_within(earliest, latest)).filter(|day| !self.is_closed(*day))?;
        self.set_closing(Some(through)).await;
        let mut reports = Vec::new();
        for path in report_paths(through, &self.customers()) {
            let body = self.shop.get(&path).await.is(200).text();
            // A statement of nothing gains balances of zero with the customer's first invoice.
            let is_blank_statement = path.contains("statement") && !body.contains("\"amount\":\"");
            if !is_blank_statement {
                reports.push(FiledReport { path, body });
            }
        }
        self.filings.push(Filing { through, reports });
        Some(())
    }

    /// The last few closed days, or now and then all.
    pub async fn reopen_books(&mut self) -> Option<()> {
        let earlier = self.closed_through? - self.dice.i64(1..5).days();
        let through = (self.dice.u8(..5) > 0).then_some(earlier);
        self.check_filings_after(through).await;
        self.set_closing(through).await;
        Some(())
    }

    pub async fn change_zone(&mut self) -> Option<()> {
        self.zone = ZONES.into_iter().find(|zone| *zone != self.zone)?;
        self.shop.set_up(json!({"tz": self.zone})).await;
        self.log.push(format!("{} in {}", self.today(), self.zone));
        Some(())
    }

    /// Reads the reports of the periods that end after that day again, for the last time.
    pub async fn check_filings_after(&mut self, day: Option<Date>) {
        let ending =
            Vec::from_iter(self.filings.extract_if(.., |filing| Some(filing.through) > day));
        for report in ending.into_iter().flat_map(|filing| filing.reports) {
            let body = self.shop.get(&report.path).await.is(200).text();
            if body != report.body {
                let difference = first_difference(&report.body, &body);
                self.report(format!("{} has moved: {difference}", report.path));
            }
        }
    }
}

fn first_difference(filed: &str, now: &str) -> String {
    let same = filed.chars().zip(now.chars()).take_while(|(old, new)| old == new).count();
    let excerpt =
        |body: &str| String::from_iter(body.chars().skip(same.saturating_sub(150)).take(300));
    format!("\n    it was {}\n    and is {}", excerpt(filed), excerpt(now))
}
