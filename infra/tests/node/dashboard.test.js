// The dashboard in real Chromium, as a new user meets it, and over the demo's year.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { WIDTHS, guardedPage, inspect, launch } from "./chromium.js";
import { startSandbox } from "./sandbox.js";

let sandbox, browser;

before(async () => {
  [sandbox, browser] = await Promise.all([startSandbox("Unused", "--demo"), launch()]);
});

after(async () => {
  await browser?.close();
  await sandbox?.stop();
});

const file = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(buffer) });

function hands(page) {
  return {
    press: (name) => page.getByRole("button", { name, exact: true }).first().click(),
    follow: (name) => page.getByRole("link", { name, exact: true }).first().click(),
    unfold: (name) => page.locator("summary").getByText(name, { exact: true }).first().click(),
    field: (label) => page.getByLabel(label, { exact: true }),
    sees: (text) => page.getByText(text).first().waitFor(),
  };
}

async function mailTo(address) {
  await sandbox.call("POST", "/sandbox/clock", {});
  return sandbox.call("GET", `/sandbox/mail?to=${address}`);
}

for (const [width, viewport] of Object.entries(WIDTHS)) {
  test(`from signing in to the ageing, at ${width} width`, async (t) => {
    const [owner, customer] = [`owner-${width}@example.com`, `customer-${width}@example.com`];
    await sandbox.call("POST", "/sandbox/merchants", { name: "Fernhill Garden Studio", email: owner });
    const page = await guardedPage(t, browser, sandbox.base, { viewport });
    const { press, follow, unfold, field, sees } = hands(page);
    const look = (name) => inspect(page, `new-${name}-${width}`);

    await page.goto(`${sandbox.base}/dashboard`);
    await look("sign-in");
    await field("Email").fill(owner);
    await press("Mail me a link");
    await sees("Check your mail");
    await page.goto(/http\S+enter\S+/.exec((await mailTo(owner))[0].text)[0]);
    await press("Sign in");
    await sees("Get your first invoice paid");
    await look("home");

    await follow("Choose a logo and a colour");
    await field("Colour").fill("#1f6b4a");
    await field("Logo").setInputFiles(file("logo.png", readFileSync(new URL("../../../docs/pay-page.png", import.meta.url))));
    await press("Save");
    await sees("Saved.");
    await follow("Templates");
    await field("Subject").fill("Your garden: {{title}}");
    await press("Preview");
    await page.frameLocator("iframe").getByText("Your garden: ").waitFor();
    await press("Save");
    await sees("Saved.");

    await follow("Invoices");
    await look("no-invoices");
    await follow("New invoice");
    await field("New customer's name").fill("Ada Doe");
    await field("Title").fill("Spring planting");
    await press("Add a line");
    for (const [place, line] of [["Planting plan", "1", "480", "10"], ["Perennials", "12,5", "16.00", ""]].entries()) {
      for (const [column, label] of ["Description", "Quantity", "Price", "Tax %"].entries()) await field(label).nth(place).fill(line[column]);
    }
    await page.locator("#preview .amount").getByText("$728.00").waitFor();
    await page.evaluate("scrollTo(0, 0)");
    await look("filled");
    await unfold("Tax, terms and reminders");
    await field("Allow partial payments").check();
    await field("Files to attach").setInputFiles(file("plan.pdf", Buffer.alloc(5_242_880)));
    const due = await field("Due date").inputValue();
    await field("Due date").fill("2020-01-31");
    await field("Late fee").fill("15");
    await page.locator("#warnings").getByText("its late fee is added a day after you send it").waitFor();
    await field("Due date").fill(due);
    await field("Late fee").fill("");
    await page.locator("#warnings p").waitFor({ state: "detached" });
    await press("Review and send");
    await sees("is needed to send the invoice");
    await look("editor");
    await field("Email").fill(customer);
    await press("Review and send");
    await page.waitForURL(/\/send/);
    await look("send");
    await press("Send invoice");
    await sees("The mail is on its way.");
    const [invoicePage, [mail]] = [page.url().split("?")[0], await mailTo(customer)];
    assert.equal(mail.subject, "Your garden: Spring planting");
    assert.match(mail.html, /#1f6b4a/);

    await follow("Open the pay page");
    await sees("plan.pdf");
    await page.locator("input[name=amount]").fill("200");
    await page.locator("form.pay button").first().click();
    await page.locator("input[name=card_number]").fill("4111111111111111");
    await page.keyboard.press("Enter");
    await sees("was received");

    await page.goto(invoicePage);
    await unfold("Record a payment");
    assert.equal(await field("Amount received, in USD").inputValue(), "528.00");
    await press("Record");
    await sees("The payment is recorded.");
    await unfold("Refund");
    await field("Amount to refund").first().fill("200.01");
    await press("Make the refund");
    await sees("Only $200.00 of this payment is left");
    await field("Amount to refund").first().fill("50");
    await press("Make the refund");
    await sees("The refund is made.");
    await look("invoice");

    await follow("Reports");
    await page.getByRole("row", { name: "Ada Doe $50.00 $50.00" }).waitFor();

    await follow("Import");
    await field("Spreadsheet").setInputFiles(file("open.csv", "No;Title;Due;Total\n7;Hedge;03/04/2031;1.234,50"));
    await press("Preview");
    await sees("cannot be imported yet");
    await look("import-errors");
    await press("Read it so");
    await sees("Apr 3, 2031");
    await look("import-preview");
    await press("Import");
    await sees("1 created");
    await look("import-done");
  });
}

/** A new merchant's owner, with a customer who owes three invoices and a duplicate who owes one. */
async function openAccount(t, name, options) {
  const keys = await sandbox.call("POST", "/sandbox/merchants", { name: "Fernhill Garden Studio", email: `${name}@example.com` });
  const headers = { "developer-id": keys.developer_id, "user-id": keys.user_id, "user-api-key": keys.user_api_key };
  const add = async (root, fields) => {
    const body = JSON.stringify({ [root]: { location_id: keys.location_id, ...fields } });
    const answer = await fetch(`${sandbox.base}/v2/${root}s`, { method: "POST", headers, body });
    assert.ok(answer.ok, `${root}: ${answer.status}`);
    return (await answer.json())[root].id;
  };
  const person = { first_name: "Inés", last_name: "Álvarez" };
  const customer = await add("contact", { ...person, company_name: "Álvarez Landscaping", email: "ines@example.com", days_until_due: 45, tax_rate: 19 });
  const duplicate = await add("contact", person);
  const bills = [[customer, "1200.00", "2020-01-31"], [customer, "1118.02", "2131-02-28"], [customer, "350.00", "2131-03-31"], [duplicate, "80.00", "2131-04-30"]];
  for (const [place, [contact, amount, due]] of bills.entries()) {
    const dates = { issue_date: "2020-01-02", due_date: due };
    await add("quickinvoice", { contact_id: contact, invoice_number: `N-${place + 1}`, title: "Garden care", item_list: { Work: amount }, ...dates });
  }
  const page = await guardedPage(t, browser, sandbox.base, options);
  await page.goto(keys.dashboard_url);
  await hands(page).press("Sign in");
  await hands(page).follow("Receive payment");
  return { page, customer, ticked: () => page.locator("[data-pay]").evaluateAll((boxes) => boxes.map((box) => box.checked)) };
}

for (const [width, viewport] of Object.entries(WIDTHS)) {
  test(`a customer's account, from a check to the statements, at ${width} width`, async (t) => {
    const { page, customer, ticked } = await openAccount(t, `account-${width}`, { viewport });
    const { press, follow, unfold, field, sees } = hands(page);
    const look = (name) => inspect(page, `account-${name}-${width}`);
    const outcome = (row) => page.locator("[data-outcome]").getByRole("row", { name: row }).waitFor();

    await look("choose");
    await follow("Álvarez Landscaping");
    await page.waitForLoadState();
    assert.deepEqual(await ticked(), [false, false, false]);
    await field("Amount received, in USD").fill("2,303.02");
    await outcome("On 2 invoices $2,303.02");
    assert.deepEqual(await ticked(), [true, true, false]);
    await page.getByLabel("Write off the $15.00 that is left").check();
    await outcome("Written off $15.00");
    await look("receive");
    await page.locator("[data-pay]").nth(1).uncheck();
    await outcome("Left as credit $1,103.02");
    await field("Amount for N-3").fill("400");
    await field("Reference").fill("1042");
    await press("Record payment");
    await sees("N-3: The invoice owes only $350.00.");
    await look("refused");
    await field("Amount for N-3").fill("");
    await outcome("Left as credit $753.02");
    await press("Record payment");
    await sees("The payment is recorded.");
    await unfold("Refund");
    await field("Amount to refund").fill("53.02");
    await press("Make the refund");
    await sees("The refund is made.");
    await look("payment");

    await follow("Álvarez Landscaping");
    await field("New note").fill("Inés will send the rest\nafter the holidays.");
    await press("Add note");
    await unfold("Pause for a promise or a dispute");
    await field("Promised to pay by").fill("2130-01-15");
    await mailTo("ines@example.com");
    await press("Save");
    await sees("Promised to pay by Jan 15, 2130");
    await look("customer");
    const customerPage = page.url().split("?")[0];
    for (const rest of ["invoices", "payments", "mail", "notes", "edit", "delete"]) {
      await page.goto(`${customerPage}/${rest}`);
      await look(rest);
    }
    const lists = { customers: "customers", statement: `reports/statement?contact_id=${customer}`, debtors: "reports/statement/all", list: "reports/payments/list" };
    for (const [name, path] of Object.entries(lists)) {
      await page.goto(`${sandbox.base}/dashboard/${path}`);
      await look(name);
    }

    await page.goto(customerPage);
    await follow("Apply");
    await outcome("On 3 invoices $2,250.00");
    await look("move");
    await press("Save");
    await follow("Álvarez Landscaping");
    await follow("Merge a duplicate");
    await follow("Inés Álvarez");
    await look("merge");
    await press("Merge them");
    await sees("$498.02");

    await page.goto(`${sandbox.base}/dashboard/invoices/new`);
    await page.getByRole("combobox", { name: "Choose a customer" }).selectOption(customer);
    for (let tries = 0; tries < 200 && (await field("Days to pay").inputValue()) !== "45"; tries++) await page.waitForTimeout(100);
    assert.equal(await field("Days to pay").inputValue(), "45");
    assert.equal(await field("Tax %").first().inputValue(), "19");
  });
}

test("a payment goes to the oldest invoices without the script, and before the script has answered", async (t) => {
  for (const javaScriptEnabled of [false, true]) {
    const { page } = await openAccount(t, `hurried-${javaScriptEnabled}`, { javaScriptEnabled });
    const { press, follow, field, sees } = hands(page);
    await follow("Álvarez Landscaping");
    await page.waitForLoadState();
    await field("Amount received, in USD").fill("1300");
    if (!javaScriptEnabled) {
      await press("Show how it is divided");
      await sees("On 2 invoices");
    }
    await field("Amount received, in USD").press("Enter");
    await page.getByRole("row", { name: /^N-1 .*\$1,200\.00$/ }).waitFor();
    await page.getByRole("row", { name: /^N-2 .*\$100\.00$/ }).waitFor();
  }
});

test("every screen of the demo, and a series and an edit without the script", async (t) => {
  const page = await guardedPage(t, browser, sandbox.base);
  await page.goto(/http\S+enter\S+/.exec(sandbox.greeting)[0]);
  await hands(page).press("Sign in");
  const open = (path) => page.goto(`${sandbox.base}/dashboard/${path}`);
  const first = async (list) => {
    await open(list);
    return (await page.locator("tbody th a").first().getAttribute("href")).split("/dashboard/")[1];
  };
  const settings = ["", "brand", "defaults", "mail", "reminders", "reminders/steps", "numbering", "payments", "keys", "users", "webhooks", "failures"];
  const lists = ["invoices?status=late", "customers", "recurring", "reports"];
  const reports = ["payments", "payments/list", "tax", "tax/invoices", "month", "month/entries", "statement", "statement/all"].map((it) => `reports/${it}`);
  const paths = ["", "invoices", "customers/new", "payments/new", ...reports, "import", ...lists, ...settings.map((it) => `settings/${it}`)];
  for (const list of lists) paths.push(await first(list));
  for (const [place, path] of paths.entries()) {
    await open(path);
    for (const [width, viewport] of Object.entries(WIDTHS)) {
      await page.setViewportSize(viewport);
      await inspect(page, `demo-${String(place).padStart(2, "0")}-${width}`);
    }
  }

  const plain = await guardedPage(t, browser, sandbox.base, { javaScriptEnabled: false, storageState: await page.context().storageState() });
  const { press, follow, field, sees } = hands(plain);
  await plain.goto(`${sandbox.base}/dashboard/recurring/new`);
  await field("Title").fill("Plain retainer");
  await field("Email").fill("retainer@example.com");
  for (const place of [0, 1]) {
    await plain.locator("#lines textarea").nth(place).fill("Hours");
    await field("Price").nth(place).fill("100");
    await press("Add a line");
    await sees(`$${place + 1}00.00`);
  }
  await press("Save");
  await follow("Plain retainer");
  await field("Price").first().fill("150");
  await press("Save");
  await plain.getByRole("row", { name: /Plain retainer.*\$250\.00/ }).waitFor();
});
