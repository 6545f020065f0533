//! Once a closing is acknowledged, the reports of its period do not move.

use anyhow::Result;

use super::{Checker, Workers};
use crate::failure::require;
use crate::http::Request;
use crate::model::{Call, Command};
use crate::records::Filing;

impl Checker<'_> {
    /// Reports are slow to read. So they are read after a round that closes or backdates, and
    /// when the workers have caught up.
    pub(super) async fn check_closed_periods(&mut self) -> Result<()> {
        for merchant in 0..self.installation.merchants.len() {
            let closing = self.outcome.closings.remove(&merchant);
            let is_at_risk = closing.is_some() || self.has_backdated(merchant);
            if let Some(closing) = closing {
                let earlier = self.records.filings.remove(&merchant);
                if let Some(earlier) =
                    earlier.filter(|filing| Some(filing.through) <= closing.through)
                {
                    self.check_filing(merchant, &earlier).await?;
                }
                self.records.filings.extend(closing.filing.map(|filing| (merchant, filing)));
            }
            let is_due = is_at_risk || self.workers == Workers::HaveCaughtUp;
            if let Some(filing) = self.records.filings.get(&merchant).filter(|_| is_due) {
                self.check_filing(merchant, filing).await?;
            }
        }
        Ok(())
    }

    fn has_backdated(&self, merchant: usize) -> bool {
        let is_backdated =
            |call: &Call| matches!(call.command, Command::RecordPayment { received: Some(_), .. });
        self.outcome.calls.iter().any(|(invoice, calls)| {
            self.records.invoices[*invoice].merchant == merchant && calls.iter().any(is_backdated)
        })
    }

    async fn check_filing(&self, merchant: usize, filing: &Filing) -> Result<()> {
        let merchant = &self.installation.merchants[merchant];
        for (path, filed) in &filing.reports {
            let report = self.installation.fetch(merchant, Request::get(path)).await?;
            require!(
                report == *filed,
                ClosedPeriodMoved,
                "{path} of {}\nIt was:\n  {filed}\nIt is:\n  {report}",
                merchant.name
            );
        }
        self.installation.world.log.count("closed periods read again");
        Ok(())
    }
}
