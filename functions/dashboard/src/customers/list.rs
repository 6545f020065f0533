//! The list of customers, with what each owes.

use std::collections::HashMap;
use std::sync::Arc;

use maud::{Markup, html};
use shared::Error;
use shared::domain::ageing::Ageing;
use shared::domain::contact::Contact;
use shared::domain::customer_statement::Customer;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, Id};
use shared::domain::money::{Currency, Money};
use shared::query::{Cell, Page, Query, Queryable, folded};
use shared::reports::ageing_by_customer;
use ui::components::{Column, Tab, table, tabs};
use web::output::ToCell;

use super::{name, path, pause};
use crate::error::{Answer, Result};
use crate::frame::empty;
use crate::request::DashboardRequest;
use crate::{export, payments, picker};

/// One of the sums of a customer's ageing.
type Figure = fn(&Ageing) -> Money;

const CREDIT: Figure = |ageing| ageing.credit;

/// The value of the `show` parameter, its tab's name, and the figure that must be above zero.
const GROUPS: [(&str, &str, Option<Figure>); 4] = [
    ("", "All", None),
    ("owing", "Owing", Some(Ageing::net)),
    ("overdue", "Overdue", Some(Ageing::overdue)),
    ("credit", "With credit", Some(CREDIT)),
];

const ORDERS: [(&str, &str); 3] =
    [("", "By name"), ("balance", "Highest balance first"), ("overdue", "Most overdue first")];

pub struct ListedCustomer {
    pub contact: Arc<Contact>,
    /// For each currency in which they owe or have credit. `None` while the reports are not ready.
    accounts: Option<Vec<(Currency, Ageing)>>,
}

impl Queryable for ListedCustomer {
    fn id(&self) -> &str {
        self.contact.id.as_str()
    }
}

impl ListedCustomer {
    fn amounts(&self, figure: Figure) -> impl Iterator<Item = (Currency, Money)> {
        let accounts = self.accounts.iter().flatten();
        let amounts = accounts.map(move |(currency, ageing)| (*currency, figure(ageing)));
        amounts.filter(|(_, money)| *money != Money::ZERO)
    }

    /// A line for each currency.
    pub fn cell(&self, figure: Figure) -> Markup {
        html! {
            @for (currency, money) in self.amounts(figure) { div { (currency.of(money)) } }
            @if self.amounts(figure).next().is_none() { span.muted { "—" } }
        }
    }

    fn largest(&self, figure: Figure, counts: impl Fn(Currency) -> bool) -> Cell<'static> {
        let amounts = self.amounts(figure).filter(|(currency, _)| counts(*currency));
        let numbers = amounts.map(|(currency, money)| currency.of(money).decimal());
        Cell::Number(numbers.max().unwrap_or_default())
    }
}

fn sort_name(listed: &ListedCustomer) -> Cell<'_> {
    let details = &listed.contact.details;
    details.company.as_ref().or(details.first_name.as_ref()).or(details.last_name.as_ref()).cell()
}

/// Currencies are never compared: the merchant's own decides, and the others only among equals.
pub fn sort_by(request: &DashboardRequest, query: &mut Query<ListedCustomer>, figure: Figure) {
    let own = request.who.location.currency;
    query.sort(move |listed| listed.largest(figure, |currency| currency == own), true);
    query.sort(move |listed| listed.largest(figure, |currency| currency != own), true);
}

/// Adds the request's search to the query, and the name as its last order.
pub async fn find(
    request: &DashboardRequest,
    mut query: Query<ListedCustomer>,
) -> Result<Page<ListedCustomer>> {
    query.sort(sort_name, false);
    if let Some(part) = request.query.get("q").map(folded) {
        query.filter(move |listed| picker::matches(&listed.contact, &part));
    }
    let mut accounts = accounts(request).await?;
    let contacts = request.app.rows::<Contact>(request.location()).await?;
    let listed = contacts.iter().filter(|contact| !contact.deleted).map(|contact| ListedCustomer {
        accounts: accounts.as_mut().map(|all| all.remove(&contact.id).unwrap_or_default()),
        contact: contact.clone(),
    });
    Ok(query.run(listed.collect()))
}

