//! Each command in the words of each door.

use std::collections::BTreeMap;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use rust_decimal::Decimal;
use serde_json::{Value, json};

use super::Request;
use crate::model::{
    Cents, Command, Content, Door, Due, Edit, Field, Invoice, Lifecycle, Line, Means, PlannedPart,
    Series, Share,
};
use crate::setup::Merchant;

pub fn dollars(cents: Cents) -> String {
    Decimal::new(cents, 2).to_string()
}

/// Simplify and KVASS take an instant. The clock never stands on this second, so an invoice is
/// late from the next day on, as with the other doors.
fn last_second(day: Date, merchant: &Merchant) -> Timestamp {
    merchant.zone.to_timestamp(day.at(23, 59, 59, 0)).expect("a day within the calendar")
}

pub(super) fn field_name(field: Field, door: Door) -> &'static str {
    match (field, door) {
        (Field::Title, Door::Quaderno) => "subject",
        (Field::Title, _) => "title",
        (Field::Note, Door::Quaderno) => "notes",
        (Field::Note, Door::Simplify) => "memo",
        (Field::Note, _) | (Field::PrivateNote, Door::Simplify) => "note",
        (Field::PrivateNote, _) => "private_note",
        (Field::PurchaseOrder, _) => "po_number",
    }
}

fn line_fields(line: &Line, door: Door) -> Value {
    let description = &line.description;
    match door {
        Door::Simplify => json!({"description": description, "amount": line.price}),
        Door::Kvass => {
            json!({"description": description, "amount": dollars(line.price), "currency": "USD"})
        }
        _ => json!({"description": description, "unit_price": dollars(line.price)}),
    }
}

fn lines(lines: &[Line], door: Door) -> Value {
    lines.iter().map(|line| line_fields(line, door)).collect()
}

pub fn installments(plan: &[PlannedPart]) -> Value {
    let fields_of = |part: &PlannedPart| {
        let mut fields = match part.due {
            Due::On(day) => json!({"due_date": day}),
            Due::DaysAfter(days) => json!({"days_after": days}),
        };
        match part.share {
            Share::Amount(amount) => fields["amount"] = json!(dollars(amount)),
            Share::Percent(percent) => fields["percent"] = json!(percent.to_string()),
            Share::Equal => {}
        }
        fields
    };
    plan.iter().map(fields_of).collect()
}

/// The fields that an invoice and a series have in common at `/v2`.
fn paya_fields(content: &Content, payer: &str) -> Value {
    json!({
        "title": content.texts.get(&Field::Title),
        "email": payer,
        "lines": lines(&content.lines, Door::Paya),
        "late_fee": dollars(content.late_fee),
    })
}

pub fn new_series(series: &Series) -> Request {
    let fields = json!({
        "interval": "week",
        "start_date": series.next_date,
        "days_until_due": series.days_until_due,
        "quickinvoice": paya_fields(&series.content, &series.payer),
    });
    Request::post("/v2/recurringinvoices", json!({"recurringinvoice": fields}))
}

#[derive(Clone)]
pub struct NewInvoice {
    pub door: Door,
    pub payer: String,
    pub content: Content,
    pub lifecycle: Lifecycle,
    pub is_sent: bool,
    /// KVASS addresses an invoice only to a user that exists.
    pub user: Option<String>,
    /// Empty for one that may get its schedule later. `None` for one that never gets any.
    pub plan: Option<Vec<PlannedPart>>,
    pub allows_part_payments: bool,
}

