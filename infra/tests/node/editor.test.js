// The editor in real Chromium: by keyboard, without its script, and when things go wrong around it.
import assert from "node:assert/strict";
import { test } from "node:test";

import { WIDTHS, guardedPage, inspect, sandboxAndBrowser } from "./chromium.js";
import { hands, mailTo, mailedLink, openOffice } from "./office.js";

const { sandbox, browser } = await sandboxAndBrowser("Unused");

const office = (t, name, options) => openOffice(t, browser, sandbox, name, { viewport: WIDTHS.desktop, ...options });
const total = (page, amount) => page.locator("[data-part=totals]").getByRole("row", { name: `Total ${amount}`, exact: true }).waitFor();
const preview = (page) => page.frameLocator("iframe[name=preview]");

/** Presses Tab until the focus is on something with that text. */
async function tabTo(page, text, key = "Tab") {
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press(key);
    if ((await page.evaluate("document.activeElement.matches('a, button, summary') && document.activeElement.textContent")) === text) return;
  }
  assert.fail(`the keyboard does not reach ${text}`);
}

async function fillOneLine(page, price) {
  const { field } = hands(page);
  await field("Email").fill("payer@example.com");
  await field("Title").fill("Hedge");
  await field("Description").first().fill("Trimming");
  await field("Price").first().fill(price);
}

test("three lines fit the window, and are written, sent and paid by keyboard alone", async (t) => {
  const { page, open, add, list } = await office(t, "keyboard");
  const { field, sees } = hands(page);
  await add("contact", { last_name: "Álvarez Landscaping", email: "ines@example.com", days_until_due: 45 });
  await add("contact", { last_name: "Alder Bakery", email: "alder@example.com" });
  await open("/settings/taxes");
  await hands(page).press("Add tax rate");
  await page.getByRole("dialog").getByLabel("Name").fill("VAT");
  await page.getByRole("dialog").getByLabel(/Rate/).fill("20");
  await page.keyboard.press("Enter");
  await page.getByRole("row", { name: /VAT/ }).waitFor();

  const type = async (...steps) => {
    for (const step of steps) await (/^(Tab|Enter|Alt\+\w+|Arrow\w+|Escape)$/.test(step) ? page.keyboard.press(step) : page.keyboard.type(step));
  };
  await open("/invoices");
  await tabTo(page, "New invoice");
  await type("Enter");
  await field("Customer").waitFor();
  await page.waitForLoadState();
  await field("Email").fill("someone-else@example.com");
  await field("Customer").focus();
  await type("alva");
  await page.getByRole("option", { name: /Álvarez/ }).waitFor();
  await inspect(page, "editor-picker");
  await type("Enter", "Tab", "Tab", "Spring planting");
  while (await page.evaluate("document.activeElement.name !== 'lines[0][description]'")) await type("Tab");
  await type("Plan", "Enter", "1", "Enter", "480", "Tab", "Tab", "va");
  await page.getByRole("option", { name: "VAT 20%" }).waitFor();
  await type("Enter", "Enter", "Perennials", "Enter", "12,5", "Enter", "16", "Enter", "Mulch", "Enter", "2", "Enter", "10", "Alt+ArrowUp");
  await total(page, "$840.00");
  assert.deepEqual(await field("Tax").evaluateAll((fields) => fields.map((it) => it.value)), ["VAT 20%", "VAT 20%", "VAT 20%"]);
  assert.equal(await field("Days to pay").inputValue(), "45");
  await preview(page).getByText("Álvarez Landscaping").waitFor();
  assert.ok(await page.evaluate("document.documentElement.scrollHeight <= 800"), "it scrolls");
  await inspect(page, "editor-three-lines");

  await tabTo(page, "Email");
  await type("Enter");
  await preview(page).getByText("View and pay invoice").waitFor();
  await inspect(page, "editor-email");
  const pdf = page.waitForResponse(/preview\.pdf/);
  await type("Tab", "Enter");
  assert.equal((await pdf).headers()["content-type"], "application/pdf");
  assert.deepEqual(await list("quickinvoice"), []);

  await tabTo(page, "Review and send", "Shift+Tab");
  await type("Enter");
  await page.waitForURL(/send/);
  await tabTo(page, "Send invoice");
  await type("Enter");
  await sees("The email is on its way.");
  const [invoice] = await list("quickinvoice");
  assert.deepEqual(Object.keys(invoice.item_list), ["Plan", "Mulch", "Perennials", "VAT 20%"]);
  assert.equal((await mailTo(sandbox, "ines@example.com")).length, 1);

  await tabTo(page, "More");
  await type("Enter", "ArrowUp");
  await inspect(page, "invoice-menu");
  await type("Enter");
  await page.getByRole("dialog", { name: "Delete invoice?" }).waitFor();
  await inspect(page, "invoice-delete");
  await type("Escape");
  await tabTo(page, "Record payment");
  await type("Enter");
  await field("Amount received (USD)").press("Enter");
  await sees("The payment is recorded.");
  await page.waitForLoadState();
  await type("/", "840", "Enter");
  await page.getByRole("row", { name: /Spring planting.*Paid/ }).waitFor();
});

