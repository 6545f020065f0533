//! The facts that a mail shows around the merchant's message, decided once for both of its forms.

use shared::Result;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::template::MailKind;
use shared::domain::transaction::Transaction;
use shared::ports::{About, Letter};

use crate::figures::Figures;
use crate::message::title;
use crate::status;

#[derive(Default)]
pub struct Card {
    pub title: String,
    pub amount: String,
    /// When it is due, or when it was paid.
    pub when: String,
    pub facts: Vec<(&'static str, String)>,
    /// A label and an address.
    pub button: Option<(&'static str, String)>,
    pub note: Option<String>,
    /// With the text above and below them.
    pub figures: Option<(Option<String>, Figures, Option<String>)>,
    /// Whom to ask, and that this is a test.
    pub small_print: Vec<String>,
}

impl Card {
    pub fn of(letter: &Letter) -> Result<Self> {
        let (location, language) = (&letter.location, letter.language);
        let mut card = Self { title: title(letter), ..Self::default() };
        if !letter.kind.is_for_merchant() {
            card.small_print
                .push(language.say("mail.help", &[&location.name, location.contact_email()]));
        }
        card.small_print.extend(location.test.then(|| language.text("test.mail").to_owned()));
        if let Some(invoice) = &letter.invoice {
            card.describe_invoice(letter, invoice)?;
        }
        if let Some(payment) = &letter.payment {
            card.describe_payment(letter, payment);
        }
        if let Some(about) = &letter.about {
            card.describe_other(letter, about);
        }
        if let Some(invoice) = letter.invoice.as_ref().filter(|_| !letter.kind.asks_for_money()) {
            card.facts.push((language.text("remaining"), language.amount(invoice.remaining())));
            let excess = Some(invoice.account.overpaid()).filter(|it| it.is_positive());
            card.facts.extend(
                excess.map(|it| {
                    (language.text("overpaid"), language.amount(invoice.currency.of(it)))
                }),
            );
        }
        Ok(card)
    }

    fn describe_invoice(&mut self, letter: &Letter, invoice: &Invoice) -> Result<()> {
        let (details, language) = (&invoice.details, letter.language);
        let standing = invoice.standing(letter.location.zone.day(letter.at));
        let paid = standing == Standing::Paid;
        self.amount = language.amount(if paid || standing == Standing::Pending {
            invoice.total()
        } else {
            invoice.payable()
        });
        self.when = status::when(standing, details, &invoice.account, language);
        self.facts.extend(
            details.shown_number().map(|number| (language.text("invoice_number"), number.clone())),
        );
        self.facts.extend(
            details.purchase_order.clone().map(|order| (language.text("purchase_order"), order)),
        );
        if letter.kind.is_for_merchant() {
            let address = details.email.as_ref().map(ToString::to_string);
            self.facts
                .extend(letter.contact_name.clone().or(address).map(|name| ("Customer", name)));
            self.facts.extend((!paid).then(|| ("The invoice is", standing.to_string())));
        }
        let asks = standing.is_payable()
            && !letter.kind.is_for_merchant()
            && letter.kind != MailKind::Refund;
        let label = language.text(if asks { "mail.view_and_pay" } else { "mail.view" });
        self.button = standing.is_public().then(|| (label, letter.urls.pay_page(&invoice.id)));
        if letter.kind == MailKind::Invoice {
            self.note.clone_from(&details.note);
            self.figures = Some((
                details.header.clone(),
                Figures::of_invoice(invoice, language)?,
                details.footer.clone(),
            ));
        }
        Ok(())
    }

    fn describe_payment(&mut self, letter: &Letter, payment: &Transaction) {
        let language = letter.language;
        self.amount = language.amount(payment.sum());
        self.when = match status::of_transaction(payment, language) {
            Some((word, _)) => word.into(),
            None => language.say(
                "when.paid",
                &[&language.date(letter.location.zone.day(payment.received_at()))],
            ),
        };
        let has_arrived = payment.is_received() && payment.net().is_positive();
        self.facts.push((
            language.text(if has_arrived { "paid_with" } else { "means" }),
            payment.means(language),
        ));
        self.facts.extend(payment.failure.clone().map(|why| (language.text("reason"), why)));
        self.facts.push((language.text("reference"), payment.id.to_string()));
    }

    fn describe_other(&mut self, letter: &Letter, about: &About) {
        let language = letter.language;
        match about {
            About::SignIn(link) => self.button = Some(("Sign in", link.clone())),
            About::CreditNote(note) => {
                self.amount = language.amount(note.currency.of(note.total));
                self.when = format!("{} {}", language.text("credit_note"), note.number);
                self.facts.extend(note.reason.clone().map(|why| (language.text("reason"), why)));
            }
            About::Statement(statement) => {
                let owed =
                    statement.sections.iter().map(|it| language.amount(it.currency.of(it.closing)));
                self.amount = owed.collect::<Vec<_>>().join(" · ");
                self.when = language.say(
                    "labelled",
                    &[&language.text("closing_balance"), &language.date(statement.request.to)],
                );
            }
        }
    }
}
