//! An invoice as Quaderno answers it, with both formatted amounts and cents.

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::accounts::tags::{Tag, tags_by_id};
use shared::domain::ids::Id;
use shared::domain::invoice::{Invoice, Summary};
use shared::domain::items::{AdjustmentKind, Line};
use shared::domain::limits::FACTOR_DECIMALS;
use shared::domain::location::Location;
use shared::domain::money::{Currency, Money};
use shared::domain::totals::{TaxTotal, Totals};
use shared::payments::Related;
use shared::{Error, Result};
use web::{Json, object};

use crate::states::State;
use crate::values::{cents, decimal};
use crate::{Aliases, DoorRequest, payments};

/// A draft has none yet, and shows the day of its creation.
pub fn issue_date(invoice: &Summary, location: &Location) -> Date {
    invoice.issued.unwrap_or_else(|| location.zone.day(invoice.stamps.created.at))
}

/// Its contact, tags and payments are read outside any transaction. An invoice can have more
/// payments than a commit has conditions, and no edit is worked out from them.
pub async fn one(request: &DoorRequest, invoice: &Invoice) -> Result<Json> {
    Context::load(request, std::slice::from_ref(invoice)).await?.invoice_json(invoice)
}

pub async fn all(request: &DoorRequest, invoices: &[Invoice]) -> Result<Vec<Json>> {
    let context = Context::load(request, invoices).await?;
    invoices.iter().map(|invoice| context.invoice_json(invoice)).collect()
}

/// What the answers of some invoices show of other records.
struct Context<'a> {
    request: &'a DoorRequest,
    related: Related,
    tags: Vec<Tag>,
    aliases: Aliases,
}

impl<'a> Context<'a> {
    async fn load(request: &'a DoorRequest, invoices: &[Invoice]) -> Result<Self> {
        let related = Related::to(request.app(), request.location(), invoices).await?;
        let tag_ids: Vec<_> =
            invoices.iter().flat_map(|invoice| invoice.details.tags.clone()).collect();
        let tags = tags_by_id(request.app(), request.location(), &tag_ids).await?;

        let mut records = Vec::new();
        for invoice in invoices {
            records.push((invoice.id.as_str(), invoice.stamps.created.at));
        }
        for contact in &related.contacts {
            records.push((contact.id.as_str(), contact.stamps.created.at));
        }
        for transaction in &related.transactions {
            records.push((transaction.id.as_str(), transaction.stamps.created.at));
        }
        let aliases = request.aliases(&records).await?;
        Ok(Self { request, related, tags, aliases })
    }

    fn invoice_json(&self, invoice: &Invoice) -> Result<Json> {
        let authed = &self.request.authed;
        let details = &invoice.details;
        let currency = invoice.currency;
        let summary = invoice.summary();
        let alias = self.aliases[invoice.id.as_str()];

        let totals = invoice.totals().map_err(|error| Error::fault("a stored invoice", error))?;
        let discount = all_discounts(invoice, &totals);
        let subtotal = totals.net + discount;
        let total = totals.total + invoice.account.fees;

        let lines = invoice.items.lines.iter().zip(&totals.lines);
        let items = lines.map(|(line, amount)| item_json(line, *amount, currency));
        let taxes = totals.taxes.iter().map(|tax| tax_json(tax, currency));
        let metadata = &details.extensions.quaderno.metadata;
        let metadata = metadata.iter().map(|(name, value)| (name, Json::from(value)));
        Ok(object! {
            "id": Json::number(alias),
            "number": details.shown_number(),
            "issue_date": issue_date(&summary, &authed.who.location).to_string(),
            "contact": self.contact_json(invoice),
            "contact_name": &details.parties.bill_to.name,
            "subject": &details.title,
            "po_number": &details.texts.purchase_order,
            "due_date": details.dates.due.map(Json::text),
            "currency": currency.code(),
            "items": items.collect::<Json>(),
            "subtotal": currency.of(subtotal).to_string(),
            "discount": currency.of(discount).to_string(),
            "taxes": taxes.collect::<Json>(),
            "total": currency.of(total).to_string(),
            "subtotal_cents": cents(subtotal),
            "discount_cents": cents(discount),
            "total_cents": Json::number(total.0),
            "balance_cents": Json::number(invoice.account.remaining().0),
            "payments": self.payments_json(invoice),
            "payment_details": &details.remittance.instructions,
            "notes": &details.texts.note,
            "state": State::of(&summary, authed.who.today(&authed.app)).name(),
            "tag_list": self.tag_titles(invoice),
            "custom_metadata": Json::object(metadata),
            "secure_id": invoice.id.as_str(),
            "permalink": authed.urls.pay_page(&invoice.id),
            "pdf": authed.urls.invoice_document(&invoice.id, "pdf"),
            "url": self.request.url(format_args!("invoices/{alias}")),
            "created_at": Json::number(invoice.stamps.created.at.as_second()),
        })
    }

