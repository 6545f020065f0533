//! The routes that read invoices.

use shared::Error;
use shared::domain::ids::{Id, InvoiceId};
use shared::invoices::views::views_of;
use shared::invoices::{find_invoice, invoices_on};
use web::output::Listing;
use web::v2::Expander;
use web::v2::invoice::INVOICE;
use web::v2::small::VIEW;
use web::{Answer, Call};

pub async fn by_path(call: Call) -> Answer {
    one(&call, &call.id("id")?).await
}

pub async fn by_query(call: Call) -> Answer {
    one(&call, &call.query.get("id").and_then(Id::parse).ok_or(Error::NotFound("Invoice"))?).await
}

async fn one(call: &Call, id: &InvoiceId) -> Answer {
    let invoice = find_invoice(&call.app, call.location(), id).await?.value;
    INVOICE.ok(Expander::of(call, &call.who).invoice(invoice).await?)
}

pub async fn list(call: Call) -> Answer {
    let mut listing = Listing::parse(&call, &INVOICE)?;
    listing.filter_contact_key(|it| &it.details.contact).await?;
    listing.filter_tags(|it| &it.details.tags).await?;
    let page = call.app.list(call.location(), &listing.query).await?;
    let rows = async {
        let invoices = invoices_on(&call.app, call.location(), &page).await?;
        Expander::of(&call, &call.who).page_of_invoices(&invoices).await
    };
    listing.answer_with(&page, rows).await
}

pub async fn views(call: Call) -> Answer {
    let invoice = find_invoice(&call.app, call.location(), &call.id("id")?).await?.value;
    let listing = Listing::parse(&call, &VIEW)?;
    let views = views_of(&call.app, &[invoice]).await?.into_iter().flat_map(|(_, views)| views);
    listing.answer(listing.query.run(views.collect())).await
}
