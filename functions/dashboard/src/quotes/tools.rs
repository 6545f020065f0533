//! The buttons of a quote's page. The likely next step weighs most, and the rest are in a menu.

use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::invoice::Delivery;
use shared::domain::quote::{Quote, QuoteAction};
use shared::domain::user::Role;
use ui::components::{Button, Consequences, Dialog, Icon, Menu, Weight};
use web::Json;

use super::{action_path, answer, pdf_path};
use crate::request::DashboardRequest;
use crate::sheet::whom_it_goes_to;

pub const NO_REPORT: &str = "A quote counts in no report.";

pub struct Tools<'a> {
    pub request: &'a DashboardRequest,
    pub quote: &'a Quote,
    pub contact: Option<&'a Contact>,
}

impl Tools<'_> {
    fn allows(&self, action: QuoteAction) -> bool {
        self.request.is_staff() && self.quote.allows(action, self.request.today())
    }

    /// A form that was refused stays, so that what was typed is not lost.
    fn offer(&self, dialog: Dialog, action: QuoteAction) -> Dialog {
        let was_refused = dialog.is_open();
        dialog.only_if(self.allows(action) || was_refused)
    }

    /// Where its mail would go now.
    fn delivery(&self) -> Delivery {
        let mut delivery = self.quote.content.template.delivery.clone();
        if let Some(contact) = self.contact {
            delivery.follow(contact);
        }
        delivery
    }

    pub fn markup(&self) -> Markup {
        let Self { request, quote, .. } = self;
        let can_send = self.allows(QuoteAction::Send);
        let is_sending_next = can_send && quote.sent_at.is_none();
        let is_answer_next = can_send && !is_sending_next;
        let send_url = request.url(action_path(quote, "send"));
        let accept = answer::accept_dialog(request, quote, &self.delivery())
            .weight(if is_answer_next { Weight::Primary } else { Weight::Secondary });
        let edit_label = if quote.was_issued() { "Revise" } else { "Edit" };
        let edit =
            Button::link(edit_label, request.url(action_path(quote, "edit"))).icon(Icon::Edit);

        let mut menu = Menu::new("More").link("View PDF", request.url(pdf_path(quote)));
        if is_answer_next {
            menu = menu.link("Send again", &send_url);
        }
        html! {
            (self.more(menu, is_sending_next))
            @if can_send && self.allows(QuoteAction::Edit) { (edit) }
            @if is_answer_next { (self.remind().icon(Icon::Bell)) }
            (self.offer(accept, QuoteAction::Accept))
            @if is_sending_next { (Button::link("Review and send", send_url).primary().icon(Icon::Send)) }
            @if !can_send && self.allows(QuoteAction::Edit) { (edit.primary()) }
        }
    }

    fn more(&self, menu: Menu, is_unsent: bool) -> Menu {
        let Self { request, quote, .. } = self;
        menu.entry(request.button(Role::Staff, action_path(quote, "copy"), "Duplicate"))
            .dialog(self.issue().only_if(self.allows(QuoteAction::Issue)))
            .dialog(self.remind().only_if(is_unsent))
            .dialog(self.offer(answer::decline_dialog(request, quote), QuoteAction::Decline))
            .divider()
            .dialog(self.expire().only_if(self.allows(QuoteAction::Expire)))
            .dialog(self.delete().only_if(self.allows(QuoteAction::Delete)))
    }

    fn question(&self, action: &str, label: &str, submit: &str, what: &Consequences) -> Dialog {
        let form = self.request.form(action_path(self.quote, action), Json::Null);
        form.dialog(label, &Button::new(submit).primary(), html! { (what) })
    }

    fn confirmation(&self, action: &str, label: &str, what: &Consequences) -> Dialog {
        self.request.confirmation(Role::Staff, action_path(self.quote, action), label, what)
    }

    fn issue(&self) -> Dialog {
        let consequences = Consequences::new(
            "It gets its number, and its page opens. It cannot become a draft again.",
            "The customer is not emailed. Whoever you give its link can accept it.",
            NO_REPORT,
        );
        self.question("issue", "Issue without sending", "Issue quote", &consequences)
            .title("Issue without sending?")
    }

    fn remind(&self) -> Dialog {
        let total = self.request.money(self.quote.total());
        let whom = whom_it_goes_to(self.request, &self.delivery());
        let consequences = Consequences::new(
            format!("A reminder of the quote for {total} is emailed now, with its link."),
            whom.unwrap_or("The quote has no email address. Add one first.".into()),
            NO_REPORT,
        );
        self.question("remind", "Remind", "Send reminder", &consequences)
            .title("Send a reminder?")
            .only_if(self.allows(QuoteAction::Remind))
    }

    fn expire(&self) -> Dialog {
        let consequences = Consequences::new(
            "It can no longer be accepted online. Only a new revision opens it again.",
            "The customer is not told. Their link says that it has expired, and they get no reminder.",
            NO_REPORT,
        );
        self.confirmation("expire", "Expire now", &consequences)
    }

    fn delete(&self) -> Dialog {
        let (label, what, whom) = match self.quote.was_issued() {
            true => (
                "Delete quote",
                "It disappears from your lists, and its number is not used again. This cannot be undone.",
                "The customer is not told. Their link stops working.",
            ),
            false => (
                "Delete draft",
                "It is deleted for good.",
                "No customer has seen it, and none is told.",
            ),
        };
        let action = if self.quote.was_issued() { "delete" } else { "delete-draft" };
        self.confirmation(action, label, &Consequences::new(what, whom, NO_REPORT))
    }
}
