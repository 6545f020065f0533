//! Fills the merchant's templates.

use std::collections::HashSet;

use ammonia::{Builder, UrlRelative};
use maud::Render;
use shared::domain::customer_statement::{Debt, OwedInvoice, oldest_of};
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::money::Amount;
use shared::domain::quote::Quote;
use shared::domain::receipt::AccountReceipt;
use shared::domain::template::{self, MailKind, PLACEHOLDERS, Placeholder, TemplateError};
use shared::ports::{About, Letter};

use crate::account::in_all;
use crate::typed;

const STYLES: [&str; 22] = [
    "background-color",
    "border",
    "border-bottom",
    "border-collapse",
    "border-radius",
    "border-top",
    "color",
    "display",
    "font-family",
    "font-size",
    "font-style",
    "font-weight",
    "line-height",
    "margin",
    "margin-bottom",
    "margin-top",
    "max-width",
    "padding",
    "text-align",
    "text-decoration",
    "vertical-align",
    "width",
];

/// Invoices that the title of one mail names.
const MOST_NAMED: usize = 3;

pub struct Message {
    /// One line.
    pub subject: String,
    /// Sanitised.
    pub html: String,
}

pub fn fill(letter: &Letter) -> Result<Message, TemplateError> {
    let subject = template::fill(&letter.subject_template, |name| value(letter, name))?;
    // The first pass quotes every attribute, so that no value can add one. The second checks the
    // addresses that values have completed.
    let marked = template::fill(&letter.body_template, |name| mark(name).into())?;
    let mut filled = String::new();
    let mut is_in_tag = false;
    let mut is_in_attribute = false;
    for character in sanitise(&typed::to_html(&marked), UrlRelative::PassThrough).chars() {
        match character {
            '"' if is_in_tag => is_in_attribute = !is_in_attribute,
            '<' | '>' if !is_in_attribute => is_in_tag = character == '<',
            _ => {}
        }
        match PLACEHOLDERS.iter().find(|(_, name)| mark(*name) == character) {
            Some(&(_, name)) if is_in_tag => value(letter, name).render_to(&mut filled),
            Some(&(_, name)) => filled += &with_line_breaks(&value(letter, name)),
            None => filled.push(character),
        }
    }
    Ok(Message { subject: one_line(&subject), html: sanitise(&filled, UrlRelative::Deny) })
}

fn with_line_breaks(text: &str) -> String {
    text.render().into_string().lines().collect::<Vec<_>>().join("<br>")
}

/// A private-use character that holds a placeholder's place while the template is sanitised.
fn mark(name: Placeholder) -> char {
    char::from_u32(0x10_ff00 + name as u32).unwrap_or_default()
}

pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn sanitise(html: &str, relative: UrlRelative<'_>) -> String {
    Builder::default()
        .url_relative(relative)
        .url_schemes(HashSet::from(["http", "https", "mailto", "tel"]))
        .add_clean_content_tags(["title"])
        .add_generic_attributes(["style", "align"])
        .filter_style_properties(STYLES.into())
        .clean(html)
        .to_string()
}

