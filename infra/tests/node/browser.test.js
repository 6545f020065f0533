// The payer's pages in real Chromium.
import assert from "node:assert/strict";

import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { WIDTHS, guardedPage, inspect, launch } from "./chromium.js";
import { startSandbox } from "./sandbox.js";

let sandbox, browser;

before(async () => {
  sandbox = await startSandbox("Fernhill Garden Studio");
  await sandbox.call("POST", "/sandbox/clock", { now: "2031-05-06T14:00:00Z" });
  browser = await launch();
});

after(async () => {
  await browser?.close();
  await sandbox?.stop();
});

async function createInvoice(fields) {
  const quickinvoice = {
    location_id: sandbox.location,
    title: "Spring planting",
    invoice_number: "2031-0142",
    due_date: "2031-05-20",
    item_list: { "Planting plan": "480.00", "Perennials and shrubs": "612.50", "Labour, two days": "760.00", "Returning customer": "-50.00" },
    note: "Thank you for having us back this year.",
    email: "customer@example.com",
    allow_partial_pay: 1,
    ...fields,
  };
  return (await sandbox.call("POST", "/v2/quickinvoices", { quickinvoice })).quickinvoice;
}

const openPage = (t, options) => guardedPage(t, browser, sandbox.base, options);

for (const [width, viewport] of Object.entries(WIDTHS)) {
  test(`from the inbox to paid, at ${width} width`, async (t) => {
    const invoice = await createInvoice({ send_email: 1, email: `${width}@example.com` });
    await sandbox.call("POST", "/sandbox/clock", {});
    const page = await openPage(t, { viewport });
    await page.goto(`${sandbox.base}/sandbox/inbox?to=${width}@example.com`);
    await inspect(page, `${width}-inbox`);
    await page.getByRole("link", { name: "Invoice from Fernhill" }).click();
    await page.waitForURL(/inbox\/\w+/);
    await inspect(page, `${width}-message`);
    await page.frameLocator("iframe").getByRole("link", { name: "View and pay invoice" }).click();
    await page.waitForURL(invoice.pay_url);
    await inspect(page, `${width}-open`);

    await page.getByLabel("Amount to pay").fill("5000");
    await page.getByRole("button", { name: "Pay by card" }).click();
    await page.getByRole("alert").getByText("more than the $1,802.50 due").waitFor();
    await inspect(page, `${width}-refused`);
    await page.getByLabel("Amount to pay").fill("$802.50");
    await page.keyboard.press("Enter");
    await page.getByLabel("Card number").fill("4000 0000 0000 0002");
    await inspect(page, `${width}-card`);
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText("declined").waitFor();
    await inspect(page, `${width}-declined`);
    await page.getByLabel("Card number").fill("4111 1111 1111 1111");
    await page.getByRole("button", { name: "Pay $802.50" }).click();
    await page.getByText("Partially paid").waitFor();
    await inspect(page, `${width}-partial`);

    await page.getByRole("button", { name: "Pay by card" }).click();
    await page.getByLabel("Card number").fill("4111111111111111");
    await page.getByRole("button", { name: "Pay $1,000.00" }).click();
    await page.getByText("Paid in full on").waitFor();
    await inspect(page, `${width}-paid`);
    assert.equal((await sandbox.call("GET", `/v2/quickinvoices/${invoice.id}`)).quickinvoice.payment_status_id, 2);
  });
}

test("by keyboard alone and without JavaScript, from the older link form", async (t) => {
  const invoice = await createInvoice({ allow_partial_pay: 0 });
  const page = await openPage(t, { javaScriptEnabled: false });
  const oldLink = `${sandbox.base}/#/quickinvoice/view/${invoice.id}`;
  await page.goto(oldLink);
  await page.keyboard.press("Tab");
  await page.keyboard.type(`${oldLink}\n`);
  await page.getByRole("button", { name: "Pay $1,802.50 by card" }).waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.locator("#card:focus").waitFor();
  await page.keyboard.type("4111111111111111\n");
  await page.getByText("Your payment of $1,802.50 was received").waitFor();
});

