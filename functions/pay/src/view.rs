//! The pay page. Who is asking, how much and by when come first; then one button; then the details.

use maud::{Markup, html};
use render::statement::Statement;
use shared::domain::calendar::long_date;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::ledger::Progress;
use shared::domain::location::{Address, Location};
use shared::domain::money::Money;
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::{Method, Transaction};
use shared::{Result, Urls};
use web::page::Page;
use web::v2::transaction::method_name;

use crate::frame::{alert, branded};

/// What has just happened to this payer.
pub enum News {
    None,
    Paid(TransactionId),
    /// With the amount as they typed it, if that was the trouble.
    Refused {
        refusal: PayRefusal,
        typed: Option<String>,
    },
}

pub struct View<'a> {
    pub invoice: &'a Invoice,
    pub location: &'a Location,
    pub urls: &'a Urls,
    pub standing: Standing,
    pub payments: Vec<Transaction>,
    pub customer: Option<String>,
    pub methods: Vec<Method>,
    pub news: News,
}

impl View<'_> {
    pub fn page(&self) -> Result<Page> {
        let statement = Statement::of(self.invoice)?;
        let content = html! {
            section.card { (self.thanks()) (self.headline()) (self.facts()) (self.action()) }
            section.card aria-labelledby="summary" { h2 #summary { "Summary" } (self.summary(&statement)) }
            (self.payments())
            (self.files())
        };
        let title = format!("{} · {}", self.invoice.name(), self.location.name);
        Ok(branded(self.location, self.urls, title, content))
    }

    fn day(&self, payment: &Transaction) -> String {
        long_date(self.location.zone.day(payment.stamps.created.at))
    }

    fn thanks(&self) -> Markup {
        let News::Paid(id) = &self.news else { return html! {} };
        html! {
            @for payment in self.payments.iter().filter(|it| it.id == *id) {
                p.thanks role="status" {
                    strong { "Thank you. " } "Your payment of " (payment.sum()) " was received."
                    @if !payment.thanked.is_empty() { " A receipt is on its way by mail." }
                }
            }
        }
    }

    fn headline(&self) -> Markup {
        let (invoice, due) = (self.invoice, self.invoice.details.due.map(long_date));
        let owed_by = |verb: &str| {
            due.as_ref().map_or("Due on receipt".into(), |due| format!("{verb} {due}"))
        };
        let (badge, tone, when) = match self.standing {
            Standing::Paid => {
                let last = self
                    .payments
                    .last()
                    .map(|payment| format!("Paid in full on {}", self.day(payment)));
                ("Paid", "good", last.unwrap_or("Nothing is owed".into()))
            }
            Standing::Late => ("Past due", "bad", owed_by("Was due")),
            Standing::Expired => ("Expired", "", owed_by("Due")),
            Standing::Closed => ("Closed", "", owed_by("Due")),
            Standing::Pending => ("Payment pending", "warn", owed_by("Due")),
            Standing::Void | Standing::Draft | Standing::Deleted => {
                ("Void", "", "Nothing is owed".into())
            }
            Standing::Due if invoice.account.progress() == Progress::Partial => {
                ("Partially paid", "warn", owed_by("Due"))
            }
            Standing::Due => ("Open", "", owed_by("Due")),
        };
        html! {
            div.top { h1 dir="auto" { (invoice.name()) } span class={ "badge " (tone) } { (badge) } }
            p.amount { (if self.standing == Standing::Paid { invoice.total() } else { invoice.remaining() }) }
            p.muted {
                @if invoice.account.progress() == Progress::Partial { "Left of " (invoice.total()) " · " }
                (when)
            }
        }
    }

    fn facts(&self) -> Markup {
        let details = &self.invoice.details;
        let Address { line1, line2, city, region, postal_code } = &self.location.address;
        let town: Vec<&str> =
            [city, region, postal_code].into_iter().flatten().map(String::as_str).collect();
        html! {
            dl.facts.small {
                @if let Some(to) = self.customer.as_deref().or(details.email.as_ref().map(|it| it.as_str())) {
                    dt { "To" } dd { (to) }
                }
                dt { "From" }
                dd {
                    (self.location.name)
                    @for line in [line1, line2].into_iter().flatten() { br; span.muted { (line) } }
                    @if !town.is_empty() { br; span.muted { (town.join(" ")) } }
                }
                @if let Some(number) = &details.number { dt { "Invoice" } dd { (number) } }
                dt { "Issued" } dd { (long_date(self.location.zone.day(self.invoice.stamps.created.at))) }
                @if let Some(last) = details.terms.expires.filter(|_| self.standing.is_payable()) {
                    dt { "Link" } dd { "Works until " (long_date(last)) }
                }
                @if let Some(note) = &details.note { dt { "Note" } dd.written dir="auto" { (note) } }
            }
        }
    }

    fn action(&self) -> Markup {
        let (name, instructions) =
            (&self.location.name, self.location.payment_instructions.as_ref());
        let why_not = match self.standing {
            Standing::Due | Standing::Late if self.methods.is_empty() && instructions.is_none() => {
                Some(format!(
                    "Online payment is not set up for this invoice. Please contact {name} to pay."
                ))
            }
            Standing::Due | Standing::Late => None,
            Standing::Paid if matches!(self.news, News::Paid(_)) => None,
            Standing::Paid => Some("This invoice is paid. Thank you!".into()),
            Standing::Expired => {
                let last = self.invoice.details.terms.expires.map(long_date).unwrap_or_default();
                Some(format!(
                    "This invoice expired after {last}, and can no longer be paid here. Please contact {name}."
                ))
            }
            Standing::Pending => {
                Some("A bank payment is under way. There is nothing more to do.".into())
            }
            other => Some(format!(
                "This invoice is {other}, and can no longer be paid. If that is a surprise, please contact {name}."
            )),
        };
        let payable = self.standing.is_payable();
        html! {
            @if let News::Refused { refusal, .. } = &self.news { (alert(&refusal.to_string())) }
            @if let Some(text) = why_not { p.state { (text) } }
            @if payable && !self.methods.is_empty() { (self.form()) }
            @if let Some(text) = instructions.filter(|_| payable) {
                div.state {
                    h2 { @if self.methods.is_empty() { "How to pay" } @else { "Other ways to pay" } }
                    p.written dir="auto" { (text) }
                }
            }
        }
    }

    fn form(&self) -> Markup {
        let (payable, currency, terms) =
            (self.invoice.payable(), self.invoice.currency, &self.invoice.details.terms);
        let (least, most) = terms.range(payable);
        let suggested = currency.of(payable.money.min(most));
        let typed = match &self.news {
            News::Refused { typed, .. } => typed.clone(),
            _ => None,
        };
        let hint = match (least > Money(1), most < currency.largest()) {
            (true, true) => {
                format!("Pay any amount from {} to {}.", currency.of(least), currency.of(most))
            }
            (true, false) => format!("Pay {} or more.", currency.of(least)),
            (false, true) => format!("Pay all or part, up to {}.", currency.of(most)),
            (false, false) => "Pay any amount.".into(),
        };
        html! {
            form.pay method="post" action=(self.urls.pay_form(&self.invoice.id)) {
                @if least == most {
                    input type="hidden" name="amount" value=(suggested.decimal());
                } @else {
                    label for="amount" { "Amount to pay" span.unseen { " in " (currency) } }
                    div.field {
                        span.muted aria-hidden="true" { (currency.sign().unwrap_or(currency.code())) }
                        input #amount name="amount" inputmode="decimal" autocomplete="off" required
                            aria-describedby=(if typed.is_some() { "problem hint" } else { "hint" })
                            aria-invalid=[typed.is_some().then_some("true")] autofocus[typed.is_some()]
                            value=(typed.unwrap_or(suggested.decimal().to_string()));
                    }
                    p.small.muted #hint { (hint) }
                }
                @for (index, method) in self.methods.iter().enumerate() {
                    button.second[index > 0] name="method" value=(method_name(*method)) {
                        "Pay " @if least == most { (suggested) " " }
                        @if *method == Method::Bank { "from a bank account" } @else { "by card" }
                    }
                }
            }
            p.printed.small { "Pay online: " (self.urls.pay_page(&self.invoice.id)) }
        }
    }

    fn summary(&self, statement: &Statement) -> Markup {
        let details = &self.invoice.details;
        let text = |text: &Option<String>| html! { @if let Some(text) = text { p.written.aside.small.muted dir="auto" { (text) } } };
        html! {
            (text(&details.header))
            table.sums {
                thead.unseen { tr { th scope="col" { "Item" } th scope="col" { "Amount" } } }
                tbody { @for (label, amount) in &statement.lines { tr { td { bdi { (label) } } td { (amount) } } } }
                tbody.totals { @for (label, amount) in &statement.sums { tr { th scope="row" { (label) } td { (amount) } } } }
            }
            (text(&details.footer))
        }
    }

    fn payments(&self) -> Markup {
        html! {
            @if !self.payments.is_empty() {
                section.card aria-labelledby="payments" {
                    h2 #payments { "Payments" }
                    table.sums { @for payment in &self.payments {
                        tr {
                            th scope="row" { (payment.means()) br; span.small.muted { (self.day(payment)) } }
                            td { (payment.sum()) }
                        }
                    } }
                }
            }
        }
    }

    fn files(&self) -> Markup {
        html! {
            @if !self.invoice.files.is_empty() {
                section.card aria-labelledby="files" {
                    h2 #files { "Attachments" }
                    table.sums { @for file in &self.invoice.files {
                        tr {
                            th scope="row" {
                                a href=(self.urls.file(&self.invoice.id, &file.id)) { bdi { (file.name.as_str()) } }
                                @if let Some(description) = &file.description { br; span.small.muted { (description) } }
                            }
                            td.small.muted { (size(file.size)) }
                        }
                    } }
                }
            }
        }
    }
}

fn size(bytes: usize) -> String {
    match (bytes.div_ceil(1_024), (bytes * 10).div_ceil(1_048_576)) {
        (kilobytes @ ..1_000, _) => format!("{kilobytes} KB"),
        (_, tenths) => format!("{}.{} MB", tenths / 10, tenths % 10),
    }
}