test("a preview that is out of date says so, and leaving asks first", async (t) => {
  const { page, open, list } = await office(t, "offline");
  const { field, follow, sees } = hands(page);
  await open("/invoices/new");
  await fillOneLine(page, "100");
  await total(page, "$100.00");
  await page.context().setOffline(true);
  await field("Price").first().fill("900");
  await sees("The preview is out of date. Check your connection.");
  assert.equal(await page.locator(".fields").getByText("$100.00").count(), 0);
  await inspect(page, "editor-offline");
  await page.context().setOffline(false);
  await total(page, "$900.00");
  await preview(page).getByText("$900.00").first().waitFor();

  const asked = page.waitForEvent("dialog").then((question) => question.dismiss().then(() => question.type()));
  await page.getByRole("link", { name: "Close" }).click({ noWaitAfter: true });
  assert.equal(await asked, "beforeunload");
  assert.equal(await field("Price").first().inputValue(), "900");
  await hands(page).press("Save draft");
  await sees("Saved.");
  await follow("Edit");
  await follow("Close");
  await sees("Timeline");
  assert.deepEqual((await list("quickinvoice")).map((it) => it.amount_due), ["900.00"]);
});

for (const javaScriptEnabled of [true, false]) {
  test(`a session that ends in the editor loses nothing, ${javaScriptEnabled ? "with" : "without"} the script`, async (t) => {
    const { page, open, owner, list } = await office(t, `expiry-${javaScriptEnabled}`, { javaScriptEnabled });
    const { field, press, sees } = hands(page);
    await open("/invoices/new");
    await fillOneLine(page, "100");
    await page.context().clearCookies();
    await field("Price").first().fill("250");
    if (javaScriptEnabled) await sees("You have been signed out.");
    else await press("Save draft");

    const [tab] = await Promise.all([page.context().waitForEvent("page"), hands(page).follow("Sign in again")]);
    await hands(tab).field("Email").fill(owner);
    await hands(tab).press("Email me a link");
    await hands(tab).sees("Check your email");
    await tab.goto(await mailedLink(sandbox, owner));
    await hands(tab).press("Sign in");
    await tab.waitForURL(/dashboard$/);
    await tab.close();

    if (javaScriptEnabled) await page.evaluate("dispatchEvent(new Event('focus'))");
    else await press("Continue");
    await total(page, "$250.00");
    await press("Save draft");
    await sees("Saved.");
    assert.deepEqual((await list("quickinvoice")).map((it) => [it.title, it.amount_due]), [["Hedge", "250.00"]]);
  });
}

test("two people on one invoice neither lose an edit nor record its balance twice", async (t) => {
  const { page, add, open, list } = await office(t, "two");
  const id = await add("quickinvoice", { title: "Hedge", due_date: "2131-01-01", lines: [{ description: "Trimming", unit_price: 110 }] });
  const other = await guardedPage(t, browser, sandbox.base, { storageState: await page.context().storageState() });
  const [ann, bob] = [hands(page), hands(other)];
  const bothOpen = (path) => Promise.all([open(path), other.goto(`${sandbox.base}/dashboard${path}`)]);

  await bothOpen(`/invoices/${id}/edit`);
  await ann.field("Price").first().fill("264");
  await bob.field("Title").fill("Hedges");
  await ann.press("Save changes");
  await ann.sees("Changed the total from $110.00 to $264.00");
  await bob.press("Save changes");
  await bob.sees("Replace the line “Trimming”, which is now 1 × 264.");
  await inspect(other, "editor-conflict");
  await bob.field("Price").first().fill("264");
  await bob.press("Save changes");
  await bob.sees("Saved.");

  await bothOpen(`/invoices/${id}`);
  for (const person of [ann, bob]) await person.press("Record payment");
  await ann.confirm("Record payment");
  await ann.sees("The payment is recorded.");
  await bob.confirm("Record payment");
  await other.getByRole("dialog").getByRole("checkbox").waitFor();
  await inspect(other, "invoice-recorded-meanwhile");
  await other.reload();
  await bob.sees("Paid in full");
  assert.deepEqual((await list("transaction")).map((it) => it.transaction_amount), ["264.00"]);
});

