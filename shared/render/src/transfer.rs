//! How to pay by bank transfer, as the page, the mail and the PDF all say it.

use qrcode::bits::Bits;
use qrcode::render::svg;
use qrcode::{EcLevel, QrCode, Version};
use serde::Serialize;
use shared::domain::bank::account::BankDetails;
use shared::domain::bank::reference::{compact, is_kid, printed};
use shared::domain::bank::sepa_code::sepa_code;
use shared::domain::customer_statement::Debt;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::location::Location;
use shared::domain::money::{Amount, Currency};

use crate::labelled::Fact;

/// The largest QR code that EPC069-12 allows.
const LARGEST_VERSION: i16 = 13;

#[derive(Serialize)]
pub struct Transfer {
    pub heading: String,
    pub facts: Vec<Fact>,
    /// Asks the payer to quote the reference.
    pub advice: Option<&'static str>,
    pub code: Option<SepaCode>,
}

/// The QR code that a banking app turns into a transfer.
#[derive(Serialize)]
pub struct SepaCode {
    pub label: &'static str,
    #[serde(skip)]
    text: String,
}

impl Transfer {
    /// A transfer of that amount to that account.
    pub fn new(
        account: &BankDetails,
        amount: Amount,
        reference: Option<&str>,
        language: Language,
    ) -> Self {
        let mut facts = account_facts(account, amount.currency, language);
        if let Some(reference) = reference {
            let is_norwegian = account.norwegian_number(amount.currency).is_some();
            let is_kid = is_norwegian && is_kid(&compact(reference));
            let label = language.text(if is_kid { "transfer.kid" } else { "transfer.reference" });
            facts.push(Fact { label, value: printed(reference) });
        }
        facts.push(Fact { label: language.text("amount"), value: language.amount(amount) });
        let label = language.text("transfer.scan");
        Self {
            heading: language.text("transfer").into(),
            facts,
            advice: reference.map(|_| language.text("transfer.quote")),
            code: sepa_code(account, amount, reference).map(|text| SepaCode { label, text }),
        }
    }

    /// For an invoice that can be paid, and what is asked for now. `None` if it prints no account.
    pub fn of_invoice(
        invoice: &Invoice,
        location: &Location,
        amount: Amount,
        language: Language,
    ) -> Option<Self> {
        let account = invoice.bank_details(location).filter(|_| amount.money.is_positive())?;
        let reference = invoice.details.remittance.payment_reference.as_deref();
        let mut transfer = Self::new(account, amount, reference, language);
        transfer.code.take_if(|_| !invoice.was_issued());
        Some(transfer)
    }

    /// For a list of invoices, each of which has its reference beside it. It is today's account.
    pub fn of_debt(debt: &Debt, location: &Location, language: Language) -> Option<Self> {
        let has_reference = debt.invoices.iter().any(|invoice| invoice.reference.is_some());
        let account = location.bank_account(debt.currency)?;
        (has_reference && debt.net().is_positive()).then(|| Self {
            heading: language.say("transfer.in_currency", &[&debt.currency.code()]),
            facts: account_facts(&account.details, debt.currency, language),
            advice: Some(language.text("transfer.quote_each")),
            code: None,
        })
    }
}

/// The holder, and the numbers in the groups that their countries write them in.
pub fn account_facts(account: &BankDetails, currency: Currency, language: Language) -> Vec<Fact> {
    let norwegian =
        account.norwegian_number(currency).map(|number| grouped(number, [4, 2, 5], "."));
    let (sort_label, sort_code) = match (currency.code(), account.sort_code.as_deref()) {
        ("AUD", code) => ("transfer.bsb", code.map(|code| grouped(code, [3, 3], "-"))),
        (_, code) => ("transfer.sort_code", code.map(|code| grouped(code, [2, 2, 2], "-"))),
    };
    let facts = [
        ("transfer.holder", Some(account.holder.clone())),
        ("transfer.bank", account.bank_name.clone()),
        ("transfer.routing_number", account.routing_number.clone()),
        (sort_label, sort_code),
        ("transfer.account_number", norwegian.or(account.account_number.clone())),
        ("transfer.iban", account.printed_iban()),
        ("transfer.bic", account.bic.clone()),
    ];
    let fact = |(key, value): (&str, Option<String>)| {
        Some(Fact { label: language.text(key), value: value? })
    };
    facts.into_iter().filter_map(fact).collect()
}

fn grouped<const N: usize>(number: &str, lengths: [usize; N], mark: &str) -> String {
    let mut digits = number.chars();
    lengths.map(|length| digits.by_ref().take(length).collect::<String>()).join(mark)
}

impl SepaCode {
    /// Without a margin: the page or the paper must leave one.
    pub fn svg(&self) -> Option<String> {
        // As plain bytes. Left to choose, the encoder takes parts of UTF-8 for Japanese.
        let encoded = |version| {
            let mut bits = Bits::new(Version::Normal(version));
            bits.push_byte_data(self.text.as_bytes()).ok()?;
            bits.push_terminator(EcLevel::M).ok()?;
            QrCode::with_bits(bits, EcLevel::M).ok()
        };
        let code = (1..=LARGEST_VERSION).find_map(encoded)?;
        Some(code.render::<svg::Color<'_>>().quiet_zone(false).module_dimensions(1, 1).build())
    }
}
