//! `/v2/bankaccounts`.

use paya::fields::bank_account::BankAccountFields;
use paya::output::ListRequest;
use paya::records::bank_account::BANK_ACCOUNT;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::Tx;
use shared::access::Owner;
use shared::accounts::bank_accounts::{
    create_bank_account, delete_bank_account, edit_bank_account, find_bank_account,
};
use shared::accounts::locations::find_location;
use web::Routes;
use web::input::{Body, Mode};
use web::output::no_content;

pub fn routes() -> Routes {
    let all = "/v2/bankaccounts";
    let one = "/v2/bankaccounts/{id}";
    let create_op = Op::post(all, "Add the account that transfers in a currency go to");
    let update_op = Op::put(one, "Change a bank account. Issued invoices keep the old one");
    let delete_op = Op::delete(one, "Delete a bank account. Issued invoices keep it");
    let fields = BankAccountFields::TABLE;
    Routes::default()
        .write(create_op.for_owners().takes(fields).creates(&BANK_ACCOUNT), create)
        .api(Op::get(all, "List bank accounts").lists(&BANK_ACCOUNT), list)
        .api(Op::get(one, "Read a bank account").answers(&BANK_ACCOUNT), read)
        .write(update_op.for_owners().takes(fields).answers(&BANK_ACCOUNT), update)
        .write(delete_op.for_owners(), delete)
}

async fn create(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let (fields, mut errors) = BankAccountFields::read(body, Mode::Create)?;
    let patch = fields.patch(request.location(), &mut errors);
    errors.finish()?;
    let account = create_bank_account(tx, &request.who, &patch).await?;
    BANK_ACCOUNT.created(BANK_ACCOUNT.json(&account, &request.urls))
}

async fn update(tx: &mut Tx, request: &ApiRequest<Owner>, body: &Body) -> Answer {
    let account = find_bank_account(tx, request.location(), &request.id("id")?).await?;
    let (fields, mut errors) = BankAccountFields::read(body, Mode::Update)?;
    let patch = fields.patch(request.location(), &mut errors);
    errors.finish()?;
    let account = edit_bank_account(tx, &request.who, &account.id, &patch).await?;
    BANK_ACCOUNT.ok(BANK_ACCOUNT.json(&account, &request.urls))
}

async fn read(request: ApiRequest) -> Answer {
    let account = find_bank_account(&request.app, request.location(), &request.id("id")?).await?;
    BANK_ACCOUNT.ok(BANK_ACCOUNT.json(&account, &request.urls))
}

async fn list(request: ApiRequest) -> Answer {
    let listing = ListRequest::parse(&request, &BANK_ACCOUNT)?;
    let accounts = find_location(&request.app, request.location()).await?.bank_accounts;
    listing.answer(listing.query.run(accounts)).await
}

async fn delete(tx: &mut Tx, request: &ApiRequest<Owner>) -> Answer {
    delete_bank_account(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}
