//! Customers pay by themselves, on the pay page or in the portal.

use anyhow::Result;

use super::record::{Page, Payment};
use super::stripe::way_back;
use super::{Episode, kinds, path_of};
use crate::failure::require;
use crate::http::{Caller, Request, dollars};
use crate::model::{Cents, Door};

const MOST_AT_ONCE: usize = 3;

impl Episode {
    fn draw_method(&self) -> &'static str {
        if self.random.percent(70) { "cc" } else { "ach" }
    }

    pub(super) async fn open_pay_page(&self, bill: usize) -> Result<()> {
        let caller = self.begin_on(bill, kinds::PAY_PAGE);
        let amount = self.draw_share(bill);
        let path = format!("/quickinvoice/{}/pay", self.bill(bill).id);
        let form =
            Request::form(path, &[("amount", &dollars(amount)), ("method", self.draw_method())]);
        self.go_to_stripe(caller, form, vec![(bill, amount)], None).await
    }

    /// That invoice, and others of its customer.
    pub(super) async fn pay_in_portal(&self, first: usize) -> Result<()> {
        let place = self.bill(first).customer;
        let mut shares = vec![(first, self.bill(first).payable)];
        for (other, bill) in self.record.borrow().bills.iter().enumerate().rev() {
            if other != first && bill.customer == place && bill.payable > 0 {
                shares.push((other, bill.payable));
            }
        }
        shares.truncate(MOST_AT_ONCE);
        if shares.len() < 2 {
            return self.open_pay_page(first).await;
        }
        let caller = self.begin_on(first, kinds::PORTAL);
        let link = self.link(caller, &self.customer(place).id, "portallink").await?;
        let (entrance, token) = link.split_once("?token=").unwrap_or_default();
        let entered = self.exchange(caller, Request::form(entrance, &[("token", token)])).await?;
        let Some(cookie) = entered.response.cookie.clone().filter(|_| entered.acked.is_some())
        else {
            // The try whose answer was lost has used the link up.
            require!(
                !entered.is_void,
                WrongAnswer,
                "#{} got {}",
                caller.operation,
                entered.response
            );
            return Ok(());
        };
        let tick = |(bill, amount): &(usize, Cents)| {
            (format!("pay_{}", self.bill(*bill).id), dollars(*amount))
        };
        let boxes = Vec::from_iter(shares.iter().map(tick));
        let mut fields = vec![("method", self.draw_method())];
        fields.extend(boxes.iter().map(|(name, amount)| (name.as_str(), amount.as_str())));
        let form = Request::form(entrance.replace("/enter", "/pay"), &fields)
            .with_header("cookie", cookie.clone());
        self.go_to_stripe(caller, form, shares, Some(cookie)).await
    }

    /// The payer may be refused, pay at once, or leave the page open for later.
    async fn go_to_stripe(
        &self,
        caller: Caller,
        form: Request,
        shares: Vec<(usize, Cents)>,
        cookie: Option<String>,
    ) -> Result<()> {
        let location = self.exchange(caller, form).await?.response.location;
        let Some(url) = location.filter(|url| url.starts_with(&self.installation.world.stripe.url))
        else {
            return Ok(());
        };
        let page = Page { url, shares, cookie };
        if self.random.percent(30) {
            self.record.borrow_mut().pages.push(page);
            return Ok(());
        }
        self.pay_on(caller, page).await
    }

    pub(super) async fn pay_on_old_page(&self) -> Result<()> {
        let Some(page) = self.record.borrow_mut().pages.pop() else { return Ok(()) };
        let caller = self.begin_on(page.shares[0].0, "autopay: come back to a page at Stripe");
        self.pay_on(caller, page).await
    }

    async fn pay_on(&self, caller: Caller, page: Page) -> Result<()> {
        let world = &self.installation.world;
        let Some(intent) = world.stripe.books().pay(&page.url) else { return Ok(()) };
        let taken = world.stripe.books().get(&intent)["amount"].as_i64();
        let asked: Cents = page.shares.iter().map(|(_, amount)| amount).sum();
        require!(taken == Some(asked), WrongAnswer, "{intent} took {taken:?} cents for {asked}");
        let kind = if page.shares.len() > 1 { kinds::SEVERAL_PAID } else { kinds::PAID_AT_STRIPE };
        self.installation.note(caller, kind, &intent);
        self.record.borrow_mut().payments.push(Payment {
            intent,
            shares: page.shares,
            at: self.now(),
            consent: None,
            failed: None,
            is_returned: false,
        });
        if self.random.percent(50) {
            let way_back = way_back(&world.stripe.books(), &page.url);
            let request = Request::get(path_of(&way_back))
                .through(Door::PayPage)
                .with_header("cookie", page.cookie.unwrap_or_default());
            self.exchange(caller, request).await?;
        }
        Ok(())
    }
}
