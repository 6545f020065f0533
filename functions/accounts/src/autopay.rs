//! Under `/v2/contacts/{id}`: links for the customer, their saved methods, and automatic payment.

use paya::output::kinds::*;
use paya::output::{Shape, report};
use paya::records::transaction::method_name;
use paya::{Answer, ApiRequest, ApiRoutes, Op, columns};
use shared::Tx;
use shared::access::Staff;
use shared::accounts::contacts::find_contact;
use shared::autopay::{remove_customers_method, stop_for_customer};
use shared::domain::autopay::{Consent, SavedMethod, Wallet};
use shared::invoices::find_wallet;
use shared::portal::{CustomerLink, LinkFor, create_link};
use web::output::{no_content, owned};
use web::{Routes, replay};

pub fn routes() -> Routes {
    let portal_op = Op::post(
        "/v2/contacts/{id}/portallink",
        "Make a link that opens the customer's portal once",
    );
    let autopay_op = Op::post(
        "/v2/contacts/{id}/autopaylink",
        "Make a link on which the customer can agree to automatic payment",
    );
    let methods_op =
        Op::get("/v2/contacts/{id}/paymentmethods", "List a customer's saved cards and accounts");
    let remove_op = Op::delete(
        "/v2/contacts/{id}/paymentmethods/{method_id}",
        "Remove a saved card or account",
    );
    let consents_op =
        Op::get("/v2/contacts/{id}/consents", "List what a customer has agreed to be charged for");
    Routes::default()
        .write(portal_op.creates(&LINK), portal_link)
        .write(autopay_op.creates(&LINK), autopay_link)
        .api(methods_op.reports(&METHOD), list_methods)
        .write(remove_op, remove_method)
        .api(consents_op.reports(&CONSENT), list_consents)
        .write(Op::delete("/v2/contacts/{id}/autopay", "Turn automatic payment off"), stop)
}

static LINK: Shape<CustomerLink> = Shape {
    root: "link",
    plural: "links",
    address: None,
    columns: columns! { |link|
        "url": KEY => &link.url;
        "expires_ts": TIME => link.expires;
    },
    extras: &[],
};

struct ListedMethod {
    method: SavedMethod,
    is_charged: bool,
}

static METHOD: Shape<ListedMethod> = Shape {
    root: "paymentmethod",
    plural: "paymentmethods",
    address: None,
    columns: columns! { |listed|
        "id": KEY => &listed.method.id;
        "payment_method": KEY => method_name(listed.method.method);
        "account_type": OPTIONAL_KEY => &listed.method.brand;
        "last_four": OPTIONAL_KEY => &listed.method.last_four;
        "expires": OPTIONAL_KEY =>
            listed.method.expires.map(|(year, month)| owned(format!("{year}-{month:02}")));
        "currency": OPTIONAL_KEY => listed.method.currency.as_ref().map(|only| only.code());
        "autopay": FLAG => listed.is_charged;
        "created_ts": TIME => listed.method.saved;
    },
    extras: &[],
};

static CONSENT: Shape<Consent> = Shape {
    root: "consent",
    plural: "consents",
    address: None,
    columns: columns! { |consent|
        "id": KEY => &consent.id;
        "payment_method_id": KEY => &consent.method.id;
        "payment_method": KEY => method_name(consent.method.method);
        "last_four": OPTIONAL_KEY => &consent.method.last_four;
        "terms": TEXT => &consent.agreement.terms;
        "agreed_ts": TIME => consent.agreement.at;
        "ip_address": OPTIONAL_KEY => consent.agreement.from.map(|from| owned(from.to_string()));
        "ended_ts": TIME.or_null() => consent.end.as_ref().map(|end| end.audit.at);
        "ended_user_id": OPTIONAL_KEY => consent.end.as_ref().and_then(|end| end.audit.by.user());
        "end_reason": OPTIONAL_KEY => consent.end.as_ref().map(|end| end.reason.name());
    },
    extras: &[],
};

async fn portal_link(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    link(tx, request, LinkFor::Portal).await
}

async fn autopay_link(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    link(tx, request, LinkFor::Autopay).await
}

async fn link(tx: &mut Tx, request: &ApiRequest<Staff>, purpose: LinkFor) -> Answer {
    let link = create_link(tx, &request.urls, &request.who, &request.id("id")?, purpose).await?;
    replay::secret(LINK.created(LINK.json(&link, &request.urls)))
}

async fn list_methods(request: ApiRequest) -> Answer {
    let contact = find_contact(&request.app, request.location(), &request.id("id")?).await?;
    let wallet = find_wallet(&request.app, request.location(), &contact.id).await?;
    let listed = |wallet: Wallet| -> Vec<ListedMethod> {
        let row = |method: &SavedMethod| ListedMethod {
            method: method.clone(),
            is_charged: wallet.is_charged(&method.id),
        };
        wallet.methods.iter().map(row).collect()
    };
    report(&request, &request.who.location, &METHOD, &wallet.map(listed).unwrap_or_default()).await
}

/// Also of a customer who was deleted or merged, since a dispute can come later.
async fn list_consents(request: ApiRequest) -> Answer {
    let id = request.id("id")?;
    let wallet = find_wallet(&request.app, request.location(), &id).await?;
    if wallet.is_none() {
        find_contact(&request.app, request.location(), &id).await?;
    }
    let consents = wallet.map(|wallet| wallet.consents).unwrap_or_default();
    report(&request, &request.who.location, &CONSENT, &consents).await
}

async fn remove_method(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    remove_customers_method(tx, &request.who, &request.id("id")?, &request.id("method_id")?)
        .await?;
    Ok(no_content())
}

async fn stop(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    stop_for_customer(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