impl NewInvoice {
    pub fn request(&self, merchant: &Merchant, operation: usize) -> Request {
        let Self { door, payer, content, .. } = self;
        let is_draft = self.lifecycle == Lifecycle::Draft;
        let lines = lines(&content.lines, *door);
        let name = format!("Payer {operation}");
        let request = match door {
            Door::Quaderno => {
                let fields = json!({
                    "contact": {"first_name": name, "email": payer},
                    "due_date": content.due,
                    "state": if is_draft { "draft" } else { "sent" },
                    "items_attributes": lines,
                });
                Request::post("/api/invoices.json", fields)
            }
            Door::Simplify => {
                let fields = json!({
                    "name": name,
                    "email": payer,
                    "dueDate": last_second(content.due, merchant).as_millisecond(),
                    "lateFee": content.late_fee,
                    "items": lines,
                });
                Request::post("/v1/api/invoice", fields)
            }
            Door::Kvass => {
                let fields = json!({
                    "user": self.user,
                    "amount": dollars(content.total()),
                    "currency": "USD",
                    "account_number": "1",
                    "due_date": last_second(content.due, merchant),
                    "invoice_lines": lines,
                });
                Request::post("/invoices", fields)
            }
            Door::Paya | Door::PayPage => {
                let mut fields = paya_fields(content, payer);
                fields["location_id"] = json!(merchant.location);
                match self.plan.as_deref() {
                    None | Some([]) => fields["due_date"] = json!(content.due),
                    Some(plan) => fields["installments"] = installments(plan),
                }
                if !self.allows_part_payments {
                    fields["allow_partial_pay"] = json!(0);
                }
                fields["draft"] = json!(u8::from(is_draft));
                fields["send_email"] = json!(u8::from(self.is_sent));
                Request::post("/v2/quickinvoices", json!({"quickinvoice": fields}))
                    .with_idempotency_key(operation)
            }
        };
        request.through(*door)
    }

    pub fn predicted(&self, now: DateTime) -> Invoice {
        let mut invoice = Invoice::draft(self.payer.clone(), self.content.clone());
        invoice.allows_part_payments = self.allows_part_payments;
        invoice.start_with(self.plan.as_deref().unwrap_or_default(), now.date());
        if self.lifecycle == Lifecycle::Open {
            invoice.issue(now);
        }
        if self.is_sent {
            invoice.send(now);
        }
        invoice
    }
}

/// Where a command goes, with the product's ids for what the model knows by name.
pub struct Target<'a> {
    pub operation: usize,
    pub door: Door,
    pub merchant: &'a Merchant,
    pub invoice: &'a str,
    /// Of the line that the command names.
    pub line: Option<u64>,
    pub transactions: &'a BTreeMap<String, String>,
}

