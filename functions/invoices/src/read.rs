//! The routes that read invoices.

use paya::output::ListRequest;
use paya::records::Expander;
use paya::records::invoice::INVOICE;
use paya::records::small::VIEW;
use paya::{Answer, ApiRequest};
use shared::domain::ids::{Id, InvoiceId};
use shared::invoices::views::views_of;
use shared::invoices::{find_invoice, invoices_on};
use shared::{Error, Missing};

pub async fn by_path(request: ApiRequest) -> Answer {
    one(&request, &request.id("id")?).await
}

pub async fn by_query(request: ApiRequest) -> Answer {
    let id = request.query.get("id").and_then(Id::parse);
    one(&request, &id.ok_or(Error::NotFound(Missing::Invoice))?).await
}

async fn one(request: &ApiRequest, id: &InvoiceId) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), id).await?.value;
    INVOICE.ok(Expander::of(&request.app, request, &request.who).invoice(invoice).await?)
}

pub async fn list(request: ApiRequest) -> Answer {
    let mut listing = ListRequest::parse_all_but(&request, &INVOICE, "customer_name")?;
    listing.filter_customer_name(|invoice| (&invoice.customer_name, &invoice.contact)).await?;
    listing.filter_contact_key(|invoice| &invoice.contact).await?;
    listing.filter_tags(|invoice| &invoice.tags).await?;
    let page = request.app.list(request.location(), &listing.query).await?;
    let rows = async {
        let invoices = invoices_on(&request.app, request.location(), &page).await?;
        Expander::of(&request.app, &request, &request.who).page_of_invoices(&invoices).await
    };
    listing.answer_with(&page, rows).await
}

pub async fn views(request: ApiRequest) -> Answer {
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?.value;
    let listing = ListRequest::parse(&request, &VIEW)?;
    let views = views_of(&request.app, &[invoice]).await?.into_iter().flat_map(|(_, views)| views);
    listing.answer(listing.query.run(views.collect())).await
}
