//! Everything that a PDF says, as finished text. The typesetter only places it.

use serde::Serialize;
use shared::Result;
use shared::documents::{Content, Document};
use shared::domain::credit_note::CreditNote;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::language::Language;
use shared::domain::money::Money;
use shared::domain::party::Party;
use shared::domain::transaction::Transaction;
use shared::reports::Statement;

use crate::figures::Figures;
use crate::status;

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
    pub facts: Vec<[String; 2]>,
    /// Each with a label, a name and more lines.
    pub parties: Vec<Vec<String>>,
    pub title: Option<String>,
    pub introduction: Option<String>,
    pub tables: Vec<Table>,
    pub notes: Vec<String>,
    /// A label and an address, which is also drawn as a QR code.
    pub link: Option<[String; 2]>,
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
    /// A label, an amount, and whether it is a sum.
    pub sums: Vec<(String, String, bool)>,
    /// It is set smaller, at the side.
    pub aside: bool,
}

impl Paper {
    pub fn of(document: &Document) -> Result<Self> {
        let (location, language) = (&document.location, document.language);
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
            Content::Invoice(invoice) => writer.invoice(invoice)?,
            Content::CreditNote(invoice, note) => writer.credit_note(invoice, note)?,
            Content::Receipt(invoice, payment) => writer.receipt(invoice, payment),
            Content::Statement(statement) => writer.statement(statement),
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
        self.paper
            .facts
            .extend(value.map(|value| [self.language.text(key).into(), value.to_string()]));
    }

    fn party(&mut self, key: &str, party: &Party, email: Option<String>) {
        let language = self.language;
        let tax_number = party
            .tax_number
            .as_ref()
            .map(|it| language.say("labelled", &[&language.text("tax_number"), it]));
        let lines: Vec<_> = party
            .name
            .clone()
            .into_iter()
            .chain(party.address.lines())
            .chain(email)
            .chain(tax_number)
            .collect();
        if !lines.is_empty() {
            self.paper.parties.push([vec![language.text(key).into()], lines].concat());
        }
    }

    /// What every document about an invoice has.
    fn about(&mut self, heading: &str, invoice: &Invoice, link: &str) {
        let (details, document) = (&invoice.details, self.document);
        self.paper.heading = self.language.text(heading);
        self.paper.title.clone_from(&details.title);
        self.party("to", &document.buyer, details.email.as_ref().map(ToString::to_string));
        self.fact("invoice_number", details.shown_number());
        self.fact("purchase_order", details.purchase_order.as_ref());
        if invoice.standing(document.today).is_public() {
            self.paper.link =
                Some([self.language.text(link).into(), document.urls.pay_page(&invoice.id)]);
        }
    }

    fn invoice(&mut self, invoice: &Invoice) -> Result<()> {
        let (details, language, location) =
            (&invoice.details, self.language, &self.document.location);
        let (standing, particulars) = (invoice.standing(self.document.today), &details.particulars);
        self.about(
            "invoice",
            invoice,
            if standing.is_payable() { "pay_online" } else { "view_online" },
        );
        self.party("ship_to", &particulars.paper.ship_to, None);
        let supplied = particulars.paper.supplied_at.map(|at| location.zone.day(at));
        for (key, day) in
            [("issued", details.issued), ("supplied", supplied), ("due_date", details.due)]
        {
            self.fact(key, day.map(|day| language.date(day)));
        }
        self.fact("bank_account", particulars.account_number.as_ref());
        self.fact("reference", particulars.payment_reference.as_ref());
        self.paper.stamp = (!standing.is_payable())
            .then(|| status::of_invoice(standing, &invoice.account, language).0);
        self.paper.introduction.clone_from(&details.header);
        self.figures(Figures::of_invoice(invoice, language)?);

        let asks = standing.is_payable() || standing == Standing::Draft;
        let fee = details.terms.late_fee.filter(|_| asks && !invoice.late_fee_charged);
        let fee = fee.map(|fee| {
            language.say("late_fee.warning", &[&language.amount(invoice.currency.of(fee))])
        });
        let instructions = details.payment_instructions(location).filter(|_| asks).cloned();
        self.paper.notes.extend(
            [details.footer.clone(), details.note.clone(), fee, instructions].into_iter().flatten(),
        );
        Ok(())
    }

