//! Writing a new invoice, and editing one.

use maud::{Markup, html};
use paya::{Answer, FinishWith};
use shared::domain::calendar::add_days;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::files::Purpose;
use shared::invoices;
use web::{Errors, Json, object};

use crate::editor::{EditTarget, Editor};
use crate::frame::Confirmation;
use crate::request::DashboardRequest;

fn blank(request: &DashboardRequest) -> Editor<'_> {
    Editor::blank(
        request,
        "/invoices/new",
        object! {"due_date": Json::text(add_days(request.today(), 30))},
    )
}

fn of<'a>(request: &'a DashboardRequest, invoice: &Invoice) -> Editor<'a> {
    let subject = EditTarget {
        details: invoice.details.clone(),
        items: invoice.items.clone(),
        currency: invoice.currency,
    };
    Editor::of(
        request,
        super::page::path(invoice, "edit"),
        subject,
        paya::records::invoice::json(invoice, &request.urls),
    )
}

fn own_fields(request: &DashboardRequest, editor: &Editor<'_>) -> [Markup; 2] {
    let (form, is_numbered) = (&editor.form, request.who.location.numbering.invoices.is_some());
    [
        html! {
            div.row {
                (form.input("date", "due_date", "Due date").required(editor.is_new()))
                (form.text("invoice_number", "Number").hint(if is_numbered { "Left empty, it gets the next one." } else { "" }))
            }
        },
        html! {
            div.row { (form.input("date", "issue_date", "Issue date")) (form.input("date", "expire_date", "Last day to pay online")) }
        },
    ]
}

fn ending(request: &DashboardRequest, editor: &Editor<'_>, is_draft: bool) -> Markup {
    html! {
        section.card {
            h2 { "Files" }
            (request.file_control("Files to attach", Purpose::Attachment))
            (editor.form.check("attach_files_to_email", "Also put them in the mail"))
        }
        p.buttons {
            @if is_draft {
                button.primary name="do" value="send" { "Send invoice" }
                button name="do" value="issue" { "Issue without sending" }
                button name="do" value="save" { "Save draft" }
            } @else { button.primary name="do" value="save" { "Save" } }
        }
    }
}

pub async fn show_new(request: DashboardRequest) -> Answer {
    request.staff()?;
    let editor = blank(&request);
    editor.show("New invoice", own_fields(&request, &editor), ending(&request, &editor, true)).await
}

pub async fn show_old(request: DashboardRequest) -> Answer {
    request.staff()?;
    let invoice =
        invoices::find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let editor = of(&request, &invoice);
    let ending = ending(&request, &editor, invoice.lifecycle == Lifecycle::Draft);
    editor.show(&format!("Edit {}", invoice.name()), own_fields(&request, &editor), ending).await
}

pub async fn create(request: DashboardRequest) -> Answer {
    let (staff, editor, mut errors) = (request.staff()?, blank(&request), Errors::default());
    let fields = editor.fields(editor.to_save(&mut errors).await?, &mut errors);
    let currency = editor.currency();
    let write = fields.writer(currency, &mut errors);
    let mut command = fields.create(&write, currency, request.sources(), &mut errors);
    (command.send, command.draft) =
        (request.field("do") == "send", !["send", "issue"].contains(&request.field("do")));
    if command.send {
        editor.require_address(&mut errors).await?;
    }
    errors.finish_with(invoices::check_new_invoice(&request.app, &staff, &command)).await?;
    let invoice = invoices::create_invoice(&request.app, &staff, &command).await?;
    finish(&request, &invoice.id)
}

pub async fn update(request: DashboardRequest) -> Answer {
    let (app, staff, mut errors) = (&request.app, request.staff()?, Errors::default());
    let invoice = invoices::find_invoice(app, request.location(), &request.id("id")?).await?;
    let (id, editor) = (&invoice.id, of(&request, &invoice));
    let fields = editor.fields(editor.to_save(&mut errors).await?, &mut errors);
    let write = fields.writer(invoice.currency, &mut errors);
    let form = fields.edit(&write, &invoice, &mut errors);
    errors.finish_with(invoices::check_edit(app, &staff, id, &form)).await?;
    invoices::edit_invoice(app, &staff, id, &form, None).await?;
    request.attach_posted(id).await?;
    match request.field("do") {
        "send" => _ = invoices::deliver_invoice(app, &staff, id).await?,
        "issue" => _ = invoices::issue_invoice(app, &staff, id, false).await?,
        _ => {}
    }
    finish(&request, id)
}

fn finish(request: &DashboardRequest, id: &InvoiceId) -> Answer {
    let done = match request.field("do") {
        "send" => Confirmation::Sent,
        "issue" => Confirmation::Issued,
        _ => Confirmation::Saved,
    };
    request.done(format_args!("/invoices/{id}"), done)
}
