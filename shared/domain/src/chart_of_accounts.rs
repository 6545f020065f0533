//! What a merchant's accounting program calls the accounts and the taxes of the journal.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::ids::LocationId;
use crate::journal::LedgerAccount;
use crate::location::Location;
use crate::refusal::{Problem, Refusal};
use crate::tax::{Tax, TaxCategory};
use crate::{Given, limits};

/// The label of what carries no tax.
pub const NO_TAX: &str = "No tax";
/// What a new Xero organisation of the global edition calls that.
const XERO_NO_TAX: &str = "Tax Exempt";

/// Holds only what differs from the defaults.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChartOfAccounts {
    pub location: LocationId,
    names: BTreeMap<LedgerAccount, String>,
    codes: BTreeMap<LedgerAccount, String>,
    /// By [`tax_label`].
    tax_types: BTreeMap<String, String>,
    date_order: Option<DateOrder>,
}

/// Null goes back to the default.
#[derive(Clone, Debug, Default)]
pub struct ChartPatch {
    pub accounts: Vec<AccountPatch>,
    /// By [`tax_label`]. Those that it does not name stay as they are.
    pub tax_types: BTreeMap<String, Option<String>>,
    pub date_order: Given<DateOrder>,
}

#[derive(Clone, Debug)]
pub struct AccountPatch {
    pub account: LedgerAccount,
    pub name: Given<String>,
    pub code: Given<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartField {
    Name(LedgerAccount),
    Code(LedgerAccount),
    TaxTypes,
}

impl ChartField {
    /// Such as `receivable_name`.
    pub fn key(self) -> String {
        match self {
            Self::Name(account) => format!("{}_name", account.name()),
            Self::Code(account) => format!("{}_code", account.name()),
            Self::TaxTypes => "xero_tax_types".into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ChartError {
    #[error("A name may have at most {max} characters.", max = limits::ACCOUNT_NAME_CHARS)]
    NameTooLong,
    #[error("A name must start with a letter or a digit.")]
    NameStart,
    #[error("A name cannot hold a semicolon or a double quotation mark.")]
    NameCharacter,
    #[error("A name must be one line, with single spaces between its words.")]
    NameSpacing,
    #[error("A colon must stand between two names with no space beside it, as in Parent:Child.")]
    NameColon,
    #[error("The account “{}” has that name already.", .0.purpose())]
    NameTaken(LedgerAccount),
    #[error(
        "A code is 1 to {max} letters and digits, with any dots or hyphens after the first.",
        max = limits::ACCOUNT_CODE_CHARS
    )]
    Code,
    #[error("The account “{}” has that code already.", .0.purpose())]
    CodeTaken(LedgerAccount),
    #[error(
        "The tax type for {0} must be one line of 1 to {max} characters that does not start with \
        =, +, - or @.",
        max = limits::TAX_TYPE_CHARS
    )]
    TaxType(String),
    #[error(
        "A tax is named as in the journal, such as VAT 19%, in at most {max} characters.",
        max = limits::TAX_LABEL_CHARS
    )]
    TaxLabel,
    #[error("At most {max} taxes can have a tax type.", max = limits::TAX_TYPES)]
    TooManyTaxTypes,
}

/// How QuickBooks and Xero read a date, which follows the region that they are set to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl DateOrder {
    pub const ALL: [Self; 3] = [Self::DayFirst, Self::MonthFirst, Self::YearFirst];

    pub fn name(self) -> &'static str {
        match self {
            Self::DayFirst => "dmy",
            Self::MonthFirst => "mdy",
            Self::YearFirst => "ymd",
        }
    }

    pub fn write(self, day: Date) -> String {
        let pattern = match self {
            Self::DayFirst => "%d/%m/%Y",
            Self::MonthFirst => "%m/%d/%Y",
            Self::YearFirst => "%Y-%m-%d",
        };
        day.strftime(pattern).to_string()
    }

    fn usual_at(location: &Location) -> Self {
        if location.is_american() { Self::MonthFirst } else { Self::DayFirst }
    }
}

/// What an account is called until the merchant says otherwise.
pub struct AccountDefaults {
    /// In the manner of QuickBooks.
    pub name: &'static str,
    /// In the ranges of Xero's standard chart.
    pub code: &'static str,
    /// It ends with the account's fixed key, so that a query for the key finds it.
    pub hledger_name: &'static str,
}

