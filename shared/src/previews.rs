//! Hands an invoice or a quote that is not saved to the function that makes PDFs, through the bucket.

use std::sync::Arc;

use domain::ids::{FileId, Id, LocationId};
use domain::invoice::Invoice;
use domain::language::Language;
use domain::location::Location;
use domain::party::Party;
use domain::quote::Quote;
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
pub struct DocumentPreview {
    location: LocationId,
    unsaved: Unsaved,
    /// The customer may not be saved either.
    buyer: Party,
    language: Language,
}

#[derive(Serialize, Deserialize)]
enum Unsaved {
    Invoice(Box<Invoice>),
    Quote(Box<Quote>),
}

/// A PDF can be kept and passed on, so it says that it is a draft.
fn marked_as_draft(number: Option<String>, language: Language) -> String {
    let mark = language.text("badge.draft").to_uppercase();
    number.map_or(mark.clone(), |number| format!("{number} ({mark})"))
}

impl DocumentPreview {
    /// `app` is the dry run that has made the invoice. Unless `has_number`, its number is not
    /// given out yet, and is left off.
    pub async fn of_invoice(
        app: &App,
        urls: &Urls,
        staff: &Staff,
        mut invoice: Invoice,
        has_number: bool,
    ) -> Result<Self> {
        let content = DocumentBody::Invoice(Box::new(invoice.clone()));
        let Document { buyer, language, .. } =
            Document::gather(app, urls, staff.location.clone(), content).await?;
        let number = invoice.details.number.take().filter(|_| has_number);
        invoice.details.number = Some(marked_as_draft(number, language));
        let location = staff.location.id.clone();
        Ok(Self { location, unsaved: Unsaved::Invoice(invoice.into()), buyer, language })
    }

    /// The same for a quote.
    pub fn of_quote(staff: &Staff, mut quote: Quote, has_number: bool) -> Self {
        let language = quote.language(&staff.location);
        quote.number = Some(marked_as_draft(quote.number.take().filter(|_| has_number), language));
        let location = staff.location.id.clone();
        Self { location, buyer: quote.buyer(), unsaved: Unsaved::Quote(quote.into()), language }
    }

    /// Returns the id under which its location can fetch it.
    pub async fn keep(&self, app: &App) -> Result<FileId> {
        let location = &self.location;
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
    let DocumentPreview { unsaved, buyer, language, .. } =
        kept.ok_or(Error::NotFound(Missing::Document))?;
    let content = match unsaved {
        Unsaved::Invoice(invoice) => DocumentBody::Invoice(invoice),
        Unsaved::Quote(quote) => DocumentBody::Quote(quote),
    };
    let document = Document::gather(app, urls, location, content).await?;
    Ok(Document { buyer, language, ..document })
}

/// No id leads to another location's preview.
fn object_id(location: &LocationId, id: &FileId) -> FileId {
    derived_id(&["preview", location.as_str(), id.as_str()])
}