test("the older link form forwards by itself, and print has the link in place of the form", async (t) => {
  const invoice = await createInvoice({});
  const page = await openPage(t, { viewport: { width: 794, height: 900 } });
  await page.goto(sandbox.base);
  await inspect(page, "landing");
  await page.goto(`${sandbox.base}/#/quickinvoice/view/${invoice.id}`);
  await page.waitForURL(invoice.pay_url);
  await page.emulateMedia({ media: "print" });
  assert.ok(await page.getByText(`Pay online: ${invoice.pay_url}`).isVisible());
  assert.ok(await page.getByRole("button").isHidden());
  await inspect(page, "print");
});

test("every other page and every mail, with a pale brand, a logo, a file and long text", async (t) => {
  const page = await openPage(t, { viewport: WIDTHS.phone });
  const settings = `/v2/quickinvoicesettings/${sandbox.location}`;
  await page.setContent('<p style="display:inline-block;padding:8px 14px;background:#1c5d3a;color:#fff;font:bold 40px serif">Fg</p>');
  const logo = new FormData();
  logo.append("logo", new Blob([await page.locator("p").screenshot()]), "logo.png");
  await sandbox.call("POST", `${settings}/logo`, logo);
  await sandbox.call("PUT", settings, { quickinvoicesetting: { brand_color: "#f5d547", payment_instructions: "Bank transfer:\nAccount 0000 1234" } });

  const long = await createInvoice({ title: "W".repeat(64), due_date: "2031-05-01", item_header: "April", item_footer: "Net 14", item_list: { ["x".repeat(90)]: "9999999.99", "תיקון 修理": 1 } });
  const file = new FormData();
  file.append("file[file]", new Blob(["plan"]), "план сада.pdf");
  await sandbox.call("POST", `/v2/quickinvoices/${long.id}/files`, file);
  const closed = await createInvoice({});
  await sandbox.call("PUT", `/v2/quickinvoices/${closed.id}`, { quickinvoice: { status_id: 0 } });
  const expired = await createInvoice({ due_date: "2031-04-01", expire_date: "2031-05-01" });
  const pages = { closed: closed.pay_url, expired: expired.pay_url, unknown: `${sandbox.base}/quickinvoice/?id=x`, docs: `${sandbox.base}/docs`, long: long.pay_url };
  for (const [name, url] of Object.entries(pages)) {
    await page.goto(url);
    await page.evaluate("document.querySelector('details')?.setAttribute('open', '')");
    await inspect(page, name);
  }
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: "план сада.pdf" }).click()]);
  assert.equal(readFileSync(await download.path(), "utf8"), "plan");

  const mailed = await createInvoice({ send_email: 1, email: "every@example.com", notification_email: "every@example.com" });
  for (const day of [17, 20, 27]) await sandbox.call("POST", "/sandbox/clock", { now: `2031-05-${day}T13:00:00Z` });
  const transaction = { action: "sale", payment_method: "cash", transaction_amount: 1900, quick_invoice_id: mailed.id };
  await sandbox.call("POST", "/v2/transactions", { transaction });
  await sandbox.call("POST", "/sandbox/clock", {});
  const mails = await sandbox.call("GET", "/sandbox/mail?to=every@example.com");
  assert.equal(new Set(mails.map((mail) => mail.kind)).size, 7);
  for (const mail of mails) {
    await page.goto(`${sandbox.base}/sandbox/mail/${mail.id}.html`);
    await inspect(page, `mail-${mail.kind}`);
  }
});

