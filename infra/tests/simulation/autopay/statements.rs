//! Customers pay by transfer, and the merchant imports statements that overlap.

use anyhow::Result;
use futures_util::future::try_join_all;
use serde_json::Value;

use super::record::{Ack, Change, Fact, Transfer};
use super::{Episode, kinds};
use crate::failure::require;
use crate::http::{Caller, Request, dollars};

/// No cash has this amount, so it is never taken for a transfer that was typed in.
const PART: i64 = 700;
const MOST_IN_A_STATEMENT: usize = 4;

impl Episode {
    /// One for each invoice.
    pub(super) async fn transfer(&self, place: usize) -> Result<()> {
        if self.record.borrow().transfers.iter().any(|transfer| transfer.bill == place) {
            return Ok(());
        }
        let caller = self.begin_on(place, kinds::TRANSFER);
        let bill = self.bill(place);
        let is_whole = bill.payable > 0 && self.random.percent(50);
        self.record.borrow_mut().transfers.push(Transfer {
            bill: place,
            date: self.today(caller.merchant),
            amount: if is_whole { bill.payable } else { PART },
            text: format!("Payment {}", bill.reference),
            copies: if !is_whole && self.random.percent(30) { 2 } else { 1 },
            sent: self.now(),
            stored: 0,
            booked: 0,
        });
        let files = 1 + self.random.index(2);
        if files > 1 {
            self.count(kinds::OVERLAP);
        }
        let imports = (0..files).map(|file| {
            let request = Request::csv("/v2/bankstatements", self.statement(caller.merchant))
                .with_idempotency_key(format!("{}-{file}", caller.operation));
            let caller = Caller { process: caller.process + file, ..caller };
            self.installation.send_until_accepted(caller, request)
        });
        try_join_all(imports).await?;
        self.installation.stream(caller, files).await
    }

    fn transfers_of(&self, merchant: usize) -> Vec<(usize, Transfer)> {
        let record = self.record.borrow();
        let all = record.transfers.iter().cloned().enumerate();
        all.filter(|(_, transfer)| record.merchant_of(transfer.bill) == merchant).collect()
    }

    /// With the merchant's last few transfers.
    fn statement(&self, merchant: usize) -> String {
        let transfers = self.transfers_of(merchant);
        let first = transfers.len().saturating_sub(1 + self.random.index(MOST_IN_A_STATEMENT));
        let mut file = String::from("Date,Description,Amount\n");
        for (_, Transfer { date, text, amount, copies, .. }) in &transfers[first..] {
            file += &format!("{date},{text},{}\n", dollars(*amount)).repeat(*copies);
        }
        file
    }

    /// An import's answer promises nothing yet. A transfer is acknowledged once it is seen booked.
    pub(super) async fn read_transfers(&self) -> Result<()> {
        for merchant in 0..self.installation.merchants.len() {
            let mut awaited = self.transfers_of(merchant);
            awaited.retain(|(_, transfer)| transfer.stored < transfer.copies);
            if awaited.is_empty() {
                continue;
            }
            let entries = self.list(merchant, "bankentries").await?;
            for (place, transfer) in awaited {
                let (stored, booked) = count_entries(&entries, &transfer);
                let record = &mut *self.record.borrow_mut();
                require!(
                    stored == 0 || booked > 0 || !record.is_untouched(transfer.bill),
                    WrongTransfer,
                    "{} is certain, and was not booked",
                    transfer.text
                );
                for _ in transfer.booked..booked {
                    self.count(kinds::TRANSFER_BOOKED);
                    record.bills[transfer.bill].facts.push(Fact {
                        change: Change::Paid(transfer.amount),
                        sent: transfer.sent,
                        acked: Some(Ack { at: self.now(), is_disturbed: true }),
                    });
                }
                record.transfers[place] = Transfer { stored, booked, ..transfer };
            }
        }
        Ok(())
    }

    /// Once the workers have caught up.
    pub(super) async fn check_transfers(&self, merchant: usize, payments: &[Value]) -> Result<()> {
        let entries = self.list(merchant, "bankentries").await?;
        for (_, transfer) in self.transfers_of(merchant) {
            let Transfer { text, copies, .. } = &transfer;
            let (stored, booked) = count_entries(&entries, &transfer);
            let made = payments.iter().filter(|row| row["description"] == *text).count();
            require!(
                stored == *copies && made == booked,
                WrongTransfer,
                "the bank has {copies} of {text}: {stored} are stored, {booked} booked and {made} paid"
            );
        }
        for statement in self.list(merchant, "bankstatements").await? {
            require!(statement["status"] == "done", WorkLeftUndone, "{statement}");
        }
        Ok(())
    }
}

/// Those that are stored, and those of them that are booked.
fn count_entries(entries: &[Value], transfer: &Transfer) -> (usize, usize) {
    let own = || entries.iter().filter(|entry| entry["text"] == transfer.text);
    (own().count(), own().filter(|entry| entry["status"] == "booked").count())
}
