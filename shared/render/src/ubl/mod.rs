//! The EN 16931 e-invoice in UBL 2.1. The order of the elements is the schema's.
//!
//! It is the document as issued: payments and late fees are not in it.

mod amounts;
mod payment_means;
mod requirements;
mod xml;

use rust_decimal::Decimal;
use shared::documents::{Document, DocumentBody};
use shared::domain::credit_note::CreditNote;
use shared::domain::invoice::Invoice;
use shared::domain::money::Money;
use shared::domain::party::{Address, Party};
use shared::domain::tax::{Tax, TaxCategory};

use self::amounts::{Adjustment, Amounts, NetLine};
use self::payment_means::payment_means;
use self::requirements::{unmet_requirements, vat_id};
use self::xml::{Element, branch, leaf};
use crate::figures::exemption;
use crate::schedule::ScheduleRows;

const SCHEMAS: &str = "urn:oasis:names:specification:ubl:schema:xsd";
/// UN/ECE's code for "one".
const UNIT: &str = "C62";

/// The XML, or each thing that is needed first.
pub fn write(document: &Document) -> Result<String, Vec<&'static str>> {
    let (invoice, note) = match &document.content {
        DocumentBody::Invoice(invoice) | DocumentBody::Revision(invoice) => (&**invoice, None),
        DocumentBody::CreditNote(invoice, note) => (&**invoice, Some(&**note)),
        DocumentBody::Receipt(..)
        | DocumentBody::AccountReceipt(_)
        | DocumentBody::Quote(_)
        | DocumentBody::Statement(_) => {
            return Err(vec!["Only invoices and credit notes have an e-invoice."]);
        }
    };
    let items = note.map_or(&invoice.items, |note| &note.items);
    let amounts =
        Amounts::of(items, invoice.currency).map_err(|_| vec!["The total must be computable."])?;
    let unmet = unmet_requirements(document, invoice, items, &amounts);
    if !unmet.is_empty() {
        return Err(unmet);
    }
    Ok(Writer { document, invoice, note, amounts }.root().document())
}

struct Writer<'a> {
    document: &'a Document,
    invoice: &'a Invoice,
    note: Option<&'a CreditNote>,
    amounts: Amounts,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Seller,
    Buyer,
}

