//! Holds the reports of each day against each other, and against the model.

use std::collections::{BTreeMap, BTreeSet};

use jiff::ToSpan;
use jiff::civil::Date;

use super::history::{FIRST_DAY, History};
use super::model::{BUCKETS, Expected};
use super::sums::{Cents, Sums, cents, rate_of, rows};
use crate::support::*;

/// What each of these takes off the receivables.
const DEDUCTIONS: [&str; 5] = ["credited", "cancelled", "received", "written_off", "closed"];

/// One day, with the journal's balances and the model's figures at its end.
struct Day {
    date: Date,
    /// By currency and account.
    balances: Sums,
    expected: Expected,
}

impl Day {
    /// By currency.
    fn balance(&self, accounts: &[&str]) -> Sums {
        let mut sums = Sums::default();
        for (name, amount) in self.balances.iter() {
            let (currency, account) = name.split_once(' ').unwrap();
            if accounts.contains(&account) {
                sums.add(currency, amount);
            }
        }
        sums
    }
}

fn date_of(row: &Value) -> Date {
    text(&row["date"]).parse().unwrap()
}

fn debit(posting: &Value) -> Cents {
    cents(&posting["debit"]) - cents(&posting["credit"])
}

fn until(report: &Value, day: Date) -> impl Iterator<Item = &Value> {
    rows(report).iter().filter(move |row| date_of(row) <= day)
}

/// By currency and rate, without what bears no tax.
fn by_rate<'a>(report: impl IntoIterator<Item = &'a Value>, column: &str) -> Sums {
    let mut sums = Sums::default();
    for row in report {
        if let Some(rate) = rate_of(row) {
            sums.add(format!("{} {rate}", text(&row["currency"])), cents(&row[column]));
        }
    }
    sums
}

impl History {
    pub fn compare(&mut self, day: Date, what: &str, left: &Sums, right: &Sums) {
        if left != right {
            let difference = left.clone().minus(right);
            self.report(format!("{day}: {what} differ by {difference:?}"));
        }
    }

    async fn report_until(&self, report: &str, day: Date) -> Value {
        self.shop.list(&format!("reports/{report}from={FIRST_DAY}&to={day}")).await
    }

    /// On every day that has an entry, and the day before. Returns how many days that is.
    pub async fn check_every_day(&mut self) -> usize {
        let last_day = self.today() + 30.days();
        let journal = self.report_until("journal?", last_day).await;
        let payments = self.report_until("payments?", last_day).await;
        let payment_list = self.report_until("payments/list?", last_day).await;
        let tax_lines = self.report_until("tax/invoices?", last_day).await;
        self.check_entries_balance(&journal);

        let mut entry_days = self.model.days();
        entry_days.extend(rows(&journal).iter().map(date_of));
        let days = BTreeSet::from_iter(entry_days.into_iter().flat_map(|day| [day - 1.day(), day]));
        for &date in &days {
            let mut balances = Sums::default();
            for posting in until(&journal, date) {
                // The model knows a gateway's money before its fees.
                let account = text(&posting["account"]).replace("gateway_fees", "gateway");
                balances.add(format!("{} {account}", text(&posting["currency"])), debit(posting));
            }
            let day = Day { date, balances, expected: self.model.expected_on(date) };
            self.compare(date, "journal and model", &day.balances, &day.expected.accounts);

            let money = day.balance(&["bank", "gateway"]);
            let reported = Sums::of_column(until(&payments, date), "net");
            let listed = Sums::of_column(until(&payment_list, date), "amount");
            self.compare(date, "journal and payments report", &money, &reported);
            self.compare(date, "journal and list of payments", &money, &listed);

            self.check_ageing(&day).await;
            self.check_customers(&day).await;
            self.check_receivables(&day).await;
            self.check_tax(&day).await;
            self.check_items(&day).await;
            self.check_cash_tax(&day).await;
            self.check_tax_by_invoice(&day, &tax_lines);
        }
        days.len()
    }

    fn check_entries_balance(&mut self, journal: &Value) {
        let mut entries = Sums::default();
        for posting in rows(journal) {
            let entry = format!("{} {} {}", posting["entry"], posting["date"], posting["currency"]);
            entries.add(entry, debit(posting));
        }
        if entries != Sums::default() {
            self.report(format!("entries do not balance: {entries:?}"));
        }
    }

    async fn check_ageing(&mut self, day: &Day) {
        let ageing = self.shop.list(&format!("reports/aging?as_of={}", day.date)).await;
        let net = Sums::of_column(rows(&ageing), "net");
        self.compare(day.date, "ageing and journal", &net, &day.balance(&["receivable"]));

        let mut columns = Sums::default();
        for row in rows(&ageing) {
            for column in BUCKETS.into_iter().chain(["total", "credit", "net"]) {
                columns.add(format!("{} {column}", text(&row["currency"])), cents(&row[column]));
            }
        }
        self.compare(day.date, "ageing and model", &columns, &day.expected.ageing);
    }