test("without the script, an invoice and a series are written, previewed and ended", async (t) => {
  const { page, add, open, list } = await office(t, "plain", { javaScriptEnabled: false });
  const { confirm, field, follow, press, sees } = hands(page);
  const customer = await add("contact", { last_name: "Alder Bakery", email: "alder@example.com" });
  await open("/recurring/new");
  await field("Choose a customer").selectOption(customer);
  await field("Title").fill("Retainer");
  for (const place of [0, 1]) {
    await field("Description").nth(place).fill("Hours");
    await field("Price").nth(place).fill("100");
    if (place === 0) await field("Tax").fill("GST 10%");
    await press("Add a line");
    await total(page, `$${place + 1}${place + 1}0.00`);
  }
  await press("Pay page");
  await preview(page).getByText("$220.00").first().waitFor();
  await press("Start recurring invoice");
  await sees("Active");
  await follow("Edit");
  await field("End date").fill("2020-01-01");
  await press("Save changes");
  await sees("The end cannot be before the start.");
  await follow("Close");
  await press("More");
  await press("Stop and remove");
  await confirm("Cancel");
  assert.equal((await list("recurringinvoice")).length, 1);
  await page.reload();
  await press("More");
  await press("Stop and remove");
  await confirm("Stop and remove");
  await sees("It is stopped.");

  await open("/invoices/new");
  await fillOneLine(page, "100");
  await press("Actions for this invoice");
  await press("Issue without sending");
  await confirm("Issue invoice");
  await press("Record payment");
  await field("Amount received (USD)").fill("much");
  await confirm("Record payment");
  await page.getByRole("dialog").locator("[aria-invalid]").fill("40");
  await confirm("Record payment");
  await sees("Partially paid");
});

const values = (fields) => fields.evaluateAll((all) => all.map((it) => it.value));
const codes = (page) => values(page.locator("[name$='[item]']"));

async function addItems(add) {
  await add("item", { code: "DESIGN", description: "Design work", unit: "hours", unit_price: "95" });
  await add("item", { code: "PRINT", description: "Printing, 500 copies", unit_price: "320", tax_rate: "5", tax_name: "Reduced" });
  await add("item", { code: "PHOTO", description: "Photography, half day", unit_price: "420" });
}

test("a returning customer's invoice of three saved items takes four choices and Send", async (t) => {
  const { page, open, add, list } = await office(t, "returning");
  const { field, press, sees } = hands(page);
  await add("contact", { last_name: "Harbor Inn", email: "harbor@example.com", days_until_due: 14, tax_rate: "10", tax_name: "GST" });
  await addItems(add);
  const choose = async (place, typed, name) => {
    await place.pressSequentially(typed);
    await page.getByRole("option", { name }).click();
  };
  await open("/invoices/new");
  await choose(field("Customer"), "har", /^Harbor Inn/);
  await choose(field("Description").nth(0), "des", /Design work.*\$95\.00 \/ hours/);
  await choose(field("Description").nth(1), "copies", /Printing/);
  await choose(field("Description").nth(2), "pho", /Photography/);
  await total(page, "$902.50");
  assert.ok(await page.evaluate("document.documentElement.scrollHeight <= 800"), "it scrolls");
  await inspect(page, "editor-items");
  await press("Send");

  await sees("The email is on its way.");
  const [invoice] = await list("quickinvoice");
  await open(`/invoices/${invoice.id}/edit`);
  assert.deepEqual(await codes(page), ["DESIGN", "PRINT", "PHOTO", ""]);
  assert.deepEqual(await values(field("Unit")), ["hours", "", "", ""]);
  assert.deepEqual(await values(field("Tax")), ["GST 10%", "Reduced 5%", "GST 10%", "GST 10%"]);
  assert.equal((await mailTo(sandbox, "harbor@example.com")).length, 1);
});

