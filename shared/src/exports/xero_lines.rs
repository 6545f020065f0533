//! The lines of a document for Xero. Each has its own net and tax, and together they have exactly
//! those of the journal's entry, although duebook rounds tax once for each rate.

use std::collections::BTreeMap;

use domain::invoice::Invoice;
use domain::items::{AdjustmentKind, Line};
use domain::journal::LedgerAccount;
use domain::money::{Currency, Money};
use domain::tax::Tax;
use domain::totals::Totals;
use rust_decimal::{Decimal, RoundingStrategy};

use crate::reports::JournalEntry;

/// Xero may round a quantity or a price to this many decimals.
const SAFE_DECIMALS: u32 = 2;

pub(super) struct XeroLine {
    pub description: String,
    pub account: LedgerAccount,
    /// In order.
    pub taxes: Vec<Tax>,
    pub net: Money,
    pub tax: Money,
    /// As the invoice has them, for a line that has a quantity.
    units: Option<Units>,
}

#[derive(Clone, Copy)]
pub(super) struct Units {
    pub quantity: Decimal,
    pub price: Decimal,
}

impl XeroLine {
    fn sale(description: impl Into<String>, taxes: &[Tax], net: Money) -> Self {
        let mut taxes = taxes.to_vec();
        taxes.sort();
        let account = LedgerAccount::Sales;
        Self { description: description.into(), account, taxes, net, tax: Money::ZERO, units: None }
    }

    /// Xero works out the line's amount from these, so their product is exactly its net.
    pub fn units(&self, currency: Currency) -> Units {
        let whole = Units { quantity: Decimal::ONE, price: currency.of(self.net).decimal() };
        self.exact_units(currency).unwrap_or(whole)
    }

    /// With the quantity, where the columns cannot hold it.
    pub fn text(&self, currency: Currency) -> String {
        let is_lost = self.exact_units(currency).is_none();
        match self.units {
            Some(Units { quantity, .. }) if is_lost && quantity != Decimal::ONE => {
                format!("{} (quantity {quantity})", self.description)
            }
            _ => self.description.clone(),
        }
    }

    fn exact_units(&self, currency: Currency) -> Option<Units> {
        let quantity = self.units?.quantity;
        let price = currency.of(currency.money(self.units?.price).ok()?).decimal();
        let is_coarse = |figure: Decimal| figure.normalize().scale() <= SAFE_DECIMALS;
        let gives_net = quantity.checked_mul(price) == Some(currency.of(self.net).decimal());
        let is_exact = is_coarse(quantity) && is_coarse(price) && gives_net;
        (is_exact && quantity > Decimal::ZERO).then_some(Units { quantity, price })
    }
}

/// One line for each of the entry's rates, and one for its late fee.
pub(super) fn lines_by_rate(entry: &JournalEntry, description: &str) -> Vec<XeroLine> {
    let mut lines = Vec::new();
    for posting in &entry.postings {
        let account = posting.account;
        if matches!(account, LedgerAccount::Sales | LedgerAccount::LateFees) {
            let line = XeroLine::sale(description, &posting.taxes, -posting.amount);
            lines.push(XeroLine { account, ..line });
        }
    }
    add_tax(&mut lines, entry, description);
    lines
}

/// The invoice's own lines, discounts and charges. `None` if they are not what the entry booked, as
/// for an invoice that was edited before revisions were kept.
pub(super) fn lines_as_issued(entry: &JournalEntry, invoice: &Invoice) -> Option<Vec<XeroLine>> {
    let totals = invoice.totals().ok()?;
    let mut lines = priced_lines(invoice, &totals);
    if invoice.items.tax_included {
        take_out_tax(&mut lines, &totals);
    }
    let name = invoice.name();
    if nets_of(&lines) != nets_of(&lines_by_rate(entry, &name)) {
        return None;
    }
    add_tax(&mut lines, entry, &name);
    Some(lines)
}

