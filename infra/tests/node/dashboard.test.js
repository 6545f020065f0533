// The dashboard in real Chromium, as a new user meets it. Back and reload follow each action.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { LOOKS, guardedPage, inspect, sandboxAndBrowser } from "./chromium.js";
import { file, hands, mailTo, mailedLink, openOffice } from "./office.js";

const { sandbox, browser } = await sandboxAndBrowser("Unused");

for (const { name: looks, viewport, colorScheme } of LOOKS.slice(0, 2)) {
  test(`from signing in to the aging, ${looks}`, async (t) => {
    const [owner, customer] = [`owner-${looks}@example.com`, `customer-${looks}@example.com`];
    await sandbox.call("POST", "/sandbox/merchants", { name: "Fernhill Garden Studio", email: owner });
    const page = await guardedPage(t, browser, sandbox.base, { viewport, colorScheme });
    const { confirm, field, follow, goTo, isToldOnce, press, sees, unfold } = hands(page);
    const look = (name) => inspect(page, `new-${name}-${looks}`);

    await page.goto(`${sandbox.base}/dashboard/setup/business`);
    await look("sign-in");
    await field("Email").fill(owner);
    await press("Email me a link");
    await sees("Check your email");
    await page.goto(await mailedLink(sandbox, owner));
    await press("Sign in");

    await sees("Step 1 of 7");
    await field("Country").selectOption({ label: "United Kingdom" });
    assert.deepEqual([await field("Time zone").inputValue(), await field("Currency").inputValue()], ["Europe/London", "GBP"]);
    await field("Country").selectOption({ label: "United States" });
    await press("Save and continue");
    await field("Brand color").fill("#1f6b4a");
    await field("Logo").setInputFiles(file("logo.png", readFileSync(new URL("../../../docs/pay-page.png", import.meta.url))));
    for (const step of [3, 4, 5, 6, 7]) {
      await press("Save and continue");
      await sees(`Step ${step} of 7`);
    }
    await press("Send test invoice");
    await isToldOnce("The test invoice is on its way.");
    await look("test-invoice");
    assert.deepEqual((await mailTo(sandbox, owner)).filter((mail) => mail.kind === "invoice").length, 1);
    await press("Remove test invoice");
    await confirm("Remove test invoice");
    await sees("You are ready to send invoices");

    await goTo("Invoices");
    await follow("New invoice");
    await field("Customer").pressSequentially("Ada Doe");
    await page.getByRole("option", { name: "Add “Ada Doe” as a new customer" }).click();
    await field("Title").fill("Spring planting");
    for (const [place, line] of [["Planting plan", "1", "480", "10"], ["Perennials", "12,5", "16.00", ""]].entries()) {
      await press("Add a line");
      for (const [column, label] of ["Description", "Quantity", "Price", "Tax"].entries()) await field(label).nth(place).fill(line[column]);
    }
    await page.frameLocator("iframe").locator(".amount").getByText("$728.00").waitFor();
    await page.evaluate("scrollTo(0, 0)");
    await look("filled");
    await unfold("Payment options");
    await field("Allow partial payments").check();
    await unfold("Attachments");
    await field("Files to attach").setInputFiles(file("plan.pdf", Buffer.alloc(5_242_880)));
    await field("Or a fixed due date").fill("2020-01-31");
    await field("Late fee").fill("15");
    await sees("its late fee is added a day after you send it");
    await field("Or a fixed due date").fill("");
    await field("Late fee").fill("");
    await page.locator("[data-part=warnings] .callout").waitFor({ state: "detached" });
    await press("Review and send");
    await sees("is needed to send the invoice");
    await look("editor");
    await field("Email").fill(customer);
    await press("Review and send");
    await page.waitForURL(/\/send/);
    await field("Personal message").fill("See you in May.");
    await page.frameLocator("iframe").getByText("See you in May.").waitFor();
    await look("send");
    await press("Send invoice");
    await isToldOnce("The email is on its way.");
    const invoicePage = page.url();
    const mails = await mailTo(sandbox, customer);
    assert.equal(mails.length, 1);
    assert.match(mails[0].html, /#1f6b4a/);

    await follow("Open the pay page");
    await sees("plan.pdf");
    await page.locator("input[name=amount]").fill("200");
    await page.locator("form.pay button").first().click();
    await page.locator("input[name=card_number]").fill("4111111111111111");
    await page.keyboard.press("Enter");
    await sees("was received");

    await page.goto(`${sandbox.base}/dashboard/invoices?status=open&q=spring`);
    await page.getByRole("row", { name: /Partially paid.*Viewed/ }).getByRole("cell", { name: /^\$528\.00/ }).waitFor();
    await field("Select all").check();
    await look("list");
    await press("Remind");
    await sees(customer);
    await look("remind");
    await press("Send 1 reminder");
    await isToldOnce("1 reminder on the way.");
    assert.match(page.url(), /invoices\?status=open&q=spring$/);

    await page.goto(invoicePage);
    await press("Record payment");
    assert.equal(await field("Amount received (USD)").inputValue(), "528.00");
    await look("record");
    await confirm("Record payment");
    await isToldOnce("The payment is recorded.");
    await press("Actions for the payment of $200.00");
    await press("Refund");
    await field("Amount to refund").fill("200.01");
    await confirm("Refund payment");
    await page.getByRole("dialog").getByText("Only $200.00 of this payment is left").waitFor();
    await look("refund-refused");
    await field("Amount to refund").fill("50");
    await confirm("Refund payment");
    await isToldOnce("The refund is made.");
    await look("invoice");
    const kinds = (await mailTo(sandbox, customer)).map((mail) => mail.kind);
    assert.deepEqual([kinds.filter((kind) => kind === "receipt").length, kinds.filter((kind) => kind.startsWith("reminder")).length], [2, 1]);

    await goTo("Home");
    await page.getByRole("link", { name: "Not yet due: $50.00" }).click();
    await page.getByRole("row", { name: /^1 invoice.*\$50\.00$/ }).waitFor();
    await goTo("Reports");
    await page.getByRole("row", { name: /^Ada Doe \$50\.00/ }).waitFor();

    await goTo("Import");
    await field("Spreadsheet").setInputFiles(file("open.csv", "No;Title;Due;Total\n7;Hedge;03/04/2031;1.234,50"));
    await press("Preview");
    await page.getByRole("combobox").selectOption("dmy");
    await look("import-errors");
    await page.locator("main form").first().getByRole("button").click();
    await sees("Apr 3, 2031");
    await look("import-preview");
    await page.getByRole("button", { name: /^Import/ }).click();
    await sees(/1 (invoice )?created/);
    await look("import-done");
  });
}

/** A new merchant's owner, with a customer who owes three invoices and a duplicate who owes one. */
async function openAccount(t, name, options) {
  const { page, add, open } = await openOffice(t, browser, sandbox, name, options);
  const person = { first_name: "Inés", last_name: "Álvarez" };
  const customer = await add("contact", { ...person, company_name: "Álvarez Landscaping", email: "ines@example.com" });
  const duplicate = await add("contact", person);
  const bills = [[customer, "1200.00", "2020-01-31"], [customer, "1118.02", "2131-02-28"], [customer, "350.00", "2131-03-31"], [duplicate, "80.00", "2131-04-30"]];
  for (const [place, [contact, amount, due]] of bills.entries()) {
    const dates = { issue_date: "2020-01-02", due_date: due };
    await add("quickinvoice", { contact_id: contact, invoice_number: `N-${place + 1}`, title: "Garden care", item_list: { Work: amount }, ...dates });
  }
  await open("");
  await hands(page).follow("Receive payment");
  return { page, customer, ticked: () => page.locator("[data-pay]").evaluateAll((boxes) => boxes.map((box) => box.checked)) };
}

for (const { name: looks, viewport, colorScheme } of LOOKS.slice(2)) {
  test(`a customer's account, from a check to the statements, ${looks}`, async (t) => {
    const { page, customer, ticked } = await openAccount(t, `account-${looks}`, { viewport, colorScheme });
    const { confirm, field, follow, isToldOnce, press, sees } = hands(page);
    const look = (name) => inspect(page, `account-${name}-${looks}`);
    const outcome = (row) => page.locator("[data-outcome]").getByRole("row", { name: row }).waitFor();

    await look("choose");
    await follow("Álvarez Landscaping");
    await page.waitForLoadState();
    assert.deepEqual(await ticked(), [false, false, false]);
    await field("Amount received (USD)").fill("2,303.02");
    await outcome("Applied to 2 invoices $2,303.02");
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
    await isToldOnce("The payment is recorded.");
    await press("Refund");
    await field("Amount to refund").fill("53.02");
    await confirm("Refund payment");
    await isToldOnce("The refund is made.");
    await look("payment");

    await follow("Álvarez Landscaping");
    await press("Add note");
    await field("Note").fill("Inés will send the rest\nafter the holidays.");
    await confirm("Save note");
    await sees("after the holidays");
    await press("More");
    await press("Pause reminders");
    await field("Promised date").fill("2130-01-15");
    await mailTo(sandbox, "ines@example.com");
    await confirm("Save");
    await sees("Jan 15, 2130");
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
    await page.getByRole("button", { name: /^Actions for .*credit/ }).click();
    await follow("Apply to several invoices");
    await outcome("Applied to 3 invoices $2,250.00");
    await look("move");
    await page.locator("main form .primary").click();
    await follow("Álvarez Landscaping");
    await press("More");
    await follow("Merge a duplicate");
    await follow("Inés Álvarez");
    await look("merge");
    await press("Merge customers");
    await sees("$498.02");
  });
}

test("a payment goes to the oldest invoices without the script, and before the script has answered", async (t) => {
  for (const javaScriptEnabled of [false, true]) {
    const { page } = await openAccount(t, `hurried-${javaScriptEnabled}`, { javaScriptEnabled });
    const { press, follow, field, sees } = hands(page);
    await follow("Álvarez Landscaping");
    await page.waitForLoadState();
    await field("Amount received (USD)").fill("1300");
    if (!javaScriptEnabled) {
      await press("Show how it is divided");
      await sees("Applied to 2 invoices");
    }
    await field("Amount received (USD)").press("Enter");
    await page.getByRole("row", { name: /^N-1 .*\$1,200\.00$/ }).waitFor();
    await page.getByRole("row", { name: /^N-2 .*\$100\.00$/ }).waitFor();
  }
});