    async fn check_customers(&mut self, day: &Day) {
        let date = day.date;
        let ageing = self.shop.list(&format!("reports/aging/customers?as_of={date}")).await;
        let all = Sums::of_column(rows(&ageing), "net");
        self.compare(date, "customers' ageing and journal", &all, &day.balance(&["receivable"]));

        for customer in self.customers() {
            let own = Sums::of_column(rows(&ageing).iter().filter(|row| customer.has(row)), "net");
            let path = format!("reports/statement?{customer}&from={}&to={date}", date - 2.days());
            let statement = self.shop.list(&path).await;
            let of_kind =
                |kind: &'static str| rows(&statement).iter().filter(move |row| row["kind"] == kind);
            let opening = Sums::of_column(of_kind("opening_balance"), "balance");
            let closing = Sums::of_column(of_kind("closing_balance"), "balance");
            let added_up = opening.plus(&Sums::of_column(rows(&statement), "amount"));
            self.compare(date, &format!("statement and ageing of {customer}"), &closing, &own);
            self.compare(
                date,
                &format!("closing balance and lines of {customer}"),
                &closing,
                &added_up,
            );
            if date == self.today() {
                let expected = self.account_of(&customer).balance();
                self.compare(
                    date,
                    &format!("statement and model of {customer}"),
                    &closing,
                    &expected,
                );
            }
        }
    }

    async fn check_receivables(&mut self, day: &Day) {
        let date = day.date;
        let report = self.shop.list(&format!("reports/receivables?from={date}&to={date}")).await;
        let column = |name: &str| Sums::of_column(rows(&report), name);
        let raised = column("opening").plus(&column("invoiced")).plus(&column("imported"));
        let added_up = DEDUCTIONS.into_iter().fold(raised, |sum, name| sum.minus(&column(name)));
        let closing = column("closing");
        self.compare(date, "closing receivables and their parts", &closing, &added_up);
        self.compare(
            date,
            "closing receivables and journal",
            &closing,
            &day.balance(&["receivable"]),
        );
        self.compare(
            date,
            "received and model",
            &column("received"),
            &self.model.received_on(date),
        );
    }

    async fn check_tax(&mut self, day: &Day) {
        let date = day.date;
        let path = format!("/v2/reports/tax?from={FIRST_DAY}&to={date}");
        let report = self.shop.get(&path).await.is(200).json();
        let rates = rows(&report["tax"]);
        let totals = rows(&report["totals"]);
        let tax = day.balance(&["tax"]).negated();
        let sales = day.balance(&["sales"]).negated();
        self.compare(date, "tax by rate and journal", &Sums::of_column(rates, "tax"), &tax);
        self.compare(date, "total tax and journal", &Sums::of_column(totals, "tax"), &tax);
        self.compare(date, "total net and journal", &Sums::of_column(totals, "net"), &sales);
        self.compare(
            date,
            "tax by rate and model",
            &by_rate(rates, "tax"),
            &day.expected.tax_by_rate,
        );
        self.compare(
            date,
            "net by rate and model",
            &by_rate(rates, "net"),
            &day.expected.net_by_rate,
        );
    }

    /// The tax report's net has been held against the same account.
    async fn check_items(&mut self, day: &Day) {
        let report = self.report_until("items?", day.date).await;
        let net = Sums::of_column(rows(&report), "net");
        self.compare(day.date, "net by item and journal", &net, &day.balance(&["sales"]).negated());

        let mut quantities = Sums::default();
        for row in rows(&report) {
            if let Some(code) = row["item_code"].as_str() {
                quantities
                    .add(format!("{} {code}", text(&row["currency"])), cents(&row["quantity"]));
            }
        }
        self.compare(
            day.date,
            "quantities by item and model",
            &quantities,
            &day.expected.quantities,
        );
    }

    /// The product may round each invoice's share another way.
    async fn check_cash_tax(&mut self, day: &Day) {
        let report = self.report_until("tax?basis=cash&", day.date).await;
        let difference = by_rate(rows(&report), "tax").minus(&day.expected.cash_tax_by_rate);
        let rounding = self.invoices.len() as Cents;
        if difference.iter().any(|(_, amount)| amount.abs() > rounding) {
            self.report(format!("{}: cash-basis tax and model differ by {difference:?}", day.date));
        }
    }

    fn check_tax_by_invoice(&mut self, day: &Day, tax_lines: &Value) {
        let tax = by_rate(until(tax_lines, day.date), "tax");
        self.compare(day.date, "tax by invoice and model", &tax, &day.expected.tax_by_rate);

        let mut lines_by_invoice = BTreeMap::<String, Vec<&Value>>::new();
        for line in until(tax_lines, day.date) {
            lines_by_invoice.entry(text(&line["quick_invoice_id"])).or_default().push(line);
        }
        for (invoice, lines) in lines_by_invoice {
            let left = by_rate(lines, "tax");
            if left.iter().any(|(_, amount)| amount < 0) {
                self.report(format!(
                    "{}: {invoice} gave back more than it charged: {left:?}",
                    day.date
                ));
            }
        }
    }

    /// To the cent, at each rate.
    pub async fn check_cash_equals_accrual(&mut self) {
        let today = self.today();
        let accrual = self.report_until("tax?", today).await;
        let cash = self.report_until("tax?basis=cash&", today).await;
        for column in ["net", "tax"] {
            let accrued = by_rate(rows(&accrual), column);
            assert_ne!(accrued, Sums::default(), "the history has left no {column}");
            let what = format!("once all is paid, the {column} on the two bases");
            self.compare(today, &what, &by_rate(rows(&cash), column), &accrued);
        }
    }
}
