//! A list to pick one customer from, however many there are.

use maud::{Markup, html};
use shared::domain::ageing::Ageing;
use shared::domain::contact::Contact;
use shared::domain::ids::ContactId;
use shared::query::Query;
use ui::components::{Button, Column, EmptyState, Icon, table};

use super::list::{self, ListedCustomer};
use super::name;
use crate::error::Result;
use crate::request::DashboardRequest;

/// Those who owe most come first. `link` gives what follows `/dashboard` for each.
pub async fn card(
    request: &DashboardRequest,
    question: &str,
    except: Option<ContactId>,
    link: impl Fn(&Contact) -> String,
) -> Result<Markup> {
    let mut query: Query<ListedCustomer> = request.paged();
    query.filter(move |listed| Some(&listed.contact.id) != except.as_ref());
    list::sort_by(request, &mut query, Ageing::net);
    let page = list::find(request, query).await?;
    let rows = html! {
        @for listed in &page.rows {
            tr {
                th scope="row" {
                    a href=(request.url(link(&listed.contact))) { bdi { (name(&listed.contact)) } }
                    @if let Some(address) = &listed.contact.details.email { div.small.muted { (address) } }
                }
                td.figure { (listed.cell(request, Ageing::net)) }
            }
        }
    };
    let columns = [Column::text("Customer"), Column::figure("Balance")];
    let add = html! { @if request.is_staff() { (Button::link("New customer", request.url("/customers/new"))) } };
    let nobody = match request.query.get("q") {
        Some(_) => EmptyState::new(
            Icon::Search,
            "No customers match",
            "Try a part of the name or the email.",
        ),
        None => {
            EmptyState::new(Icon::Customers, "No customer to choose", "Add the customer first.")
        }
    };
    Ok(html! {
        section.card.sheet {
            h2 dir="auto" { (question) }
            form.filters role="search" aria-label="Customers" action=(request.urls.at(&request.path)) {
                (request.filters().input("search", "q", "Name or email").placeholder("Name or email").without_label())
                (Button::new("Search"))
            }
            @if page.total == 0 {
                (nobody.actions(add))
            } @else {
                div.spaced { (table("Customers to choose from", &columns, rows)) }
            }
            (request.pager(page.total))
        }
    })
}
