//! The editor's page.

use axum::response::{Html, IntoResponse};
use maud::{Markup, html};
use shared::accounts::contacts::contact_of;
use shared::domain::contact::Contact;
use shared::domain::ids::{Id, ProductId};
use shared::query::Query;
use web::output::ToCell;

use super::fields::{BANK_ACCOUNTS, CARDS};
use super::{Editor, adjustments, lines, tax};
use crate::customers;
use crate::error::{Answer, Result};
use crate::form::Form;

/// Customers in the list to choose from. Any other is reached from its own page.
const CUSTOMERS: usize = 1_000;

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
        let preview = self.preview().await?;
        if request.field("do") == "preview" {
            // The script moves what is hidden here to its place in the form.
            let answer = html! {
                (preview)
                div data-warnings hidden { (own.warnings) }
                div data-usual hidden { (self.usual()) }
                (self.suggestions.for_script())
            };
            return Ok(Html(answer.into_string()).into_response());
        }
        let customers = self.customers().await?;
        let fields = html! {
            // The Enter key presses a form's first button, and must not send an invoice.
            button.unseen name="do" value="refresh" formnovalidate tabindex="-1" data-refresh {
                "Update the preview"
            }
            input type="hidden" name="seen" value=(self.seen());
            (self.suggestions.input())
            section.card {
                h2 { "Customer" }
                div.row {
                    @if customers.len() > 1 { (form.select("contact_id", "Choose a customer", customers)) }
                    (form.text("new_customer", "New customer's name"))
                }
                div.row {
                    (form.input("email", "email", "Email").hint("Left empty, it is the customer's."))
                    (form.text("copies", "Copies to").hint("Left empty, they are the usual ones."))
                }
                div #usual aria-live="polite" { (self.usual()) }
                noscript {
                    button name="do" value="refresh" formnovalidate { "Fill in this customer's terms" }
                }
            }
            section.card {
                h2 { "Invoice" }
                (form.text("title", "Title").required(self.is_new()))
                (own.fields)
                (lines::rows(form, &self.suggestions.rate()))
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
    async fn customers(&self) -> Result<Vec<(String, String)>> {
        let chosen_id = Id::parse(&self.form.value("contact_id"));
        let chosen =
            contact_of(&self.request.app, self.request.location(), chosen_id.as_ref()).await?;
        let mut query = Query::<Contact>::default();
        query.sort(|contact| contact.stamps.modified.at.cell(), true);
        query.take = CUSTOMERS;
        let mut contacts = self.request.app.list(self.request.location(), &query).await?.records();
        if let Some(chosen) = chosen
            && contacts.iter().all(|contact| contact.id != chosen.id)
        {
            contacts.push(chosen);
        }
        let option = |contact: &Contact| {
            let remark = if contact.deleted { " (deleted)" } else { "" };
            (contact.id.to_string(), format!("{}{remark}", customers::name(contact)))
        };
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
        html! {
            div.row {
                @if self.is_new() { (form.text("currency", "Currency")) }
                (form.text("discount_rate", "Discount %"))
                (form.text("po_number", "Purchase order"))
            }
            div.row {
                (form.text("tax_name", "Name of the tax").hint("Such as VAT."))
                (form.select("untaxed_category", "Lines without a rate", tax::untaxed_options()))
            }
            (form.text("tax_exemption_reason", "Why no tax is charged"))
            (form.check("tax_included", "Prices include their tax"))
            (own)
            div.row {
                (method(CARDS, "Cards", &location.card_product))
                (method(BANK_ACCOUNTS, "Bank accounts", &location.bank_product))
            }
            (form.check("allow_partial_pay", "Allow partial payments"))
            (late_fee_controls(form))
            (form.language(Some("The customer's")))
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

pub fn late_fee_controls(form: &Form<'_>) -> Markup {
    html! {
        div.row {
            (form.text("late_fee", "Late fee").hint("A fixed amount."))
            (form.text("late_fee_rate", "Late fee %").hint("Of what is overdue."))
            (form.select("late_fee_monthly", "Charged", [("0", "Once"), ("1", "Every month")]))
        }
    }
}
