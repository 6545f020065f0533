use std::ops::Deref;

use serde_json::{Value, json};

use super::{Api, GOOD_CARD, Reply, column, merged, text};

/// A merchant. It dereferences to a client with the owner's key.
#[derive(Clone)]
pub struct Shop {
    pub id: String,
    pub owner: String,
    pub payer: Api,
    /// As the sandbox answered them.
    pub keys: Value,
    api: Api,
}

impl Deref for Shop {
    type Target = Api;
    fn deref(&self) -> &Api {
        &self.api
    }
}

impl Shop {
    pub async fn open(api: &Api, settings: Value) -> Self {
        Self::with_keys(
            api,
            &api.post("/sandbox/merchants", merged(json!({"name": "Test Shop"}), settings))
                .await
                .is(201)
                .json(),
        )
    }

    pub fn with_keys(api: &Api, keys: &Value) -> Self {
        let id = text(&keys["location_id"]);
        let owner = text(&keys["user_id"]);
        Self {
            id,
            owner,
            payer: api.clone(),
            keys: keys.clone(),
            api: api.as_user(&keys["user_id"], &keys["user_api_key"]),
        }
    }

    /// The least that a create needs, with `fields` on top.
    pub fn least(&self, fields: Value) -> Value {
        let least = json!({
            "location_id": self.id,
            "title": "Work",
            "due_date": "2031-05-20",
            "item_list": {"Work": "100.00"},
        });
        json!({"quickinvoice": merged(least, fields)})
    }

    pub async fn try_create(&self, fields: Value) -> Reply {
        self.post("/v2/quickinvoices", self.least(fields)).await
    }

    pub async fn create(&self, fields: Value) -> Bill {
        self.bill(&self.try_create(fields).await.root(201))
    }

    /// Mailed at once, and payable in part.
    pub async fn send_bill(&self, fields: Value) -> Bill {
        self.create(merged(
            json!({"email": "payer@example.com", "send_email": 1, "allow_partial_pay": 1}),
            fields,
        ))
        .await
    }

    pub fn bill(&self, record: &Value) -> Bill {
        let id = text(&record["id"]);
        Bill {
            path: format!("/v2/quickinvoices/{id}"),
            pay_url: text(&record["pay_url"]),
            id,
            shop: self.clone(),
        }
    }

    /// Creates a record under `/v2/{root}s`.
    pub async fn add(&self, root: &str, fields: Value) -> Value {
        self.try_add(root, fields).await.root(201)
    }

    pub async fn try_add(&self, root: &str, fields: Value) -> Reply {
        self.post(
            &format!("/v2/{root}s"),
            json!({root: merged(json!({"location_id": self.id}), fields)}),
        )
        .await
    }

    pub async fn change(&self, root: &str, id: &Value, fields: Value) -> Reply {
        self.put(&format!("/v2/{root}s/{}", text(id)), json!({root: fields})).await
    }

    pub async fn configure(&self, fields: Value) -> Reply {
        self.change("quickinvoicesetting", &json!(self.id), fields).await
    }

    pub async fn try_cash(&self, amount: &str, more: Value) -> Reply {
        self.try_add(
            "transaction",
            merged(
                json!({"action": "sale", "payment_method": "cash", "transaction_amount": amount}),
                more,
            ),
        )
        .await
    }

    pub async fn set_up(&self, fields: Value) {
        self.change("location", &json!(self.id), fields).await.is(200);
    }

    /// With lines in place of the item list.
    pub async fn try_priced(&self, fields: Value) -> Reply {
        self.try_create(merged(json!({"item_list": null, "email": "payer@example.com"}), fields))
            .await
    }

    pub async fn priced(&self, fields: Value) -> Bill {
        self.bill(&self.try_priced(fields).await.root(201))
    }

    /// Monthly from 1 June 2031, of an invoice with these fields.
    pub async fn series(&self, fields: Value) -> Reply {
        let series = json!({
            "interval": "month",
            "start_date": "2031-06-01",
            "days_until_due": 10,
            "quickinvoice": merged(json!({"title": "Rent"}), fields),
        });
        self.try_add("recurringinvoice", series).await
    }

    pub async fn refund(&self, payment: &Value, amount: &str, more: Value) -> Reply {
        let fields = json!({
            "action": "refund",
            "previous_transaction_id": payment["id"],
            "transaction_amount": amount,
        });
        self.try_add("transaction", merged(fields, more)).await
    }

