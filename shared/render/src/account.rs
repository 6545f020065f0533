//! The rows in which a mail lists several of a customer's invoices.

use shared::Urls;
use shared::domain::bank::reference::printed;
use shared::domain::customer_statement::{Debt, OwedInvoice, StatementLine};
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::money::{Amount, Currency};
use shared::domain::receipt::{AccountReceipt, ReceiptLine};

pub struct AccountRow {
    pub label: String,
    pub detail: Option<String>,
    pub amount: String,
    /// The invoice's pay page.
    pub url: Option<String>,
}

impl AccountRow {
    fn new(label: impl Into<String>, amount: Amount, language: Language) -> Self {
        Self { label: label.into(), detail: None, amount: language.amount(amount), url: None }
    }
}

/// Such as `INV-7 · Website`.
pub fn invoice_name(number: Option<&String>, title: Option<&String>, language: Language) -> String {
    let by_number = number.map(|number| language.say("invoice.numbered", &[number]));
    match (number, title) {
        // An imported invoice without a title is called by its number.
        (Some(number), Some(title)) if Some(title) != by_number.as_ref() => {
            format!("{number} · {title}")
        }
        _ => by_number.or(title.cloned()).unwrap_or_else(|| language.text("invoice").into()),
    }
}

/// Such as `Payment · INV-7 · Website`.
pub fn statement_line(line: &StatementLine, language: Language) -> String {
    let movement = language.text(&format!("movement.{}", line.kind.name()));
    // An imported invoice without a title is called by its number.
    let by_number = line.number.as_ref().map(|number| language.say("invoice.numbered", &[number]));
    let title = line.title.as_deref().filter(|title| by_number.as_deref() != Some(title));
    let words = [Some(movement), line.number.as_deref(), title];
    words.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// The net amount in each currency.
pub fn in_all<'a>(debts: impl IntoIterator<Item = &'a Debt>, language: Language) -> String {
    let amounts = debts.into_iter().map(|debt| language.amount(debt.currency.of(debt.net())));
    amounts.collect::<Vec<_>>().join(" · ")
}

/// The invoices, the credit, and last the balance. Empty if no invoice is owed.
pub fn debt_rows(debt: &Debt, language: Language, urls: &Urls) -> Vec<AccountRow> {
    if debt.invoices.is_empty() {
        return Vec::new();
    }
    let amount = |money| debt.currency.of(money);
    let row = |invoice: &OwedInvoice| AccountRow {
        label: invoice_name(invoice.number.as_ref(), invoice.title.as_ref(), language),
        detail: details(invoice, debt.currency, language),
        amount: language.amount(amount(invoice.amount)),
        url: invoice.has_link.then(|| urls.pay_page(&invoice.id)),
    };
    let (listed, further) =
        debt.invoices.split_at(debt.invoices.len().min(limits::INVOICES_IN_MAIL));
    let mut rows: Vec<AccountRow> = listed.iter().map(row).collect();
    if !further.is_empty() {
        let sum = further.iter().map(|invoice| invoice.amount).sum();
        rows.push(AccountRow::new(
            language.say("more_invoices", &[&further.len()]),
            amount(sum),
            language,
        ));
    }
    if debt.credit.is_positive() {
        rows.push(AccountRow::new(language.text("your_credit"), amount(-debt.credit), language));
    }
    let total = if debt.net().is_positive() { "amount_due" } else { "balance" };
    rows.push(AccountRow::new(language.text(total), amount(debt.net()), language));
    rows
}

fn details(invoice: &OwedInvoice, currency: Currency, language: Language) -> Option<String> {
    // A door's message can be far longer, and would crowd out the invoice's name.
    let is_short = |reference: &&str| reference.chars().count() <= limits::REFERENCE_CHARS;
    let reference = invoice.reference.as_deref().filter(is_short).map(|reference| {
        language.say("labelled", &[&language.text("transfer.reference"), &printed(reference)])
    });
    let parts = [due_and_fees(invoice, currency, language), reference];
    parts.into_iter().flatten().reduce(|all, part| format!("{all} · {part}"))
}

fn due_and_fees(invoice: &OwedInvoice, currency: Currency, language: Language) -> Option<String> {
    let key = if invoice.is_late { "when.was_due" } else { "when.due" };
    let due = language.say(key, &[&language.date(invoice.due?)]);
    if !invoice.late_fees.is_positive() {
        return Some(due);
    }
    let fees = language.amount(currency.of(invoice.late_fees));
    Some(format!("{due} · {}", language.say("late_fee.included", &[&fees])))
}

/// Where the payment went, and last its whole amount.
pub fn receipt_rows(receipt: &AccountReceipt, language: Language, urls: &Urls) -> Vec<AccountRow> {
    let amount = |money| receipt.payment.currency.of(money);
    let row = |line: &ReceiptLine| AccountRow {
        label: invoice_name(line.number.as_ref(), line.title.as_ref(), language),
        detail: line
            .remaining
            .is_positive()
            .then(|| language.say("left_to_pay", &[&language.amount(amount(line.remaining))])),
        amount: language.amount(amount(line.amount)),
        url: Some(urls.pay_page(&line.invoice)),
    };
    let mut rows: Vec<AccountRow> = receipt.lines.iter().map(row).collect();
    if receipt.credit().is_positive() {
        rows.push(AccountRow::new(
            language.text("kept_as_credit"),
            amount(receipt.credit()),
            language,
        ));
    }
    rows.push(AccountRow::new(language.text("paid"), receipt.payment.sum(), language));
    rows
}
