//! The facts that a mail shows around the merchant's message, decided once for both of its forms.

use shared::Result;
use shared::domain::calendar::long_date;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::template::MailKind;
use shared::domain::transaction::Transaction;
use shared::ports::Letter;

use crate::message::title;
use crate::statement::Statement;

pub const TEST_NOTICE: &str =
    "Test mode: this mail is from a test account, and no real money moves.";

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
    /// With the text above and below it.
    pub statement: Option<(Option<String>, Statement, Option<String>)>,
    /// Whom to ask. The merchant's own notices have none.
    pub help: Option<String>,
}

impl Card {
    pub fn of(letter: &Letter) -> Result<Self> {
        let location = &letter.location;
        let mut card = Self { title: title(letter), ..Self::default() };
        if !letter.kind.is_for_merchant() {
            card.help = Some(format!(
                "Questions? Reply to this mail, or write to {} at {}.",
                location.name,
                location.contact_email()
            ));
        }
        if let Some(invoice) = &letter.invoice {
            card.describe_invoice(letter, invoice)?;
        }
        if let Some(payment) = &letter.payment {
            card.describe_payment(letter, payment);
        }
        Ok(card)
    }

    fn describe_invoice(&mut self, letter: &Letter, invoice: &Invoice) -> Result<()> {
        let details = &invoice.details;
        let standing = invoice.standing(letter.location.zone.day(letter.at));
        let paid = standing == Standing::Paid;
        self.amount = if paid { invoice.total() } else { invoice.remaining() }.to_string();
        self.when = match (standing, details.due.map(long_date)) {
            (Standing::Paid, _) => "Paid in full".into(),
            (Standing::Late, Some(due)) => format!("Was due {due}"),
            (_, Some(due)) => format!("Due {due}"),
            (_, None) => "Due on receipt".into(),
        };
        self.facts.extend(details.number.clone().map(|number| ("Invoice number", number)));
        if letter.kind.is_for_merchant() {
            let address = details.email.as_ref().map(ToString::to_string);
            self.facts
                .extend(letter.contact_name.clone().or(address).map(|name| ("Customer", name)));
            self.facts.extend((!paid).then(|| ("The invoice is", standing.to_string())));
        }
        let asks = standing.is_payable() && !letter.kind.is_for_merchant();
        let label = if asks { "View and pay invoice" } else { "View invoice" };
        self.button = standing.is_public().then(|| (label, letter.urls.pay_page(&invoice.id)));
        if letter.kind == MailKind::Invoice {
            self.note.clone_from(&details.note);
            self.statement =
                Some((details.header.clone(), Statement::of(invoice)?, details.footer.clone()));
        }
        Ok(())
    }

    fn describe_payment(&mut self, letter: &Letter, payment: &Transaction) {
        self.amount = payment.sum().to_string();
        self.when =
            format!("Paid {}", long_date(letter.location.zone.day(payment.stamps.created.at)));
        self.facts.push(("Paid with", payment.means()));
        self.facts.push(("Reference", payment.id.to_string()));
        if let Some(invoice) = &letter.invoice {
            self.facts.push(("Remaining balance", invoice.remaining().to_string()));
            let excess = invoice.account.overpaid();
            self.facts.extend(
                excess.is_positive().then(|| ("Overpaid", invoice.currency.of(excess).to_string())),
            );
        }
    }
}
