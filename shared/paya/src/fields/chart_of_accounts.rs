//! The fields of a location's chart of accounts.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use shared::Given;
use shared::domain::chart_of_accounts::{AccountPatch, ChartPatch, DateOrder};
use shared::domain::journal::LedgerAccount;
use shared::domain::limits;
use web::input::Reader;
use web::input::readers::{OneOf, Text};
use web::{Json, input};

const NAME: Text = Text(1, limits::ACCOUNT_NAME_CHARS);
const CODE: Text = Text(1, limits::ACCOUNT_CODE_CHARS);

input! {
    pub struct ChartFields in "chartofaccounts" {
        /// For QuickBooks and hledger, as are the other names. A sub-account is Parent:Child.
        receivable_name: String = NAME;
        /// For Xero, as are the other codes.
        receivable_code: String = CODE;
        sales_name: String = NAME;
        sales_code: String = CODE;
        tax_name: String = NAME;
        tax_code: String = CODE;
        late_fees_name: String = NAME;
        late_fees_code: String = CODE;
        bank_name: String = NAME;
        bank_code: String = CODE;
        gateway_name: String = NAME;
        gateway_code: String = CODE;
        gateway_fees_name: String = NAME;
        gateway_fees_code: String = CODE;
        bad_debts_name: String = NAME;
        bad_debts_code: String = CODE;
        opening_name: String = NAME;
        opening_code: String = CODE;
        closed_name: String = NAME;
        closed_code: String = CODE;
        unapplied_name: String = NAME;
        unapplied_code: String = CODE;
        /// How dates are written for QuickBooks and Xero. By default mdy in the US, or else dmy.
        date_order: DateOrder = OneOf(&DateOrder::ALL, DateOrder::name);
        /// Xero's name for each tax, under its name in the journal or "No tax". Null removes one.
        xero_tax_types: BTreeMap<String, Option<String>> = TaxTypes;
    }
}

impl ChartFields {
    /// `own_tax_types` are those that are set now, which null for the whole field removes.
    pub fn patch(&self, own_tax_types: &BTreeMap<String, String>) -> ChartPatch {
        let tax_types = match &self.xero_tax_types {
            Given::Absent => BTreeMap::new(),
            Given::Null => own_tax_types.keys().map(|tax| (tax.clone(), None)).collect(),
            Given::Is(given) => given.clone(),
        };
        ChartPatch {
            accounts: LedgerAccount::ALL.map(|account| self.account_patch(account)).into(),
            tax_types,
            date_order: self.date_order.clone(),
        }
    }

    fn account_patch(&self, account: LedgerAccount) -> AccountPatch {
        use LedgerAccount::*;
        let patch = |name: &Given<String>, code: &Given<String>| AccountPatch {
            account,
            name: name.clone(),
            code: code.clone(),
        };
        match account {
            Receivable => patch(&self.receivable_name, &self.receivable_code),
            Sales => patch(&self.sales_name, &self.sales_code),
            Tax => patch(&self.tax_name, &self.tax_code),
            LateFees => patch(&self.late_fees_name, &self.late_fees_code),
            Bank => patch(&self.bank_name, &self.bank_code),
            Gateway => patch(&self.gateway_name, &self.gateway_code),
            GatewayFees => patch(&self.gateway_fees_name, &self.gateway_fees_code),
            BadDebts => patch(&self.bad_debts_name, &self.bad_debts_code),
            Opening => patch(&self.opening_name, &self.opening_code),
            Closed => patch(&self.closed_name, &self.closed_code),
            Unapplied => patch(&self.unapplied_name, &self.unapplied_code),
        }
    }
}

/// An object of texts. Null and blank text are the same.
struct TaxTypes;

impl Reader for TaxTypes {
    type Value = BTreeMap<String, Option<String>>;

    fn read(&self, json: &Json) -> Result<Self::Value, String> {
        let members = match json {
            Json::Object(members) => members.as_slice(),
            // PHP writes an empty object this way.
            Json::List(items) if items.is_empty() => &[],
            _ => return Err(r#"must be an object, such as {"VAT 19%": "VAT on Income"}"#.into()),
        };
        let mut tax_types = BTreeMap::new();
        for (label, value) in members {
            let text = match value {
                Json::Null => "",
                other => other.as_str().ok_or("must have text or null for each tax")?.trim(),
            };
            let tax_type = (!text.is_empty()).then(|| text.to_owned());
            tax_types.insert(label.trim().to_owned(), tax_type);
        }
        Ok(tax_types)
    }

    fn schema(&self) -> Value {
        let tax_type = json!({"type": ["string", "null"], "maxLength": limits::TAX_TYPE_CHARS});
        json!({"type": "object", "additionalProperties": tax_type})
    }
}
