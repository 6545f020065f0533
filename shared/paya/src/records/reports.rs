//! The reports' columns and parameters.

use jiff::civil::Date;
use shared::access::Caller;
use shared::domain::customer_statement::{Customer, Statement, StatementLine, StatementRequest};
use shared::domain::ids::ContactId;
use shared::domain::money::{Currency, Money};
use shared::reports::{AgeingRow, PaymentsRow, TaxRow};
use web::input::readers::{DAY, EmailAddress, Text, id};
use web::output::owned;
use web::{Errors, PublicRequest};

use super::transaction::method_name;
use crate::output::Shape;
use crate::output::kinds::*;
use crate::{ApiError, columns};

pub static AGEING: Shape<AgeingRow> = Shape {
    root: "aging",
    plural: "aging",
    address: None,
    columns: columns! { |row|
        "currency": KEY => row.currency.code();
        "current": MONEY => row.currency.of(row.ageing.0[0]);
        "days_1_30": MONEY => row.currency.of(row.ageing.0[1]);
        "days_31_60": MONEY => row.currency.of(row.ageing.0[2]);
        "days_61_90": MONEY => row.currency.of(row.ageing.0[3]);
        "days_over_90": MONEY => row.currency.of(row.ageing.0[4]);
        "total": MONEY => row.currency.of(row.ageing.total());
    },
    extras: &[],
};

pub static CUSTOMER_AGEING: Shape<AgeingRow> = Shape {
    root: "customeraging",
    plural: "aging",
    address: None,
    columns: columns! { |row|
        "customer": OPTIONAL_TEXT => &row.name;
        "contact_id": OPTIONAL_KEY => match &row.customer {
            Some(Customer::Contact(id)) => Some(id),
            _ => None,
        };
        "email": OPTIONAL_KEY => match &row.customer {
            Some(Customer::Email(email)) => Some(email),
            _ => None,
        };
        "invoices": INTEGER => row.invoices;
        "currency": KEY => row.currency.code();
        "current": MONEY => row.currency.of(row.ageing.0[0]);
        "days_1_30": MONEY => row.currency.of(row.ageing.0[1]);
        "days_31_60": MONEY => row.currency.of(row.ageing.0[2]);
        "days_61_90": MONEY => row.currency.of(row.ageing.0[3]);
        "days_over_90": MONEY => row.currency.of(row.ageing.0[4]);
        "total": MONEY => row.currency.of(row.ageing.total());
    },
    extras: &[],
};

pub static PAYMENTS: Shape<PaymentsRow> = Shape {
    root: "paymentsday",
    plural: "payments",
    address: None,
    columns: columns! { |row|
        "date": DATE => row.day;
        "currency": KEY => row.currency.code();
        "payment_method": KEY => method_name(row.method);
        "count": INTEGER => row.count;
        "payments": MONEY => row.currency.of(row.payments);
        "refunds": MONEY => row.currency.of(row.refunds);
        "reversals": MONEY => row.currency.of(row.reversals);
        "net": MONEY => row.currency.of(row.net());
    },
    extras: &[],
};

pub static TAX: Shape<TaxRow> = Shape {
    root: "taxrate",
    plural: "tax",
    address: None,
    columns: columns! { |row|
        "currency": KEY => row.currency.code();
        "tax_name": OPTIONAL_TEXT => row.tax.as_ref().map(|tax| &tax.name);
        "tax_category": OPTIONAL_KEY => row.tax.as_ref().map(|tax| tax.category.code());
        "tax_rate": MONEY.or_null() => row.tax.as_ref().map(|tax| tax.rate);
        "net": MONEY => row.currency.of(row.base);
        "tax": MONEY => row.currency.of(row.amount);
    },
    extras: &[],
};

/// A movement, or a balance that opens or closes a currency.
pub struct StatementRow {
    pub currency: Currency,
    pub day: Date,
    pub kind: &'static str,
    pub line: Option<StatementLine>,
    pub balance: Money,
}

pub static STATEMENT: Shape<StatementRow> = Shape {
    root: "statementline",
    plural: "statement",
    address: None,
    columns: columns! { |row|
        "date": DATE => row.day;
        "currency": KEY => row.currency.code();
        "kind": KEY => row.kind;
        "quick_invoice_id": OPTIONAL_KEY => row.line.as_ref().map(|line| owned(&line.invoice));
        "invoice_number": OPTIONAL_TEXT => row.line.as_ref().map(|line| &line.number);
        "title": OPTIONAL_TEXT => row.line.as_ref().map(|line| &line.title);
        "amount": MONEY.or_null() => row.line.as_ref().map(|line| row.currency.of(line.amount));
        "balance": MONEY => row.currency.of(row.balance);
    },
    extras: &[],
};

pub fn statement_rows(statement: &Statement) -> Vec<StatementRow> {
    let mut rows = Vec::new();
    for section in &statement.sections {
        let row = |day, kind, line, balance| StatementRow {
            currency: section.currency,
            day,
            kind,
            line,
            balance,
        };
        rows.push(row(statement.request.from, "opening_balance", None, section.opening));
        for line in &section.lines {
            rows.push(row(line.day, line.movement.name(), Some(line.clone()), line.balance));
        }
        rows.push(row(statement.request.to, "closing_balance", None, section.closing));
    }
    rows
}

pub const AS_OF: &[(&str, &str)] = &[("as_of", "A day, written YYYY-MM-DD. By default today.")];
pub const PERIOD: &[(&str, &str)] = STATEMENT_OF.split_at(2).0;
pub const STATEMENT_OF: &[(&str, &str)] = &[
    ("from", "The first day, written YYYY-MM-DD. By default the first of the last day's year."),
    ("to", "The last day. By default today."),
    ("contact_id", "The customer."),
    ("email", "For invoices without a contact: their address."),
    ("customer", "For invoices with neither: the name that they are billed to."),
];

pub fn as_of(request: &PublicRequest, caller: &Caller) -> Result<Date, ApiError> {
    let mut errors = Errors::default();
    let day = request.parameter("as_of", &DAY, &mut errors).unwrap_or(caller.today(&request.app));
    errors.finish()?;
    Ok(day)
}

pub fn period(request: &PublicRequest, caller: &Caller) -> Result<(Date, Date), ApiError> {
    let mut errors = Errors::default();
    let to = request.parameter("to", &DAY, &mut errors).unwrap_or(caller.today(&request.app));
    let from = request.parameter("from", &DAY, &mut errors).unwrap_or(to.first_of_year());
    errors.finish()?;
    Ok((from, to))
}

pub fn statement_request(
    request: &PublicRequest,
    caller: &Caller,
) -> Result<StatementRequest, ApiError> {
    let (from, to) = period(request, caller)?;
    let mut errors = Errors::default();
    let contact =
        request.parameter("contact_id", &id::<ContactId>(), &mut errors).map(Customer::Contact);
    let email = request
        .parameter("email", &EmailAddress(128), &mut errors)
        .map(|email| Customer::Email(email.folded()));
    let name = request.parameter("customer", &Text(1, 255), &mut errors).map(Customer::Name);
    errors.finish()?;
    let customer = contact
        .or(email)
        .or(name)
        .ok_or_else(|| ApiError::invalid("contact_id", "or email must name the customer"))?;
    Ok(StatementRequest { customer, from, to })
}
