//! Credit notes.

use paya::fields::credit_lines::credited;
use paya::fields::lines::LineFields;
use paya::output::ListRequest;
use paya::records::credit_note::{CREDIT_NOTE, json};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FieldErrors, NameFields, Op};
use shared::Tx;
use shared::access::Staff;
use shared::domain::limits;
use shared::domain::refusal::Field;
use shared::invoices::credit_notes::{
    Credit, Credited, credit_invoice, credit_notes_of, find_credit_note,
};
use shared::invoices::find_invoice;
use web::input::readers::{AmountReader, Flag, List, Object, RawAmount, Text, money};
use web::input::{Body, Mode};
use web::{Json, Routes, input};

pub fn routes() -> Routes {
    let of_invoice = "/v2/quickinvoices/{id}/creditnotes";
    let create_op = Op::post(of_invoice, "Credit some or all of an invoice");
    let list_op = Op::get(of_invoice, "List an invoice's credit notes");
    Routes::default()
        .write(create_op.takes(Fields::TABLE).creates(&CREDIT_NOTE), create)
        .api(list_op.lists(&CREDIT_NOTE), list_of_invoice)
        .api(Op::get("/v2/creditnotes", "List credit notes").lists(&CREDIT_NOTE), list)
        .api(Op::get("/v2/creditnotes/{id}", "Read a credit note").answers(&CREDIT_NOTE), read)
}

input! {
    struct Fields in "creditnote" {
        /// With its tax, which is spread over what is left at each rate. Send either this or lines.
        amount: RawAmount = AmountReader;
        /// Lines of the invoice, each as just its id and perhaps a quantity, less their share of its discounts. Or else lines of its own, which include tax if the invoice's prices do.
        lines: Vec<Json> = List(Object(LineFields::TABLE), limits::LINES);
        reason: String = Text(0, 250);
        /// 1 mails it to the invoice's address.
        send_email: bool = Flag;
    }
}

async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let invoice = find_invoice(tx, request.location(), &request.id("id")?).await?;
    let (fields, mut errors) = Fields::read(body, Mode::Create)?;
    let amount = money("amount", &fields.amount, invoice.currency, false, &mut errors).value();
    let mut errors = FieldErrors::from(errors);
    let by_lines = fields.lines.get().and_then(|rows| credited(rows, &invoice, &mut errors));
    errors.finish()?;

    let field = if amount.is_some() { "amount" } else { "lines" };
    let what = match (amount, by_lines) {
        (Some(amount), None) => Credited::Amount(amount),
        (None, Some(by_lines)) => by_lines,
        _ => return Err(ApiError::invalid("amount", "or lines must be sent, and not both")),
    };
    let credit = Credit {
        what,
        reason: fields.reason.value(),
        send: fields.send_email.value() == Some(true),
    };
    let names = [(Field::CreditAmount, field), (Field::Lines, field)];
    let note = credit_invoice(tx, &request.who, &invoice.id, &credit).await.name_fields(&names)?;
    CREDIT_NOTE.created(json(&note, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let note = find_credit_note(&request.app, request.location(), &request.id("id")?).await?;
    CREDIT_NOTE.ok(json(&note, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &CREDIT_NOTE)?;
    let page = request.app.list(request.location(), &listing.query).await?;
    listing.answer_each(page, |note| json(note, &request.urls)).await
}

async fn list_of_invoice(request: ApiRequest) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let listing = ListRequest::parse(&request, &CREDIT_NOTE)?;
    let page = listing.query.run(credit_notes_of(&request.app, &invoice).await?);
    listing.answer_each(page, |note| json(note, &request.urls)).await
}
