//! Gathers what a mail says.

use std::sync::Arc;

use domain::calendar::days_between;
use domain::contact::Contact;
use domain::customer_statement::oldest_of;
use domain::email::Email;
use domain::invoice::{Delivery, Details, Invoice};
use domain::language::Language;
use domain::location::Location;
use domain::template::{MailKind, Part};
use domain::transaction::Transaction;

use super::Templates;
use crate::accounts::contacts::surviving_contact;
use crate::autopay::autopay_note;
use crate::payments::stripe::stripe_status;
use crate::payments::verification_url;
use crate::portal::language_of;
use crate::ports::{About, Addressees, Letter};
use crate::tasks::MailOrder;
use crate::{App, Result, Urls};

/// The records that a mail is about.
pub(super) struct MailTopic {
    pub order: MailOrder,
    pub location: Arc<Location>,
    pub invoice: Option<Invoice>,
    pub payment: Option<Transaction>,
    pub about: Option<About>,
    /// Whose mail it is, once [`Self::with_contact`] has looked.
    pub contact: Option<Contact>,
}

impl MailTopic {
    pub fn new(kind: MailKind, location: Arc<Location>, invoice: Option<Invoice>) -> Self {
        let order = MailOrder::new(kind, invoice.as_ref().map(|invoice| invoice.id.clone()));
        Self { order, location, invoice, payment: None, about: None, contact: None }
    }

    pub async fn with_contact(mut self, app: &App) -> Result<Self> {
        let of_invoice =
            self.invoice.as_ref().and_then(|invoice| invoice.details.parties.contact.as_ref());
        let of_payment = self.payment.as_ref().and_then(|payment| payment.notes.contact.as_ref());
        let of_statement =
            self.order.statement.as_ref().and_then(|request| request.customer.contact());
        let of_quote = match &self.about {
            Some(About::Quote(quote)) => quote.content.template.parties.contact.as_ref(),
            _ => None,
        };
        let id =
            of_invoice.or(of_quote).or(of_payment).or(of_statement).or(self.order.contact.as_ref());
        self.contact = surviving_contact(app, &self.location.id, id).await?;
        Ok(self)
    }

    /// The customer's own address, and those that get their mail too, as they are now.
    pub fn delivery(&self) -> Delivery {
        let mut delivery = match (&self.invoice, &self.about) {
            (Some(invoice), _) => invoice.details.delivery.clone(),
            (None, Some(About::Quote(quote))) => quote.content.template.delivery.clone(),
            (None, Some(About::Statement(statement))) => {
                let copies = statement.copies.clone();
                Delivery {
                    email: statement.email.clone(),
                    copies,
                    has_own_copies: true,
                    ..Delivery::default()
                }
            }
            (None, _) => Delivery { email_from_contact: true, ..Delivery::default() },
        };
        if let Some(contact) = &self.contact {
            delivery.follow(contact);
        }
        delivery
    }

    /// `None` if nobody gets a copy of the mail that goes to that address.
    pub fn addressees(&self, to: &Email) -> Option<Addressees> {
        let kind = self.order.kind;
        if self.order.copy_of.is_some() || kind.is_for_merchant() || kind.is_personal() {
            return self.order.copy_of.clone();
        }
        let delivery = self.delivery();
        let is_to_customer = delivery.email.as_ref().is_some_and(|own| own.is_same_mailbox(to));
        let mut copies = delivery.copies_or_default(&self.location).to_vec();
        copies.retain(|copy| !copy.is_same_mailbox(to));
        if let Some(payment) =
            self.payment.as_ref().filter(|_| self.order.kind == MailKind::Receipt)
        {
            copies.retain(|copy| !payment.has_receipt_for(copy));
        }
        (is_to_customer && !copies.is_empty()).then(|| Addressees { to: to.clone(), copies })
    }
}

