//! The editor's page.

use axum::response::{Html, IntoResponse};
use maud::{Markup, html};
use shared::accounts::contacts::contact_of;
use shared::domain::contact::Contact;
use shared::domain::ids::{Id, ProductId};
use shared::domain::tax::TaxCategory;
use shared::query::Query;
use web::output::ToCell;

use super::fields::{BANK_ACCOUNTS, CARDS};
use super::{Editor, adjustments, lines};
use crate::customers;
use crate::error::{Answer, Result};

/// Customers in the list to choose from. Any other is reached from its own page.
const CUSTOMERS: usize = 1_000;

const UNTAXED: [(TaxCategory, &str); 5] = [
    (TaxCategory::Exempt, "Exempt"),
    (TaxCategory::ReverseCharge, "Reverse charge"),
    (TaxCategory::IntraCommunity, "Supply within the EU"),
    (TaxCategory::Export, "Export"),
    (TaxCategory::OutOfScope, "Outside the scope of tax"),
];

/// What the page of an invoice or of a series adds to the editor.
pub struct OwnParts {
    pub heading: String,
    /// Controls that are always shown, under the title.
    pub fields: Markup,
    /// Controls among the folded options.
    pub options: Markup,
    /// What the user should know before pressing a button.
    pub warnings: Markup,
    /// What follows the editor's controls, with the buttons.
    pub ending: Markup,
}

impl Editor<'_> {
    pub async fn show(&self, own: OwnParts) -> Answer {
        let request = self.request;
        let form = &self.form;
        let chosen_id = Id::parse(&form.value("contact_id"));
        let chosen = contact_of(&request.app, request.location(), chosen_id.as_ref()).await?;
        let preview = self.preview(chosen.as_ref()).await?;
        if request.field("do") == "preview" {
            // The script moves the warnings to their place above the buttons.
            let answer = html! { (preview) div data-warnings hidden { (own.warnings) } };
            return Ok(Html(answer.into_string()).into_response());
        }
        let customers = self.customers(chosen).await?;
        let fields = html! {
            // The Enter key presses a form's first button, and must not send an invoice.
            button.unseen name="do" value="refresh" formnovalidate tabindex="-1" data-refresh {
                "Update the preview"
            }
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
                (own.fields)
                (lines::rows(form))
                (form.refusal_at("lines"))
                (adjustments::rows(form))
                (form.refusal_at("adjustments"))
                (form.area("note", "Note to the customer", 2))
                details.fold open[!request.errors.is_empty()] {
                    summary { "Tax, terms and reminders" }
                    (self.options(&own.options))
                }
            }
            div #warnings aria-live="polite" { (own.warnings) }
            (own.ending)
        };
        let content = html! {
            (self.conflict_notice())
            div.split.editor {
                div data-editor { (form.around(fields)) }
                section.card.preview { h2 { "Preview" } div #preview { (preview) } }
            }
        };
        request.page(&own.heading, html! {}, content).await
    }

    /// Each customer's id and name, after the choice of none.
    async fn customers(&self, chosen: Option<Contact>) -> Result<Vec<(String, String)>> {
        let mut query = Query::<Contact>::default();
        query.sort(|contact| contact.stamps.modified.at.cell(), true);
        query.take = CUSTOMERS;
        let mut contacts = self.request.app.list(self.request.location(), &query).await?.records();
        if let Some(chosen) = chosen
            && contacts.iter().all(|contact| contact.id != chosen.id)
        {
            contacts.push(chosen);
        }
        let option = |contact: &Contact| (contact.id.to_string(), customers::name(contact));
        let mut options: Vec<_> = contacts.iter().map(option).collect();
        options.sort_by_cached_key(|(_, name)| name.to_lowercase());
        options.insert(0, (String::new(), "None".into()));
        Ok(options)
    }

    fn options(&self, own: &Markup) -> Markup {
        let form = &self.form;
        let location = &self.request.who.location;
        let method = |name, label, product: &ProductId| {
            form.select(name, label, [(product.as_str(), "Accepted"), ("", "Not accepted")])
        };
        let categories = UNTAXED.map(|(category, label)| (category.code(), label));
        let untaxed = [("", "No tax")].into_iter().chain(categories);
        html! {
            div.row {
                @if self.is_new() { (form.text("currency", "Currency")) }
                (form.text("discount_rate", "% off the whole"))
                (form.text("po_number", "Purchase order"))
            }
            div.row {
                (form.text("tax_name", "Name of the tax").hint("Such as VAT."))
                (form.select("untaxed_category", "Lines without a rate", untaxed))
            }
            (form.text("tax_exemption_reason", "Why no tax is charged"))
            (form.check("tax_included", "Prices include their tax"))
            (own)
            div.row {
                (method(CARDS, "Cards", &location.card_product))
                (method(BANK_ACCOUNTS, "Bank accounts", &location.bank_product))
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
}
