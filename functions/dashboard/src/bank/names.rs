//! The invoices and customers that one page of transfers mentions.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use maud::{Markup, html};
use shared::accounts::contacts::contacts_by_id;
use shared::domain::contact::Contact;
use shared::domain::ids::{ContactId, InvoiceId};
use shared::domain::invoice::Summary;

use crate::customers;
use crate::error::Result;
use crate::invoices::rows::customer_of;
use crate::payments::invoice_name;
use crate::request::DashboardRequest;

/// Invoices that one sentence names.
const NAMED: usize = 5;

#[derive(Default)]
pub struct Wanted {
    pub invoices: HashSet<InvoiceId>,
    pub contacts: HashSet<ContactId>,
}

pub struct Names<'a> {
    pub request: &'a DashboardRequest,
    invoices: HashMap<InvoiceId, Arc<Summary>>,
    contacts: Vec<Contact>,
}

impl<'a> Names<'a> {
    pub async fn load(request: &'a DashboardRequest, wanted: Wanted) -> Result<Self> {
        let mut invoices = HashMap::new();
        if !wanted.invoices.is_empty() {
            let all = request.app.rows::<Summary>(request.location()).await?;
            let named = all.iter().filter(|invoice| wanted.invoices.contains(&invoice.id));
            invoices.extend(named.map(|invoice| (invoice.id.clone(), invoice.clone())));
        }
        let ids = Vec::from_iter(wanted.contacts);
        let contacts = contacts_by_id(&request.app, request.location(), &ids).await?;
        Ok(Self { request, invoices, contacts })
    }

    pub fn invoice(&self, id: &InvoiceId) -> Option<&Summary> {
        self.invoices.get(id).map(|invoice| &**invoice)
    }

    pub fn invoice_link(&self, id: &InvoiceId) -> Markup {
        let name = self.invoice(id).map_or("an invoice".into(), invoice_name);
        html! { a href=(self.request.url(format_args!("/invoices/{id}"))) { bdi { (name) } } }
    }

    /// Such as "A-1, A-2 and A-3".
    pub fn invoice_links(&self, ids: &[InvoiceId]) -> Markup {
        html! {
            @for (place, id) in ids.iter().take(NAMED).enumerate() {
                @if place > 0 { @if place + 1 == ids.len() { " and " } @else { ", " } }
                (self.invoice_link(id))
            }
            @if ids.len() > NAMED { " and " (ids.len() - NAMED) " more" }
        }
    }

    /// The saved customer, or else whom the only invoice is for.
    pub fn customer(&self, contact: Option<&ContactId>, invoices: &[InvoiceId]) -> Option<String> {
        let saved = self.contacts.iter().find(|known| Some(&known.id) == contact);
        saved.map(customers::name).or_else(|| match invoices {
            [only] => customer_of(self.invoice(only)?).map(String::from),
            _ => None,
        })
    }
}
