//! `/v2/recurringinvoices`.

use paya::fields::invoice::without_echo;
use paya::fields::recurring::RecurringFields;
use paya::output::ListRequest;
use paya::records::recurring::{RECURRING, invoice_json, json};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FieldErrors, FinishWith, NameFields, Op};
use shared::Tx;
use shared::access::Staff;
use shared::invoices::invoice_defaults;

use shared::domain::refusal::Field;
use shared::recurring::{
    CreateRecurring, EditRecurring, create_recurring, delete_recurring, edit_recurring,
    find_recurring,
};
use web::Routes;
use web::input::{Body, Mode, is_blank};
use web::output::no_content;

pub fn routes() -> Routes {
    let all = "/v2/recurringinvoices";
    let one = "/v2/recurringinvoices/{id}";
    let create_op = Op::post(all, "Issue an invoice again and again");
    let update_op = Op::put(one, "Change, pause or end the invoices to come");
    Routes::default()
        .write(create_op.takes(RecurringFields::TABLE).creates(&RECURRING), create)
        .api(Op::get(all, "List recurring invoices").lists(&RECURRING), list)
        .api(Op::get(one, "Read a recurring invoice").answers(&RECURRING), read)
        .write(update_op.takes(RecurringFields::TABLE).answers(&RECURRING), update)
        .write(Op::delete(one, "Stop and remove a recurring invoice. Its invoices stay"), delete)
}

async fn create(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let staff = &request.who;
    let (fields, mut errors) = RecurringFields::read(body, Mode::Create)?;
    let invoice_fields = fields.invoice(Mode::Create, &staff.location, &mut errors);
    let defaults =
        invoice_defaults(tx, &staff.location, invoice_fields.customer().as_ref()).await?;
    let days = body.root_or_nothing(RECURRING.root)?.get("days_until_due");
    if defaults.days_to_pay.is_some() && days.is_none_or(is_blank) {
        errors.remove("days_until_due");
    }
    let mut errors = FieldErrors::from(errors);
    let invoice = invoice_fields.new_patch(tx, &staff.location, &defaults, &mut errors).await?;
    let Some(schedule) = fields.schedule(defaults.days_to_pay) else {
        return Err(ApiError::Invalid(errors));
    };
    let command = CreateRecurring {
        schedule,
        invoice,
        send: fields.send().unwrap_or(true),
        makes_drafts: fields.draft.value().unwrap_or(false),
    };

    let names = [(Field::Lines, invoice_fields.items_field())];
    let dry_run = request.app.dry_run(|tx| Box::pin(create_recurring(tx, staff, &command)));
    errors.finish_with(async { dry_run.await.name_fields(&names) }).await?;
    let series = create_recurring(tx, staff, &command).await.name_fields(&names)?;
    RECURRING.created(json(&series, &staff.location, &request.urls))
}

async fn update(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let staff = &request.who;
    let old = find_recurring(tx, request.location(), &request.id("id")?).await?;
    let (mut fields, mut errors) = RecurringFields::read(body, Mode::Update)?;
    let current = invoice_json(&old, &staff.location, &request.urls);
    fields.quickinvoice = fields.quickinvoice.map(|sent| without_echo(sent, &current));
    let invoice_fields = fields.invoice(Mode::Update, &staff.location, &mut errors);
    let mut errors = FieldErrors::from(errors);
    let command = EditRecurring {
        schedule: fields.schedule_patch(),
        invoice: invoice_fields
            .update_patch(tx, &staff.location, &old.template.content(), &current, &mut errors)
            .await?,
        send: fields.send(),
        makes_drafts: fields.draft.or_empty(),
        seen_version: None,
    };

    let names = [(Field::Lines, invoice_fields.items_field())];
    let dry_run = request.app.dry_run(|tx| Box::pin(edit_recurring(tx, staff, &old.id, &command)));
    errors.finish_with(async { dry_run.await.name_fields(&names) }).await?;
    let series = edit_recurring(tx, staff, &old.id, &command).await.name_fields(&names)?;
    RECURRING.ok(json(&series, &staff.location, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let series = find_recurring(&request.app, request.location(), &request.id("id")?).await?;
    RECURRING.ok(json(&series, &request.who.location, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &RECURRING)?;
    let page = request.app.list(request.location(), &listing.query).await?;
    listing.answer_each(page, |series| json(series, &request.who.location, &request.urls)).await
}

async fn delete(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    delete_recurring(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
