//! Which invoices a list shows, as its address says.

use std::collections::HashSet;
use std::slice::from_ref;

use jiff::civil::Date;
use shared::accounts::contacts::contacts_named;
use shared::domain::bank::reference::printed;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, RecurringId};
use shared::domain::invoice::{Standing, Summary};
use shared::domain::money::{Amount, Currency};
use shared::domain::refusal::Refusal;
use shared::query::{contains, folded};
use web::Errors;
use web::input::readers::{CURRENCY, DAY, Whole, id};

use super::due::{ageing_of, due_date, is_overdue, is_owed};
use crate::error::Result;
use crate::picker::CustomerFilter;
use crate::request::DashboardRequest;
use crate::typed::is_amount;
use crate::wording::wording;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    All,
    Draft,
    Outstanding,
    Overdue,
    Paid,
    WrittenOff,
    Ended,
}

impl Status {
    /// Each with the value of the `status` parameter, and its name.
    pub const ALL: [(Self, &str, &str); 7] = [
        (Self::All, "", "All"),
        (Self::Draft, "draft", "Drafts"),
        (Self::Outstanding, "open", "Outstanding"),
        (Self::Overdue, "late", "Overdue"),
        (Self::Paid, "paid", "Paid"),
        (Self::WrittenOff, "written_off", "Written off"),
        (Self::Ended, "ended", "Void or closed"),
    ];

    pub fn holds(self, invoice: &Summary, today: Date) -> bool {
        let standing = invoice.standing(today);
        match self {
            Self::All => true,
            Self::Draft => standing == Standing::Draft,
            Self::Outstanding => is_owed(invoice, today),
            Self::Overdue => is_overdue(invoice, today),
            // Nothing is left to pay of a written-off invoice, so its standing is that of a paid one.
            Self::Paid => standing == Standing::Paid && !invoice.account.is_written_off(),
            Self::WrittenOff => standing == Standing::Paid && invoice.account.is_written_off(),
            Self::Ended => matches!(standing, Standing::Void | Standing::Closed),
        }
    }
}

/// A text, a customer's name or an amount.
pub struct Search {
    typed: String,
    part: String,
    /// An issued invoice keeps the name that its customer had then, and is found by today's too.
    named: HashSet<ContactId>,
}

impl Search {
    pub async fn new(request: &DashboardRequest, typed: &str) -> Result<Self> {
        let part = folded(typed.strip_prefix('#').unwrap_or(typed));
        let named = contacts_named(&request.app, request.location(), from_ref(&part)).await?;
        Ok(Self { typed: typed.into(), part, named })
    }

    pub fn is_number_of(&self, invoice: &Summary) -> bool {
        invoice.shown_number().is_some_and(|number| folded(number) == self.part)
    }

    pub fn finds(&self, invoice: &Summary) -> bool {
        let printed_reference = invoice.payment_reference().map(printed);
        let texts = [
            invoice.shown_number().map(String::as_str),
            invoice.title.as_deref(),
            invoice.customer_name.as_deref(),
            invoice.purchase_order.as_deref(),
            invoice.delivery.email.as_ref().map(Email::as_str),
            Some(&invoice.descriptions),
            invoice.payment_reference(),
            printed_reference.as_deref(),
        ];
        let amounts = [invoice.account.total, invoice.account.remaining()];
        let amounts = amounts.map(|money| invoice.currency.of(money));
        self.finds_any(invoice.contact.as_ref(), &texts, &amounts)
    }

    /// Whether it finds a record that has this customer, these texts and these amounts.
    pub fn finds_any(
        &self,
        contact: Option<&ContactId>,
        texts: &[Option<&str>],
        amounts: &[Amount],
    ) -> bool {
        contact.is_some_and(|id| self.named.contains(id))
            || texts.iter().flatten().any(|text| contains(text, &self.part))
            || amounts
                .iter()
                .any(|amount| amount.money.is_positive() && is_amount(&self.typed, *amount))
    }
}

/// Both ends are included, and a missing one is open.
#[derive(Clone, Copy)]
pub struct Days {
    pub from: Option<Date>,
    pub to: Option<Date>,
}

impl Days {
    fn read(request: &DashboardRequest, names: [&str; 2], errors: &mut Errors) -> Self {
        let [from, to] = names.map(|name| request.parameter(name, &DAY, errors));
        if from.zip(to).is_some_and(|(from, to)| to < from) {
            errors.add(names[1], wording(&Refusal::Period));
        }
        Self { from, to }
    }

    fn holds(self, day: Option<Date>) -> bool {
        let is_from = self.from.is_none_or(|from| day.is_some_and(|day| day >= from));
        is_from && self.to.is_none_or(|to| day.is_some_and(|day| day <= to))
    }
}

/// All but the status, whose tabs count what this keeps.
pub struct Filter {
    today: Date,
    search: Option<Search>,
    pub customer: CustomerFilter,
    pub issued: Days,
    pub due: Days,
    pub age: Option<usize>,
    pub currency: Option<Currency>,
    pub series: Option<RecurringId>,
    pub is_from_any_series: bool,
    pub has_failed_payment: bool,
}

impl Filter {
    pub async fn of(request: &DashboardRequest) -> Result<Self> {
        let mut errors = Errors::default();
        // These come from our own links. One that is cut short leaves nothing out, and shows no chip.
        let unheeded = &mut Errors::default();
        let search = match request.query.get("q") {
            Some(typed) => Some(Search::new(request, typed).await?),
            None => None,
        };
        let filter = Self {
            today: request.today(),
            search,
            customer: CustomerFilter::of(request).await?,
            issued: Days::read(request, ["issued_from", "issued_to"], &mut errors),
            due: Days::read(request, ["due_from", "due_to"], &mut errors),
            age: request.parameter("age", &Whole(0_u8, 4), unheeded).map(usize::from),
            currency: request.parameter("currency", &CURRENCY, unheeded),
            series: request.parameter("recurring_id", &id::<RecurringId>(), unheeded),
            is_from_any_series: request.query.get("made_by") == Some("recurring"),
            has_failed_payment: request.query.get("payment") == Some("failed"),
        };
        errors.finish()?;
        Ok(filter)
    }

    pub fn holds(&self, invoice: &Summary) -> bool {
        !invoice.deleted
            && self.customer.holds(invoice.contact.as_ref(), invoice.customer_name.as_deref())
            && self.issued.holds(invoice.issued)
            && self.due.holds(due_date(invoice))
            && self.age.is_none_or(|age| ageing_of(invoice, self.today).buckets[age].is_positive())
            && self.currency.is_none_or(|currency| invoice.currency == currency)
            && (self.series.is_none() || invoice.recurring == self.series)
            && (!self.is_from_any_series || invoice.recurring.is_some())
            && (!self.has_failed_payment || invoice.payment_failed)
            && self.search.as_ref().is_none_or(|search| search.finds(invoice))
    }
}
