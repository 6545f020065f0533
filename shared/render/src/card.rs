//! The facts that a mail shows around the merchant's message, decided once for both of its forms.

use shared::Result;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::quote::Quote;
use shared::domain::template::MailKind;
use shared::domain::transaction::Transaction;
use shared::ports::{About, Letter};

use crate::account::{AccountRow, debt_rows, in_all, receipt_rows};
use crate::figures::Figures;
use crate::labelled::{Fact, Link};
use crate::message::{asked_for, title};
use crate::schedule::{ScheduleRows, asked_for_in_words, due_now_in_words};
use crate::status;
use crate::transfer::Transfer;

#[derive(Default)]
pub struct Card {
    pub title: String,
    pub amount: String,
    /// When it is due, or when it was paid.
    pub when: String,
    /// What the reader must not miss, such as when they will be charged.
    pub highlight: Option<String>,
    pub facts: Vec<Fact>,
    pub button: Option<Link>,
    pub note: Option<String>,
    pub itemization: Option<Itemization>,
    /// The parts of a schedule, and last their sum or what is due now.
    pub schedule: Vec<AccountRow>,
    /// Lists of invoices, each of which ends with its sum.
    pub accounts: Vec<Vec<AccountRow>>,
    /// How to pay by transfer, for each currency.
    pub transfers: Vec<Transfer>,
    /// To the portal, and out of automatic payment.
    pub links: Vec<Link>,
    /// Whom to ask, and that this is a test.
    pub small_print: Vec<String>,
}

/// The invoice's lines and sums, with the text above and below them.
pub struct Itemization {
    pub header: Option<String>,
    pub figures: Figures,
    pub footer: Option<String>,
}

impl Card {
    pub fn of(letter: &Letter) -> Result<Self> {
        let location = &letter.location;
        let language = letter.language;
        let mut card = Self { title: title(letter), ..Self::default() };
        if !letter.kind.is_for_merchant() {
            let help = language.say("mail.help", &[&location.name, location.contact_email()]);
            card.small_print.push(help);
        }
        if location.test {
            card.small_print.push(language.text("test.mail").to_owned());
        }
        if let Some(invoice) = &letter.invoice {
            card.describe_invoice(letter, invoice)?;
        }
        if let Some(payment) = &letter.payment {
            card.describe_payment(letter, payment);
        }
        if let Some(about) = &letter.about {
            card.describe_other(letter, about)?;
        }
        if let Some(invoice) = &letter.invoice
            && !letter.kind.asks_for_money()
        {
            card.describe_balance(letter, invoice);
        }
        if let Some(note) = &letter.autopay {
            card.describe_autopay(letter, note);
        }
        card.lead_to_portal(letter);
        Ok(card)
    }

    pub(crate) fn add_fact(&mut self, label: &'static str, value: impl ToString) {
        self.facts.push(Fact { label, value: value.to_string() });
    }

    fn lead_to_portal(&mut self, letter: &Letter) {
        let Some(url) = letter.portal_url.clone().filter(|_| !letter.kind.is_for_merchant()) else {
            return;
        };
        let asks_to_pay = letter.kind == MailKind::ReminderCustomer;
        let label =
            letter.language.text(if asks_to_pay { "portal.view_and_pay" } else { "portal.open" });
        match self.button {
            Some(_) => self.links.push(Link { label, url }),
            None => self.button = Some(Link { label, url }),
        }
    }