pub(super) async fn letter(
    app: &App,
    urls: &Urls,
    templates: &Templates,
    topic: MailTopic,
) -> Result<Letter> {
    let MailTopic { order, location, invoice, payment, about, contact } = topic;
    let kind = order.kind;
    let no_details = Details::default();
    let details = invoice.as_ref().map_or(&no_details, |invoice| &invoice.details);
    let language = match (&about, &contact) {
        _ if kind.is_for_merchant() => Language::English,
        (Some(About::Statement(statement)), _) => statement.language,
        (Some(About::Receipt(receipt)), _) => receipt.language,
        (Some(About::Quote(quote)), _) => quote.language(&location),
        (Some(About::Debts(_)), Some(contact)) => language_of(app, &location, contact).await?,
        (_, Some(contact)) if kind.is_personal() && invoice.is_none() => {
            language_of(app, &location, contact).await?
        }
        _ => details.payer_language(contact.as_ref(), &location),
    };
    let autopay = match &contact {
        Some(contact) => autopay_note(app, urls, kind, invoice.as_ref(), contact).await?,
        None => None,
    };
    let leads_to_portal =
        kind.is_about_autopay() || matches!(kind, MailKind::Statement | MailKind::ReminderCustomer);
    let portal_url = contact
        .as_ref()
        .filter(|contact| leads_to_portal && !contact.deleted && contact.details.email.is_some())
        .map(|contact| urls.portal_entrance(&location.id, &contact.id));
    let contact_name = match (&about, contact) {
        (Some(About::Statement(statement)), _) => statement.buyer.name.clone(),
        (_, Some(contact)) => Some(contact.name()),
        (Some(About::Quote(quote)), None) => quote.buyer().name,
        (_, None) => details.customer_name().cloned(),
    };
    let is_refusal_notice = kind == MailKind::TroubleNotice && payment.is_none();
    let about = match &payment {
        Some(debit) if kind == MailKind::PaymentPending => {
            verification_url(app, debit).await?.map(About::Verification)
        }
        None if is_refusal_notice => {
            let refusal = stripe_status(app, &location.id).await?.last_refusal;
            refusal.map(|refusal| About::GatewayRefusal(refusal.reason))
        }
        _ => about,
    };
    let step = match &about {
        // A customer's reminder is as firm as that of their oldest overdue invoice would be.
        Some(About::Debts(debts)) => {
            let days_late =
                oldest_of(debts).map(|(_, due)| days_between(due, location.zone.day(app.now())));
            days_late.filter(|days| *days > 0).map(|days| i16::try_from(days).unwrap_or(i16::MAX))
        }
        _ => order.step,
    };
    let has_schedule = invoice.as_ref().is_some_and(Invoice::has_schedule);
    let part_due = order.due.filter(|_| has_schedule);
    let is_revised_quote = kind == MailKind::Quote
        && matches!(&about, Some(About::Quote(quote)) if quote.revision > 1);
    let template = |part| match &about {
        Some(About::Invitation(invitation)) => invitation.template(part).to_owned(),
        Some(About::Verification(_)) => fixed_template("mail.verification", part, language),
        // The merchant's own wording of this kind speaks of a payment, and here none was made.
        _ if is_refusal_notice => fixed_template("merchant.gateway_refusal", part, language),
        _ => {
            let of_step = step.and_then(|step| templates.for_step(step, part));
            match of_step.or(templates.own(kind, part)) {
                Some(own) => own.to_owned(),
                None if part_due.is_some() => {
                    fixed_template(&format!("mail.part.{}", kind.name()), part, language)
                }
                None if is_revised_quote => fixed_template("mail.quote_revised", part, language),
                None => kind.default_template(part, language).to_owned(),
            }
        }
    };
    Ok(Letter {
        autopay,
        portal_url,
        contact_name,
        message: order.message.clone(),
        addressees: None,
        subject_template: template(Part::Subject),
        body_template: template(Part::Body),
        at: app.now(),
        urls: urls.clone(),
        kind,
        location,
        language,
        invoice,
        part_due,
        payment,
        about,
    })
}

/// A wording that the merchant cannot edit.
fn fixed_template(name: &str, part: Part, language: Language) -> String {
    let part = if part == Part::Subject { "subject" } else { "body" };
    language.text(&format!("{name}.{part}")).to_owned()
}
