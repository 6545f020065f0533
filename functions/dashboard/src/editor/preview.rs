//! The totals and the document beside the form. They come from a dry run of the save, so the two
//! cannot disagree.

use maud::{Markup, html};
use render::MailRenderer;
use render::figures::Figures;
use shared::access::Staff;
use shared::domain::invoice::{Invoice, InvoicePatch};
use shared::domain::limits;
use shared::domain::recurring::{Interval, Schedule};
use shared::domain::template::MailKind;
use shared::invoices::{CreateInvoice, EditInvoice, create_invoice, edit_invoice, issue_invoice};
use shared::mail::{PreviewMail, preview};
use shared::previews::DocumentPreview;
use shared::recurring::{
    CreateRecurring, EditRecurring, create_recurring, edit_recurring, try_next_invoice,
};
use shared::{Error, Given, Tx};
use ui::pay_page::{LastAction, PayPage};
use web::input::readers::parse_day;

use super::adjustments::ADJUSTMENTS;
use super::document::{Document, DocumentKind};
use super::lines::LINES;
use super::schedule::{Amounts, is_about_schedule};
use super::{Editor, Subject, quote};
use crate::error::{DashboardError, FormErrors, Result, Spot};
use crate::settings::mail_preview;

/// What saving the form would give.
pub enum Trial {
    Blank,
    /// Why there is nothing to show.
    Refused(FormErrors),
    Done(Box<Tried>),
}

pub struct Tried {
    /// As if it had been issued, unless that would be refused. For a quote, the one that it would make.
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
                Self::Refused(problems) => @for problem in problems.sentences() { p.small.muted { (problem) } },
                Self::Done(tried) => table.sums.totals {
                    @for row in &tried.figures.sums {
                        tr.sum[row.is_sum] { th scope="row" { bdi { (row.label) } } td { (row.amount) } }
                    }
                },
            }
        }
    }

    pub fn amounts(&self) -> Amounts {
        match self {
            Self::Blank => Amounts::default(),
            Self::Refused(problems) => Amounts::refused(problems.clone()),
            Self::Done(tried) => Amounts::of(&tried.invoice),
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
        let row_problems = errors_in_rows(&reading.errors);
        if !row_problems.is_empty() {
            return Ok(Trial::Refused(row_problems));
        }
        let staff = request.staff()?;
        let run = request.app.dry_run(|tx| {
            Box::pin(async {
                let (invoice, document) = self.try_all(tx, &staff, reading.patch, wanted).await?;
                let figures = request.figures(&invoice)?;
                Ok::<_, Error>(Tried { invoice, figures, document })
            })
        });
        match run.await.map_err(|error| DashboardError::from(error).worded_for(request)) {
            Ok(tried) => Ok(Trial::Done(tried.into())),
            Err(DashboardError::Invalid(refused)) => Ok(Trial::Refused(refused)),
            // The form must still be shown, with what was typed.
            Err(other) => {
                let mut problems = FormErrors::default();
                problems.add(Spot::Form, other.message());
                Ok(Trial::Refused(problems))
            }
        }
    }

    async fn try_all(
        &self,
        tx: &mut Tx,
        staff: &Staff,
        patch: InvoicePatch,
        wanted: Option<DocumentKind>,
    ) -> shared::Result<(Invoice, Option<Document>)> {
        if self.subject.is_quote() {
            let quote = self.try_quote(tx, staff, patch).await?;
            let invoice = quote::as_invoice(tx, staff, &quote)?;
            let Some(kind) = wanted else { return Ok((invoice, None)) };
            return Ok((invoice, Some(self.document_of_quote(tx, staff, quote, kind).await?)));
        }
        let invoice = self.try_invoice(tx, staff, patch).await?;
        let Some(kind) = wanted else { return Ok((invoice, None)) };
        let document = self.document_of(tx, staff, &invoice, kind).await?;
        Ok((invoice, Some(document)))
    }

    async fn try_invoice(
        &self,
        tx: &mut Tx,
        staff: &Staff,
        patch: InvoicePatch,
    ) -> shared::Result<Invoice> {
        let saved = match &self.subject {
            Subject::Invoice { id, .. } => {
                edit_invoice(tx, staff, id, &EditInvoice { patch, ..EditInvoice::default() })
                    .await?
            }
            Subject::NewSeries => {
                let schedule = self.first_period();
                let command =
                    CreateRecurring { schedule, invoice: patch, send: false, makes_drafts: false };
                let series = create_recurring(tx, staff, &command).await?;
                try_next_invoice(tx, staff, &series).await?
            }
            Subject::Series { id, .. } => {
                let mut command = EditRecurring { invoice: patch, ..EditRecurring::default() };
                if let Some(days) = self.days_to_pay() {
                    command.schedule.days_until_due = Given::Is(days);
                }
                let series = edit_recurring(tx, staff, id, &command).await?;
                try_next_invoice(tx, staff, &series).await?
            }
            _ => {
                let command = CreateInvoice { patch, draft: true, ..CreateInvoice::default() };
                create_invoice(tx, staff, &command).await?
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

    fn days_to_pay(&self) -> Option<i16> {
        let days = self.form.value("days_until_due").trim().parse::<u16>().ok();
        days.filter(|days| *days <= limits::DAYS_TO_PAY).map(u16::cast_signed)
    }

    /// Of a new series. What is blank or wrong must not hold back the preview.
    fn first_period(&self) -> Schedule {
        let form = &self.form;
        let today = self.request.today();
        let interval =
            Interval::ALL.into_iter().find(|interval| interval.name() == form.value("interval"));
        Schedule {
            interval: interval.unwrap_or(Interval::Month),
            count: form.value("interval_count").trim().parse().unwrap_or(1).max(1),
            start: parse_day(&form.value("start_date")).unwrap_or(today).max(today),
            end: None,
            days_until_due: self.days_to_pay().unwrap_or_default(),
            paused: false,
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

fn errors_in_rows(errors: &FormErrors) -> FormErrors {
    let mut found = FormErrors::default();
    for error in errors.iter() {
        if let Spot::Row { column, .. } = &error.spot {
            error.beside(super::rows::label(column), false);
        } else if error.spot != ADJUSTMENTS.name.into() && !is_about_schedule(&error.spot) {
            continue;
        }
        found.push(error.clone());
    }
    found
}