/// At the invoice's prices, which may include tax.
fn priced_lines(invoice: &Invoice, totals: &Totals) -> Vec<XeroLine> {
    let items = &invoice.items;
    let mut lines = Vec::new();
    for (line, amount) in items.lines.iter().zip(&totals.lines) {
        let sale = XeroLine::sale(&line.description, &line.taxes, *amount);
        lines.push(XeroLine { units: Some(units_of(line)), ..sale });
    }
    let discount_rate = items.discount_rate.unwrap_or_default().normalize();
    for group in totals.groups.iter().filter(|group| group.discount != Money::ZERO) {
        let description = format!("Discount {discount_rate}%");
        lines.push(XeroLine::sale(description, &group.taxes, -group.discount));
    }
    for adjustment in &items.adjustments {
        let kind = match adjustment.kind {
            AdjustmentKind::Discount => "Discount",
            AdjustmentKind::Charge => "Charge",
        };
        let description = adjustment.description.as_deref().unwrap_or(kind);
        lines.push(XeroLine::sale(description, &adjustment.taxes, adjustment.signed()));
    }
    lines
}

fn units_of(line: &Line) -> Units {
    Units { quantity: line.quantity.normalize(), price: line.unit_price }
}

fn take_out_tax(lines: &mut [XeroLine], totals: &Totals) {
    for group in &totals.groups {
        let rates: Decimal = group.taxes.iter().map(|tax| tax.rate).sum();
        let net_part = Decimal::ONE_HUNDRED / (Decimal::ONE_HUNDRED + rates);
        let own: Vec<_> = lines.iter_mut().filter(|line| line.taxes == group.taxes).collect();
        let gross: Vec<Money> = own.iter().map(|line| line.net).collect();
        for (line, net) in own.into_iter().zip(shares(group.net, &gross, net_part)) {
            line.net = net;
        }
    }
}

/// Spreads each of the entry's taxes over the lines that carry it.
fn add_tax(lines: &mut Vec<XeroLine>, entry: &JournalEntry, description: &str) {
    let mut booked = BTreeMap::<&Tax, Money>::new();
    for posting in entry.postings.iter().filter(|posting| posting.account == LedgerAccount::Tax) {
        for tax in posting.taxes.iter() {
            *booked.entry(tax).or_default() += -posting.amount;
        }
    }
    for (tax, amount) in booked {
        // An edit can move a cent of tax and no net.
        if !lines.iter().any(|line| line.taxes.contains(tax)) {
            lines.push(XeroLine::sale(description, std::slice::from_ref(tax), Money::ZERO));
        }
        let own: Vec<_> = lines.iter_mut().filter(|line| line.taxes.contains(tax)).collect();
        let nets: Vec<Money> = own.iter().map(|line| line.net).collect();
        let tax_part = tax.rate / Decimal::ONE_HUNDRED;
        for (line, share) in own.into_iter().zip(shares(amount, &nets, tax_part)) {
            line.tax += share;
        }
    }
}

/// That part of each amount, so that the shares add up to `total`. The running sum is rounded, which
/// keeps each within a cent, and the largest takes what is still missing.
fn shares(total: Money, amounts: &[Money], part: Decimal) -> Vec<Money> {
    let mut shares = Vec::with_capacity(amounts.len());
    let mut seen = Money::ZERO;
    let mut given = Money::ZERO;
    for amount in amounts {
        seen += *amount;
        let exact = Decimal::from(seen.0) * part;
        let rounded = exact.round_dp_with_strategy(0, RoundingStrategy::MidpointAwayFromZero);
        let due = i64::try_from(rounded).map_or(given, Money);
        shares.push(due - given);
        given = due;
    }
    if let Some(largest) = (0..amounts.len()).max_by_key(|place| amounts[*place].0.abs()) {
        shares[largest] += total - given;
    }
    shares
}

fn nets_of(lines: &[XeroLine]) -> BTreeMap<&[Tax], Money> {
    let mut nets = BTreeMap::<&[Tax], Money>::new();
    for line in lines {
        *nets.entry(&line.taxes).or_default() += line.net;
    }
    nets.retain(|_, net| *net != Money::ZERO);
    nets
}
