//! An invoice as Quaderno answers it, with both formatted amounts and cents.

use jiff::civil::Date;
use shared::accounts::aliases::aliases;
use shared::accounts::tags::tags_by_id;
use shared::domain::ids::Id;
use shared::domain::invoice::{Invoice, Standing, Summary};
use shared::domain::items::AdjustmentKind;
use shared::domain::ledger::Progress;
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::invoices::Related;
use shared::{Error, Result};
use web::{Json, object};

use crate::items::{self, cents, decimal};
use crate::{DoorRequest, payments};

pub const STATES: [&str; 6] = ["draft", "sent", "partial", "paid", "late", "archived"];

pub fn state(invoice: &Summary, today: Date) -> &'static str {
    match invoice.standing(today) {
        Standing::Draft => "draft",
        Standing::Paid => "paid",
        Standing::Void | Standing::Closed | Standing::Deleted => "archived",
        _ if invoice.details.due.is_some_and(|due| due < today) => "late",
        _ if invoice.account.progress() == Progress::Partial => "partial",
        _ => "sent",
    }
}

pub fn issue_date(invoice: &Summary, location: &Location) -> Date {
    invoice.details.issued.unwrap_or_else(|| location.zone.day(invoice.stamps.created.at))
}

pub async fn one(request: &DoorRequest, invoice: &Invoice) -> Result<Json> {
    Ok(all(request, std::slice::from_ref(invoice)).await?.pop().into())
}

pub async fn all(request: &DoorRequest, invoices: &[Invoice]) -> Result<Vec<Json>> {
    let (app, location, urls) =
        (&request.authed.app, &request.authed.who.location, &request.authed.urls);
    let related = Related::to(app, &location.id, invoices).await?;
    let tags = tags_by_id(
        app,
        &location.id,
        &Vec::from_iter(invoices.iter().flat_map(|it| it.details.tags.clone())),
    )
    .await?;
    let mut records: Vec<_> =
        invoices.iter().map(|it| (it.id.as_str(), it.stamps.created.at)).collect();
    records.extend(related.contacts.iter().map(|it| (it.id.as_str(), it.stamps.created.at)));
    records.extend(related.transactions.iter().map(|it| (it.id.as_str(), it.stamps.created.at)));
    let numbers = aliases(app, &location.id, &records).await?;

    let to_json = |invoice: &Invoice| {
        let (details, summary, number) =
            (&invoice.details, invoice.summary(), numbers[invoice.id.as_str()]);
        let (totals, paper) = (
            invoice.totals().map_err(|error| Error::fault("a stored invoice", error))?,
            &details.particulars.paper,
        );
        let sum = |money| invoice.currency.of(money).to_string();
        let undiscounted: Money = invoice
            .items
            .lines
            .iter()
            .filter_map(|line| line.undiscounted(invoice.currency).ok())
            .sum();
        let discount = undiscounted - totals.lines_total
            + totals.discount
            + invoice.items.adjusted(AdjustmentKind::Discount);
        let contact = related.contact(invoice);
        let name = contact
            .map(|it| it.name())
            .or(details.customer_name.clone())
            .or(details.email.as_ref().map(ToString::to_string));
        let lines =
            invoice.items.keyed().zip(&totals.lines).map(|((key, line), amount)| {
                items::to_json(key, line, invoice.currency.of(*amount))
            });
        let taxes = totals.taxes.iter().map(|it| object! {
            "label": format!("{} ({:.*}%)", it.tax.name.as_deref().unwrap_or("Tax"), it.tax.rate.scale().max(2) as usize, it.tax.rate),
            "rate": Json::number(decimal(it.tax.rate)),
            "amount": sum(it.amount),
            "amount_cents": Json::number(it.amount.0),
        });
        let paid = related
            .payments(invoice)
            .filter(|it| it.net().is_positive())
            .map(|it| payments::to_json(request, number, numbers[it.id.as_str()], it));
        let titles = details
            .tags
            .iter()
            .filter_map(|id| tags.iter().find(|tag| tag.id == *id))
            .map(|tag| Json::from(&tag.title));
        Ok(object! {
            "id": Json::number(number),
            "number": details.shown_number(),
            "issue_date": issue_date(&summary, location).to_string(),
            "contact": object! {"id": contact.map(|it| Json::number(numbers[it.id.as_str()])), "full_name": name.unwrap_or_default()},
            "contact_name": &paper.bill_to.name,
            "subject": &details.title,
            "po_number": &details.purchase_order,
            "due_date": details.due.map(Json::text),
            "currency": invoice.currency.code(),
            "items": lines.collect::<Json>(),
            "subtotal": sum(totals.net + discount),
            "discount": sum(discount),
            "taxes": taxes.collect::<Json>(),
            "total": sum(totals.total + invoice.account.fees),
            "subtotal_cents": cents(totals.net + discount),
            "discount_cents": cents(discount),
            "total_cents": Json::number((totals.total + invoice.account.fees).0),
            "balance_cents": Json::number(invoice.account.remaining().0),
            "payments": paid.collect::<Json>(),
            "payment_details": &paper.payment_details,
            "notes": &details.note,
            "state": state(&summary, request.authed.who.today(app)),
            "tag_list": titles.collect::<Json>(),
            "custom_metadata": Json::object(paper.metadata.iter().map(|(name, value)| (name, Json::from(value)))),
            "secure_id": invoice.id.as_str(),
            "permalink": urls.pay_page(&invoice.id),
            "pdf": urls.invoice_document(&invoice.id, "pdf"),
            "url": request.url(format_args!("invoices/{number}")),
            "created_at": Json::number(invoice.stamps.created.at.as_second()),
        })
    };
    invoices.iter().map(to_json).collect()
}
