//! Records with their related records. Each expand reads in one batch for the whole page.

use std::collections::HashMap;
use std::hash::Hash;

use shared::access::Caller;
use shared::accounts::blacklist::{block_id, blocks_by_id};
use shared::accounts::contacts::contacts_by_id;
use shared::accounts::tags::tags_by_id;
use shared::accounts::users::users_by_id;
use shared::domain::contact::Contact;
use shared::domain::ids::{ContactId, TagId};
use shared::domain::invoice::Invoice;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::occasion::Stamps;
use shared::domain::transaction::Transaction;
use shared::invoices::invoices_by_id;
use shared::invoices::views::views_of;
use shared::mail::find_templates;
use shared::payments::transactions_of;
use shared::{App, Result, Urls};
use web::{AuthedRequest, Json};

use super::{contact, invoice, location, settings, small, transaction, user};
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
    pub fn of<P>(request: &'a AuthedRequest<P>, caller: &'a Caller) -> Self {
        Self {
            app: &request.app,
            urls: &request.urls,
            location: &caller.location,
            names: request.query.all("expand"),
        }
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
        let transactions: usize = invoices.iter().map(|it| it.account.transactions.len()).sum();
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
        let (app, urls, own) = (self.app, self.urls, &self.location.id);
        let mut rows = RecordsWithJson::new(invoices, |it| invoice::json(it, urls));
        self.add_origin(&mut rows, |it| &it.stamps).await?;
        self.add_contact_and_tags(&mut rows, |it| (&it.details.contact, &it.details.tags)).await?;
        if self.wants("files") {
            rows.add("files", |it| {
                it.files
                    .iter()
                    .map(|file| small::file_json(&it.id, file, self.location, urls))
                    .collect()
            });
        }
        if self.wants("payment_url") {
            rows.add("payment_url", |it| urls.pay_page(&it.id).into());
        }
        // Paya's sibling API has this name in the singular.
        for name in ["quick_invoice_settings", "quick_invoice_setting"] {
            if self.wants(name) {
                let json =
                    settings::json(&(self.location.clone(), find_templates(app, own).await?), urls);
                rows.add(name, |_| json.clone());
            }
        }
        if self.wants("quick_invoice_views") {
            let views = JsonById::new(views_of(app, invoices).await?, |(id, views)| {
                (id, Json::List(small::VIEW.all(&views, urls)))
            });
            rows.add("quick_invoice_views", |it| {
                views.0.get(&it.id).cloned().unwrap_or(Json::List(Vec::new()))
            });
        }
        if self.wants("email_blacklist") {
            let id = |it: &Invoice| it.details.email.as_ref().map(|email| block_id(own, email));
            let blocks = JsonById::new(blocks_by_id(app, own, &rows.ids(id)).await?, |it| {
                (it.id.clone(), small::BLOCK.json(&it, urls))
            });
            rows.add("email_blacklist", |it| blocks.one(id(it).as_ref()));
        }
        if self.wants("transactions") {
            let mut found = HashMap::<_, Vec<Json>>::new();
            for it in transactions_of(app, own, invoices).await? {
                found.entry(it.invoice.clone()).or_default().push(transaction::json(&it, urls));
            }
            rows.add("transactions", |it| {
                Json::List(found.get(&Some(it.id.clone())).cloned().unwrap_or_default())
            });
        }
        Ok(rows.json)
    }

    pub async fn transactions(&self, transactions: &[Transaction]) -> Result<Vec<Json>> {
        let mut rows = RecordsWithJson::new(transactions, |it| transaction::json(it, self.urls));
        self.add_origin(&mut rows, |it| &it.stamps).await?;
        self.add_contact_and_tags(&mut rows, |it| (&it.notes.contact, &it.notes.tags)).await?;
        if self.wants("quick_invoice") {
            let found =
                invoices_by_id(self.app, &self.location.id, &rows.ids(|it| it.invoice.clone()))
                    .await?;
            let found = JsonById::new(found.into_iter().filter(|it| !it.deleted), |it| {
                (it.id.clone(), invoice::json(&it, self.urls))
            });
            rows.add("quick_invoice", |it| found.one(it.invoice.as_ref()));
        }
        Ok(rows.json)
    }

    pub async fn contacts(&self, contacts: &[Contact]) -> Result<Vec<Json>> {
        let mut rows = RecordsWithJson::new(contacts, |it| contact::CONTACT.json(it, self.urls));
        self.add_origin(&mut rows, |it| &it.stamps).await?;
        for (name, nothing) in [("notes", Json::List(Vec::new())), ("user", Json::Null)] {
            if self.wants(name) {
                rows.add(name, |_| nothing.clone());
            }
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
            let ids = rows.ids(|it| stamps(it).created.by.user().cloned());
            let users =
                JsonById::new(users_by_id(self.app, &self.location.id, &ids).await?, |it| {
                    (it.id.clone(), user::USER.json(&it, self.urls))
                });
            rows.add("created_user", |it| users.one(stamps(it).created.by.user()));
        }
        Ok(())
    }

    async fn add_contact_and_tags<T: Sync>(
        &self,
        rows: &mut RecordsWithJson<'_, T>,
        of: ContactAndTags<T>,
    ) -> Result<()> {
        let (app, urls, own) = (self.app, self.urls, &self.location.id);
        if self.wants("contact") {
            let found = contacts_by_id(app, own, &rows.ids(|it| of(it).0.clone())).await?;
            let found = JsonById::new(found.into_iter().filter(|it| !it.deleted), |it| {
                (it.id.clone(), contact::CONTACT.json(&it, urls))
            });
            rows.add("contact", |it| found.one(of(it).0.as_ref()));
        }
        if self.wants("tags") {
            let found = tags_by_id(app, own, &rows.ids(|it| of(it).1.to_vec())).await?;
            let found = JsonById::new(found, |it| (it.id.clone(), small::TAG.json(&it, urls)));
            rows.add("tags", |it| found.many(of(it).1));
        }
        Ok(())
    }
}

type ContactAndTags<T> = fn(&T) -> (&Option<ContactId>, &[TagId]);