    /// An invoice from another door may have only a name or an email address.
    fn contact_json(&self, invoice: &Invoice) -> Json {
        let details = &invoice.details;
        let contact = self.related.contact(invoice);
        let name = contact
            .map(|contact| contact.name())
            .or_else(|| details.customer_name().cloned())
            .or_else(|| details.delivery.email.as_ref().map(ToString::to_string));
        object! {
            "id": contact.map(|contact| Json::number(self.aliases[contact.id.as_str()])),
            "full_name": name.unwrap_or_default(),
        }
    }

    fn payments_json(&self, invoice: &Invoice) -> Json {
        self.related
            .payments(invoice)
            .iter()
            .filter(|payment| payment.net().is_positive())
            .map(|payment| payments::to_json(self.request, &self.aliases, invoice, payment))
            .collect()
    }

    fn tag_titles(&self, invoice: &Invoice) -> Json {
        let ids = invoice.details.tags.iter();
        let tags = ids.filter_map(|id| self.tags.iter().find(|tag| tag.id == *id));
        tags.map(|tag| Json::from(&tag.title)).collect()
    }
}

/// Those on the lines and those on the whole.
fn all_discounts(invoice: &Invoice, totals: &Totals) -> Money {
    let lines = invoice.items.lines.iter();
    let undiscounted: Money =
        lines.filter_map(|line| line.undiscounted(invoice.currency).ok()).sum();
    let on_lines = undiscounted - totals.lines_total;
    on_lines + totals.discount + invoice.items.adjusted(AdjustmentKind::Discount)
}

fn item_json(line: &Line, amount: Money, currency: Currency) -> Json {
    let undiscounted = line.undiscounted(currency).unwrap_or(amount);
    let base_quantity = line.base_quantity.unwrap_or(Decimal::ONE);
    let unit_price = (line.unit_price / base_quantity).round_dp(FACTOR_DECIMALS);
    let cents_per_unit = Decimal::from(10_i64.pow(currency.decimals()));
    let first_tax = line.taxes.first();
    let second_tax = line.taxes.get(1);
    object! {
        "id": Json::number(line.id),
        "description": &line.description,
        "quantity": decimal(line.quantity),
        "unit_price": decimal(unit_price),
        "discount_rate": decimal(line.discount_rate.unwrap_or_default()),
        "tax_1_name": first_tax.and_then(|tax| tax.name.as_ref()),
        "tax_1_rate": first_tax.map(|tax| Json::number(decimal(tax.rate))),
        "tax_2_name": second_tax.and_then(|tax| tax.name.as_ref()),
        "tax_2_rate": second_tax.map(|tax| Json::number(decimal(tax.rate))),
        "reference": &line.refs.reference,
        "subtotal": currency.of(undiscounted).to_string(),
        "discount": currency.of(undiscounted - amount).to_string(),
        "gross_amount": currency.of(amount).to_string(),
        "unit_price_cents": decimal(unit_price * cents_per_unit),
        "gross_amount_cents": cents(amount),
    }
}

fn tax_json(total: &TaxTotal, currency: Currency) -> Json {
    let name = total.tax.name.as_deref().unwrap_or("Tax");
    let rate = total.tax.rate;
    let decimals = rate.scale().max(2) as usize;
    object! {
        "label": format!("{name} ({rate:.decimals$}%)"),
        "rate": Json::number(decimal(rate)),
        "amount": currency.of(total.amount).to_string(),
        "amount_cents": Json::number(total.amount.0),
    }
}