for (const [width, viewport] of Object.entries(WIDTHS)) {
  test(`from a quote's mail to its deposit paid, without JavaScript, at ${width} width`, async (t) => {
    const email = `quote-${width}@example.com`;
    const fields = {
      title: "Courtyard garden",
      email,
      send_email: 1,
      allow_partial_pay: 0,
      valid_until: "2031-12-31",
      lines: [{ description: "Paving", quantity: 24, unit: "m²", unit_price: "85.00" }, { description: "Planting", unit_price: "960.00" }],
      installments: [{ days_after: 0, percent: 30, deposit: 1 }, { days_after: 30 }, { days_after: 60 }],
    };
    const { quote } = await sandbox.call("POST", "/v2/quotes", { quote: fields });
    await sandbox.call("POST", "/sandbox/clock", {});
    const [mail] = await sandbox.call("GET", `/sandbox/mail?to=${email}`);
    const looked = await openPage(t, { viewport });
    const look = async (url, name) => {
      await looked.goto(url);
      await looked.evaluate("document.querySelector('details')?.setAttribute('open', '')");
      await inspect(looked, `${width}-${name}`);
    };
    await look(`${sandbox.base}/sandbox/mail/${mail.id}.html`, "mail-quote");
    await look(quote.url, "quote");

    const page = await openPage(t, { viewport, javaScriptEnabled: false });
    await page.goto(quote.url);
    await sandbox.call("PUT", `/v2/quotes/${quote.id}`, { quote: { discount_rate: 10 } });
    await page.getByLabel("Your full name").fill("Ada Byron");
    await page.keyboard.press("Enter");
    await page.getByRole("alert").getByText("was changed after you opened it").waitFor();
    await page.getByRole("button", { name: "Accept quote" }).click();
    await page.getByRole("radio", { name: "Deposit $810.00", checked: true }).waitFor();
    await look(page.url(), "deposit");
    await page.getByRole("button", { name: "Pay by card" }).click();
    await page.getByLabel("Card number").fill("4111111111111111");
    await page.getByRole("button", { name: "Pay $810.00" }).click();
    await page.getByRole("radio", { name: "Installment 1 of 2 $945.00", checked: true }).waitFor();
    await look(page.url(), "deposit-paid");
    await look(quote.url, "quote-accepted");
  });
}

for (const [width, viewport] of Object.entries(WIDTHS)) {
  test(`the portal and automatic payment, at ${width} width`, async (t) => {
    const email = `portal-${width}@example.com`;
    const { contact } = await sandbox.call("POST", "/v2/contacts", { contact: { location_id: sandbox.location, first_name: "Ada", last_name: "Byron", email } });
    const theirs = { contact_id: contact.id, email, due_date: "2031-12-01" };
    const late = await createInvoice({ ...theirs, invoice_number: `${width}-1`, due_date: "2031-05-01" });
    await createInvoice({ ...theirs, invoice_number: `${width}-2`, title: "Hedge trimming", item_list: { Hedges: "240.00" } });
    await sandbox.call("POST", `/v2/quickinvoices/${late.id}/creditnotes`, { creditnote: { amount: 2 } });
    await sandbox.call("POST", "/v2/quotes", { quote: { contact_id: contact.id, title: "Pond", lines: [{ description: "Pond", unit_price: 900 }] } });
    const link = async (kind) => (await sandbox.call("POST", `/v2/contacts/${contact.id}/${kind}link`, {})).link.url;
    const portal = `${sandbox.base}/portal/${sandbox.location}`;

    const looked = await openPage(t, { viewport });
    const look = async (url, name) => {
      await looked.goto(url);
      await looked.evaluate("document.querySelectorAll('details').forEach((it) => (it.open = true))");
      await inspect(looked, `${width}-portal-${name}`);
    };
    await look(portal, "entrance");
    await look(await link("autopay"), "autopay");
    await look(await link("portal"), "enter");
    await looked.getByRole("button", { name: "Open your account" }).click();
    await looked.getByText("Selected $2,040.50").waitFor();
    await inspect(looked, `${width}-portal-home`);
    await looked.getByRole("checkbox", { name: "Spring planting" }).uncheck();
    await looked.getByText("Selected $240.00").waitFor();
    await look(`${portal}/invoices/${late.id}`, "invoice");

    const page = await openPage(t, { viewport, javaScriptEnabled: false });
    await page.goto(await link("portal"));
    await page.getByRole("button", { name: "Open your account" }).click();
    await page.getByRole("link", { name: "Set up automatic payment" }).click();
    await page.getByRole("button", { name: "Continue with a card" }).click();
    await page.getByLabel("Card number").fill("4111111111111111");
    await page.keyboard.press("Enter");
    await page.getByText("Your payment method is saved").waitFor();
    await page.getByRole("link", { name: "Overview" }).click();
    await page.getByRole("button", { name: "Pay by card" }).click();
    await page.getByRole("button", { name: "Pay with Visa ending in 1111" }).click();
    await page.getByText("Your payment of $2,040.50 was received").waitFor();
    for (const name of ["invoices", "credit-notes", "payments", "statement", "methods"]) await look(`${portal}/${name}`, name);
  });
}