    fn credit_note(&mut self, invoice: &Invoice, note: &CreditNote) -> Result<()> {
        self.fact("number", Some(&note.number));
        self.fact("issued", Some(self.language.date(note.issued)));
        self.about("credit_note", invoice, "view_online");
        self.paper.introduction.clone_from(&note.reason);
        self.figures(Figures::of(&note.items, note.currency, self.language)?);
        Ok(())
    }

    fn receipt(&mut self, invoice: &Invoice, payment: &Transaction) {
        let language = self.language;
        let sum = |money| language.amount(payment.currency.of(money));
        self.fact("reference", Some(&payment.id));
        self.about("receipt", invoice, "view_online");
        self.paper.stamp = status::of_transaction(payment, language).map(|badge| badge.0);
        let day = language.date(self.document.location.zone.day(payment.received_at()));
        let mut sums = vec![(language.text("paid").into(), sum(payment.amount), true)];
        if payment.refunded() != Money::ZERO {
            sums.push((language.text("payment.refunded").into(), sum(-payment.refunded()), false));
        }
        sums.push((language.text("remaining").into(), sum(invoice.account.remaining()), false));
        self.paper.tables.push(Table {
            header: ["day", "paid_with", "amount"].map(|key| language.text(key)).into(),
            wide: 1,
            rows: vec![vec![day, payment.means(language), sum(payment.amount)]],
            sums,
            aside: false,
        });
    }

    fn statement(&mut self, statement: &Statement) {
        let (language, request) = (self.language, &statement.request);
        self.paper.heading = language.text("statement");
        self.party("to", &self.document.buyer, statement.email.as_ref().map(ToString::to_string));
        self.fact(
            "period",
            Some(format!("{} – {}", language.date(request.from), language.date(request.to))),
        );
        for section in &statement.sections {
            let sum = |money| language.amount(section.currency.of(money));
            let opening = vec![
                language.date(request.from),
                language.text("opening_balance").into(),
                String::new(),
                sum(section.opening),
            ];
            let lines = section.lines.iter().map(|line| {
                let movement = language.text(&format!("movement.{}", line.movement.name()));
                let words: Vec<&str> =
                    [Some(movement), line.number.as_deref(), line.title.as_deref()]
                        .into_iter()
                        .flatten()
                        .collect();
                vec![
                    language.date(line.day),
                    words.join(" · "),
                    sum(line.amount),
                    sum(line.balance),
                ]
            });
            self.paper.tables.push(Table {
                header: ["day", "item", "amount", "balance"].map(|key| language.text(key)).into(),
                wide: 1,
                rows: [opening].into_iter().chain(lines).collect(),
                sums: vec![(language.text("closing_balance").into(), sum(section.closing), true)],
                aside: false,
            });
        }
        self.paper
            .notes
            .extend(statement.sections.is_empty().then(|| language.text("when.nothing").into()));
    }

    /// A column that would say nothing is left out.
    fn figures(&mut self, Figures { lines, sums, taxes, notes }: Figures) {
        let (counted, taxed) =
            (lines.iter().any(|it| it.detail.is_some()), lines.iter().any(|it| it.tax.is_some()));
        let shown = [true, counted, counted, taxed, true];
        let header = ["item", "quantity", "unit_price", "tax", "amount"]
            .into_iter()
            .zip(shown)
            .filter(|it| it.1);
        let rows = lines.into_iter().map(|line| {
            let description =
                line.terms.into_iter().fold(line.description, |all, terms| all + "\n" + &terms);
            let cells =
                [description, line.quantity, line.price, line.tax.unwrap_or_default(), line.amount];
            cells.into_iter().zip(shown).filter_map(|(cell, shown)| shown.then_some(cell)).collect()
        });
        self.paper.tables.push(Table {
            header: header.map(|(key, _)| self.language.text(key)).collect(),
            rows: rows.collect(),
            sums: sums.into_iter().map(|it| (it.label, it.amount, it.is_sum)).collect(),
            ..Table::default()
        });
        if !taxes.is_empty() {
            let header = ["tax", "tax.base", "amount"].map(|key| self.language.text(key)).into();
            self.paper.tables.push(Table {
                header,
                rows: taxes.into_iter().map(Vec::from).collect(),
                aside: true,
                ..Table::default()
            });
        }
        self.paper.notes.extend(notes);
    }
}
