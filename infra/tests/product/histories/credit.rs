//! Steps that allocate payments and move credit. Each gives `None` if it was refused, or had
//! nothing to act on.

use super::history::{History, KnownInvoice};
use super::model::Holder;
use super::sums::{Cents, written};
use crate::support::*;

/// A contact and a currency.
#[derive(PartialEq)]
struct AccountKey {
    contact: String,
    currency: String,
}

/// An invoice's place, and an amount for it.
type Share = (usize, Cents);

fn is_owed(known: &KnownInvoice) -> bool {
    known.is("open") && known.amount("remaining_balance") > 0
}

impl History {
    fn account_key(&self, record: &Value) -> Option<AccountKey> {
        Some(AccountKey { contact: self.contact_of(record)?, currency: text(&record["currency"]) })
    }

    fn invoices_in(&self, account: &AccountKey) -> Vec<usize> {
        let is_in = |record: &Value| self.account_key(record).as_ref() == Some(account);
        (0..self.invoices.len()).filter(|place| is_in(&self.invoices[*place].record)).collect()
    }

    /// One that owes something.
    fn some_account(&mut self) -> Option<AccountKey> {
        let has_contact = |known: &KnownInvoice| !known.record["contact_id"].is_null();
        let place = self.pick_invoice(|known| is_owed(known) && has_contact(known))?;
        self.account_key(&self.invoices[place].record)
    }

    /// For up to three of the account's invoices, and together no more than `most`. None pays a
    /// late fee, which a payment of an earlier day may undo.
    fn some_shares(&mut self, account: &AccountKey, mut most: Cents) -> Vec<Share> {
        let mut places = self.invoices_in(account);
        places.retain(|place| is_owed(&self.invoices[*place]));
        self.dice.shuffle(&mut places);
        let mut shares = Vec::new();
        for place in places.into_iter().take(3) {
            let known = &self.invoices[place];
            let owed =
                most.min(known.amount("remaining_balance") - known.amount("late_fee_charged"));
            if owed > 0 {
                let amount = if self.dice.u8(..4) == 0 { owed } else { self.dice.i64(1..=owed) };
                most -= amount;
                shares.push((place, amount));
            }
        }
        shares
    }

    fn allocations(&self, shares: &[Share]) -> Vec<Value> {
        let row = |(place, amount): &Share| {
            let invoice = &self.invoices[*place].bill.id;
            json!({"quick_invoice_id": invoice, "amount": written(*amount)})
        };
        shares.iter().map(row).collect()
    }

    /// The rest of the payment must be credit.
    fn expect_shares(&mut self, place: usize, shares: &[Share]) {
        self.payments[place].is_split = true;
        let rest = self.payments[place].left - total(shares);
        let mut expected = vec![(Holder::Credit(place), rest)];
        expected
            .extend(shares.iter().map(|(invoice, amount)| (Holder::Invoice(*invoice), *amount)));
        self.expect_holdings(place, &expected);
    }

    /// Now and then with something over, or with a shortfall that is written off.
    pub async fn pay_several(&mut self, earliest: i64, latest: i64) -> Option<()> {
        let account = self.some_account()?;
        let shares = Some(self.some_shares(&account, Cents::MAX)).filter(|all| all.len() > 1)?;
        let amount = total(&shares) + self.dice.i64(0..2) * self.dice.i64(1..9_000);
        let mut allocations = self.allocations(&shares);
        allocations[0]["write_off"] = u8::from(self.dice.u8(..4) == 0).into();
        let day = self.day_within(earliest, latest);
        let fields = json!({"allocations": allocations, "effective_date": day});
        let reply = self.shop.try_cash(&written(amount), fields.clone()).await;
        let record = self.outcome(format!("record {amount}: {fields}"), reply, &[day])?;
        let place = self.add_payment(record, "bank", day).await;
        self.expect_shares(place, &shares);
        Some(())
    }

