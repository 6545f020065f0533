//! The journal's rows, and the chart of accounts that names them.

use serde_json::json;
use shared::Urls;
use shared::domain::chart_of_accounts::{ChartOfAccounts, DateOrder};
use shared::domain::journal::LedgerAccount::*;
use shared::domain::location::Location;
use shared::exports::JournalRow;
use web::Json;
use web::output::owned;

use crate::columns;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static JOURNAL: Shape<JournalRow> = Shape {
    root: "posting",
    plural: "journal",
    address: None,
    columns: columns! { |row|
        "entry": KEY => owned(row.entry.id());
        "date": DATE => row.entry.day;
        "account": KEY => row.account().name();
        "debit": MONEY => row.debit();
        "credit": MONEY => row.credit();
        "currency": KEY => row.entry.currency.code();
        "account_name": TEXT => row.account_name();
        "account_code": KEY => row.account_code();
        "kind": KEY => row.entry.kind.name();
        "description": TEXT => owned(row.entry.description());
        "quick_invoice_id": OPTIONAL_KEY => row.invoice().map(|invoice| &invoice.id);
        "invoice_number": OPTIONAL_TEXT => row.invoice_number();
        "customer": OPTIONAL_TEXT => row.customer();
        "transaction_id": OPTIONAL_KEY => &row.entry.transaction;
        "reference": OPTIONAL_TEXT => row.entry.reference.as_deref();
        "tax": OPTIONAL_TEXT => row.tax().map(owned);
    },
    extras: &[],
};

pub struct ChartRecord {
    chart: ChartOfAccounts,
    date_order: DateOrder,
}

pub static CHART: Shape<ChartRecord> = Shape {
    root: "chartofaccounts",
    plural: "chartsofaccounts",
    address: Some("/v2/chartofaccounts/"),
    columns: columns! { |record|
        "id": KEY => &record.chart.location;
        "location_id": KEY => &record.chart.location;
        "receivable_name": TEXT => record.chart.name(Receivable);
        "receivable_code": KEY => record.chart.code(Receivable);
        "sales_name": TEXT => record.chart.name(Sales);
        "sales_code": KEY => record.chart.code(Sales);
        "tax_name": TEXT => record.chart.name(Tax);
        "tax_code": KEY => record.chart.code(Tax);
        "late_fees_name": TEXT => record.chart.name(LateFees);
        "late_fees_code": KEY => record.chart.code(LateFees);
        "bank_name": TEXT => record.chart.name(Bank);
        "bank_code": KEY => record.chart.code(Bank);
        "gateway_name": TEXT => record.chart.name(Gateway);
        "gateway_code": KEY => record.chart.code(Gateway);
        "gateway_fees_name": TEXT => record.chart.name(GatewayFees);
        "gateway_fees_code": KEY => record.chart.code(GatewayFees);
        "bad_debts_name": TEXT => record.chart.name(BadDebts);
        "bad_debts_code": KEY => record.chart.code(BadDebts);
        "opening_name": TEXT => record.chart.name(Opening);
        "opening_code": KEY => record.chart.code(Opening);
        "closed_name": TEXT => record.chart.name(Closed);
        "closed_code": KEY => record.chart.code(Closed);
        "unapplied_name": TEXT => record.chart.name(Unapplied);
        "unapplied_code": KEY => record.chart.code(Unapplied);
        "date_order": KEY => record.date_order.name();
    },
    extras: &[Extra::Always(
        "xero_tax_types",
        || json!({"type": "object", "additionalProperties": {"type": "string"}}),
    )],
};

pub fn chart_json(chart: ChartOfAccounts, location: &Location, urls: &Urls) -> Json {
    let record = ChartRecord { date_order: chart.date_order(location), chart };
    let tax_types = record.chart.own_tax_types().iter();
    let tax_types = Json::object(tax_types.map(|(label, name)| (label, Json::from(name))));
    let mut json = CHART.json(&record, urls);
    json.set("xero_tax_types", tax_types);
    json
}
