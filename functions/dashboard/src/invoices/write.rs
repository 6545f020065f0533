//! Writing a new invoice, and editing one.

use maud::{Markup, html};
use shared::domain::calendar::add_days;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::files::Purpose;
use shared::invoices;
use web::{Answer, Errors, Json, object};

use crate::desk::Desk;
use crate::editor::{Editor, Subject};
use crate::frame::Done;

fn blank(desk: &Desk) -> Editor<'_> {
    Editor::blank(
        desk,
        "/invoices/new",
        object! {"due_date": Json::text(add_days(desk.today(), 30))},
    )
}

fn of<'a>(desk: &'a Desk, invoice: &Invoice) -> Editor<'a> {
    let subject = Subject {
        details: invoice.details.clone(),
        items: invoice.items.clone(),
        currency: invoice.currency,
    };
    Editor::of(
        desk,
        super::page::path(invoice, "edit"),
        subject,
        web::v2::invoice::json(invoice, &desk.urls),
    )
}

fn own_fields(desk: &Desk, editor: &Editor<'_>) -> [Markup; 2] {
    let (form, is_numbered) = (&editor.form, desk.who.location.numbering.invoices.is_some());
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

fn ending(desk: &Desk, editor: &Editor<'_>, is_draft: bool) -> Markup {
    html! {
        section.card {
            h2 { "Files" }
            (desk.file_control("Files to attach", Purpose::Attachment))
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

pub async fn show_new(desk: Desk) -> Answer {
    desk.staff()?;
    let editor = blank(&desk);
    editor.show("New invoice", own_fields(&desk, &editor), ending(&desk, &editor, true)).await
}

pub async fn show_old(desk: Desk) -> Answer {
    desk.staff()?;
    let invoice = invoices::find_invoice(&desk.app, desk.location(), &desk.id("id")?).await?;
    let editor = of(&desk, &invoice);
    let ending = ending(&desk, &editor, invoice.lifecycle == Lifecycle::Draft);
    editor.show(&format!("Edit {}", invoice.name()), own_fields(&desk, &editor), ending).await
}

pub async fn create(desk: Desk) -> Answer {
    let (staff, editor, mut errors) = (desk.staff()?, blank(&desk), Errors::default());
    let fields = editor.fields(editor.to_save(&mut errors).await?, &mut errors);
    let currency = editor.currency();
    let write = fields.writer(currency, &mut errors);
    let mut command = fields.create(&write, currency, desk.sources(), &mut errors);
    (command.send, command.draft) =
        (desk.field("do") == "send", !["send", "issue"].contains(&desk.field("do")));
    if command.send {
        editor.require_address(&mut errors).await?;
    }
    errors.finish_with(invoices::check_new_invoice(&desk.app, &staff, &command)).await?;
    let invoice = invoices::create_invoice(&desk.app, &staff, &command).await?;
    finish(&desk, &invoice.id)
}

pub async fn update(desk: Desk) -> Answer {
    let (app, staff, mut errors) = (&desk.app, desk.staff()?, Errors::default());
    let invoice = invoices::find_invoice(app, desk.location(), &desk.id("id")?).await?;
    let (id, editor) = (&invoice.id, of(&desk, &invoice));
    let fields = editor.fields(editor.to_save(&mut errors).await?, &mut errors);
    let write = fields.writer(invoice.currency, &mut errors);
    let form = fields.edit(&write, &invoice, &mut errors);
    errors.finish_with(invoices::check_edit(app, &staff, id, &form)).await?;
    invoices::edit_invoice(app, &staff, id, &form, None).await?;
    desk.attach_posted(id).await?;
    match desk.field("do") {
        "send" => _ = invoices::deliver_invoice(app, &staff, id).await?,
        "issue" => _ = invoices::issue_invoice(app, &staff, id, false).await?,
        _ => {}
    }
    finish(&desk, id)
}

fn finish(desk: &Desk, id: &InvoiceId) -> Answer {
    let done = match desk.field("do") {
        "send" => Done::Sent,
        "issue" => Done::Issued,
        _ => Done::Saved,
    };
    desk.done(format_args!("/invoices/{id}"), done)
}
