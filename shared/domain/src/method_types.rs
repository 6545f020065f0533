//! Stripe's types of payment method besides cards, under Stripe's own names.

use crate::money::Currency;
use crate::transaction::Method;

/// Stands for a type that Stripe has added since these tables were written.
pub const UNKNOWN: &str = "other";

/// What "pay from a bank account" means in one currency.
pub struct Debit {
    pub code: &'static str,
    pub name: &'static str,
    currency: &'static str,
}

pub const ACH: &Debit = &Debit { code: "us_bank_account", name: "ACH", currency: "USD" };
pub const DEBITS: [&Debit; 5] = [
    ACH,
    &Debit { code: "sepa_debit", name: "SEPA", currency: "EUR" },
    &Debit { code: "bacs_debit", name: "Bacs", currency: "GBP" },
    &Debit { code: "au_becs_debit", name: "BECS", currency: "AUD" },
    &Debit { code: "nz_bank_account", name: "NZ BECS", currency: "NZD" },
];

impl Debit {
    pub fn of_currency(currency: Currency) -> Option<&'static Self> {
        DEBITS.into_iter().find(|debit| debit.currency == currency.code())
    }

    pub fn of_code(code: &str) -> Option<&'static Self> {
        DEBITS.into_iter().find(|debit| debit.code == code)
    }
}

/// One that a payer finds under "More ways to pay".
pub struct FurtherType {
    pub code: &'static str,
    pub name: &'static str,
    /// What its payments count as.
    pub method: Method,
    /// They decide only whether the button shows. Stripe decides what its page offers.
    currencies: &'static str,
}

/// The payer approves it at their own bank.
const fn bank(code: &'static str, name: &'static str, currencies: &'static str) -> FurtherType {
    FurtherType { code, name, method: Method::Bank, currencies }
}

/// A wallet, or a lender that pays for the payer.
const fn wallet(code: &'static str, name: &'static str, currencies: &'static str) -> FurtherType {
    FurtherType { code, name, method: Method::Card, currencies }
}

pub static FURTHER_TYPES: &[FurtherType] = &[
    bank("bancontact", "Bancontact", "EUR"),
    bank("bizum", "Bizum", "EUR"),
    bank("blik", "BLIK", "PLN"),
    bank("eps", "EPS", "EUR"),
    bank("fpx", "FPX", "MYR"),
    bank("ideal", "iDEAL", "EUR"),
    bank("p24", "Przelewy24", "EUR PLN"),
    bank("pay_by_bank", "Pay by Bank", "EUR GBP"),
    bank("paynow", "PayNow", "SGD"),
    bank("payto", "PayTo", "AUD"),
    bank("pix", "Pix", "BRL"),
    bank("promptpay", "PromptPay", "THB"),
    bank("swish", "Swish", "SEK"),
    bank("upi", "UPI", "INR"),
    bank("wero", "Wero", "EUR"),
    wallet("affirm", "Affirm", "CAD USD"),
    wallet("afterpay_clearpay", "Afterpay", "AUD CAD GBP NZD USD"),
    wallet("alipay", "Alipay", "CNY"),
    wallet("alma", "Alma", "EUR"),
    wallet("amazon_pay", "Amazon Pay", "CHF DKK EUR GBP NOK SEK USD"),
    wallet("billie", "Billie", "CHF DKK EUR GBP NOK SEK"),
    wallet("cashapp", "Cash App Pay", "USD"),
    wallet("crypto", "Stablecoin", "USD"),
    wallet("grabpay", "GrabPay", "MYR SGD"),
    wallet("kakao_pay", "Kakao Pay", "KRW"),
    wallet("klarna", "Klarna", "AUD CAD CHF CZK DKK EUR GBP NOK NZD PLN RON SEK USD"),
    wallet("mb_way", "MB WAY", "EUR"),
    wallet("mobilepay", "MobilePay", "DKK EUR NOK SEK"),
    wallet("naver_pay", "Naver Pay", "KRW"),
    wallet("payco", "PAYCO", "KRW"),
    wallet("paypal", "PayPal", "CHF DKK EUR GBP NOK PLN SEK USD"),
    wallet("paypay", "PayPay", "JPY"),
    wallet("revolut_pay", "Revolut Pay", "DKK EUR GBP HUF PLN RON"),
    wallet("samsung_pay", "Samsung Pay", "KRW"),
    wallet("satispay", "Satispay", "EUR"),
    wallet("scalapay", "Scalapay", "EUR"),
    wallet("sequra", "seQura", "EUR"),
    wallet("sunbit", "Sunbit", "USD"),
    wallet("twint", "TWINT", "CHF"),
    wallet("vipps", "Vipps", "NOK"),
    wallet("wechat_pay", "WeChat Pay", "CNY"),
    wallet("zip", "Zip", "AUD USD"),
];

impl FurtherType {
    pub fn of_code(code: &str) -> Option<&'static Self> {
        FURTHER_TYPES.iter().find(|further| further.code == code)
    }

    pub fn suits(&self, currency: Currency) -> bool {
        self.currencies.split(' ').any(|code| code == currency.code())
    }
}
