//! The EN 16931 e-invoice in UBL 2.1. The order of the elements is the schema's.
//!
//! It is the document as issued: payments and late fees are not in it.

mod amounts;
mod needs;
mod xml;

use rust_decimal::Decimal;
use shared::documents::{Content, Document};
use shared::domain::credit_note::CreditNote;
use shared::domain::invoice::Invoice;
use shared::domain::items::{Line, Tax};
use shared::domain::money::Money;
use shared::domain::party::{Address, Party};

use self::amounts::Amounts;
use self::needs::{needs, vat_id};
use self::xml::{Element, branch, leaf};
use crate::figures::exemption;

const SCHEMAS: &str = "urn:oasis:names:specification:ubl:schema:xsd";
/// UN/ECE's code for "one".
const UNIT: &str = "C62";

/// The XML, or each thing that is needed first.
pub fn write(document: &Document) -> Result<String, Vec<&'static str>> {
    let (invoice, note) = match &document.content {
        Content::Invoice(invoice) => (&**invoice, None),
        Content::CreditNote(invoice, note) => (&**invoice, Some(&**note)),
        Content::Receipt(..) | Content::Statement(_) => {
            return Err(vec!["Only invoices and credit notes have an e-invoice."]);
        }
    };
    let items = note.map_or(&invoice.items, |note| &note.items);
    let amounts =
        Amounts::of(items, invoice.currency).map_err(|_| vec!["The total must be computable."])?;
    match needs(document, invoice, items, &amounts) {
        needs if needs.is_empty() => {
            Ok(Writer { document, invoice, note, amounts }.root().document())
        }
        needs => Err(needs),
    }
}

struct Writer<'a> {
    document: &'a Document,
    invoice: &'a Invoice,
    note: Option<&'a CreditNote>,
    amounts: Amounts,
}