    pub async fn prepay(&mut self) -> Option<()> {
        let AccountKey { contact, currency } = self.some_account()?;
        let amount = self.dice.i64(1..20_000);
        let day = self.day_within(-3, 0);
        let fields = json!({
            "contact_id": contact,
            "currency": currency,
            "allocations": [],
            "effective_date": day,
        });
        let reply = self.shop.try_cash(&written(amount), fields.clone()).await;
        let record = self.outcome(format!("record {amount}: {fields}"), reply, &[day])?;
        let place = self.add_payment(record, "bank", day).await;
        self.expect_shares(place, &[]);
        Some(())
    }

    /// What payments have not allocated, have overpaid, or have paid on deleted invoices.
    fn credit_in(&self, account: &AccountKey) -> Cents {
        let mut credit = 0;
        for (place, payment) in self.payments.iter().enumerate() {
            if self.account_key(&payment.record).as_ref() == Some(account) {
                credit += payment.held_by(Holder::Credit(place));
            }
        }
        for place in self.invoices_in(account) {
            let known = &self.invoices[place];
            let held = self.payments.iter().map(|payment| payment.held_by(Holder::Invoice(place)));
            credit += if known.is_deleted { held.sum() } else { known.amount("overpaid_amount") };
        }
        credit
    }

    pub async fn apply_credit(&mut self) -> Option<()> {
        let places = (0..self.invoices.len()).filter(|place| {
            let known = &self.invoices[*place];
            let account = self.account_key(&known.record);
            let can_take = is_owed(known) && known.amount("written_off_amount") == 0;
            can_take && account.is_some_and(|account| self.credit_in(&account) > 0)
        });
        let place = self.dice.choice(Vec::from_iter(places))?;
        let known = &self.invoices[place];
        let credit = self.credit_in(&self.account_key(&known.record)?);
        let fits = credit.min(known.amount("remaining_balance"));
        let amount = self.dice.bool().then(|| self.dice.i64(1..=fits));
        let expected = known.amount("paid_amount") + amount.unwrap_or(fits);

        let fields = json!({"credit": {"amount": amount.map(written)}});
        let reply = self.shop.post(&format!("{}/applycredit", known.bill.path), fields).await;
        let request = format!("apply {amount:?} of {credit} to invoice {place}");
        if self.outcome(request, reply, &[self.today()]).is_none() {
            if !self.is_closed(self.today()) {
                self.report(format!("invoice {place} takes none of a credit of {credit}"));
            }
            return None;
        }
        for payment in 0..self.payments.len() {
            if self.book(payment, self.today(), 0).await {
                self.payments[payment].is_split = true;
            }
        }
        let paid = self.invoices[place].amount("paid_amount");
        if paid != expected {
            self.report(format!("invoice {place} is paid {paid}, and should be {expected}"));
        }
        Some(())
    }

    pub async fn move_allocations(&mut self) -> Option<()> {
        let place = self.pick_payment(|payment| payment.is_split)?;
        let account = self.account_key(&self.payments[place].record)?;
        let shares = self.some_shares(&account, self.payments[place].left);
        let fields = json!({"allocations": self.allocations(&shares)});
        let id = &self.payments[place].record["id"];
        let reply = self.shop.change("transaction", id, fields).await;
        self.outcome(format!("allocate payment {place} as {shares:?}"), reply, &[])?;
        self.book(place, self.today(), 0).await;
        self.expect_shares(place, &shares);
        Some(())
    }

    pub async fn give_credit_away(&mut self) -> Option<()> {
        let place =
            self.pick_payment(|payment| payment.is_split && payment.invoices().count() == 0)?;
        let record = &self.payments[place].record;
        let owner = self.contact_of(record)?;
        let other = self.present_contacts().into_iter().find(|id| *id != owner)?;
        let reply =
            self.shop.change("transaction", &record["id"], json!({"contact_id": other})).await;
        self.outcome(format!("give payment {place} to {other}"), reply, &[])?;
        self.book(place, self.today(), 0).await;
        self.expect_shares(place, &[]);
        Some(())
    }
}

fn total(shares: &[Share]) -> Cents {
    shares.iter().map(|(_, amount)| amount).sum()
}