impl Target<'_> {
    pub fn request(&self, command: &Command) -> Request {
        let path = self.path();
        let request = match (command, self.door) {
            (Command::Read, _) => Request::get(path),
            (Command::Delete, _) => Request::delete(path),
            (Command::Edit(edit), _) => self.edit(edit),
            (Command::Issue, Door::Quaderno) => self.update(json!({"state": "sent"})),
            (Command::Issue, Door::Simplify) => self.update(json!({"status": "OPEN"})),
            (Command::Issue, _) => self.act("issue", json!({})),
            (Command::Resend, Door::Quaderno) => Request::get(path + "/deliver"),
            (Command::Resend, _) => self.act("resend", json!({})),
            (Command::Close, _) => self.update(json!({"status_id": 0})),
            (Command::Reopen, _) => self.update(json!({"status_id": 1})),
            (Command::Void, Door::Paya) => self.act("void", json!({})),
            (Command::Void, _) => self.update(json!({"status": "CANCELLED"})),
            (Command::WriteOff, _) => self.act("writeoff", json!({})),
            (Command::Credit(amount), _) => {
                self.act("creditnotes", json!({"creditnote": {"amount": dollars(*amount)}}))
            }
            (Command::RecordPayment { amount, .. }, Door::Quaderno) => {
                Request::post(path + "/payments", json!({"amount": dollars(*amount)}))
            }
            (Command::RecordPayment { amount, received, .. }, _) => self.transact(json!({
                "effective_date": received,
                "action": "sale",
                "payment_method": "cash",
                "transaction_amount": dollars(*amount),
                "quick_invoice_id": self.invoice,
            })),
            (Command::MarkPaid { .. }, Door::Simplify) => self.update(json!({"status": "PAID"})),
            (Command::MarkPaid { .. }, _) => self.update(json!({"status": "DONE"})),
            (Command::Refund { payment, refund, amount, .. }, Door::Simplify) => {
                let payment = &self.transactions[payment];
                let fields = json!({"payment": payment, "amount": amount, "replayId": refund});
                Request::post("/v1/api/refund", fields).repeatable()
            }
            (Command::Refund { payment, amount, with_credit, .. }, _) => self.transact(json!({
                "action": "refund",
                "previous_transaction_id": self.transactions[payment],
                "transaction_amount": dollars(*amount),
                "credit_note": u8::from(*with_credit),
            })),
            (Command::VoidPayment { payment }, _) => {
                let path = format!("/v2/transactions/{}", self.transactions[payment]);
                Request::put(path, json!({"transaction": {"action": "void"}}))
            }
            (Command::Link { payment } | Command::LinkTaken { payment }, _) => {
                self.relink("add", payment)
            }
            (Command::Unlink { payment }, _) => self.relink("remove", payment),
            (Command::StartPayment { amount, means }, _) => {
                let method = if *means == Means::Bank { "ach" } else { "cc" };
                Request::post(path + "/pay", json!({"amount": dollars(*amount), "method": method}))
            }
            (Command::Return { .. }, _) => unreachable!("Stripe gives the address of a return"),
        };
        request.through(self.door)
    }

    fn path(&self) -> String {
        let collection = match self.door {
            Door::Paya => "/v2/quickinvoices",
            Door::Quaderno => "/api/invoices",
            Door::Simplify => "/v1/api/invoice",
            Door::Kvass => "/invoices",
            Door::PayPage => "/quickinvoice",
        };
        format!("{collection}/{}", self.invoice)
    }

    fn update(&self, fields: Value) -> Request {
        let body = if self.door == Door::Paya { json!({"quickinvoice": fields}) } else { fields };
        Request::put(self.path(), body)
    }

    fn act(&self, action: &str, body: Value) -> Request {
        Request::post(format!("{}/{action}", self.path()), body)
            .with_idempotency_key(self.operation)
    }

    fn transact(&self, mut fields: Value) -> Request {
        fields["location_id"] = json!(self.merchant.location);
        Request::post("/v2/transactions", json!({"transaction": fields}))
            .with_idempotency_key(self.operation)
    }

    fn relink(&self, verb: &str, payment: &str) -> Request {
        let body = json!({"quickinvoice": {"transaction_id": self.transactions[payment]}});
        Request::put(format!("{}/{verb}Transaction", self.path()), body)
    }

    fn edit(&self, edit: &Edit) -> Request {
        let item_path =
            format!("/v1/api/invoiceItem/{}-{}", self.invoice, self.line.unwrap_or_default());
        let fields = match (edit, self.door) {
            (Edit::AddLine(line), Door::Simplify) => {
                let mut fields = line_fields(line, self.door);
                fields["invoice"] = json!(self.invoice);
                return Request::post("/v1/api/invoiceItem", fields);
            }
            (Edit::RepriceLine(line), Door::Simplify) => {
                return Request::put(item_path, json!({"amount": line.price}));
            }
            (Edit::RemoveLine(_), Door::Simplify) => return Request::delete(item_path),
            (Edit::AddLine(line), _) => json!({"items_attributes": [line_fields(line, self.door)]}),
            (Edit::RepriceLine(line), _) => {
                json!({"items_attributes": [{"id": self.line, "unit_price": dollars(line.price)}]})
            }
            (Edit::RemoveLine(_), _) => {
                json!({"items_attributes": [{"id": self.line, "_destroy": 1}]})
            }
            (Edit::ReplaceLines(new), _) => json!({"lines": lines(new, self.door)}),
            (Edit::Schedule(plan), _) => json!({"installments": installments(plan)}),
            (Edit::Text(field, text), _) => json!({field_name(*field, self.door): text}),
            (Edit::DiscountPercent(percent), Door::Simplify) => json!({"discountRate": percent}),
            (Edit::DiscountPercent(percent), _) => json!({"discount_rate": percent}),
            (Edit::LateFee(fee), Door::Simplify) => json!({"lateFee": fee}),
            (Edit::LateFee(fee), _) => json!({"late_fee": (*fee > 0).then(|| dollars(*fee))}),
            (Edit::DueDate(day), Door::Simplify) => {
                json!({"dueDate": last_second(*day, self.merchant).as_millisecond()})
            }
            (Edit::DueDate(day), Door::Kvass) => {
                json!({"due_date": last_second(*day, self.merchant)})
            }
            (Edit::DueDate(day), _) => json!({"due_date": day}),
        };
        self.update(fields)
    }
}
