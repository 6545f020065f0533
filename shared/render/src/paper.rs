//! Everything that a PDF says, as finished text. The typesetter only places it.

use serde::Serialize;
use shared::documents::{Document, DocumentBody};
use shared::domain::credit_note::CreditNote;
use shared::domain::customer_statement::Statement;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::language::Language;
use shared::domain::party::Party;
use shared::domain::quote::{Quote, QuoteStatus};
use shared::domain::receipt::{AccountReceipt, Receipt};
use shared::{Error, Missing, Result};

use crate::account::{AccountRow, debt_rows, receipt_rows, statement_line};
use crate::figures::{Figures, SumRow};
use crate::labelled::{Fact, Link};
use crate::schedule::ScheduleRows;
use crate::status;
use crate::transfer::Transfer;

#[derive(Default, Serialize)]
pub struct Paper {
    pub size: &'static str,
    pub language: &'static str,
    pub colour: String,
    pub merchant: String,
    /// The kind of document.
    pub heading: &'static str,
    /// A word that must not be missed, such as "Void".
    pub stamp: Option<&'static str>,
    pub facts: Vec<Fact>,
    /// Each with a label, a name and more lines.
    pub parties: Vec<Vec<String>>,
    pub title: Option<String>,
    pub introduction: Option<String>,
    pub tables: Vec<Table>,
    pub notes: Vec<String>,
    /// How to pay by transfer, for each currency.
    pub transfers: Vec<Transfer>,
    /// It is also drawn as a QR code.
    pub link: Option<Link>,
    pub footer: String,
    pub page: &'static str,
}

#[derive(Default, Serialize)]
pub struct Table {
    /// Repeated on every page.
    pub header: Vec<&'static str>,
    /// The column that takes the spare width. Those after it hold figures.
    pub wide: usize,
    pub rows: Vec<Vec<String>>,
    /// For each row, where its first cell leads. It may be shorter than the rows.
    pub links: Vec<Option<String>>,
    pub sums: Vec<SumRow>,
    /// It is set smaller, at the side.
    pub aside: bool,
    /// The first row is an opening balance, and each later one ends with the balance so far.
    pub has_running_balance: bool,
}

impl Paper {
    pub fn of(document: &Document) -> Result<Self> {
        let location = &document.location;
        let language = document.language;
        let test = location.test.then(|| language.text("test.badge").to_owned());
        let footer = [
            Some(location.name.clone()),
            Some(location.contact_email().to_string()),
            location.phone.clone(),
            test,
        ];
        let mut paper = Self {
            size: location.paper().name(),
            language: language.code(),
            colour: location.brand.colour().to_string(),
            merchant: document.seller.name.clone().unwrap_or_default(),
            footer: footer.into_iter().flatten().collect::<Vec<_>>().join(" · "),
            page: language.text("page"),
            ..Self::default()
        };
        let mut writer = Writer { paper: &mut paper, document, language };
        writer.party("from", &document.seller, None);
        match &document.content {
            DocumentBody::Invoice(invoice) => {
                let schedule = ScheduleRows::of_invoice(invoice, document.today, language);
                writer.invoice(invoice, invoice.standing(document.today), schedule)?
            }
            // As it was issued, it asks for payment.
            DocumentBody::Revision(invoice) => writer.invoice(
                invoice,
                Standing::Due,
                ScheduleRows::as_issued(invoice, language),
            )?,
            DocumentBody::Quote(quote) => writer.quote(quote)?,
            DocumentBody::CreditNote(invoice, note) => writer.credit_note(invoice, note)?,
            DocumentBody::Receipt(invoice, _) => {
                let receipt =
                    document.receipt.as_ref().ok_or(Error::NotFound(Missing::Document))?;
                writer.receipt(invoice, receipt);
            }
            DocumentBody::Statement(statement) => writer.statement(statement),
            DocumentBody::AccountReceipt(receipt) => writer.account_receipt(receipt),
        }
        Ok(paper)
    }
}