/// Empty where the invoice has no such thing.
fn value(letter: &Letter, name: Placeholder) -> String {
    let invoice = letter.invoice.as_ref();
    let payment = letter.payment.as_ref();
    let quote = letter.quote();
    let of_quote = quote.map(|quote| quote.content.template.content().details);
    let details = invoice.map(|invoice| &invoice.details).or(of_quote.as_ref());
    let language = letter.language;
    let date = |day| language.date(day);
    let oldest = match &letter.about {
        Some(About::Debts(debts)) => oldest_of(debts),
        _ => None,
    };
    let value = match name {
        Placeholder::Id => invoice
            .map(|invoice| invoice.id.to_string())
            .or(quote.map(|quote| quote.id.to_string())),
        Placeholder::Title => match &letter.about {
            Some(About::Debts(debts)) => Some(owed(debts, language, |invoice| {
                invoice.title.as_ref().or(invoice.number.as_ref())
            })),
            _ => Some(title(letter)),
        },
        Placeholder::Number => match &letter.about {
            Some(About::Debts(debts)) => {
                Some(owed(debts, language, |invoice| invoice.number.as_ref()))
            }
            _ => details.and_then(|details| details.shown_number()).cloned(),
        },
        Placeholder::Total => invoice
            .map(Invoice::total)
            .or(quote.map(Quote::total))
            .map(|total| language.amount(total)),
        Placeholder::Remaining => match &letter.about {
            Some(About::Debts(debts)) => Some(in_all(debts, language)),
            Some(About::Statement(statement)) => {
                Some(in_all(statement.sections.iter().map(|section| &section.debt), language))
            }
            _ => invoice.map(|invoice| language.amount(asked_for(letter, invoice))),
        },
        Placeholder::DueDate => {
            let of_invoice = letter.part_due.or(details.and_then(|details| details.dates.due));
            of_invoice.or(oldest.map(|(_, due)| due)).map(date)
        }
        Placeholder::ExpireDate => details.and_then(|details| details.dates.expires).map(date),
        Placeholder::Email => {
            details.and_then(|details| details.delivery.email.as_ref()).map(ToString::to_string)
        }
        Placeholder::Note => details.and_then(|details| details.texts.note.clone()),
        Placeholder::Header => details.and_then(|details| details.texts.header.clone()),
        Placeholder::Footer => details.and_then(|details| details.texts.footer.clone()),
        Placeholder::PayUrl => invoice.map(|invoice| letter.urls.pay_page(&invoice.id)),
        Placeholder::LocationName => Some(letter.location.name.clone()),
        Placeholder::ContactName => letter.contact_name.clone(),
        Placeholder::PaymentAmount => payment.map(|payment| language.amount(payment.sum())),
        Placeholder::DueNow => {
            invoice.map(|invoice| language.amount(invoice.due_now(letter.today())))
        }
        Placeholder::QuoteNumber => quote.and_then(|quote| quote.number.clone()),
        Placeholder::QuoteUrl => quote.map(|quote| letter.urls.quote_page(&quote.id)),
        Placeholder::ValidUntil => quote.and_then(|quote| quote.content.valid_until).map(date),
    };
    value.unwrap_or_default()
}

/// A reminder of one part asks for that, so that a merchant's own wording stays true.
pub fn asked_for(letter: &Letter, invoice: &Invoice) -> Amount {
    match letter.part_due {
        Some(due) => invoice.currency.of(invoice.parts().asked_for(due, letter.today())),
        None => invoice.payable(),
    }
}

/// The invoice's or the quote's name, or what a payment went to, or else the payment's description.
pub fn title(letter: &Letter) -> String {
    if let Some(invoice) = &letter.invoice {
        return invoice.details.name(letter.language);
    }
    if let Some(quote) = letter.quote() {
        return quote.name(letter.language);
    }
    if let Some(About::Receipt(receipt)) = &letter.about {
        return what_was_paid(receipt, letter.language);
    }
    // The description of a payment on a customer's account is the office's own note.
    let on_no_account = letter.payment.as_ref().filter(|payment| payment.split.is_none());
    let description = on_no_account.and_then(|payment| payment.notes.description.clone());
    let fallback = match letter.kind {
        MailKind::SignIn => "Your dashboard",
        MailKind::WebhookNotice => "Webhook switched off",
        MailKind::PortalLink => letter.language.text("portal"),
        kind if kind == MailKind::AutopayInvitation || kind.is_about_autopay() => {
            letter.language.text("autopay")
        }
        MailKind::Statement => letter.language.text("statement"),
        MailKind::ReminderCustomer => letter.language.text("open_invoices"),
        _ => letter.language.text("payment"),
    };
    description.unwrap_or_else(|| fallback.into())
}

fn what_was_paid(receipt: &AccountReceipt, language: Language) -> String {
    if receipt.lines.is_empty() {
        return language.text("prepayment").into();
    }
    let names = receipt.lines.iter().map(|line| line.number.as_ref().or(line.title.as_ref()));
    named_or_counted(names.collect(), language)
}

/// All the invoices of a customer's reminder, since its amount is that of all.
fn owed(debts: &[Debt], language: Language, name: fn(&OwedInvoice) -> Option<&String>) -> String {
    let invoices = debts.iter().flat_map(|debt| &debt.invoices);
    named_or_counted(invoices.map(name).collect(), language)
}

/// A few invoices are named, and more are counted.
fn named_or_counted(names: Vec<Option<&String>>, language: Language) -> String {
    let all: Option<Vec<&str>> = names.iter().map(|name| name.map(String::as_str)).collect();
    match (names.len(), all) {
        (..=MOST_NAMED, Some(all)) => all.join(", "),
        (1, None) => language.text("invoice").into(),
        (count, _) => language.say("invoices.counted", &[&count]),
    }
}
