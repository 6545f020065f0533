//! The totals and the document beside the form. They come from a dry run of the save, so the two
//! cannot disagree.

use maud::{Markup, html};
use render::MailRenderer;
use render::figures::Figures;
use shared::access::Staff;
use shared::domain::invoice::{Invoice, InvoicePatch};
use shared::domain::limits;
use shared::domain::template::MailKind;
use shared::invoices::{CreateInvoice, EditInvoice, create_invoice, edit_invoice, issue_invoice};
use shared::mail::{PreviewMail, preview};
use shared::previews::DocumentPreview;
use shared::recurring::{EditRecurring, edit_recurring, try_next_invoice};
use shared::{Error, Given, Tx};
use ui::pay_page::{LastAction, PayPage};
use web::input::readers::parse_day;

use super::adjustments::ADJUSTMENTS;
use super::document::{Document, DocumentKind};
use super::lines::LINES;
use super::{Editor, Subject};
use crate::error::{DashboardError, FormError, FormErrors, Result, Spot};
use crate::settings::mail_preview;

/// What saving the form would give.
pub enum Trial {
    Blank,
    /// Why there is nothing to show.
    Refused(Vec<String>),
    Done(Box<Tried>),
}

pub struct Tried {
    /// As if it had been issued, unless that would be refused.
    pub invoice: Invoice,
    pub figures: Figures,
    pub document: Option<Document>,
}

impl Trial {
    pub fn tried(&self) -> Option<&Tried> {
        match self {
            Self::Done(tried) => Some(tried),
            Self::Blank | Self::Refused(_) => None,
        }
    }

    pub fn totals(&self) -> Markup {
        html! {
            @match self {
                Self::Blank => {}
                Self::Refused(problems) => @for problem in problems { p.small.muted { (problem) } },
                Self::Done(tried) => table.sums.totals {
                    @for row in &tried.figures.sums {
                        tr.sum[row.is_sum] { th scope="row" { bdi { (row.label) } } td { (row.amount) } }
                    }
                },
            }
        }
    }

    /// Of the filled row at that place.
    pub fn amount_of(&self, place: usize) -> &str {
        let line = self.tried().and_then(|tried| tried.figures.lines.get(place));
        line.map_or("", |line| &line.amount)
    }
}

impl Editor<'_> {
    pub(super) async fn trial(&self, wanted: Option<DocumentKind>) -> Result<Trial> {
        let request = self.request;
        if LINES.filled(&self.form).is_empty() || !request.is_staff() {
            return Ok(Trial::Blank);
        }
        let reading = self.read_as_filled(&request.app).await?;
        // A field that is still blank or half typed does not hold back the totals, unless it is in a row.
        let row_problems = sentences_about_rows(&reading.errors);
        if !row_problems.is_empty() {
            return Ok(Trial::Refused(row_problems));
        }
        let staff = request.staff()?;
        let run = request.app.dry_run(|tx| {
            Box::pin(async {
                let invoice = self.try_saving(tx, &staff, reading.patch).await?;
                let document = match wanted {
                    Some(kind) => Some(self.document_of(tx, &staff, &invoice, kind).await?),
                    None => None,
                };
                let figures = request.figures(&invoice)?;
                Ok::<_, Error>(Tried { invoice, figures, document })
            })
        });
        match run.await.map_err(|error| DashboardError::from(error).worded_for(request)) {
            Ok(tried) => Ok(Trial::Done(tried.into())),
            Err(DashboardError::Invalid(refused)) => Ok(Trial::Refused(refused.sentences())),
            // The form must still be shown, with what was typed.
            Err(other) => Ok(Trial::Refused(vec![other.message()])),
        }
    }

    async fn try_saving(
        &self,
        tx: &mut Tx,
        staff: &Staff,
        mut patch: InvoicePatch,
    ) -> shared::Result<Invoice> {
        let days_to_pay = self.form.value("days_until_due").trim().parse::<u16>().ok();
        let days_to_pay = days_to_pay.filter(|days| *days <= limits::DAYS_TO_PAY);
        let saved = match &self.subject {
            Subject::NewInvoice | Subject::NewSeries => {
                // A new series is tried as its first invoice, which needs no schedule.
                if !self.subject.is_invoice() {
                    patch.dates.issued = parse_day(&self.form.value("start_date")).into();
                    patch.dates.days_to_pay = days_to_pay.into();
                }
                let command = CreateInvoice { patch, draft: true, ..CreateInvoice::default() };
                create_invoice(tx, staff, &command).await?
            }
            Subject::Invoice { id, .. } => {
                edit_invoice(tx, staff, id, &EditInvoice { patch, ..EditInvoice::default() })
                    .await?
            }
            Subject::Series { id, .. } => {
                let mut command = EditRecurring { invoice: patch, ..EditRecurring::default() };
                if let Some(days) = days_to_pay {
                    command.schedule.days_until_due = Given::Is(days.cast_signed());
                }
                let series = edit_recurring(tx, staff, id, &command).await?;
                try_next_invoice(tx, staff, &series).await?
            }
        };
        if saved.was_issued() {
            return Ok(saved);
        }
        match issue_invoice(tx, staff, &saved.id, false).await {
            Err(Error::Refused(_)) => Ok(saved),
            issued => issued,
        }
    }

    async fn document_of(
        &self,
        tx: &Tx,
        staff: &Staff,
        invoice: &Invoice,
        kind: DocumentKind,
    ) -> shared::Result<Document> {
        let request = self.request;
        let urls = &request.urls;
        Ok(match kind {
            DocumentKind::Page => {
                let standing = invoice.standing(request.today());
                let page = PayPage {
                    invoice,
                    location: &staff.location,
                    standing,
                    last_action: LastAction::None,
                };
                Document::Html(page.render(tx, urls).await?.html())
            }
            DocumentKind::Email => {
                let mail = PreviewMail {
                    kind: MailKind::Invoice,
                    invoice: Some(&invoice.id),
                    edits: &[],
                    message: None,
                };
                Document::Html(mail_preview::under_its_subject(
                    preview(tx, &request.who, &MailRenderer, urls, &mail).await?,
                ))
            }
            DocumentKind::Pdf => {
                let has_number = self.subject.is_issued();
                Document::Pdf(
                    DocumentPreview::of_invoice(tx, urls, staff, invoice.clone(), has_number)
                        .await?
                        .into(),
                )
            }
        })
    }
}

fn sentences_about_rows(errors: &FormErrors) -> Vec<String> {
    let is_about_rows = |error: &&FormError| match &error.spot {
        Spot::Row { .. } => true,
        Spot::Control(name) => name == ADJUSTMENTS.name,
        Spot::Form => false,
    };
    let sentence = |error: &FormError| {
        if let Spot::Row { column, .. } = &error.spot {
            error.beside(super::rows::label(column), false);
        }
        error.sentence()
    };
    errors.iter().filter(is_about_rows).map(sentence).collect()
}