struct Writer<'a> {
    paper: &'a mut Paper,
    document: &'a Document,
    language: Language,
}

impl Writer<'_> {
    fn fact(&mut self, key: &str, value: Option<impl ToString>) {
        if let Some(value) = value {
            self.paper
                .facts
                .push(Fact { label: self.language.text(key), value: value.to_string() });
        }
    }

    fn party(&mut self, key: &str, party: &Party, email: Option<String>) {
        let language = self.language;
        let mut lines = Vec::from_iter(party.name.clone());
        lines.extend(party.address.lines());
        lines.extend(email);
        if let Some(number) = &party.tax_number {
            lines.push(language.say("labelled", &[&language.text("tax_number"), number]));
        }
        if !lines.is_empty() {
            self.paper.parties.push([vec![language.text(key).into()], lines].concat());
        }
    }

    /// What every document about an invoice has.
    fn invoice_heading(&mut self, heading: &str, invoice: &Invoice, link_label: &str) {
        let details = &invoice.details;
        let document = self.document;
        self.paper.heading = self.language.text(heading);
        self.paper.title.clone_from(&details.title);
        let email = invoice.buyer_email().map(ToString::to_string);
        self.party("to", &document.buyer, email);
        self.fact("invoice_number", details.shown_number());
        self.fact("purchase_order", details.texts.purchase_order.as_ref());
        if invoice.is_public() {
            self.paper.link = Some(Link {
                label: self.language.text(link_label),
                url: document.urls.pay_page(&invoice.id),
            });
        }
    }

    fn invoice(
        &mut self,
        invoice: &Invoice,
        standing: Standing,
        schedule: Option<ScheduleRows>,
    ) -> Result<()> {
        let details = &invoice.details;
        let language = self.language;
        let location = &self.document.location;
        let link_label = if standing.is_payable() { "pay_online" } else { "view_online" };
        self.invoice_heading("invoice", invoice, link_label);
        if let Some(revised) = invoice.revised.as_ref().filter(|_| invoice.revision > 1) {
            let day = language.date(location.zone.day(revised.at));
            self.fact("revision", Some(format!("{} ({day})", invoice.revision)));
        }
        self.party("ship_to", &details.parties.ship_to, None);
        let supplied = details.dates.supplied_at.map(|at| location.zone.day(at));
        let date = |day| language.date(day);
        self.fact("issued", details.dates.issued.map(date));
        self.fact("supplied", supplied.map(date));
        let due_label = if schedule.is_some() { "schedule.last_due" } else { "due_date" };
        self.fact(due_label, details.dates.due.map(date));
        if invoice.bank_details(location).is_none() {
            self.fact("bank_account", details.remittance.account_number.as_ref());
            self.fact("reference", details.remittance.payment_reference.as_ref());
        }
        if !standing.is_payable() {
            self.paper.stamp = Some(status::of_invoice(standing, &invoice.account, language).word);
        }
        self.paper.introduction.clone_from(&details.texts.header);
        self.figures(Figures::of_invoice(invoice, language)?);
        self.schedule(schedule);

        let notes = &mut self.paper.notes;
        notes.extend(details.texts.footer.clone());
        notes.extend(details.texts.note.clone());
        let asks_for_payment = standing.is_payable() || standing == Standing::Draft;
        if asks_for_payment {
            if invoice.may_get_late_fee() {
                notes.extend(details.terms.late_fee_warning(
                    invoice.currency,
                    invoice.has_schedule(),
                    language,
                ));
            }
            notes.extend(details.payment_instructions(location).cloned());
            self.transfer(invoice);
        }
        Ok(())
    }

    /// A revision asks for what was due at issue, whenever it is printed.
    fn transfer(&mut self, invoice: &Invoice) {
        let Document { content, location, today, .. } = self.document;
        let is_as_issued = matches!(content, DocumentBody::Revision(_));
        let day = invoice.details.dates.issued.filter(|_| is_as_issued).unwrap_or(*today);
        let transfer = Transfer::of_invoice(invoice, location, invoice.due_now(day), self.language);
        self.paper.transfers.extend(transfer);
    }

    fn schedule(&mut self, schedule: Option<ScheduleRows>) {
        self.account_table("schedule", schedule.map(ScheduleRows::into_rows).unwrap_or_default());
    }

    fn quote(&mut self, quote: &Quote) -> Result<()> {
        let language = self.language;
        let Document { location, today, buyer, urls, .. } = self.document;
        let template = &quote.content.template;
        let status = quote.status_on(*today);
        let date = |day| language.date(day);
        self.paper.heading = language.text("quote");
        self.paper.title.clone_from(&template.title);
        self.party("to", buyer, template.delivery.email.as_ref().map(ToString::to_string));
        self.party("ship_to", &template.parties.ship_to, None);
        self.fact("quote.number", quote.number.as_ref());
        self.fact("revision", Some(quote.revision).filter(|revision| *revision > 1));
        self.fact("purchase_order", template.texts.purchase_order.as_ref());
        self.fact("day", quote.issued.map(date));
        self.fact("quote.valid_until", quote.content.valid_until.map(date));
        self.fact("quote.payment", crate::quote::payment_terms(quote, language));
        if status != QuoteStatus::Open {
            self.paper.stamp = Some(crate::quote::badge(status, language).word);
        }
        self.paper.introduction.clone_from(&template.texts.header);
        self.figures(crate::quote::figures(quote, language)?);
        self.schedule(crate::quote::schedule(quote, location, *today, language));

        let notes = &mut self.paper.notes;
        notes.extend(template.texts.footer.clone());
        notes.extend(template.texts.note.clone());
        if quote.answer.is_some() {
            notes.push(crate::quote::when(quote, location, *today, language));
        }
        notes.push(language.text("quote.not_an_invoice").into());
        if quote.is_public() {
            let label =
                if status == QuoteStatus::Open { "quote.answer_online" } else { "view_online" };
            self.paper.link =
                Some(Link { label: language.text(label), url: urls.quote_page(&quote.id) });
        }
        Ok(())
    }

    fn credit_note(&mut self, invoice: &Invoice, note: &CreditNote) -> Result<()> {
        self.fact("number", Some(&note.number));
        self.fact("issued", Some(self.language.date(note.issued)));
        self.invoice_heading("credit_note", invoice, "view_online");
        self.paper.introduction.clone_from(&note.reason);
        self.figures(Figures::of(&note.items, note.currency, self.language)?);
        Ok(())
    }

    fn receipt(&mut self, invoice: &Invoice, receipt: &Receipt) {
        let language = self.language;
        let payment = &receipt.payment;
        let amount = |money| payment.currency.of(money);
        let part = |key, money| SumRow::part(language.text(key), amount(money), language);
        self.fact("reference", Some(&payment.id));
        self.fact("payment_reference", payment.reference());
        self.invoice_heading("receipt", invoice, "view_online");
        let day = language.date(receipt.received_on);
        let mut sums = vec![SumRow::sum(language.text("paid"), amount(payment.amount), language)];
        // Some of a payment may have gone back before it was put towards this invoice.
        if payment.refunded().is_positive() {
            sums.push(part("payment.refunded", -payment.refunded()));
        }
        sums.push(part("remaining", receipt.remaining));
        self.paper.tables.push(Table {
            header: ["day", "paid_with", "amount"].map(|key| language.text(key)).into(),
            wide: 1,
            rows: vec![vec![day, payment.means(language), language.amount(amount(payment.amount))]],
            sums,
            ..Table::default()
        });
    }

    fn account_receipt(&mut self, receipt: &AccountReceipt) {
        let language = self.language;
        let payment = &receipt.payment;
        self.paper.heading = language.text("receipt");
        self.party("to", &receipt.buyer, None);
        self.fact("day", Some(language.date(receipt.received_on)));
        self.fact("paid_with", Some(payment.means(language)));
        self.fact("payment_reference", payment.reference());
        self.fact("reference", Some(&payment.id));
        self.account_table("item", receipt_rows(receipt, language, &self.document.urls));
    }

    /// The last row is the sum.
    fn account_table(&mut self, heading: &str, mut rows: Vec<AccountRow>) {
        let Some(AccountRow { label, amount, .. }) = rows.pop() else { return };
        self.paper.tables.push(Table {
            header: vec![self.language.text(heading), "", self.language.text("amount")],
            links: rows.iter().map(|row| row.url.clone()).collect(),
            rows: rows
                .into_iter()
                .map(|row| vec![row.label, row.detail.unwrap_or_default(), row.amount])
                .collect(),
            sums: vec![SumRow { label, amount, is_sum: true }],
            ..Table::default()
        });
    }

    fn statement(&mut self, statement: &Statement) {
        let language = self.language;
        let request = &statement.request;
        self.paper.heading = language.text("statement");
        self.party("to", &self.document.buyer, statement.email.as_ref().map(ToString::to_string));
        let period = format!("{} – {}", language.date(request.from), language.date(request.to));
        self.fact("period", Some(period));
        for section in &statement.sections {
            let sum = |money| language.amount(section.currency.of(money));
            let closing = section.currency.of(section.closing);
            let opening = vec![
                language.date(request.from),
                language.text("opening_balance").into(),
                String::new(),
                sum(section.opening),
            ];
            let lines = section.lines.iter().map(|line| {
                vec![
                    language.date(line.day),
                    statement_line(line, language),
                    sum(line.amount),
                    sum(line.balance),
                ]
            });
            self.paper.tables.push(Table {
                header: ["day", "item", "amount", "balance"].map(|key| language.text(key)).into(),
                wide: 1,
                rows: [opening].into_iter().chain(lines).collect(),
                sums: vec![SumRow::sum(language.text("closing_balance"), closing, language)],
                has_running_balance: true,
                ..Table::default()
            });
            self.account_table(
                "open_invoices",
                debt_rows(&section.debt, language, &self.document.urls),
            );
            let transfer = Transfer::of_debt(&section.debt, &self.document.location, language);
            self.paper.transfers.extend(transfer);
        }
        if statement.sections.is_empty() {
            self.paper.notes.push(language.text("when.nothing").into());
        }
    }

    /// A column that would say nothing is left out.
    fn figures(&mut self, figures: Figures) {
        let Figures { lines, sums, taxes, notes } = figures;
        let has_quantities = lines.iter().any(|line| line.detail.is_some());
        let has_taxes = lines.iter().any(|line| line.tax.is_some());
        let shown = [true, has_quantities, has_quantities, has_taxes, true];
        let header = ["item", "quantity", "unit_price", "tax", "amount"]
            .into_iter()
            .zip(shown)
            .filter(|(_, shown)| *shown);
        let rows = lines.into_iter().map(|line| {
            let description = match line.terms {
                Some(terms) => format!("{}\n{terms}", line.description),
                None => line.description,
            };
            let cells =
                [description, line.quantity, line.price, line.tax.unwrap_or_default(), line.amount];
            cells.into_iter().zip(shown).filter_map(|(cell, shown)| shown.then_some(cell)).collect()
        });
        self.paper.tables.push(Table {
            header: header.map(|(key, _)| self.language.text(key)).collect(),
            rows: rows.collect(),
            sums,
            ..Table::default()
        });
        if !taxes.is_empty() {
            let header = ["tax", "tax.base", "amount"].map(|key| self.language.text(key)).into();
            self.paper.tables.push(Table {
                header,
                rows: taxes.into_iter().map(|tax| vec![tax.name, tax.base, tax.amount]).collect(),
                aside: true,
                ..Table::default()
            });
        }
        self.paper.notes.extend(notes);
    }
}
