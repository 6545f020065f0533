//! Records with their related records. Each expand reads in one batch for the whole page.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use jiff::civil::Date;
use shared::access::Caller;
use shared::accounts::blacklist::{block_id, blocks_by_id};
use shared::accounts::contacts::contacts_by_id;
use shared::accounts::tags::tags_by_id;
use shared::accounts::users::authors_by_id;
use shared::domain::audit::Stamps;
use shared::domain::contact::Contact;
use shared::domain::ids::{ContactId, TagId};
use shared::domain::invoice::Invoice;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::transaction::Transaction;
use shared::invoices::invoices_by_id;
use shared::invoices::views::views_of;
use shared::mail::find_templates;
use shared::payments::transactions_of;
use shared::{App, Result, Urls};
use web::{Json, PublicRequest};

use super::contact;
use super::user::USER;
use super::{invoice, location, settings, small, transaction};
use crate::ApiError;
use crate::output::page_too_large;

pub struct Expander<'a> {
    pub app: &'a App,
    pub urls: &'a Urls,
    pub location: &'a Location,
    /// Unknown names are ignored.
    pub names: Vec<&'a str>,
}

/// The JSON of some records, beside the records themselves.
struct RecordsWithJson<'a, T> {
    records: &'a [T],
    json: Vec<Json>,
}

impl<'a, T> RecordsWithJson<'a, T> {
    fn new(records: &'a [T], json: impl Fn(&T) -> Json) -> Self {
        Self { records, json: records.iter().map(json).collect() }
    }

    fn add(&mut self, name: &str, value: impl Fn(&T) -> Json) {
        self.json
            .iter_mut()
            .zip(self.records)
            .for_each(|(json, record)| json.set(name, value(record)));
    }

    fn ids<I: IntoIterator>(&self, ids: impl Fn(&'a T) -> I) -> Vec<I::Item> {
        self.records.iter().flat_map(ids).collect()
    }
}

/// The JSON of related records by their ids.
struct JsonById<I>(HashMap<I, Json>);

impl<I: Eq + Hash> JsonById<I> {
    fn new<R>(records: impl IntoIterator<Item = R>, entry: impl Fn(R) -> (I, Json)) -> Self {
        Self(records.into_iter().map(entry).collect())
    }

    fn one(&self, id: Option<&I>) -> Json {
        id.and_then(|id| self.0.get(id)).cloned().into()
    }

    fn many(&self, ids: &[I]) -> Json {
        ids.iter().filter_map(|id| self.0.get(id)).cloned().collect()
    }
}

impl<'a> Expander<'a> {
    /// A request that writes reads the related records from its transaction's preview.
    pub fn of(app: &'a App, request: &'a PublicRequest, caller: &'a Caller) -> Self {
        Self {
            app,
            urls: &request.urls,
            location: &caller.location,
            names: request.query.all("expand"),
        }
    }

    fn today(&self) -> Date {
        self.location.zone.day(self.app.now())
    }

    fn wants(&self, name: &str) -> bool {
        self.names.contains(&name)
    }

    pub async fn invoice(&self, invoice: Invoice) -> Result<Json> {
        Ok(self.invoices(&[invoice]).await?.pop().into())
    }

    pub async fn transaction(&self, transaction: Transaction) -> Result<Json> {
        Ok(self.transactions(&[transaction]).await?.pop().into())
    }

    pub async fn contact(&self, contact: Contact) -> Result<Json> {
        Ok(self.contacts(&[contact]).await?.pop().into())
    }

    /// Refuses, before reading them, more transactions than an answer could hold.
    pub async fn page_of_invoices(&self, invoices: &[Invoice]) -> Result<Vec<Json>, ApiError> {
        let transactions: usize =
            invoices.iter().map(|invoice| invoice.account.transactions.len()).sum();
        if self.wants("transactions") && transactions > limits::ANSWER_BYTES / 1_000 {
            return Err(page_too_large());
        }
        let mut rows = self.invoices(invoices).await?;
        if !self.wants("lines") {
            rows.iter_mut().for_each(|row| row.remove("lines"));
        }
        Ok(rows)
    }

    async fn invoices(&self, invoices: &[Invoice]) -> Result<Vec<Json>> {
        let urls = self.urls;
        let mut rows =
            RecordsWithJson::new(invoices, |record| invoice::json(record, self.today(), urls));
        self.add_origin(&mut rows, |invoice| &invoice.stamps).await?;
        self.add_contact(&mut rows, |invoice| &invoice.details.parties.contact).await?;
        self.add_tags(&mut rows, |invoice| &invoice.details.tags).await?;
        if self.wants("files") {
            rows.add("files", |invoice| {
                let json = |file| small::file_json(&invoice.id, file, self.location, urls);
                invoice.files.iter().map(json).collect()
            });
        }
        if self.wants("payment_url") {
            rows.add("payment_url", |invoice| urls.pay_page(&invoice.id).into());
        }
        // Paya's sibling API has this name in the singular.
        for name in ["quick_invoice_settings", "quick_invoice_setting"] {
            if self.wants(name) {
                let templates = find_templates(self.app, &self.location.id).await?;
                let json = settings::json(self.location, templates, urls);
                rows.add(name, |_| json.clone());
            }
        }
        if self.wants("quick_invoice_views") {
            self.add_views(&mut rows).await?;
        }
        if self.wants("email_blacklist") {
            self.add_blocks(&mut rows).await?;
        }
        if self.wants("transactions") {
            self.add_transactions(&mut rows).await?;
        }
        Ok(rows.json)
    }