impl AccountDefaults {
    pub fn of(account: LedgerAccount) -> Self {
        use LedgerAccount::*;
        let called = |name, code, hledger_name| Self { name, code, hledger_name };
        match account {
            Receivable => called("Accounts Receivable (A/R)", "610", "assets:receivable"),
            Sales => called("Sales", "200", "revenues:sales"),
            Tax => called("Sales Tax Payable", "820", "liabilities:tax"),
            LateFees => called("Late Fee Income", "260", "revenues:late_fees"),
            Bank => called("Checking", "090", "assets:bank"),
            Gateway => called("Payment Gateway Clearing", "095", "assets:gateway"),
            GatewayFees => called("Bank Charges", "404", "expenses:gateway_fees"),
            BadDebts => called("Bad Debts", "405", "expenses:bad_debts"),
            Opening => called("Opening Balance Equity", "840", "equity:opening"),
            Closed => called("Closed Invoices", "615", "assets:closed"),
            Unapplied => called("Unapplied Payments", "850", "liabilities:unapplied"),
        }
    }
}

/// How the journal names the taxes of a posting: `VAT 19%`, `GST 5% + QST 9.975%`, `Tax 0% (AE)`.
pub fn tax_label(taxes: &[Tax]) -> String {
    if taxes.is_empty() {
        return NO_TAX.into();
    }
    let mut sorted: Vec<&Tax> = taxes.iter().collect();
    sorted.sort();
    let labels: Vec<String> = sorted.into_iter().map(label_of_one).collect();
    labels.join(" + ")
}

fn label_of_one(tax: &Tax) -> String {
    let words: Vec<&str> = tax.name.as_deref().unwrap_or("Tax").split_whitespace().collect();
    let name = words.join(" ");
    let rate = tax.rate.normalize();
    match tax.category {
        TaxCategory::Standard => format!("{name} {rate}%"),
        category => format!("{name} {rate}% ({category})"),
    }
}

pub fn default_tax_type(label: &str) -> &str {
    if label == NO_TAX { XERO_NO_TAX } else { label }
}

impl ChartOfAccounts {
    pub fn new(location: LocationId) -> Self {
        Self {
            location,
            names: BTreeMap::new(),
            codes: BTreeMap::new(),
            tax_types: BTreeMap::new(),
            date_order: None,
        }
    }

    pub fn name(&self, account: LedgerAccount) -> &str {
        self.names.get(&account).map_or(AccountDefaults::of(account).name, String::as_str)
    }

    pub fn hledger_name(&self, account: LedgerAccount) -> &str {
        self.names.get(&account).map_or(AccountDefaults::of(account).hledger_name, String::as_str)
    }

    pub fn code(&self, account: LedgerAccount) -> &str {
        self.codes.get(&account).map_or(AccountDefaults::of(account).code, String::as_str)
    }

    /// Xero's name for the taxes with that label.
    pub fn tax_type<'a>(&'a self, label: &'a str) -> &'a str {
        self.tax_types.get(label).map_or(default_tax_type(label), String::as_str)
    }

    /// Those that the merchant has set, by label.
    pub fn own_tax_types(&self) -> &BTreeMap<String, String> {
        &self.tax_types
    }

    pub fn date_order(&self, location: &Location) -> DateOrder {
        self.date_order.unwrap_or_else(|| DateOrder::usual_at(location))
    }

    /// The chart after the patch, or everything that is wrong with the patch.
    pub fn edit(&self, patch: &ChartPatch) -> Result<Self, Vec<Problem>> {
        let mut chart = self.clone();
        for edit in &patch.accounts {
            let defaults = AccountDefaults::of(edit.account);
            set_own(&mut chart.names, edit.account, &edit.name, defaults.name);
            set_own(&mut chart.codes, edit.account, &edit.code, defaults.code);
        }
        for (label, tax_type) in &patch.tax_types {
            let given = Given::from(tax_type.clone());
            set_own(&mut chart.tax_types, label.clone(), &given, default_tax_type(label));
        }
        patch.date_order.set(&mut chart.date_order);

        let problems = chart.problems_since(self);
        if problems.is_empty() { Ok(chart) } else { Err(problems) }
    }

