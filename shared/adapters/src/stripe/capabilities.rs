//! Which types of payment method an account can take.

use shared::domain::method_types::{DEBITS, FURTHER_TYPES};

use super::objects::AccountDetails;

impl AccountDetails {
    /// Such as `active` or `pending`. `None` if the account has never asked for that type.
    pub fn state_of(&self, code: &str) -> Option<&str> {
        let capability = match code {
            "us_bank_account" => "us_bank_account_ach",
            "nz_bank_account" => "nz_bank_account_becs_debit",
            same => same,
        };
        self.capabilities[format!("{capability}_payments")].as_str()
    }

    pub fn can_take(&self, code: &str) -> bool {
        self.state_of(code) == Some("active")
    }

    /// Besides cards.
    pub fn active_types(&self) -> Vec<String> {
        let debits = DEBITS.into_iter().map(|debit| debit.code);
        let known = debits.chain(FURTHER_TYPES.iter().map(|further| further.code));
        known.filter(|code| self.can_take(code)).map(String::from).collect()
    }
}
