//! Hands an invoice that is not saved to the function that makes PDFs, through the bucket.

use std::sync::Arc;

use domain::ids::{FileId, Id, LocationId};
use domain::invoice::Invoice;
use domain::language::Language;
use domain::location::Location;
use domain::party::Party;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::documents::{Document, DocumentBody};
use crate::queue::OBJECT_GRACE;
use crate::records::objects;
use crate::secrets::derived_id;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Urls};

/// It lives for minutes, so it has no format: one that a new release cannot read is asked for again.
#[derive(Serialize, Deserialize)]
pub struct InvoicePreview {
    invoice: Invoice,
    /// The customer may not be saved either.
    buyer: Party,
    language: Language,
}

impl InvoicePreview {
    /// `app` is the dry run that has made the invoice. A PDF can be kept and passed on, so it says
    /// that it is a draft. Unless `has_number`, its number is not given out yet, and is left off.
    pub async fn of(
        app: &App,
        urls: &Urls,
        staff: &Staff,
        mut invoice: Invoice,
        has_number: bool,
    ) -> Result<Self> {
        let content = DocumentBody::Invoice(Box::new(invoice.clone()));
        let Document { buyer, language, .. } =
            Document::gather(app, urls, staff.location.clone(), content).await?;
        let mark = language.text("badge.draft").to_uppercase();
        let number = invoice.details.number.take().filter(|_| has_number);
        invoice.details.number =
            Some(number.map_or(mark.clone(), |number| format!("{number} ({mark})")));
        Ok(Self { invoice, buyer, language })
    }

    /// Returns the id under which its location can fetch it.
    pub async fn keep(&self, app: &App) -> Result<FileId> {
        let location = &self.invoice.location;
        let id: FileId = app.new_id();
        let object = object_id(location, &id);
        let json =
            serde_json::to_vec(self).map_err(|error| Error::fault("keeping a preview", error))?;
        app.enqueue_apart(location, app.now() + OBJECT_GRACE, &[Task::DropStaged(object.clone())])
            .await?;
        app.files.put(&objects::preview(&object), json.into()).await?;
        Ok(id)
    }
}

pub async fn kept_preview(
    app: &App,
    urls: &Urls,
    location: Arc<Location>,
    id: &FileId,
) -> Result<Document> {
    let json = app.files.get(&objects::preview(&object_id(&location.id, id))).await?;
    let kept = json.and_then(|json| serde_json::from_slice(&json).ok());
    let InvoicePreview { invoice, buyer, language } =
        kept.ok_or(Error::NotFound(Missing::Document))?;
    let document =
        Document::gather(app, urls, location, DocumentBody::Invoice(invoice.into())).await?;
    Ok(Document { buyer, language, ..document })
}

/// No id leads to another location's preview.
fn object_id(location: &LocationId, id: &FileId) -> FileId {
    derived_id(&["preview", location.as_str(), id.as_str()])
}