    /// Only what has changed is checked, so that a clash is blamed on the value that caused it.
    fn problems_since(&self, before: &Self) -> Vec<Problem> {
        let mut problems = Vec::new();
        let mut note = |field: ChartField, outcome: Result<(), ChartError>| {
            if let Err(error) = outcome {
                problems.push(Refusal::Chart(field, error).into());
            }
        };
        for account in LedgerAccount::ALL {
            if self.name(account) != before.name(account) {
                note(ChartField::Name(account), self.check_name(account));
            }
            if self.code(account) != before.code(account) {
                note(ChartField::Code(account), self.check_code(account));
            }
        }
        for (label, tax_type) in &self.tax_types {
            note(ChartField::TaxTypes, check_tax_type(label, tax_type));
        }
        if self.tax_types.len() > limits::TAX_TYPES {
            note(ChartField::TaxTypes, Err(ChartError::TooManyTaxTypes));
        }
        problems
    }

    fn check_name(&self, account: LedgerAccount) -> Result<(), ChartError> {
        check_spelling(self.name(account))?;
        let clashes = |other: &LedgerAccount| {
            let has_name = is_same(self.name(*other), self.name(account));
            let has_hledger_name = is_same(self.hledger_name(*other), self.hledger_name(account));
            has_name || has_hledger_name
        };
        match accounts_but(account).find(clashes) {
            Some(other) => Err(ChartError::NameTaken(other)),
            None => Ok(()),
        }
    }

    fn check_code(&self, account: LedgerAccount) -> Result<(), ChartError> {
        let code = self.code(account);
        let starts_well = code.starts_with(|c: char| c.is_ascii_alphanumeric());
        let is_plain = code.chars().all(|c| c.is_ascii_alphanumeric() || ".-".contains(c));
        let fits = code.len() <= limits::ACCOUNT_CODE_CHARS;
        if !(starts_well && is_plain && fits) {
            return Err(ChartError::Code);
        }
        match accounts_but(account).find(|other| is_same(self.code(*other), code)) {
            Some(other) => Err(ChartError::CodeTaken(other)),
            None => Ok(()),
        }
    }
}

/// A value that equals the default is not kept, so a fetched chart can be sent back.
fn set_own<K: Ord>(own: &mut BTreeMap<K, String>, key: K, given: &Given<String>, default: &str) {
    match given {
        Given::Absent => {}
        Given::Is(value) if value != default => _ = own.insert(key, value.clone()),
        Given::Is(_) | Given::Null => _ = own.remove(&key),
    }
}

fn accounts_but(account: LedgerAccount) -> impl Iterator<Item = LedgerAccount> {
    LedgerAccount::ALL.into_iter().filter(move |other| *other != account)
}

fn is_same(one: &str, other: &str) -> bool {
    one.to_lowercase() == other.to_lowercase()
}

/// In hledger two spaces end a name, a semicolon starts a comment, and a leading bracket or star
/// changes what the posting is. QuickBooks takes no quotation mark, and no space beside a colon.
fn check_spelling(name: &str) -> Result<(), ChartError> {
    if name.chars().count() > limits::ACCOUNT_NAME_CHARS {
        return Err(ChartError::NameTooLong);
    }
    if !name.starts_with(char::is_alphanumeric) {
        return Err(ChartError::NameStart);
    }
    if name.contains([';', '"']) {
        return Err(ChartError::NameCharacter);
    }
    if !is_one_line(name) || name.contains("  ") {
        return Err(ChartError::NameSpacing);
    }
    if name.split(':').any(|part| part.is_empty() || part.trim() != part) {
        return Err(ChartError::NameColon);
    }
    Ok(())
}

fn check_tax_type(label: &str, tax_type: &str) -> Result<(), ChartError> {
    let is_label = label == NO_TAX || label.contains('%');
    if !is_label || label.chars().count() > limits::TAX_LABEL_CHARS {
        return Err(ChartError::TaxLabel);
    }
    let fits = (1..=limits::TAX_TYPE_CHARS).contains(&tax_type.chars().count());
    // The export would put an apostrophe before it, and Xero would then not know the name.
    let looks_like_formula = tax_type.starts_with(['=', '+', '-', '@']);
    if !fits || looks_like_formula || !is_one_line(tax_type) {
        return Err(ChartError::TaxType(label.into()));
    }
    Ok(())
}

/// Whether its only white space is the ordinary space.
fn is_one_line(text: &str) -> bool {
    text.chars().all(|c| c == ' ' || !(c.is_whitespace() || c.is_control()))
}
