//! A statement as rows, for the screen and for its export.

use jiff::civil::Date;
use shared::Urls;
use shared::domain::customer_statement::{Statement, StatementLine};
use shared::domain::money::{Currency, Money};

pub struct StatementRow {
    pub currency: Currency,
    pub day: Date,
    pub entry: StatementEntry,
    pub balance: Money,
    pub pay_url: Option<String>,
}

pub enum StatementEntry {
    OpeningBalance,
    Movement(StatementLine),
    ClosingBalance,
}

impl StatementEntry {
    pub fn name(&self) -> &'static str {
        match self {
            Self::OpeningBalance => "opening_balance",
            Self::Movement(line) => line.kind.name(),
            Self::ClosingBalance => "closing_balance",
        }
    }

    pub fn line(&self) -> Option<&StatementLine> {
        match self {
            Self::Movement(line) => Some(line),
            Self::OpeningBalance | Self::ClosingBalance => None,
        }
    }
}

pub fn rows_of(statement: &Statement, urls: &Urls) -> Vec<StatementRow> {
    let mut rows = Vec::new();
    for section in &statement.sections {
        let currency = section.currency;
        let mut add = |day, entry: StatementEntry, balance| {
            let invoice = entry.line().and_then(|line| line.invoice.as_ref());
            let pay_url = invoice.map(|id| urls.pay_page(id));
            rows.push(StatementRow { currency, day, entry, balance, pay_url });
        };
        add(statement.request.from, StatementEntry::OpeningBalance, section.opening);
        for line in &section.lines {
            add(line.day, StatementEntry::Movement(line.clone()), line.balance);
        }
        add(statement.request.to, StatementEntry::ClosingBalance, section.closing);
    }
    rows
}