    fn describe_invoice(&mut self, letter: &Letter, invoice: &Invoice) -> Result<()> {
        let details = &invoice.details;
        let language = letter.language;
        let standing = invoice.standing(letter.today());
        self.amount = language.amount(match standing {
            Standing::Paid | Standing::Pending => invoice.total(),
            _ => invoice.payable(),
        });
        self.when = status::when(standing, details, &invoice.account, language);
        if standing.is_payable() && !letter.kind.is_for_merchant() {
            self.describe_schedule(letter, invoice);
        }
        if standing.is_payable() && letter.kind.asks_for_money() {
            self.describe_transfer(letter, invoice);
        }
        if let Some(number) = details.shown_number() {
            self.add_fact(language.text("invoice_number"), number);
        }
        if let Some(order) = &details.texts.purchase_order {
            self.add_fact(language.text("purchase_order"), order);
        }
        if letter.kind.is_for_merchant() {
            let address = details.delivery.email.as_ref().map(ToString::to_string);
            if let Some(customer) = letter.contact_name.clone().or(address) {
                self.add_fact("Customer", customer);
            }
            if standing != Standing::Paid {
                self.add_fact("The invoice is", standing);
            }
            if let Some(day) =
                details.pause.until.filter(|_| letter.kind == MailKind::PromiseNotice)
            {
                self.add_fact("Promised by", language.date(day));
            }
        }
        if invoice.is_public() {
            let may_ask_to_pay = !letter.kind.is_for_merchant() && letter.kind != MailKind::Refund;
            let asks_to_pay = may_ask_to_pay && standing.is_payable();
            let label = language.text(if asks_to_pay { "mail.view_and_pay" } else { "mail.view" });
            self.button = Some(Link { label, url: letter.urls.pay_page(&invoice.id) });
        }
        if letter.kind == MailKind::Invoice {
            self.note.clone_from(&details.texts.note);
            self.itemization = Some(Itemization {
                header: details.texts.header.clone(),
                figures: Figures::of_invoice(invoice, language)?,
                footer: details.texts.footer.clone(),
            });
        }
        Ok(())
    }

    /// For the amount of the headline.
    fn describe_transfer(&mut self, letter: &Letter, invoice: &Invoice) {
        let amount = match letter.part_due {
            Some(_) => asked_for(letter, invoice),
            None => invoice.due_now(letter.today()),
        };
        self.transfers.extend(Transfer::of_invoice(
            invoice,
            &letter.location,
            amount,
            letter.language,
        ));
    }

    /// The headline is what the mail asks for, and no longer the whole balance.
    fn describe_schedule(&mut self, letter: &Letter, invoice: &Invoice) {
        let language = letter.language;
        let today = letter.today();
        let Some(rows) = ScheduleRows::of_invoice(invoice, today, language) else { return };
        self.schedule = rows.into_rows();
        if !letter.kind.asks_for_money() {
            return;
        }
        match letter.part_due {
            Some(due) => {
                self.amount = language.amount(asked_for(letter, invoice));
                self.when = asked_for_in_words(invoice, due, today, language);
            }
            None => {
                self.amount = language.amount(invoice.due_now(today));
                self.when = due_now_in_words(invoice, today, language).unwrap_or_default();
            }
        }
        self.add_fact(language.text("remaining"), language.amount(invoice.remaining()));
    }

    fn describe_quote(&mut self, letter: &Letter, quote: &Quote) -> Result<()> {
        let language = letter.language;
        let today = letter.today();
        let template = &quote.content.template;
        self.amount = language.amount(quote.total());
        self.when = crate::quote::when(quote, &letter.location, today, language);
        if let Some(number) = &quote.number {
            self.add_fact(language.text("quote.number"), number);
        }
        if quote.revision > 1 {
            self.add_fact(language.text("revision"), quote.revision);
        }
        if letter.kind.is_for_merchant() {
            let address = template.delivery.email.as_ref().map(ToString::to_string);
            if let Some(customer) = letter.contact_name.clone().or(address) {
                self.add_fact("Customer", customer);
            }
            let reason = quote.answer.as_ref().and_then(|answer| answer.reason.as_ref());
            self.note = reason.map(|reason| format!("Their reason: {reason}"));
            let url = letter.urls.at(format_args!("/dashboard/quotes/{}", quote.id));
            self.button = Some(Link { label: "Open the quote", url });
            return Ok(());
        }
        if let Some(terms) = crate::quote::payment_terms(quote, language) {
            self.add_fact(language.text("quote.payment"), terms);
        }
        let label = language.text("mail.view_and_answer");
        self.button = Some(Link { label, url: letter.urls.quote_page(&quote.id) });
        if letter.kind == MailKind::Quote {
            let rows = crate::quote::schedule(quote, &letter.location, today, language);
            self.schedule = rows.map(ScheduleRows::into_rows).unwrap_or_default();
            self.note.clone_from(&template.texts.note);
            self.itemization = Some(Itemization {
                header: template.texts.header.clone(),
                figures: crate::quote::figures(quote, language)?,
                footer: template.texts.footer.clone(),
            });
        }
        Ok(())
    }