impl Writer<'_> {
    fn root(&self) -> Element {
        let details = &self.invoice.details;
        let name = if self.note.is_some() { "CreditNote" } else { "Invoice" };
        let root = branch(name)
            .attribute("xmlns", format_args!("{SCHEMAS}:{name}-2"))
            .attribute("xmlns:cac", format_args!("{SCHEMAS}:CommonAggregateComponents-2"))
            .attribute("xmlns:cbc", format_args!("{SCHEMAS}:CommonBasicComponents-2"))
            .text("cbc:CustomizationID", "urn:cen.eu:en16931:2017");
        let identified = |element: Element| {
            element
                .optional_text("cbc:ID", details.number.as_ref())
                .optional_text("cbc:IssueDate", details.dates.issued)
        };
        let root = match self.note {
            Some(note) => root
                .text("cbc:ID", &note.number)
                .text("cbc:IssueDate", note.issued)
                .text("cbc:CreditNoteTypeCode", 381),
            None => identified(root)
                .optional_text("cbc:DueDate", details.dates.due)
                .text("cbc:InvoiceTypeCode", 380),
        };
        let remark = self.note.map_or(&details.texts.note, |note| &note.reason);
        let order = details
            .texts
            .purchase_order
            .as_ref()
            .map(|order| branch("cac:OrderReference").text("cbc:ID", order));
        let credited_invoice = self.note.map(|_| {
            branch("cac:BillingReference").with(identified(branch("cac:InvoiceDocumentReference")))
        });
        let seller = self.party(&self.document.seller, Role::Seller);
        let buyer = self.party(&self.document.buyer, Role::Buyer);
        root.optional_text("cbc:Note", remark.as_deref().map(without_subject_code))
            .text("cbc:DocumentCurrencyCode", self.invoice.currency)
            .optional_text("cbc:BuyerReference", details.parties.customer_reference.as_ref())
            .all(order)
            .all(credited_invoice)
            .with(branch("cac:AccountingSupplierParty").with(seller))
            .with(branch("cac:AccountingCustomerParty").with(buyer))
            .all(self.delivery())
            .all(
                payment_means(self.invoice, &self.document.location)
                    .filter(|_| self.note.is_none()),
            )
            .all(self.payment_terms())
            .all(self.amounts.adjustments.iter().map(|adjustment| self.adjustment(adjustment)))
            .with(self.tax_total())
            .with(self.monetary_total())
            .all((1..).zip(&self.amounts.lines).map(|(number, line)| self.line(number, line)))
    }

    fn payment_terms(&self) -> Option<Element> {
        let details = &self.invoice.details;
        let language = self.document.language;
        let mut terms = Vec::new();
        if self.note.is_some() {
            terms.push(language.text("credit_note").to_owned());
        } else {
            // EN 16931 has one due date, and words for all else.
            let parts = ScheduleRows::as_issued(self.invoice, language)
                .into_iter()
                .flat_map(|rows| rows.parts);
            terms.extend(
                parts.map(|part| format!("{} ({}): {}", part.name, part.detail, part.amount)),
            );
            terms.extend(details.payment_instructions(&self.document.location).cloned());
        }
        if terms.is_empty() && details.dates.due.is_none() {
            terms.push(language.text("when.on_receipt").to_owned());
        }
        (!terms.is_empty()).then(|| branch("cac:PaymentTerms").text("cbc:Note", terms.join("\n")))
    }

    fn adjustment(&self, adjustment: &Adjustment) -> Element {
        let amount = if adjustment.is_charge { adjustment.signed } else { -adjustment.signed };
        self.allowance(adjustment.is_charge, adjustment.reason.as_deref(), amount)
            .with(self.category("cac:TaxCategory", &adjustment.tax, false))
    }

    fn money(&self, name: &'static str, money: Money) -> Element {
        leaf(name, self.invoice.currency.of(money).decimal())
            .attribute("currencyID", self.invoice.currency)
    }

    /// An invoice outside the scope of tax may name no VAT id, and a seller must have some id.
    fn party(&self, party: &Party, role: Role) -> Element {
        let is_seller = role == Role::Seller;
        let vat = vat_id(party).filter(|_| !self.amounts.has_category(TaxCategory::OutOfScope));
        let other_tax_number = party.tax_number.clone().filter(|_| vat_id(party).is_none());
        let id = (is_seller && vat.is_none()).then(|| {
            party.tax_number.clone().unwrap_or_else(|| self.document.location.id.to_string())
        });
        let registration = match (vat, &other_tax_number) {
            (Some(vat), _) => Some(tax_registration(&vat, "VAT")),
            (None, Some(number)) if is_seller => Some(tax_registration(number, "FC")),
            (None, _) => None,
        };
        branch("cac:Party")
            .all(id.map(|id| branch("cac:PartyIdentification").text("cbc:ID", id)))
            .with(address("cac:PostalAddress", &party.address))
            .all(registration)
            .with(
                branch("cac:PartyLegalEntity")
                    .optional_text("cbc:RegistrationName", party.name.as_ref())
                    .optional_text("cbc:CompanyID", other_tax_number.filter(|_| !is_seller)),
            )
    }

    /// A supply within the EU must say when and where. Unless the invoice does, it went to the buyer
    /// on the day of issue.
    fn delivery(&self) -> Option<Element> {
        let details = &self.invoice.details;
        let mut day = details.dates.supplied_at.map(|at| self.document.location.zone.day(at));
        let mut place =
            Some(&details.parties.ship_to.address).filter(|address| address.country.is_some());
        if self.amounts.has_category(TaxCategory::IntraCommunity) {
            day = day.or(details.dates.issued);
            place = place.or(Some(&self.document.buyer.address));
        }
        if day.is_none() && place.is_none() {
            return None;
        }
        let location =
            place.map(|place| branch("cac:DeliveryLocation").with(address("cac:Address", place)));
        Some(branch("cac:Delivery").optional_text("cbc:ActualDeliveryDate", day).all(location))
    }

    fn allowance(&self, is_charge: bool, reason: Option<&str>, amount: Money) -> Element {
        let kind = self.document.language.text(if is_charge { "charge" } else { "discount" });
        branch("cac:AllowanceCharge")
            .text("cbc:ChargeIndicator", is_charge)
            .text("cbc:AllowanceChargeReason", reason.unwrap_or(kind))
            .with(self.money("cbc:Amount", amount))
    }

    fn category(&self, name: &'static str, tax: &Tax, with_reason: bool) -> Element {
        let own = self.invoice.details.texts.tax_exemption.as_deref();
        let reason = exemption(tax, self.document.language)
            .filter(|_| with_reason)
            .map(|usual| own.unwrap_or(usual));
        branch(name)
            .text("cbc:ID", tax.category.code())
            .optional_text(
                "cbc:Percent",
                (tax.category != TaxCategory::OutOfScope).then_some(tax.rate),
            )
            .optional_text("cbc:TaxExemptionReason", reason)
            .with(branch("cac:TaxScheme").text("cbc:ID", "VAT"))
    }

    fn tax_total(&self) -> Element {
        let subtotals = self.amounts.taxes.iter().map(|(tax, subtotal)| {
            branch("cac:TaxSubtotal")
                .with(self.money("cbc:TaxableAmount", subtotal.base))
                .with(self.money("cbc:TaxAmount", subtotal.tax))
                .with(self.category("cac:TaxCategory", tax, true))
        });
        branch("cac:TaxTotal")
            .with(self.money("cbc:TaxAmount", self.amounts.totals.tax))
            .all(subtotals)
    }

    fn monetary_total(&self) -> Element {
        let Amounts { lines, adjustments, totals, .. } = &self.amounts;
        let sum = |is_charge| {
            adjustments
                .iter()
                .filter(|adjustment| adjustment.is_charge == is_charge)
                .map(|adjustment| adjustment.signed)
                .reduce(|a, b| a + b)
        };
        let discounts = sum(false);
        let charges = sum(true);
        branch("cac:LegalMonetaryTotal")
            .with(self.money("cbc:LineExtensionAmount", lines.iter().map(|line| line.net).sum()))
            .with(self.money("cbc:TaxExclusiveAmount", totals.net))
            .with(self.money("cbc:TaxInclusiveAmount", totals.total))
            .all(discounts.map(|total| self.money("cbc:AllowanceTotalAmount", -total)))
            .all(charges.map(|total| self.money("cbc:ChargeTotalAmount", total)))
            .with(self.money("cbc:PayableAmount", totals.total))
    }

    /// A price may not be negative, so its sign moves to the quantity.
    fn line(&self, number: usize, net_line: &NetLine) -> Element {
        let NetLine { ref line, ref tax, net } = *net_line;
        let is_credit = self.note.is_some();
        let name = if is_credit { "cac:CreditNoteLine" } else { "cac:InvoiceLine" };
        let quantity_name = if is_credit { "cbc:CreditedQuantity" } else { "cbc:InvoicedQuantity" };
        let quantity = if line.unit_price < Decimal::ZERO { -line.quantity } else { line.quantity };
        let discount =
            line.undiscounted(self.invoice.currency).map_or(line.discount, |whole| whole - net);
        let allowance = |is_charge, amount: Money| {
            (amount != Money::ZERO).then(|| self.allowance(is_charge, None, amount))
        };
        let description = Some(line.description.as_str()).filter(|text| !text.is_empty());
        let base_quantity = line
            .base_quantity
            .map(|base| leaf("cbc:BaseQuantity", base).attribute("unitCode", UNIT));
        let price = leaf("cbc:PriceAmount", line.unit_price.abs())
            .attribute("currencyID", self.invoice.currency);
        branch(name)
            .text("cbc:ID", number)
            .with(leaf(quantity_name, quantity.normalize()).attribute("unitCode", UNIT))
            .with(self.money("cbc:LineExtensionAmount", net))
            .all(allowance(false, discount))
            .all(allowance(true, line.charge))
            .with(
                branch("cac:Item")
                    .text("cbc:Name", description.unwrap_or(self.document.language.text("item")))
                    .with(self.category("cac:ClassifiedTaxCategory", tax, false)),
            )
            .with(branch("cac:Price").with(price).all(base_quantity))
    }
}

fn tax_registration(id: &str, scheme: &str) -> Element {
    branch("cac:PartyTaxScheme")
        .text("cbc:CompanyID", id)
        .with(branch("cac:TaxScheme").text("cbc:ID", scheme))
}

fn address(name: &'static str, address: &Address) -> Element {
    branch(name)
        .optional_text("cbc:StreetName", address.line1.as_ref())
        .optional_text("cbc:AdditionalStreetName", address.line2.as_ref())
        .optional_text("cbc:CityName", address.city.as_ref())
        .optional_text("cbc:PostalZone", address.postal_code.as_ref())
        .optional_text("cbc:CountrySubentity", address.region.as_ref())
        .with(
            branch("cac:Country").optional_text("cbc:IdentificationCode", address.country.as_ref()),
        )
}

/// Three characters between a note's first two `#` would be read as a code.
fn without_subject_code(note: &str) -> String {
    match note.split('#').nth(1).map(|inner| inner.chars().count()) {
        Some(3) => note.replacen('#', "# ", 1),
        _ => note.to_owned(),
    }
}
