//! The preview beside the form. It is a dry run of the save, so the two cannot disagree.

use maud::{Markup, html};
use render::figures::Figures;
use shared::Tx;
use shared::access::Staff;
use shared::domain::invoice::{Content, InvoicePatch, Standing};
use shared::domain::language::Language;
use shared::domain::ledger::Account;
use shared::domain::refusal::Refusal;
use shared::domain::totals::totals;
use shared::invoices::{CreateInvoice, EditInvoice, create_invoice, edit_invoice};
use shared::recurring::{EditRecurring, edit_recurring};
use ui::summary::summary;

use super::adjustments::ADJUSTMENTS;
use super::lines::LINES;
use super::{Editor, Subject};
use crate::error::{DashboardError, FormError, FormErrors, Result, Spot};

/// What saving the form would give.
struct Trial {
    /// If the save would be refused, the content without that change.
    content: Content,
    /// Why there are no totals to show.
    problems: Vec<String>,
}

impl Editor<'_> {
    pub(super) async fn preview(&self) -> Result<Markup> {
        let contact = self.contact.as_ref();
        let location = &self.request.who.location;
        let Trial { mut content, problems } = self.trial().await?;
        content.details.dates.count_days_to_pay(self.request.today());
        let language = content.details.payer_language(contact, location);
        let new_name = Some(self.form.value("new_customer")).filter(|name| !name.is_empty());
        let customer = new_name.or(content.details.buyer(contact).name);
        Ok(html! {
            p.muted {
                bdi { (location.name) }
                @if let Some(name) = customer { " → " bdi { (name) } }
            }
            p { strong dir="auto" { (self.form.value("title")) } }
            @if !problems.is_empty() {
                @for problem in problems { p.small.muted { (problem) } }
            } @else if LINES.filled(&self.form).is_empty() {
                p.small.muted { "Add a line to see the totals." }
            } @else {
                (sums(&content, language)?)
            }
        })
    }

    async fn trial(&self) -> Result<Trial> {
        let unchanged = |problems| Trial { content: self.content.clone(), problems };
        if !self.form.was_posted() || !self.request.is_staff() {
            return Ok(unchanged(Vec::new()));
        }
        let app = &self.request.app;
        let staff = self.request.staff()?;
        let reading = self.read_as_filled(app).await?;
        // A field that is still blank or half typed does not hold back the totals, unless it is in a row.
        let row_problems = sentences_about_rows(&reading.errors);
        let run = app.dry_run(|tx| Box::pin(self.subject.apply(tx, &staff, reading.patch)));
        match run.await.map_err(DashboardError::from) {
            Ok(content) => Ok(Trial { content, problems: row_problems }),
            Err(DashboardError::Invalid(refused)) => {
                Ok(unchanged([row_problems, refused.sentences()].concat()))
            }
            Err(other) => Err(other),
        }
    }
}

impl Subject {
    /// A new series is tried as one of its invoices, which needs no schedule.
    async fn apply(
        &self,
        tx: &mut Tx,
        staff: &Staff,
        patch: InvoicePatch,
    ) -> shared::Result<Content> {
        match self {
            Self::NewInvoice | Self::NewSeries => {
                let command = CreateInvoice { patch, draft: true, ..CreateInvoice::default() };
                Ok(create_invoice(tx, staff, &command).await?.content())
            }
            Self::Invoice { id, .. } => {
                let command = EditInvoice { patch, ..EditInvoice::default() };
                Ok(edit_invoice(tx, staff, id, &command).await?.content())
            }
            Self::Series { id, .. } => {
                let command = EditRecurring { invoice: patch, ..EditRecurring::default() };
                Ok(edit_recurring(tx, staff, id, &command).await?.template.content())
            }
        }
    }
}

fn sentences_about_rows(errors: &FormErrors) -> Vec<String> {
    let is_about_rows = |error: &&FormError| match &error.spot {
        Spot::Row { .. } => true,
        Spot::Control(name) => name == ADJUSTMENTS.name,
        Spot::Form => false,
    };
    errors.iter().filter(is_about_rows).map(FormError::sentence).collect()
}

fn sums(content: &Content, language: Language) -> Result<Markup> {
    let Content { details, items, currency } = content;
    let total = totals(items, *currency).map_err(Refusal::Totals)?.total;
    let figures = Figures::of(items, *currency, language)?;
    Ok(html! {
        div lang=(language.code()) {
            p.amount { (language.amount(currency.of(total))) }
            @if details.dates.due.is_some() {
                p.muted { (render::status::when(Standing::Due, details, &Account::default(), language)) }
            }
            (summary(details, &figures, language))
            @if let Some(note) = &details.texts.note { p.written.aside.small.muted dir="auto" { (note) } }
        }
    })
}
