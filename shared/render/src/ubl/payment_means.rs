//! The account that a transfer goes to, and the reference that it is to carry.

use shared::domain::invoice::Invoice;
use shared::domain::location::Location;

use super::xml::{Element, branch};

// The codes of UNTDID 4461.
const CREDIT_TRANSFER: u8 = 30;
const SEPA_CREDIT_TRANSFER: u8 = 58;

pub fn payment_means(invoice: &Invoice, location: &Location) -> Option<Element> {
    let account = invoice.bank_details(location)?;
    let is_sepa = account.iban.is_some() && invoice.currency.code() == "EUR";
    let domestic_bank = account.routing_number.as_ref().or(account.sort_code.as_ref());
    let bank = domestic_bank.filter(|_| account.iban.is_none()).or(account.bic.as_ref());
    let payee = branch("cac:PayeeFinancialAccount")
        .optional_text("cbc:ID", account.iban.as_ref().or(account.account_number.as_ref()))
        .text("cbc:Name", &account.holder)
        .all(bank.map(|id| branch("cac:FinancialInstitutionBranch").text("cbc:ID", id)));
    let code = if is_sepa { SEPA_CREDIT_TRANSFER } else { CREDIT_TRANSFER };
    let means = branch("cac:PaymentMeans")
        .text("cbc:PaymentMeansCode", code)
        .optional_text("cbc:PaymentID", invoice.details.remittance.payment_reference.as_ref());
    Some(means.with(payee))
}
