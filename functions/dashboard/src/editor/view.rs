//! The editor's form, and the preview beside it.

use axum::response::{Html, IntoResponse};
use maud::{Markup, html};
use paya::Answer;
use render::figures::Figures;
use shared::accounts::contacts::contact_of;
use shared::domain::contact::Contact;
use shared::domain::ids::{Id, ProductId};
use shared::domain::invoice::Standing;
use shared::domain::refusal::Refusal;
use shared::domain::totals::totals;
use shared::listing::Query;
use ui::summary::summary;
use web::Errors;
use web::output::ToCell;

use super::{Editor, lines};
use crate::form::without_field_name;

/// Customers in the list to choose from. Any other is reached from its own page.
const CUSTOMERS: usize = 1_000;

const UNTAXED: [(&str, &str); 6] = [
    ("", "No tax"),
    ("E", "Exempt"),
    ("AE", "Reverse charge"),
    ("K", "Supply within the EU"),
    ("G", "Export"),
    ("O", "Outside the scope of tax"),
];

impl Editor<'_> {
    /// `own` are the caller's fields: those that are always shown, and those among the options.
    pub async fn show(&self, heading: &str, own: [Markup; 2], ending: Markup) -> Answer {
        let (request, form) = (self.request, &self.form);
        let chosen = contact_of(
            &request.app,
            request.location(),
            Id::parse(&form.value("contact_id")).as_ref(),
        )
        .await?;
        let preview = self.preview(chosen.as_ref());
        if request.field("do") == "preview" {
            return Ok(Html(preview.into_string()).into_response());
        }
        let customers = self.customers(chosen).await?;
        let fields = html! {
            // The Enter key presses a form's first button, and must not send an invoice.
            button.unseen name="do" value="refresh" formnovalidate tabindex="-1" data-refresh { "Update the preview" }
            input type="hidden" name="seen" value=(self.seen());
            section.card {
                h2 { "Customer" }
                div.row {
                    @if customers.len() > 1 { (form.select("contact_id", "Choose a customer", customers)) }
                    (form.text("new_customer", "New customer's name"))
                }
                (form.input("email", "email", "Email").hint("Left empty, it is the chosen customer's."))
            }
            section.card {
                h2 { "Invoice" }
                (form.text("title", "Title").required(self.is_new()))
                (own[0])
                (lines::rows(form))
                (super::adjustments::rows(form))
                (form.area("note", "Note to the customer", 2))
                details.fold open[!request.errors.is_empty()] { summary { "Tax, terms and reminders" } (self.options(&own[1])) }
            }
            (ending)
        };
        let content = html! {
            div.split.editor {
                div data-editor { (form.around(fields)) }
                section.card.preview { h2 { "Preview" } div #preview { (preview) } }
            }
        };
        request.page(heading, html! {}, content).await
    }

    async fn customers(&self, chosen: Option<Contact>) -> shared::Result<Vec<(String, String)>> {
        let mut query = Query::<Contact>::default();
        query.sort(|it| it.stamps.modified.at.cell(), true);
        query.take = CUSTOMERS;
        let mut all = self.request.app.list(self.request.location(), &query).await?.records();
        all.extend(chosen.filter(|chosen| all.iter().all(|it| it.id != chosen.id)));
        let mut options: Vec<_> = all
            .iter()
            .map(|it| (it.id.to_string(), it.party().name.unwrap_or_else(|| it.name())))
            .collect();
        options.sort_by_cached_key(|(_, name)| name.to_lowercase());
        options.insert(0, (String::new(), "None".into()));
        Ok(options)
    }

    fn options(&self, own: &Markup) -> Markup {
        let (form, location) = (&self.form, &self.request.who.location);
        let method = |name, label, product: &ProductId| {
            form.select(name, label, [(product.as_str(), "Accepted"), ("", "Not accepted")])
        };
        html! {
            div.row {
                @if self.is_new() { (form.text("currency", "Currency")) }
                (form.text("discount_rate", "% off the whole"))
                (form.text("po_number", "Purchase order"))
            }
            div.row {
                (form.text("tax_name", "Name of the tax").hint("Such as VAT."))
                (form.select("untaxed_category", "Lines without a rate", UNTAXED))
            }
            (form.text("tax_exemption_reason", "Why no tax is charged"))
            (form.check("tax_included", "Prices include their tax"))
            (own)
            div.row {
                (method("cc_product_transaction_id", "Cards", &location.card_product))
                (method("ach_product_transaction_id", "Bank accounts", &location.bank_product))
            }
            (form.check("allow_partial_pay", "It may be paid in parts"))
            div.row { (form.text("late_fee", "Late fee")) (form.language(Some("The customer's"))) }
            div.row {
                (form.text("notification_days_before_due_date", "Remind days before").hint("0 is never."))
                (form.text("notification_days_after_due_date", "Remind days after").hint("0 is never."))
                (form.text("reminder_days", "More reminders").hint("Like -14, 30."))
            }
            (form.check("notification_on_due_date", "Remind on the due date"))
            (form.area("private_note", "Private note", 2))
        }
    }

    /// By the very code that will total it when it is saved.
    fn preview(&self, contact: Option<&Contact>) -> Markup {
        let (currency, location, mut errors) =
            (self.currency(), &self.request.who.location, Errors::default());
        self.check_doubts(&self.submitted(), &mut errors);
        let fields = self.fields(self.submitted(), &mut errors);
        let write = fields.writer(currency, &mut errors);
        let mut details = self.subject.details.clone();
        write(&mut details);
        details.address_to(contact);
        let items = fields
            .form(&write, (&self.subject.items, currency), &mut errors)
            .items
            .unwrap_or(self.subject.items.clone());
        let language = details.payer_language(contact, location);
        let figures = totals(&items, currency)
            .map_err(|it| Refusal::Totals(it).to_string())
            .and_then(|sums| {
                Ok((
                    sums.total,
                    Figures::of(&items, currency, language).map_err(|it| it.to_string())?,
                ))
            });
        let customer = Some(self.form.value("new_customer"))
            .filter(|name| !name.is_empty())
            .or(details.buyer(contact).name);
        let wrong: Vec<String> = errors
            .iter()
            .filter(|it| it.0 == "adjustments" || it.1.starts_with("Line "))
            .map(|it| without_field_name(it.1))
            .collect();
        html! {
            p.muted { bdi { (location.name) } @if let Some(name) = customer { " → " bdi { (name) } } }
            p { strong dir="auto" { (details.title.as_deref().unwrap_or_default()) } }
            @match figures {
                _ if !wrong.is_empty() => @for message in wrong { p.small.muted { (message) } },
                _ if items.lines.is_empty() => p.small.muted { "Add a line to see the totals." },
                Ok((total, figures)) => div lang=(language.code()) {
                    p.amount { (language.amount(currency.of(total))) }
                    @if details.due.is_some() { p.muted { (render::status::when(Standing::Due, &details, &Default::default(), language)) } }
                    (summary(&details, &figures, language))
                    @if let Some(note) = &details.note { p.written.aside.small.muted dir="auto" { (note) } }
                },
                Err(problem) => p.wrong { (problem) },
            }
        }
    }
}