    async fn add_views(&self, rows: &mut RecordsWithJson<'_, Invoice>) -> Result<()> {
        let found: HashMap<_, _> = views_of(self.app, rows.records).await?.into_iter().collect();
        rows.add("quick_invoice_views", |invoice| {
            let views = found.get(&invoice.id).into_iter().flatten();
            Json::List(small::VIEW.all(views, self.urls))
        });
        Ok(())
    }

    async fn add_blocks(&self, rows: &mut RecordsWithJson<'_, Invoice>) -> Result<()> {
        let location = &self.location.id;
        let block_of = |invoice: &Invoice| {
            invoice.details.delivery.email.as_ref().map(|email| block_id(location, email))
        };
        let blocks = blocks_by_id(self.app, location, &rows.ids(block_of)).await?;
        let found =
            JsonById::new(blocks, |block| (block.id.clone(), small::BLOCK.json(&block, self.urls)));
        rows.add("email_blacklist", |invoice| found.one(block_of(invoice).as_ref()));
        Ok(())
    }

    async fn add_transactions(&self, rows: &mut RecordsWithJson<'_, Invoice>) -> Result<()> {
        let all = transactions_of(self.app, &self.location.id, rows.records).await?;
        let mut by_invoice = HashMap::<_, Vec<Json>>::new();
        for payment in &all {
            let allocated = payment.allocations().unwrap_or_default();
            let mut invoices = HashSet::<_>::from_iter(payment.invoice.clone());
            invoices.extend(allocated.into_iter().map(|allocation| allocation.invoice));
            for invoice in invoices {
                by_invoice.entry(invoice).or_default().push(transaction::json(payment, self.urls));
            }
        }
        rows.add("transactions", |invoice| {
            Json::List(by_invoice.get(&invoice.id).cloned().unwrap_or_default())
        });
        Ok(())
    }

    pub async fn transactions(&self, transactions: &[Transaction]) -> Result<Vec<Json>> {
        let urls = self.urls;
        let mut rows =
            RecordsWithJson::new(transactions, |payment| transaction::json(payment, urls));
        self.add_origin(&mut rows, |payment| &payment.stamps).await?;
        self.add_contact(&mut rows, |payment| &payment.notes.contact).await?;
        self.add_tags(&mut rows, |payment| &payment.notes.tags).await?;
        if self.wants("quick_invoice") {
            let ids = rows.ids(|payment| payment.invoice.clone());
            let mut invoices = invoices_by_id(self.app, &self.location.id, &ids).await?;
            invoices.retain(|invoice| !invoice.deleted);
            let found = JsonById::new(invoices, |record| {
                (record.id.clone(), invoice::json(&record, self.today(), urls))
            });
            rows.add("quick_invoice", |payment| found.one(payment.invoice.as_ref()));
        }
        Ok(rows.json)
    }

    pub async fn contacts(&self, contacts: &[Contact]) -> Result<Vec<Json>> {
        let mut rows = RecordsWithJson::new(contacts, |contact| contact::json(contact, self.urls));
        self.add_origin(&mut rows, |contact| &contact.stamps).await?;
        if self.wants("notes") {
            rows.add("notes", |_| Json::List(Vec::new()));
        }
        if self.wants("user") {
            rows.add("user", |_| Json::Null);
        }
        Ok(rows.json)
    }

    pub fn location(&self, location: &Location) -> Json {
        let mut json = location::json(location, self.urls);
        if self.wants("product_transactions") {
            json.set("product_transactions", location::products(location, self.urls));
        }
        if self.wants("product_file") {
            json.set("product_file", location::product_file(location, self.urls));
        }
        json
    }

    async fn add_origin<T: Sync>(
        &self,
        rows: &mut RecordsWithJson<'_, T>,
        stamps: fn(&T) -> &Stamps,
    ) -> Result<()> {
        if self.wants("location") {
            let json = location::json(self.location, self.urls);
            rows.add("location", |_| json.clone());
        }
        if self.wants("created_user") {
            let ids = rows.ids(|record| stamps(record).created.by.user().cloned());
            let users = authors_by_id(self.app, &self.location.id, &ids).await?;
            let found = JsonById::new(users, |user| (user.id.clone(), USER.json(&user, self.urls)));
            rows.add("created_user", |record| found.one(stamps(record).created.by.user()));
        }
        Ok(())
    }

    async fn add_contact<T: Sync>(
        &self,
        rows: &mut RecordsWithJson<'_, T>,
        contact_of: fn(&T) -> &Option<ContactId>,
    ) -> Result<()> {
        if self.wants("contact") {
            let ids = rows.ids(|record| contact_of(record).clone());
            let mut contacts = contacts_by_id(self.app, &self.location.id, &ids).await?;
            contacts.retain(|contact| !contact.deleted);
            let found = JsonById::new(contacts, |contact| {
                (contact.id.clone(), contact::json(&contact, self.urls))
            });
            rows.add("contact", |record| found.one(contact_of(record).as_ref()));
        }
        Ok(())
    }

    async fn add_tags<T: Sync>(
        &self,
        rows: &mut RecordsWithJson<'_, T>,
        tags_of: fn(&T) -> &[TagId],
    ) -> Result<()> {
        if self.wants("tags") {
            let ids = rows.ids(|record| tags_of(record).to_vec());
            let tags = tags_by_id(self.app, &self.location.id, &ids).await?;
            let found =
                JsonById::new(tags, |tag| (tag.id.clone(), small::TAG.json(&tag, self.urls)));
            rows.add("tags", |record| found.many(tags_of(record)));
        }
        Ok(())
    }
}
