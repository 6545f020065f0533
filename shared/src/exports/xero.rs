//! The period's sales in the columns of Xero's import of sales invoices. Xero lets no journal touch
//! receivables, so it gets documents in place of postings.

use std::collections::HashMap;

use domain::chart_of_accounts::{ChartOfAccounts, DateOrder, tax_label};
use domain::ids::InvoiceId;
use domain::limits;
use domain::location::Location;
use domain::refusal::Refusal;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::MadeBy;
use super::csv::Writer;
use super::text::{cell, one_line, optional_cell};
use super::xero_documents::{Source, XeroDocument, is_document};
use super::xero_numbers::Numbers;
use crate::invoices::invoices_by_id;
use crate::invoices::revisions::invoice_as_issued;
use crate::query::Cell;
use crate::reports::JournalEntry;
use crate::{App, Error, Result};

const HEADINGS: [&str; 29] = [
    "*ContactName",
    "EmailAddress",
    "POAddressLine1",
    "POAddressLine2",
    "POAddressLine3",
    "POAddressLine4",
    "POCity",
    "PORegion",
    "POPostalCode",
    "POCountry",
    "*InvoiceNumber",
    "Reference",
    "*InvoiceDate",
    "*DueDate",
    "Total",
    "InventoryItemCode",
    "*Description",
    "*Quantity",
    "*UnitAmount",
    "Discount",
    "*AccountCode",
    "*TaxType",
    "TaxAmount",
    "TrackingName1",
    "TrackingOption1",
    "TrackingName2",
    "TrackingOption2",
    "Currency",
    "BrandingTheme",
];

/// Invoices that are held at once. Each may take 400 KB as it is stored.
const BATCH: usize = 50;
/// Earlier revisions that are read at once.
const PARALLEL_READS: usize = 16;

pub(super) async fn write(
    app: &App,
    mut entries: Vec<JournalEntry>,
    chart: &ChartOfAccounts,
    location: &Location,
    made_by: MadeBy,
) -> Result<Vec<Vec<u8>>> {
    entries.retain(is_document);
    let is_limited = made_by == MadeBy::Request;
    if is_limited && entries.len() > limits::XERO_REQUEST_DOCUMENTS {
        return Err(Refusal::XeroExportTooLarge.into());
    }
    let Some(last_day) = entries.last().map(|entry| entry.day) else {
        return Ok(vec![Writer::for_import(&HEADINGS, &location.zone)?.finish()?]);
    };

    let date_order = chart.date_order(location);
    let mut numbers = Numbers::through(app, &location.id, last_day).await?;
    let mut files = Vec::new();
    let mut finished_bytes = 0;
    for of_file in entries.chunks(limits::XERO_DOCUMENTS) {
        let mut file = Writer::for_import(&HEADINGS, &location.zone)?;
        for batch in of_file.chunks(BATCH) {
            let sources = sources_of(app, location, batch).await?;
            for entry in batch {
                let document = XeroDocument::of(entry, source_of(entry, &sources)?, &mut numbers);
                write_document(&mut file, &document, chart, date_order)?;
            }
            if is_limited && finished_bytes + file.size() > limits::XERO_REQUEST_BYTES {
                return Err(Refusal::XeroExportTooLarge.into());
            }
        }
        finished_bytes += file.size();
        files.push(file.finish()?);
    }
    Ok(files)
}

async fn sources_of(
    app: &App,
    location: &Location,
    entries: &[JournalEntry],
) -> Result<HashMap<InvoiceId, Source>> {
    let named = entries.iter().filter_map(|entry| entry.invoice.as_ref());
    let ids: Vec<InvoiceId> = named.map(|invoice| invoice.id.clone()).collect();
    let invoices = invoices_by_id(app, &location.id, &ids).await?;
    let reads = stream::iter(invoices).map(|invoice| async move {
        let first_revision = invoice_as_issued(app, &invoice, 1).await?;
        let summary = invoice.summary();
        let label = summary.label_on(summary.issued.unwrap_or_default());
        Ok::<_, Error>((invoice.id, Source { first_revision, label }))
    });
    reads.buffer_unordered(PARALLEL_READS).try_collect().await
}

fn source_of<'a>(
    entry: &JournalEntry,
    sources: &'a HashMap<InvoiceId, Source>,
) -> Result<&'a Source> {
    let found = entry.invoice.as_ref().and_then(|invoice| sources.get(&invoice.id));
    found.ok_or_else(|| Error::fault("the invoice of a journal entry is missing", entry.id()))
}

fn write_document(
    file: &mut Writer<'_>,
    document: &XeroDocument,
    chart: &ChartOfAccounts,
    date_order: DateOrder,
) -> Result<()> {
    let currency = document.currency;
    let address = &document.address;
    let total = currency.of(document.total()).decimal();
    let address_part = |part: &Option<String>| optional_cell(part.as_deref().map(one_line));
    for line in &document.lines {
        let units = line.units(currency);
        let label = tax_label(&line.taxes);
        file.row([
            cell(&document.contact_name),
            optional_cell(document.email.as_ref()),
            address_part(&address.line1),
            address_part(&address.line2),
            Cell::Null,
            Cell::Null,
            address_part(&address.city),
            address_part(&address.region),
            address_part(&address.postal_code),
            address_part(&address.country),
            cell(&document.number),
            optional_cell(document.reference.as_ref()),
            cell(date_order.write(document.day)),
            cell(date_order.write(document.due)),
            Cell::Number(total),
            Cell::Null,
            cell(one_line(&line.text(currency))),
            Cell::Number(units.quantity),
            Cell::Number(units.price),
            Cell::Null,
            cell(chart.code(line.account)),
            cell(chart.tax_type(&label)),
            Cell::Number(currency.of(line.tax).decimal()),
            Cell::Null,
            Cell::Null,
            Cell::Null,
            Cell::Null,
            cell(currency.code()),
            Cell::Null,
        ])?;
    }
    Ok(())
}
