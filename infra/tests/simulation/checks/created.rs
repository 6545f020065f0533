//! Finds the invoices that a round made, and checks that they are the right ones.

use anyhow::Result;
use serde_json::Value;

use super::{Checker, Workers};
use crate::failure::require;
use crate::http::{Request, rows, text};
use crate::kinds;
use crate::plan::SeriesChange;
use crate::records::InvoiceRecord;
use crate::round::Create;

impl Checker<'_> {
    /// Those that the records lack, in the order of their dates.
    pub async fn unknown_invoices(&self, merchant: usize, filter: String) -> Result<Vec<Value>> {
        let request =
            Request::get(format!("/v2/quickinvoices?page_size=1000&sort=issue_date&{filter}"));
        let list = self.installation.fetch(&self.installation.merchants[merchant], request).await?;
        let mut found = rows(&list["quickinvoices"])?.clone();
        found.retain(|row| self.records.invoices.iter().all(|record| row["id"] != record.id));
        Ok(found)
    }

    pub fn add_record(&mut self, record: InvoiceRecord, origin: String) {
        let number = self.records.invoices.len();
        self.installation.world.log.line(format!("{origin} made invoice {number}, {}", record.id));
        self.records.invoices.push(record);
    }

    pub(super) async fn check_creates(&mut self) -> Result<()> {
        for Create { caller, new, response } in std::mem::take(&mut self.outcome.creates) {
            let operation = caller.operation;
            let filter = format!("item_list={}", new.content.lines[0].description);
            let ids = self.unknown_invoices(caller.merchant, filter).await?;
            let ids = Vec::from_iter(ids.iter().map(|row| text(&row["id"])));
            require!(ids.len() <= 1, WrongInvoices, "#{operation} made {ids:?}");
            if let Some(response) = response {
                require!(
                    response.is_success(),
                    WrongAnswer,
                    "#{operation} must succeed, and got {response}"
                );
                let is_listed = ids.iter().any(|id| response.body.contains(id));
                require!(
                    is_listed,
                    WrongInvoices,
                    "the invoice of #{operation} is not in the list"
                );
            }
            for id in ids {
                let invoice = new.predicted(self.installation.local_time(caller.merchant));
                if invoice.schedule.is_some() {
                    self.installation.world.log.count(kinds::SCHEDULED_AT_CREATION);
                }
                let record = InvoiceRecord::new(id, caller.merchant, invoice);
                self.add_record(
                    InvoiceRecord { takes_schedules: new.plan.is_some(), ..record },
                    format!("#{operation}"),
                );
            }
        }
        Ok(())
    }

    /// A worker may issue an invoice after the round's resume, or before its pause.
    pub(super) async fn check_series(&mut self) -> Result<()> {
        self.records.series.append(&mut self.outcome.new_series);
        for place in 0..self.records.series.len() {
            let change = self.outcome.series_changes.get(&place).copied();
            let record = &mut self.records.series[place];
            let now = self.installation.local_time(record.merchant);
            if change == Some(SeriesChange::Resume) {
                record.series.resume(now.date());
            }
            let may_have_issued = self.outcome.has_worker_run && record.series.is_due(now);
            if may_have_issued || self.workers == Workers::HaveCaughtUp {
                self.check_issued(place).await?;
            }
            let record = &mut self.records.series[place];
            record.is_deleted |= change == Some(SeriesChange::Delete);
            if matches!(change, Some(SeriesChange::Pause | SeriesChange::Delete)) {
                record.series.is_running = false;
            }
            let is_behind = self.workers == Workers::HaveCaughtUp && record.series.is_due(now);
            require!(
                !is_behind,
                WrongInvoices,
                "series {place} has no invoice of {}",
                record.series.next_date
            );
        }
        Ok(())
    }

    async fn check_issued(&mut self, place: usize) -> Result<()> {
        let merchant = self.records.series[place].merchant;
        let now = self.installation.local_time(merchant);
        let filter = format!("recurring_invoice_id={}", self.records.series[place].id);
        let mut closings = vec![self.records.closed_through(merchant)];
        closings.extend(self.outcome.closings.get(&merchant).map(|closing| closing.through));
        for row in self.unknown_invoices(merchant, filter).await? {
            let series = &mut self.records.series[place].series;
            let date = text(&row["issue_date"]).parse()?;
            let is_dated_right =
                closings.iter().any(|through| series.next_issue_date(*through) == date);
            let is_expected = series.is_due(now) && is_dated_right;
            require!(
                is_expected,
                WrongInvoices,
                "series {place} issued one of {date}, and is {series:?}"
            );
            let record =
                InvoiceRecord::new(text(&row["id"]), merchant, series.issue_next(date, now));
            self.installation.world.log.count("invoices issued by a series");
            self.add_record(
                InvoiceRecord { is_of_series: true, ..record },
                format!("series {place}"),
            );
        }
        Ok(())
    }
}
