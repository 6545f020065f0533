//! The journal as plain text for hledger. It has only the period's entries and asserts no balance,
//! so the files of consecutive periods can be joined.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};

use domain::chart_of_accounts::{ChartOfAccounts, tax_label};
use domain::journal::LedgerAccount;
use domain::location::Location;
use domain::money::Currency;

use super::content::{Content, Pieces};
use super::file::FileType;
use super::text::one_line;
use crate::reports::{JournalEntry, Period};

pub(super) const FILE_TYPE: FileType =
    FileType { extension: "journal", media_type: "text/plain; charset=utf-8" };

pub(super) fn write(
    entries: Vec<JournalEntry>,
    chart: ChartOfAccounts,
    location: &Location,
    period: Period,
) -> Content {
    let head = fmt::from_fn(|f| {
        let Period { from, to } = period;
        writeln!(f, "; The journal of {} from {from} to {to}.\n", one_line(&location.name))?;
        declare_currencies(f, &entries)?;
        declare_accounts(f, &chart)
    });
    let head = head.to_string().into_bytes();
    let write_entries = move |entries: Vec<JournalEntry>| {
        let text =
            fmt::from_fn(|f| entries.iter().try_for_each(|entry| write_entry(f, entry, &chart)));
        Ok(text.to_string().into_bytes())
    };
    Content::InPieces(Pieces::of_entries(head, entries, write_entries))
}

fn declare_currencies(f: &mut Formatter<'_>, entries: &[JournalEntry]) -> fmt::Result {
    // Without this, 1.000 KWD could be read as a thousand.
    writeln!(f, "decimal-mark .")?;
    let mut currencies = BTreeSet::<Currency>::new();
    currencies.extend(entries.iter().map(|entry| entry.currency));
    for currency in currencies {
        // hledger wants the point even where no decimal follows it.
        let zeros = "0".repeat(currency.decimals() as usize);
        writeln!(f, "commodity 1000.{zeros} {currency}")?;
    }
    writeln!(f)
}

fn declare_accounts(f: &mut Formatter<'_>, chart: &ChartOfAccounts) -> fmt::Result {
    for account in LedgerAccount::ALL {
        let name = chart.hledger_name(account);
        let code = chart.code(account);
        writeln!(f, "account {name}  ; type: {}, code: {code}", account_type(account))?;
    }
    writeln!(f)
}

fn write_entry(
    f: &mut Formatter<'_>,
    entry: &JournalEntry,
    chart: &ChartOfAccounts,
) -> fmt::Result {
    // After the code in brackets, a star or a bracket in the description is only text.
    writeln!(f, "{} ({}) {}", entry.day, entry.id(), description(&entry.description()))?;
    write_tags(f, entry)?;
    for posting in &entry.postings {
        let name = chart.hledger_name(posting.account);
        let amount = entry.currency.of(posting.amount).decimal();
        write!(f, "    {name}  {amount} {}", entry.currency)?;
        if !posting.taxes.is_empty() {
            write!(f, "  ; tax: {}", tag_value(&tax_label(&posting.taxes)))?;
        }
        writeln!(f)?;
    }
    writeln!(f)
}

fn write_tags(f: &mut Formatter<'_>, entry: &JournalEntry) -> fmt::Result {
    write!(f, "    ; kind: {}", entry.kind.name())?;
    if let Some(invoice) = &entry.invoice {
        write!(f, ", invoice: {}", invoice.id)?;
        if let Some(customer) = &invoice.customer_name {
            write!(f, ", customer: {}", tag_value(customer))?;
        }
    }
    if let Some(transaction) = &entry.transaction {
        write!(f, ", transaction: {transaction}")?;
    }
    if let Some(reference) = &entry.reference {
        write!(f, ", reference: {}", tag_value(reference))?;
    }
    writeln!(f)
}

fn account_type(account: LedgerAccount) -> &'static str {
    use LedgerAccount::*;
    match account {
        Receivable | Gateway | Closed => "Asset",
        Bank => "Cash",
        Tax | Unapplied => "Liability",
        Opening => "Equity",
        Sales | LateFees => "Revenue",
        GatewayFees | BadDebts => "Expense",
    }
}

/// A semicolon would start a comment, and a bar would divide the text into a payee and a note.
fn description(text: &str) -> String {
    one_line(text).replace(';', ",").replace('|', "/")
}

/// A comma would start another tag, and a date in square brackets would move the posting to it.
fn tag_value(text: &str) -> String {
    one_line(&text.replace(',', " ")).replace('[', "(").replace(']', ")")
}
