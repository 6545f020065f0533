//! Writing a new quote, and editing or revising one.

use maud::{Markup, html};
use shared::domain::calendar::add_days;
use shared::domain::ids::QuoteId;
use shared::domain::language::Language;
use shared::domain::quote::{Quote, QuoteAction, QuoteContent, QuoteStatus};
use shared::quotes::{
    CreateQuote, EditQuote, SendQuote, create_quote, edit_quote, find_quote, issue_quote,
    send_quote,
};
use shared::{App, Stored, Tx};
use ui::components::{Button, Icon, Menu, Notice};
use web::{Json, object};

use crate::editor::{Editor, OwnParts, Reading, Subject};
use crate::error::{Answer, Result};
use crate::notices::{Confirmation, Outcome};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const SUGGESTED_DAYS_VALID: i16 = 30;

const SEND: &str = "send";
const ISSUE: &str = "issue";
const SAVE: &str = "save";

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/quotes/new", create, show_new).edit(
        "/dashboard/quotes/{id}/edit",
        update,
        show_old,
    )
}

fn path(id: &QuoteId) -> String {
    format!("/quotes/{id}")
}

async fn blank_editor<'a>(app: &App, request: &'a DashboardRequest) -> Result<Editor<'a>> {
    let content = QuoteContent::defaults(&request.who.location, None);
    let own_values = object! {
        "valid_until": Json::text(add_days(request.today(), SUGGESTED_DAYS_VALID)),
        "reminder_days_before": Json::text(content.reminder_days),
    };
    Editor::open(app, request, Subject::NewQuote, content.of_invoice(), own_values).await
}

async fn editor_of<'a>(
    app: &App,
    request: &'a DashboardRequest,
    quote: &Stored<Quote>,
) -> Result<Editor<'a>> {
    let content = &quote.content;
    let own_values = object! {
        "valid_until": content.valid_until.map(Json::text),
        "days_until_due": Json::text(content.days_to_pay),
        "reminder_days_before": Json::text(content.reminder_days),
        // No control shows these. Whoever saves must know if it has been sent or answered meanwhile.
        "sent_at": quote.sent_at.map(Json::text),
        "status": quote.status_on(request.today()).name(),
    };
    let subject = Subject::Quote {
        id: quote.id.clone(),
        version: quote.version,
        is_issued: quote.was_issued(),
    };
    Editor::open(app, request, subject, content.of_invoice(), own_values).await
}

async fn show_new(request: DashboardRequest) -> Answer {
    request.staff()?;
    let mut editor = blank_editor(&request.app, &request).await?;
    editor.show(own_parts(&request, &editor, None)).await
}

async fn show_old(request: DashboardRequest) -> Answer {
    request.staff()?;
    let quote = find_quote(&request.app, request.location(), &request.id("id")?).await?;
    if !request.is_post && !quote.allows(QuoteAction::Edit, request.today()) {
        let news = "An accepted quote cannot be changed. Edit its invoice, or copy the quote.";
        return request.done(path(&quote.id), Outcome::warning(news));
    }
    let mut editor = editor_of(&request.app, &request, &quote).await?;
    editor.show(own_parts(&request, &editor, Some(&quote))).await
}

fn own_parts(request: &DashboardRequest, editor: &Editor<'_>, quote: Option<&Quote>) -> OwnParts {
    let form = &editor.form;
    let issued = quote.filter(|quote| quote.was_issued());
    let verb = if issued.is_some() { "Revise" } else { "Edit" };
    OwnParts {
        heading: quote.map_or("New quote".into(), |quote| {
            format!("{verb} {}", quote.name(Language::English))
        }),
        back: quote.map_or("/quotes".into(), |quote| path(&quote.id)),
        fields: html! {
            (form.input("date", "valid_until", "Valid until"))
            (form.text("reminder_days_before", "Remind, days before").placeholder("Never"))
            (form.text("days_until_due", "Days to pay"))
        },
        more_fields: html! {},
        group: None,
        warnings: issued.map(|quote| revision_notice(request, quote)).unwrap_or_default(),
        buttons: if issued.is_some() { revision_buttons() } else { draft_buttons() },
    }
}

fn revision_notice(request: &DashboardRequest, quote: &Quote) -> Markup {
    let replaces =
        "A revision replaces what the customer sees, and only the new one can be accepted.";
    let notice = match quote.status_on(request.today()) {
        QuoteStatus::Accepted => {
            Notice::warning("The customer has accepted this quote, so it can no longer be changed.")
        }
        QuoteStatus::Declined => Notice::warning(format!(
            "This quote was declined, and a change opens it again. {replaces}"
        )),
        QuoteStatus::Expired => Notice::warning(format!(
            "This quote has expired. To open it again, move “Valid until”. {replaces}"
        )),
        QuoteStatus::Draft | QuoteStatus::Open => Notice::info(replaces),
    };
    html! { (notice) }
}

fn submit(label: &str, name: &str) -> Button {
    Button::new(label).sending("do", name)
}

fn draft_buttons() -> Markup {
    html! {
        (Menu::about("this quote").entry(html! { (submit("Issue without sending", ISSUE)) }))
        (submit("Save draft", SAVE))
        (submit("Send", SEND).primary().icon(Icon::Send))
    }
}

fn revision_buttons() -> Markup {
    html! {
        (submit("Save revision", SAVE))
        (submit("Save and send", SEND).primary().icon(Icon::Send))
    }
}

async fn read(tx: &Tx, request: &DashboardRequest, editor: &Editor<'_>) -> Result<Reading> {
    let mut reading = editor.read(tx).await?;
    if request.field("do") == SEND {
        reading.require_address();
    }
    Ok(reading)
}

async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let editor = blank_editor(tx, request).await?;
    let Reading { patch, mut errors, .. } = read(tx, request, &editor).await?;
    let command =
        CreateQuote { patch: editor.quote_patch(patch, &mut errors), draft: true, send: false };
    let quote = errors.finish_with(create_quote(tx, &staff, &command).await)?;
    finish(tx, request, &quote.id).await
}

async fn update(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let quote = find_quote(tx, request.location(), &request.id("id")?).await?;
    let editor = editor_of(tx, request, &quote).await?;
    let Reading { patch, mut errors, .. } = read(tx, request, &editor).await?;
    let command = EditQuote {
        patch: editor.quote_patch(patch, &mut errors),
        seen_version: editor.seen_version(),
    };
    errors.finish_with(edit_quote(tx, &staff, &quote.id, &command).await)?;
    finish(tx, request, &quote.id).await
}

/// Does what the button asks for beyond saving.
async fn finish(tx: &mut Tx, request: &DashboardRequest, id: &QuoteId) -> Answer {
    let staff = request.staff()?;
    let outcome: Outcome = match request.field("do") {
        SEND => {
            send_quote(tx, &staff, id, &SendQuote::default()).await?;
            Confirmation::QuoteSent.into()
        }
        ISSUE => {
            issue_quote(tx, &staff, id, false).await?;
            Outcome::good("The quote is issued. No email was sent.")
        }
        _ => Confirmation::QuoteSaved.into(),
    };
    request.done(path(id), outcome)
}