    fn describe_balance(&mut self, letter: &Letter, invoice: &Invoice) {
        let language = letter.language;
        self.add_fact(language.text("remaining"), language.amount(invoice.remaining()));
        let overpaid = invoice.account.overpaid();
        if overpaid.is_positive() {
            let amount = language.amount(invoice.currency.of(overpaid));
            self.add_fact(language.text("overpaid"), amount);
        }
    }

    fn describe_payment(&mut self, letter: &Letter, payment: &Transaction) {
        let language = letter.language;
        self.amount = language.amount(payment.sum());
        self.when = match status::of_transaction(payment, language) {
            Some(badge) => badge.word.into(),
            None => {
                let day = letter.location.zone.day(payment.received_at());
                language.say("when.paid", &[&language.date(day)])
            }
        };
        let has_arrived = payment.is_received() && payment.net().is_positive();
        let label = language.text(if has_arrived { "paid_with" } else { "means" });
        self.add_fact(label, payment.means(language));
        if let Some(reference) = payment.reference() {
            self.add_fact(language.text("payment_reference"), reference);
        }
        if let Some(reason) = &payment.failure {
            self.add_fact(language.text("reason"), reason);
        }
        self.add_fact(language.text("reference"), &payment.id);
    }

    fn describe_other(&mut self, letter: &Letter, about: &About) -> Result<()> {
        let language = letter.language;
        let transfer = |debt| Transfer::of_debt(debt, &letter.location, language);
        match about {
            About::Quote(quote) => self.describe_quote(letter, quote)?,
            About::SignIn(link) => self.button = Some(Link { label: "Sign in", url: link.clone() }),
            About::CustomerLink(url) => {
                let is_portal = letter.kind == MailKind::PortalLink;
                let label = language.text(if is_portal { "portal.open" } else { "autopay.set_up" });
                if let Some(name) = &letter.contact_name {
                    self.add_fact(language.text("to"), name);
                }
                self.button = Some(Link { label, url: url.clone() });
            }
            About::Invitation(invitation) => {
                let url = invitation.link.clone();
                self.button = Some(Link { label: "Confirm and sign in", url });
            }
            About::Webhook { server, reason } => {
                self.add_fact("Server", server);
                self.add_fact("Reason", reason);
                let url = letter.urls.at("/dashboard/settings/webhooks");
                self.button = Some(Link { label: "Open the webhooks", url });
            }
            About::Verification(url) => {
                let label = language.text("pay.verify_link");
                self.button = Some(Link { label, url: url.clone() });
            }
            About::GatewayRefusal(reason) => self.note = Some(format!("Stripe says: {reason}")),
            About::CreditNote(note) => {
                self.amount = language.amount(note.currency.of(note.total));
                self.when = format!("{} {}", language.text("credit_note"), note.number);
                if let Some(reason) = &note.reason {
                    self.add_fact(language.text("reason"), reason);
                }
            }
            About::Receipt(receipt) => {
                self.accounts.push(receipt_rows(receipt, language, &letter.urls))
            }
            About::Debts(debts) => {
                self.amount = in_all(debts, language);
                self.when = language.text("amount_due").into();
                self.transfers.extend(debts.iter().filter_map(transfer));
                self.accounts
                    .extend(debts.iter().map(|debt| debt_rows(debt, language, &letter.urls)));
            }
            About::Statement(statement) => {
                let debts = statement.sections.iter().map(|section| &section.debt);
                let day = language.date(statement.request.to);
                self.amount = in_all(debts.clone(), language);
                self.when = language.say("labelled", &[&language.text("closing_balance"), &day]);
                if let [only] = &statement.sections[..]
                    && (-only.closing).is_positive()
                {
                    self.amount = language.amount(only.currency.of(-only.closing));
                    self.when = language.say("in_your_favour", &[&day]);
                }
                self.transfers.extend(debts.clone().filter_map(transfer));
                self.accounts.extend(debts.map(|debt| debt_rows(debt, language, &letter.urls)));
                self.accounts.retain(|rows| !rows.is_empty());
            }
        }
        Ok(())
    }
}