async fn accounts(
    request: &DashboardRequest,
) -> Result<Option<HashMap<ContactId, Vec<(Currency, Ageing)>>>> {
    let rows = match ageing_by_customer(&request.app, &request.who.location, request.today()).await
    {
        Err(Error::NotReady) => return Ok(None),
        rows => rows?,
    };
    let mut accounts = HashMap::<_, Vec<_>>::new();
    for row in rows {
        if let Some(Customer::Contact(id)) = row.customer {
            accounts.entry(id).or_default().push((row.currency, row.ageing));
        }
    }
    Ok(Some(accounts))
}

pub async fn show(request: DashboardRequest) -> Answer {
    let format = request.export_format();
    let mut query: Query<ListedCustomer> =
        if format.is_some() { Query::default() } else { request.paged() };
    let group = request.query.get("show").unwrap_or_default();
    if let Some((_, _, Some(figure))) = GROUPS.into_iter().find(|(key, ..)| *key == group) {
        query.filter(move |listed| listed.amounts(figure).any(|(_, money)| money.is_positive()));
    }
    match request.query.get("sort") {
        Some("balance") => sort_by(&request, &mut query, Ageing::net),
        Some("overdue") => sort_by(&request, &mut query, Ageing::overdue),
        _ => {}
    }
    let page = find(&request, query).await?;
    if let Some(format) = format {
        let contacts: Vec<_> = page.rows.iter().map(|listed| listed.contact.clone()).collect();
        return request.export(format, &export::CUSTOMERS, &contacts).await;
    }
    let content = html! {
        (filters(&request, group))
        @if page.rows.iter().any(|listed| listed.accounts.is_none()) {
            p.warning { "The balances are being prepared. They will be here in a few minutes." }
        }
        section.card {
            @if page.total == 0 { (nothing_found(&request)) } @else { (rows(&request, &page.rows)) }
            (request.pager(page.total))
        }
    };
    let tools = html! {
        a.button href=(request.export_url()) { "Export CSV" }
        @if request.is_staff() {
            a.button href=(request.url("/reports/statement/all")) { "Send statements" }
            (payments::receive_button(&request, ""))
            a.button.primary href=(request.url("/customers/new")) { "New customer" }
        }
    };
    request.page("Customers", tools, content).await
}

fn filters(request: &DashboardRequest, group: &str) -> Markup {
    let form = request.filters();
    let groups = GROUPS.map(|(key, name, _)| Tab {
        url: request.here(&[("show", key)]),
        name: name.into(),
        is_here: key == group,
    });
    html! {
        (tabs("Balance", groups))
        form.filters.roomy role="search" action=(request.url("/customers")) {
            input type="hidden" name="show" value=(group);
            (form.input("search", "q", "Search"))
            (form.select("sort", "Order", ORDERS))
            button { "Filter" }
        }
    }
}

fn nothing_found(request: &DashboardRequest) -> Markup {
    let link = |path, text| html! { a href=(request.url(path)) { (text) } };
    if ["q", "show"].iter().any(|name| request.query.get(name).is_some()) {
        let advice = html! { "Change the search, or " (link("/customers", "see them all")) "." };
        return empty("No customer matches", advice);
    }
    let advice = html! {
        (link("/customers/new", "Add one")) ", or give a new name when you write an invoice."
    };
    empty("No customers here", advice)
}

fn rows(request: &DashboardRequest, customers: &[Arc<ListedCustomer>]) -> Markup {
    let columns = [
        Column::text("Name"),
        Column::text("Email").wide_only(),
        Column::text("City").wide_only(),
        Column::figure("Overdue"),
        Column::figure("Balance"),
    ];
    let rows = html! {
        @for listed in customers {
            @let contact = &listed.contact;
            tr {
                th scope="row" {
                    a href=(request.url(path(&contact.id))) { bdi { (name(contact)) } }
                    (pause::badge(contact, request.today()))
                }
                td.wide { (contact.details.email.as_ref().map_or("—", Email::as_str)) }
                td.wide { bdi { (contact.details.address.city.as_deref().unwrap_or("—")) } }
                td.figure.wrong { (listed.cell(Ageing::overdue)) }
                td.figure { (listed.cell(Ageing::net)) }
            }
        }
    };
    table("Table of customers", &columns, rows)
}
