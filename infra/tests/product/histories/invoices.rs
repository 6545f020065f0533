//! Steps that make and change invoices. Each gives `None` if it was refused, or had nothing to act on.

use jiff::civil::Date;

use super::history::{ADDRESSES, History, ITEM_CODES, KnownInvoice};
use super::parts::Plan;
use super::schedules::installments;
use super::sums::{cents, rows, written};
use crate::support::*;

fn is_own(known: &KnownInvoice) -> bool {
    known.opening.is_none()
}

fn is_editable(known: &KnownInvoice) -> bool {
    is_own(known) && (known.counts() || known.is("draft"))
}

fn is_creditable(known: &KnownInvoice) -> bool {
    is_own(known) && known.counts() && known.amount("credited_amount") < known.amount("amount_due")
}

impl History {
    fn some_taxes(&mut self) -> Value {
        match self.dice.u8(..6) {
            0 => json!({}),
            1 | 2 => json!({"tax_name": "VAT", "tax_rate": "19"}),
            3 => json!({"tax_name": "VAT", "tax_rate": "7"}),
            4 => json!({"tax_name": "GST", "tax_rate": "5"}),
            _ => {
                json!({"tax_name": "GST", "tax_rate": "5", "tax_2_name": "QST", "tax_2_rate": "9.975"})
            }
        }
    }

    fn some_line(&mut self, taxes: Value) -> Value {
        let line = json!({
            "description": "Work",
            "item_code": self.dice.choice(ITEM_CODES).filter(|_| self.dice.bool()),
            "quantity": self.dice.u8(1..4),
            "unit_price": written(self.dice.i64(1_000..20_000)),
            "discount_rate": (self.dice.u8(..4) == 0).then_some("12.5"),
        });
        merged(line, taxes)
    }

    fn some_lines(&mut self) -> Vec<Value> {
        let mut lines = Vec::new();
        for _ in 0..self.dice.u8(1..4) {
            let taxes = self.some_taxes();
            lines.push(self.some_line(taxes));
        }
        lines
    }

