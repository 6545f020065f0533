//! What keeps a document from being an e-invoice, in words that say what to do.

use shared::documents::Document;
use shared::domain::invoice::Invoice;
use shared::domain::items::Items;
use shared::domain::party::{Party, country_code};
use shared::domain::tax::TaxCategory::{
    Export, IntraCommunity, OutOfScope, ReverseCharge, SplitPayment, Standard,
};

use super::amounts::Amounts;

/// A tax number that starts with its country is a VAT id. Greece and Northern Ireland have their own prefixes.
pub fn vat_id(party: &Party) -> Option<String> {
    let number = party.tax_number.as_ref()?.replace([' ', '.', '-'], "").to_ascii_uppercase();
    let prefix = number.get(..2)?;
    (country_code(prefix).is_some() || ["EL", "XI"].contains(&prefix)).then_some(number)
}

pub fn unmet_requirements(
    document: &Document,
    invoice: &Invoice,
    items: &Items,
    amounts: &Amounts,
) -> Vec<&'static str> {
    let seller = &document.seller;
    let buyer = &document.buyer;
    let has = |category| amounts.has_category(category);
    let line_has_two_taxes = items.lines.iter().any(|line| line.taxes.len() > 1);
    let adjustment_has_two_taxes =
        items.adjustments.iter().any(|adjustment| adjustment.taxes.len() > 1);
    let needs_seller_vat_id = has(IntraCommunity) || has(Export);
    let needs_buyer_vat_id = has(IntraCommunity) || has(ReverseCharge);
    let in_italy = |party: &Party| party.address.country.as_deref() == Some("IT");
    let may_split_payment = in_italy(seller) && in_italy(buyer) && !has(Standard);
    let requirements = [
        (!invoice.was_issued(), "The invoice must be issued."),
        (invoice.details.number.is_none(), "The invoice needs a number."),
        (items.lines.is_empty(), "The invoice needs at least one line."),
        (invoice.currency.decimals() > 2, "The currency must have at most two decimals."),
        (
            line_has_two_taxes || adjustment_has_two_taxes,
            "Each line may have only one tax, not two taxes.",
        ),
        (seller.address.country.is_none(), "The seller needs an address with a country."),
        (buyer.name.is_none(), "The buyer needs a name."),
        (buyer.address.country.is_none(), "The buyer needs an address with a country."),
        (
            has(OutOfScope) && amounts.taxes.len() > 1,
            "Where some lines are taxed, every line and adjustment needs a tax rate: give the others 0.",
        ),
        (!has(OutOfScope) && seller.tax_number.is_none(), "The seller needs a tax number."),
        (
            needs_seller_vat_id && vat_id(seller).is_none(),
            "The seller needs a VAT id that starts with its country, like DE123456789.",
        ),
        (
            needs_buyer_vat_id && vat_id(buyer).is_none(),
            "The buyer needs a VAT id that starts with its country, like FR12345678901.",
        ),
        (
            amounts.taxes.keys().any(|tax| tax.category == Standard && tax.rate.is_zero()),
            "A standard rate must be above zero: use the tax category Z or E.",
        ),
        (
            has(SplitPayment) && !may_split_payment,
            "Split payment needs a seller and a buyer in Italy, and no line at the standard rate.",
        ),
    ];
    requirements.into_iter().filter_map(|(is_unmet, message)| is_unmet.then_some(message)).collect()
}