    pub async fn list(&self, path: &str) -> Value {
        self.get(&format!("/v2/{path}")).await.root(200)
    }

    pub async fn user(&self, role: &str) -> Api {
        let user = self.add("user", json!({"username": role, "role": role})).await;
        self.as_user(&user["id"], &user["user_api_key"])
    }

    /// Once the jobs that are due have run.
    pub async fn mail_to(&self, address: &str) -> Vec<Value> {
        self.payer.post("/sandbox/clock", json!({})).await.is(200);
        self.payer
            .get(&format!("/sandbox/mail?to={address}"))
            .await
            .is(200)
            .json()
            .as_array()
            .unwrap()
            .clone()
    }
}

pub struct Bill {
    pub id: String,
    pub path: String,
    pub pay_url: String,
    shop: Shop,
}

impl Bill {
    pub async fn read(&self, expand: &str) -> Value {
        self.shop.get(&format!("{}?expand={expand}", self.path)).await.root(200)
    }

    pub async fn edit(&self, fields: Value) -> Reply {
        self.shop.put(&self.path, json!({"quickinvoice": fields})).await
    }

    /// The remaining balance and the payment status: `60.00 3`.
    pub async fn balance(&self) -> String {
        let record = self.read("").await;
        format!("{} {}", text(&record["remaining_balance"]), record["payment_status_id"])
    }

    pub async fn resend(&self) -> Reply {
        self.shop.post(&format!("{}/resend", self.path), json!({})).await
    }

    pub async fn act(&self, action: &str) -> Reply {
        self.shop.post(&format!("{}/{action}", self.path), json!({})).await
    }

    pub async fn credit(&self, fields: Value) -> Reply {
        self.shop.post(&format!("{}/creditnotes", self.path), json!({"creditnote": fields})).await
    }

    /// Oldest first.
    pub async fn transactions(&self) -> Value {
        self.shop
            .list(&format!(
                "transactions?quick_invoice_id={}&sort=created_ts&page_size=99",
                self.id
            ))
            .await
    }

    /// The address of the gateway's page for a bank debit.
    pub async fn start_debit(&self, amount: &str) -> String {
        self.shop
            .payer
            .form(
                &format!("/quickinvoice/{}/pay", self.id),
                &[("amount", amount), ("method", "ach")],
            )
            .await
            .redirect()
    }

    pub async fn page(&self) -> Reply {
        self.shop.payer.get(&self.pay_url).await
    }

    pub async fn start_paying(&self, amount: &str) -> Reply {
        self.shop
            .payer
            .form(
                &format!("/quickinvoice/{}/pay", self.id),
                &[("amount", amount), ("method", "cc")],
            )
            .await
    }

    pub async fn enter_card(&self, gateway_page: &str, number: &str) -> Reply {
        self.shop.payer.form(gateway_page, &[("card_number", number)]).await
    }

    /// Returns where the payer is sent back to.
    pub async fn pay(&self, amount: &str) -> String {
        self.enter_card(&self.start_paying(amount).await.redirect(), GOOD_CARD).await.redirect()
    }

    pub async fn cash(&self, amount: &str) -> Value {
        self.shop.try_cash(amount, json!({"quick_invoice_id": self.id})).await.root(201)
    }

    pub async fn relink(&self, verb: &str, transaction: &Value) -> Reply {
        self.shop
            .put(
                &format!("{}/{verb}Transaction", self.path),
                json!({"quickinvoice": {"transaction_id": transaction}}),
            )
            .await
    }

    pub async fn payments(&self) -> Vec<String> {
        column(&self.transactions().await, "transaction_amount")
    }

    pub async fn attach(&self, name: &str, bytes: &[u8]) -> Reply {
        self.shop.upload(&format!("{}/files", self.path), &[], &[("file[file]", name, bytes)]).await
    }

    pub async fn mail_to(&self, address: &str) -> Vec<Value> {
        self.shop
            .mail_to(address)
            .await
            .into_iter()
            .filter(|mail| mail["invoice_id"] == self.id)
            .collect()
    }

    pub async fn last_mail(&self) -> Value {
        self.mail_to("payer@example.com").await.pop().unwrap()
    }

    pub async fn mail_kinds(&self) -> Vec<String> {
        column(&self.mail_to("payer@example.com").await.into(), "kind")
    }

    pub async fn notices(&self) -> Vec<String> {
        column(&self.mail_to("merchant@example.com").await.into(), "kind")
    }
}