    fn some_address(&mut self) -> &'static str {
        ADDRESSES[self.dice.usize(..ADDRESSES.len())]
    }

    /// The fields that name a contact, or just an address.
    fn some_customer(&mut self) -> Value {
        if self.dice.bool() {
            json!({"contact_id": self.some_contact(), "email": null})
        } else {
            json!({"contact_id": null, "email": self.some_address()})
        }
    }

    async fn create(&mut self, more: Value, plan: Option<Plan>, days: &[Date]) -> Option<()> {
        let fields = json!({
            "currency": if self.dice.bool() { "USD" } else { "EUR" },
            "lines": self.some_lines(),
            "tax_included": u8::from(self.dice.u8(..3) == 0),
            "discount_rate": (self.dice.u8(..3) == 0).then_some("7.5"),
            "due_date": self.day_within(-35, 6),
            "late_fee": (self.dice.u8(..3) == 0).then_some("7.00"),
            "allow_partial_pay": 1,
        });
        let mut fields = merged(merged(fields, self.some_customer()), more);
        if let Some(plan) = &plan {
            fields["installments"] = installments(plan);
            fields["due_date"] = Value::Null;
        }
        let reply = self.shop.try_priced(fields.clone()).await;
        let record = self.outcome(format!("create {fields}"), reply, days)?;
        self.add_invoice(record, None, plan).await;
        Some(())
    }

    pub async fn invoice_dated(&mut self, earliest: i64, latest: i64) -> Option<()> {
        let day = self.day_within(earliest, latest);
        self.create(json!({"issue_date": day}), None, &[day]).await
    }

    pub async fn invoice_in_parts(&mut self) -> Option<()> {
        let day = self.day_within(-3, 2);
        let plan = self.some_plan(None);
        self.create(json!({"issue_date": day, "late_fee": "7.00"}), Some(plan), &[day]).await
    }

    /// Two that one payment can pay.
    pub async fn invoices_of_contact(&mut self) -> Option<()> {
        let contact = self.some_contact();
        for _ in 0..2 {
            let day = self.day_within(-3, 1);
            let fields =
                json!({"contact_id": contact, "email": null, "currency": "USD", "issue_date": day});
            self.create(fields, None, &[day]).await?;
        }
        Some(())
    }

    pub async fn draft(&mut self) -> Option<()> {
        let day = self.dice.bool().then(|| self.day_within(-5, 3));
        let plan = self.dice.bool().then(|| self.some_plan(None));
        self.create(json!({"draft": 1, "issue_date": day}), plan, &[]).await
    }

    pub async fn issue(&mut self) -> Option<()> {
        let place = self.pick_invoice(|known| known.is("draft"))?;
        let day = self.invoices[place].date("issue_date").unwrap_or(self.today());
        let issued = self.act(place, "issue", &[day]).await;
        if issued.is_none() {
            // A draft of a closed day gets another date for the next try.
            self.edit(place, json!({"issue_date": self.first_open_day()}), &[]).await;
        }
        issued
    }

    pub async fn import(&mut self) -> Option<()> {
        let number = format!("OLD-{}", self.log.len());
        let backdated = self.day_within(-5, 0);
        let must_be_open = self.is_closed(backdated) && self.dice.u8(..4) > 0;
        let issued = if must_be_open { self.first_open_day() } else { backdated };
        let due = self.day_within(1, 6);
        let total = self.dice.i64(20_000..90_000);
        let paid = self.dice.i64(0..2) * 5_000;
        let customer = self.some_address();
        let row =
            format!("{number},{customer},{issued},{due},{},{}", written(total), written(paid));
        let file = format!("Invoice number,Email,Invoice date,Due date,Total,Amount paid\n{row}\n");
        let reply = self.shop.raw(Method::POST, "/v2/imports", "text/csv", file.into_bytes()).await;
        self.log.push(format!("  import {row}: {}", reply.status));
        assert!([202, 422].contains(&reply.status), "{}", reply.text());
        self.world.settle().await;
        let found = self.shop.list(&format!("quickinvoices?invoice_number={number}")).await;
        if rows(&found).is_empty() != self.is_closed(issued) {
            let imports = self.shop.list("imports").await;
            self.report(format!("importing {row} gave {} and {found}: {imports}", reply.text()));
        }
        let record = rows(&found).first()?.clone();
        self.add_invoice(record, Some(total - paid), None).await;
        Some(())
    }

    async fn act(&mut self, place: usize, action: &str, days: &[Date]) -> Option<()> {
        let reply = self.invoices[place].bill.act(action).await;
        self.outcome(format!("{action} invoice {place}"), reply, days)?;
        self.read_again(place, self.today()).await;
        Some(())
    }

    pub async fn edit(&mut self, place: usize, fields: Value, days: &[Date]) -> Option<()> {
        let reply = self.invoices[place].bill.edit(fields.clone()).await;
        self.outcome(format!("edit invoice {place}: {fields}"), reply, days)?;
        self.read_again(place, self.today()).await;
        Some(())
    }

    pub async fn change_issue_date(&mut self) -> Option<()> {
        // A credit note may hold the issue date.
        let is_credited =
            |known: &KnownInvoice| !decimal(&known.record["credited_amount"]).is_zero();
        let place =
            self.pick_invoice(|known| is_own(known) && known.counts() && !is_credited(known))?;
        let old = self.invoices[place].date("issue_date")?;
        let new = Some(self.day_within(-5, 4)).filter(|new| *new != old)?;
        self.edit(place, json!({"issue_date": new}), &[old, new]).await
    }

    pub async fn change_amounts(&mut self) -> Option<()> {
        let place = self.pick_invoice(is_editable)?;
        let old_lines = self.invoices[place].record["lines"].clone();
        let lines = rows(&old_lines).iter().map(|line| self.some_line(taxes_of(line)));
        let fields = json!({"lines": Vec::from_iter(lines)});
        self.edit(place, fields, &[]).await
    }

    pub async fn change_rates(&mut self) -> Option<()> {
        let place = self.pick_invoice(is_editable)?;
        let fields = json!({"lines": self.some_lines()});
        self.edit(place, fields, &[]).await
    }

    pub async fn change_due_date(&mut self) -> Option<()> {
        let place = self.pick_invoice(KnownInvoice::counts)?;
        let fields = json!({"due_date": self.day_within(-35, 6)});
        self.edit(place, fields, &[]).await
    }

    pub async fn change_customer(&mut self) -> Option<()> {
        let place = self.pick_invoice(is_editable)?;
        let new = self.some_customer();
        if self.customer_of(&new) == self.customer_of(&self.invoices[place].record) {
            return None;
        }
        self.edit(place, new, &[]).await
    }

    pub async fn change_title(&mut self) -> Option<()> {
        let place = self.pick_invoice(KnownInvoice::counts)?;
        self.edit(place, json!({"title": format!("Work {}", self.log.len())}), &[]).await
    }

    pub async fn close_invoice(&mut self) -> Option<()> {
        let place = self.pick_invoice(|known| known.is("open"))?;
        self.edit(place, json!({"status_id": 0}), &[]).await
    }

    pub async fn reopen_invoice(&mut self) -> Option<()> {
        let place = self.pick_invoice(|known| known.is("closed"))?;
        self.edit(place, json!({"status_id": 1}), &[]).await
    }

    pub async fn write_off(&mut self) -> Option<()> {
        let is_owed = |known: &KnownInvoice| known.amount("remaining_balance") > 0;
        let place = self.pick_invoice(|known| known.counts() && is_owed(known))?;
        self.act(place, "writeoff", &[]).await
    }

    pub async fn void(&mut self) -> Option<()> {
        let place =
            self.pick_invoice(|known| known.counts() && known.amount("paid_amount") == 0)?;
        self.act(place, "void", &[]).await
    }

    pub async fn delete(&mut self) -> Option<()> {
        let place = self.pick_invoice(|known| !known.is_deleted)?;
        let reply = self.shop.delete(&self.invoices[place].bill.path).await;
        self.outcome(format!("delete invoice {place}"), reply, &[])?;
        self.invoices[place].is_deleted = true;
        self.read_again(place, self.today()).await;
        Some(())
    }

    async fn credit(&mut self, place: usize, fields: Value) -> Option<()> {
        let reply = self.invoices[place].bill.credit(fields.clone()).await;
        self.outcome(format!("credit invoice {place}: {fields}"), reply, &[])?;
        self.read_again(place, self.today()).await;
        Some(())
    }

    /// Now and then all that is left, which must leave nothing at any rate.
    pub async fn credit_by_amount(&mut self) -> Option<()> {
        let place = self.pick_invoice(is_creditable)?;
        let known = &self.invoices[place];
        let left = known.amount("amount_due") - known.amount("credited_amount");
        let amount = if self.dice.u8(..4) == 0 { left } else { self.dice.i64(1..=left) };
        self.credit(place, json!({"amount": written(amount)})).await
    }

    pub async fn credit_by_line(&mut self) -> Option<()> {
        let place = self.pick_invoice(is_creditable)?;
        let line = self.dice.choice(rows(&self.invoices[place].record["lines"]))?;
        let whole = json!({"id": line["id"]});
        let credited = if self.dice.bool() { whole } else { merged(whole, json!({"quantity": 1})) };
        self.credit(place, json!({"lines": [credited]})).await
    }

    /// A line's whole amount is too much if it was discounted or credited before.
    pub async fn credit_by_new_line(&mut self) -> Option<()> {
        let place = self.pick_invoice(is_creditable)?;
        let line = self.dice.choice(rows(&self.invoices[place].record["lines"]))?;
        let price = cents(&line["amount"]) / self.dice.i64(1..4);
        let credited = json!({"description": "Returned", "unit_price": written(price)});
        let fields = json!({"lines": [merged(credited, taxes_of(line))]});
        self.credit(place, fields).await
    }
}

fn taxes_of(line: &Value) -> Value {
    let names = ["tax_name", "tax_rate", "tax_2_name", "tax_2_rate"];
    let given = names.into_iter().filter(|name| !line[name].is_null());
    Value::Object(given.map(|name| (name.to_owned(), line[name].clone())).collect())
}
