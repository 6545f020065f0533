//! What keeps a document from being an e-invoice, in words that say what to do.

use shared::documents::Document;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::domain::items::Items;
use shared::domain::party::{Party, country_code};

use super::amounts::Amounts;

/// A tax number that starts with its country is a VAT id. Greece and Northern Ireland have their own prefixes.
pub fn vat_id(party: &Party) -> Option<String> {
    let number = party.tax_number.as_ref()?.replace([' ', '.', '-'], "").to_ascii_uppercase();
    let prefix = number.get(..2)?;
    (country_code(prefix).is_some() || ["EL", "XI"].contains(&prefix)).then_some(number)
}

pub fn needs(
    document: &Document,
    invoice: &Invoice,
    items: &Items,
    amounts: &Amounts,
) -> Vec<&'static str> {
    let (seller, buyer) = (&document.seller, &document.buyer);
    let has = |categories: &[&str]| {
        amounts.taxes.keys().any(|tax| categories.contains(&tax.category.as_str()))
    };
    let taxes =
        items.lines.iter().map(|it| &it.taxes).chain(items.adjustments.iter().map(|it| &it.taxes));
    let in_italy = |party: &Party| party.address.country.as_deref() == Some("IT");
    let needs = [
        (invoice.lifecycle == Lifecycle::Draft, "The invoice must be issued."),
        (invoice.details.number.is_none(), "The invoice needs a number."),
        (items.lines.is_empty(), "The invoice needs at least one line."),
        (invoice.currency.decimals() > 2, "The currency must have at most two decimals."),
        (
            taxes.into_iter().any(|it| it.len() > 1),
            "Each line may have only one tax, not two taxes.",
        ),
        (seller.address.country.is_none(), "The seller needs an address with a country."),
        (buyer.name.is_none(), "The buyer needs a name."),
        (buyer.address.country.is_none(), "The buyer needs an address with a country."),
        (
            has(&["O"]) && amounts.taxes.len() > 1,
            "Where some lines are taxed, every line and adjustment needs a tax rate: give the others 0.",
        ),
        (!has(&["O"]) && seller.tax_number.is_none(), "The seller needs a tax number."),
        (
            has(&["K", "G"]) && vat_id(seller).is_none(),
            "The seller needs a VAT id that starts with its country, like DE123456789.",
        ),
        (
            has(&["AE", "K"]) && vat_id(buyer).is_none(),
            "The buyer needs a VAT id that starts with its country, like FR12345678901.",
        ),
        (
            amounts.taxes.keys().any(|tax| tax.category == "S" && tax.rate.is_zero()),
            "A standard rate must be above zero: use the tax category Z or E.",
        ),
        (
            has(&["B"]) && (has(&["S"]) || !in_italy(seller) || !in_italy(buyer)),
            "Split payment needs a seller and a buyer in Italy, and no line at the standard rate.",
        ),
    ];
    needs.into_iter().filter_map(|(lacking, need)| lacking.then_some(need)).collect()
}
