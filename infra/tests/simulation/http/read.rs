//! Reads the product's answers.

use anyhow::{Context, Result, bail};
use rust_decimal::Decimal;
use serde_json::Value;

use super::doors::field_name;
use crate::model::{Cents, Content, Door, Field, Figures, Lifecycle, Line, Part, Reminder, View};

/// Empty unless it is a string.
pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}

pub fn rows(list: &Value) -> Result<&Vec<Value>> {
    list.as_array().with_context(|| format!("{list} is not a list"))
}

/// Null is zero.
fn hundredths(value: &Value) -> Result<i64> {
    let number: Decimal = match value {
        Value::Null => Decimal::ZERO,
        Value::String(digits) => digits.parse()?,
        number => number.to_string().parse()?,
    };
    let hundredths = number * Decimal::ONE_HUNDRED;
    anyhow::ensure!(hundredths.is_integer(), "{value} has more than two decimals");
    Ok(hundredths.try_into()?)
}

pub fn cents(dollars: &Value) -> Result<Cents> {
    hundredths(dollars)
}

impl Door {
    /// What this door's invoice shows as left to pay.
    pub fn remaining(self, answer: &Value) -> Result<Cents> {
        let remaining = match self {
            Self::Paya => cents(&answer["quickinvoice"]["remaining_balance"]).ok(),
            Self::Quaderno => answer["balance_cents"].as_i64(),
            Self::Simplify => answer["amountDue"].as_i64(),
            Self::Kvass => cents(&answer["remaining_amount"]).ok(),
            Self::PayPage => None,
        };
        remaining.with_context(|| format!("{answer} has no balance"))
    }
}

/// From `/v2`'s record, with its transactions if it has any at the gateway.
pub fn invoice_view(record: Option<&Value>, reminders_sent: Vec<Reminder>) -> Result<View> {
    Ok(View {
        content: record.map(content).transpose()?,
        figures: record.map(figures).transpose()?,
        reminders_sent,
    })
}

fn content(record: &Value) -> Result<Content> {
    let line = |line: &Value| {
        Ok(Line { description: text(&line["description"]), price: cents(&line["amount"])? })
    };
    let texts = Field::ALL.into_iter().filter_map(|field| {
        Some((field, record[field_name(field, Door::Paya)].as_str()?.to_owned()))
    });
    Ok(Content {
        lines: rows(&record["lines"])?.iter().map(line).collect::<Result<_>>()?,
        discount_percent: hundredths(&record["discount_rate"])? / 100,
        late_fee: cents(&record["late_fee"])?,
        due: text(&record["due_date"]).parse()?,
        texts: texts.collect(),
    })
}

pub fn lifecycle(record: &Value) -> Result<Lifecycle> {
    Ok(match record["state"].as_str() {
        Some("draft") => Lifecycle::Draft,
        Some("open") => Lifecycle::Open,
        Some("closed") => Lifecycle::Closed,
        Some("void") => Lifecycle::Void,
        other => bail!("an invoice has the state {other:?}"),
    })
}

fn part(row: &Value) -> Result<Part> {
    Ok(Part {
        due: text(&row["due_date"]).parse()?,
        amount: cents(&row["amount"])?,
        remaining: cents(&row["remaining"])?,
    })
}

fn figures(record: &Value) -> Result<Figures> {
    let transactions = record["transactions"].as_array().into_iter().flatten();
    let payments = transactions.filter(|row| row["previous_transaction_id"].is_null());
    let mut gateway_payments: Vec<String> =
        payments.filter_map(|row| row["gateway_payment_id"].as_str().map(String::from)).collect();
    gateway_payments.sort();
    Ok(Figures {
        lifecycle: lifecycle(record)?,
        revision: record["revision"].as_u64().unwrap_or_default(),
        total: cents(&record["amount_due"])?,
        fee: cents(&record["late_fee_charged"])?,
        paid: cents(&record["paid_amount"])?,
        pending: cents(&record["pending_amount"])?,
        credited: cents(&record["credited_amount"])?,
        written_off: cents(&record["written_off_amount"])?,
        remaining: cents(&record["remaining_balance"])?,
        overpaid: cents(&record["overpaid_amount"])?,
        parts: rows(&record["installments"])?.iter().map(part).collect::<Result<_>>()?,
        gateway_payments,
    })
}