impl Writer<'_> {
    fn root(&self) -> Element {
        let (details, language) = (&self.invoice.details, self.document.language);
        let name = if self.note.is_some() { "CreditNote" } else { "Invoice" };
        let root = branch(name)
            .attribute("xmlns", format_args!("{SCHEMAS}:{name}-2"))
            .attribute("xmlns:cac", format_args!("{SCHEMAS}:CommonAggregateComponents-2"))
            .attribute("xmlns:cbc", format_args!("{SCHEMAS}:CommonBasicComponents-2"))
            .text("cbc:CustomizationID", "urn:cen.eu:en16931:2017");
        let identified = |element: Element| {
            element.maybe("cbc:ID", details.number.as_ref()).maybe("cbc:IssueDate", details.issued)
        };
        let (root, remark) = match self.note {
            Some(note) => (
                root.text("cbc:ID", &note.number)
                    .text("cbc:IssueDate", note.issued)
                    .text("cbc:CreditNoteTypeCode", 381),
                &note.reason,
            ),
            None => (
                identified(root).maybe("cbc:DueDate", details.due).text("cbc:InvoiceTypeCode", 380),
                &details.note,
            ),
        };
        let terms = match (self.note, details.payment_instructions(&self.document.location)) {
            (Some(_), _) => Some(language.text("credit_note")),
            (None, Some(instructions)) => Some(instructions.as_str()),
            (None, None) => details.due.is_none().then(|| language.text("when.on_receipt")),
        };
        root.maybe("cbc:Note", remark.as_deref().map(without_subject_code))
            .text("cbc:DocumentCurrencyCode", self.invoice.currency)
            .maybe("cbc:BuyerReference", details.customer_reference.as_ref())
            .all(
                details
                    .purchase_order
                    .as_ref()
                    .map(|it| branch("cac:OrderReference").text("cbc:ID", it)),
            )
            .all(self.note.map(|_| {
                branch("cac:BillingReference")
                    .with(identified(branch("cac:InvoiceDocumentReference")))
            }))
            .with(
                branch("cac:AccountingSupplierParty").with(self.party(&self.document.seller, true)),
            )
            .with(
                branch("cac:AccountingCustomerParty").with(self.party(&self.document.buyer, false)),
            )
            .all(self.delivery())
            .all(terms.map(|terms| branch("cac:PaymentTerms").text("cbc:Note", terms)))
            .all(self.amounts.adjustments.iter().map(|it| {
                let allowance = self.allowance(
                    it.is_charge,
                    it.reason.as_deref(),
                    if it.is_charge { it.signed } else { -it.signed },
                );
                allowance.with(self.category("cac:TaxCategory", &it.tax, false))
            }))
            .with(self.tax_total())
            .with(self.monetary_total())
            .all(
                (1..)
                    .zip(&self.amounts.lines)
                    .map(|(place, (line, tax, net))| self.line(place, line, tax, *net)),
            )
    }

    fn has(&self, category: &str) -> bool {
        self.amounts.taxes.keys().any(|tax| tax.category == category)
    }

    fn money(&self, name: &'static str, money: Money) -> Element {
        leaf(name, self.invoice.currency.of(money).decimal())
            .attribute("currencyID", self.invoice.currency)
    }

    /// An invoice outside the scope of tax may name no VAT id, and a seller must have some id.
    fn party(&self, party: &Party, is_seller: bool) -> Element {
        let vat = vat_id(party).filter(|_| !self.has("O"));
        let other = party.tax_number.clone().filter(|_| vat_id(party).is_none());
        let id = (is_seller && vat.is_none()).then(|| {
            party.tax_number.clone().unwrap_or_else(|| self.document.location.id.to_string())
        });
        let registered =
            vat.map(|id| (id, "VAT")).or(other.clone().filter(|_| is_seller).map(|id| (id, "FC")));
        branch("cac:Party")
            .all(id.map(|id| branch("cac:PartyIdentification").text("cbc:ID", id)))
            .with(address("cac:PostalAddress", &party.address))
            .all(registered.map(|(id, scheme)| {
                branch("cac:PartyTaxScheme")
                    .text("cbc:CompanyID", id)
                    .with(branch("cac:TaxScheme").text("cbc:ID", scheme))
            }))
            .with(
                branch("cac:PartyLegalEntity")
                    .maybe("cbc:RegistrationName", party.name.as_ref())
                    .maybe("cbc:CompanyID", other.filter(|_| !is_seller)),
            )
    }

    /// A supply within the EU must say when and where. Unless the invoice does, it went to the buyer
    /// on the day of issue.
    fn delivery(&self) -> Option<Element> {
        let (details, must) = (&self.invoice.details, self.has("K"));
        let paper = &details.particulars.paper;
        let day = paper
            .supplied_at
            .map(|at| self.document.location.zone.day(at))
            .or(details.issued.filter(|_| must));
        let place = Some(&paper.ship_to.address)
            .filter(|it| it.country.is_some())
            .or(must.then_some(&self.document.buyer.address));
        let place = place.map(|it| branch("cac:DeliveryLocation").with(address("cac:Address", it)));
        (day.is_some() || place.is_some())
            .then(|| branch("cac:Delivery").maybe("cbc:ActualDeliveryDate", day).all(place))
    }

    fn allowance(&self, is_charge: bool, reason: Option<&str>, amount: Money) -> Element {
        let kind = self.document.language.text(if is_charge { "charge" } else { "discount" });
        branch("cac:AllowanceCharge")
            .text("cbc:ChargeIndicator", is_charge)
            .text("cbc:AllowanceChargeReason", reason.unwrap_or(kind))
            .with(self.money("cbc:Amount", amount))
    }

    fn category(&self, name: &'static str, tax: &Tax, with_reason: bool) -> Element {
        let own = self.invoice.details.particulars.paper.tax_exemption.as_deref();
        let reason = exemption(tax, self.document.language)
            .filter(|_| with_reason)
            .map(|usual| own.unwrap_or(usual));
        branch(name)
            .text("cbc:ID", &tax.category)
            .maybe("cbc:Percent", (tax.category != "O").then_some(tax.rate))
            .maybe("cbc:TaxExemptionReason", reason)
            .with(branch("cac:TaxScheme").text("cbc:ID", "VAT"))
    }

    fn tax_total(&self) -> Element {
        let subtotals = self.amounts.taxes.iter().map(|(tax, (base, amount))| {
            let sums =
                [self.money("cbc:TaxableAmount", *base), self.money("cbc:TaxAmount", *amount)];
            branch("cac:TaxSubtotal").all(sums).with(self.category("cac:TaxCategory", tax, true))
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
                .filter(|it| it.is_charge == is_charge)
                .map(|it| it.signed)
                .reduce(|a, b| a + b)
        };
        branch("cac:LegalMonetaryTotal")
            .with(self.money("cbc:LineExtensionAmount", lines.iter().map(|line| line.2).sum()))
            .with(self.money("cbc:TaxExclusiveAmount", totals.net))
            .with(self.money("cbc:TaxInclusiveAmount", totals.total))
            .all(sum(false).map(|it| self.money("cbc:AllowanceTotalAmount", -it)))
            .all(sum(true).map(|it| self.money("cbc:ChargeTotalAmount", it)))
            .with(self.money("cbc:PayableAmount", totals.total))
    }

    /// A price may not be negative, so its sign moves to the quantity.
    fn line(&self, place: usize, line: &Line, tax: &Tax, net: Money) -> Element {
        let (name, counted) = if self.note.is_some() {
            ("cac:CreditNoteLine", "cbc:CreditedQuantity")
        } else {
            ("cac:InvoiceLine", "cbc:InvoicedQuantity")
        };
        let quantity = if line.unit_price < Decimal::ZERO { -line.quantity } else { line.quantity };
        let discount =
            line.undiscounted(self.invoice.currency).map_or(line.discount, |whole| whole - net);
        let allowances =
            [(false, discount), (true, line.charge)].into_iter().filter(|it| it.1 != Money::ZERO);
        let description = Some(line.description.as_str()).filter(|it| !it.is_empty());
        let price = leaf("cbc:PriceAmount", line.unit_price.abs())
            .attribute("currencyID", self.invoice.currency);
        branch(name)
            .text("cbc:ID", place)
            .with(leaf(counted, quantity.normalize()).attribute("unitCode", UNIT))
            .with(self.money("cbc:LineExtensionAmount", net))
            .all(allowances.map(|(is_charge, amount)| self.allowance(is_charge, None, amount)))
            .with(
                branch("cac:Item")
                    .text("cbc:Name", description.unwrap_or(self.document.language.text("item")))
                    .with(self.category("cac:ClassifiedTaxCategory", tax, false)),
            )
            .with(
                branch("cac:Price").with(price).all(
                    line.base_quantity
                        .map(|it| leaf("cbc:BaseQuantity", it).attribute("unitCode", UNIT)),
                ),
            )
    }
}

fn address(name: &'static str, address: &Address) -> Element {
    branch(name)
        .maybe("cbc:StreetName", address.line1.as_ref())
        .maybe("cbc:AdditionalStreetName", address.line2.as_ref())
        .maybe("cbc:CityName", address.city.as_ref())
        .maybe("cbc:PostalZone", address.postal_code.as_ref())
        .maybe("cbc:CountrySubentity", address.region.as_ref())
        .with(branch("cac:Country").maybe("cbc:IdentificationCode", address.country.as_ref()))
}

/// Three characters between a note's first two `#` would be read as a code.
fn without_subject_code(note: &str) -> String {
    match note.split('#').nth(1).map(|inner| inner.chars().count()) {
        Some(3) => note.replacen('#', "# ", 1),
        _ => note.to_owned(),
    }
}