test("Enter takes an item only by its whole code, and a line is saved as an item in one click", async (t) => {
  const { page, open, add, list } = await office(t, "save-item");
  const { field, press, sees } = hands(page);
  await addItems(add);
  await add("item", { code: "EU", description: "Delivery in Europe", unit_price: "12", currency: "EUR" });
  await open("/invoices/new");
  await field("Description").pressSequentially("Photog");
  await page.getByRole("option", { name: /Photography/ }).waitFor();
  await inspect(page, "editor-item-picker");
  await page.keyboard.press("Enter");
  await field("Price").fill("40");
  await press("Save as item");
  await sees("Saved as the item PHOTOG.");
  await press("Save as item");
  await sees("It is saved already");
  assert.equal((await list("item")).length, 5);

  await press("Add a line");
  await page.keyboard.type("eu");
  await page.getByRole("option", { name: /Delivery/, selected: true }).waitFor();
  await page.keyboard.press("Enter");
  await sees("This item's price is in EUR. Give one in USD.");
  await page.keyboard.type("15");
  await total(page, "$55.00");
  await field("Description").nth(1).fill("Courier");
  await press("Save draft");
  await sees("Saved.");
  await hands(page).follow("Edit");
  await total(page, "$55.00");
  assert.deepEqual(await codes(page), ["PHOTOG", "", ""]);
});

test("a quote's payment plan is written the quick way and row by row, and shows its amounts", async (t) => {
  const { page, open, list } = await office(t, "plan");
  const { field, press, sees, unfold } = hands(page);
  const row = (name) => page.getByRole("group", { name, exact: true });
  await open("/quotes/new");
  await fillOneLine(page, "125");
  await unfold("Payment plan");
  await field("Deposit").fill("20%");
  await field("Payments for the rest").fill("3");
  await row("Installment 3").getByText("$33.34").waitFor();
  await preview(page).getByText("$33.34").waitFor();
  assert.equal(await field("Days to pay").count(), 0);

  await field("Or days after acceptance").nth(4).fill("10");
  await row("Installment 4").getByText("must be due after the one above it").waitFor();
  await inspect(page, "editor-plan-wrong");
  await field("Due on").nth(4).fill("2131-01-01");
  await row("Installment 1").getByRole("button").click();
  assert.deepEqual(await values(field("Or days after acceptance")), ["0", "60", "90", "", ""]);
  await field("Due on").nth(3).fill("");
  await row("Installment 2").getByText("$50.00").waitFor();
  await inspect(page, "editor-plan");

  await press("Remove the plan");
  await field("Days to pay").waitFor();
  await page.getByRole("textbox", { name: "Deposit" }).fill("25");
  await row("Balance").getByText("$100.00").waitFor();
  await press("Send");
  await sees("The quote is on its way.");
  assert.deepEqual((await list("quote"))[0].installments.map((it) => it.amount), ["25.00", "100.00"]);
});

for (const javaScriptEnabled of [true, false]) {
  test(`a plan is agreed later, and items are used, on a phone ${javaScriptEnabled ? "with" : "without"} the script`, async (t) => {
    const { page, open, add, list } = await office(t, `later-${javaScriptEnabled}`, { javaScriptEnabled, viewport: WIDTHS.phone });
    const { field, press, sees } = hands(page);
    await addItems(add);
    await open("/invoices/new");
    await field("Email").fill("payer@example.com");
    if (javaScriptEnabled) {
      await field("Description").click();
      await page.getByRole("option", { name: /Photography/ }).click();
    } else {
      await field("Saved item").selectOption("PHOTO");
      await press("Add this item");
    }
    await total(page, "$420.00");
    await press("Save as item");
    await sees("It is saved already");
    if (javaScriptEnabled) await inspect(page, "editor-phone");
    await press("Send");
    await sees("The email is on its way.");

    await open(`/invoices/${(await list("quickinvoice"))[0].id}/schedule`);
    await field("Payments for the rest").fill("2");
    if (!javaScriptEnabled) await press("Work out the payments");
    await sees("$210.00");
    if (javaScriptEnabled) await inspect(page, "plan-phone");
    await press("Save plan");
    await sees("The payment plan is saved.");
    assert.deepEqual((await list("quickinvoice"))[0].installments.map((it) => it.amount), ["210.00", "210.00"]);
  });
}
