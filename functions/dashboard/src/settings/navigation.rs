//! The pages of the settings, in their groups.

use maud::{Markup, html};
use ui::components::Icon;

use crate::request::DashboardRequest;

pub struct SettingsPage {
    /// What follows `/settings/`.
    key: &'static str,
    pub name: &'static str,
    pub purpose: &'static str,
}

const fn page(key: &'static str, name: &'static str, purpose: &'static str) -> SettingsPage {
    SettingsPage { key, name, purpose }
}

const DETAILS: SettingsPage =
    page("", "Business details", "Who you are, as your invoices and emails show it.");

const GROUPS: [(&str, &[SettingsPage]); 6] = [
    (
        "Business",
        &[
            DETAILS,
            page("brand", "Branding", "How your invoices, emails and pay page look."),
            page(
                "accounts",
                "Accounting",
                "The accounts that exports to QuickBooks, Xero and hledger use.",
            ),
        ],
    ),
    (
        "Invoices",
        &[
            page(
                "defaults",
                "Terms and late fees",
                "What new invoices start with, unless their customer has other terms.",
            ),
            page(
                "taxes",
                "Tax rates",
                "Save the rates that you charge, and pick them by name on any invoice.",
            ),
            page("numbering", "Numbering", "How invoices, quotes and credit notes are numbered."),
        ],
    ),
    (
        "Emails",
        &[
            page("mail", "Templates", "The subject and the message of each email."),
            page("reminders", "Reminders", "When customers are reminded of what they owe."),
            page(
                "failures",
                "Failures",
                "Emails that did not arrive, and anything else that needs a second try.",
            ),
        ],
    ),
    (
        "Getting paid",
        &[page("payments", "Payment methods", "The ways in which customers can pay you.")],
    ),
    ("Team", &[page("users", "Users", "Who can sign in, and what they can do.")]),
    (
        "Developers",
        &[
            page(
                "keys",
                "API keys",
                "For connecting your own software. You need none to use the dashboard.",
            ),
            page(
                "webhooks",
                "Webhooks",
                "Tell your own software when an invoice is paid or a quote is accepted.",
            ),
        ],
    ),
];

/// The one that the request's address is under.
pub fn present_page(request: &DashboardRequest) -> &'static SettingsPage {
    let key = request.path.split('/').nth(3).unwrap_or_default();
    GROUPS.iter().flat_map(|(_, pages)| *pages).find(|page| page.key == key).unwrap_or(&DETAILS)
}

/// A column on a wide screen, and a menu on a narrow one.
pub fn list(request: &DashboardRequest) -> Markup {
    let here = present_page(request).key;
    html! {
        nav.settings-list aria-label="Settings" {
            button.button type="button" popovertarget="settings-pages" { (Icon::Settings) "All settings" (Icon::Down) }
            div #settings-pages popover {
                @for (group, pages) in GROUPS {
                    p { (group) }
                    ul aria-label=(group) {
                        @for page in pages {
                            @let url = request.url(format!("/settings/{}", page.key).trim_end_matches('/'));
                            li { a href=(url) aria-current=[(page.key == here).then_some("page")] { (page.name) } }
                        }
                    }
                }
                @if request.owner().is_ok() { a.guide href=(request.url("/setup")) { "Setup guide" } }
            }
        }
    }
}
