// Every screen of the dashboard in real Chromium, over the demo's year and with no data.
// Each gets two of the four looks with data and the other two without. EVERY_LOOK=1 gives each all four.
import assert from "node:assert/strict";
import { test } from "node:test";

import { LOOKS, guardedPage, inspect, sandboxAndBrowser } from "./chromium.js";
import { hands, openOffice } from "./office.js";

const { sandbox, browser } = await sandboxAndBrowser("Unused", "--demo");

const under = (parent, names) => names.map((name) => `${parent}/${name}`);
const SCREENS = [
  ...["", "/invoices", "/invoices/new", "/customers", "/customers/new", "/payments", "/payments/new", "/recurring", "/recurring/new"],
  ...["/quotes", "/quotes/new", "/items", "/items/new"],
  ...["/bank", "/bank?status=matched", "/bank/import"],
  ...["/search?q=a", "/import", "/reports", "/reports/tax?from=2031-02-01&to=2031-01-01", "/invoices/unknown", "/setup"],
  ...under("/reports", ["payments", "payments/list", "tax", "tax/invoices", "items", "month", "month/entries", "statement", "statement/all", "archives"]),
];

/** The paths that a screen's own navigation leads to. */
async function linked(page, path, selector) {
  await page.goto(`${sandbox.base}/dashboard${path}`);
  const addresses = await page.locator(selector).evaluateAll((links) => links.map((link) => link.href));
  assert.ok(addresses.length > 0, `${path} has no ${selector}`);
  return [...new Set(addresses.map((address) => address.split("/dashboard")[1]))];
}

async function inspectAll(page, prefix, paths, looks) {
  for (const [place, path] of paths.entries()) {
    await page.goto(`${sandbox.base}/dashboard${path}`);
    const name = path.replace(/[0-9a-f]{24}/, "").replace(/\W+/g, "-").slice(0, 40);
    for (const { name: look, viewport, colorScheme } of process.env.EVERY_LOOK ? LOOKS : looks) {
      await page.setViewportSize(viewport);
      await page.emulateMedia({ colorScheme });
      await inspect(page, `${prefix}-${String(place).padStart(2, "0")}${name}-${look}`);
    }
  }
}

test("every screen with the demo's data", async (t) => {
  const page = await guardedPage(t, browser, sandbox.base);
  await page.goto(/http\S+enter\S+/.exec(sandbox.greeting)[0]);
  await hands(page).press("Sign in");
  await page.waitForURL(/dashboard$/);
  const first = async (list) => (await linked(page, list, "tbody th a"))[0];
  const [late, paid, draft] = [await first("/invoices?status=late"), await first("/invoices?status=paid"), await first("/invoices?status=draft")];
  const records = [late, paid, draft, `${draft}/edit`, `${draft}/send`, `/invoices/bulk?ids=${draft.split("/")[2]}&action=send`];
  for (const list of ["/customers", "/payments", "/recurring", "/reports", "/items"]) records.push(await first(list));
  const [open, accepted] = [await first("/quotes?status=open"), await first("/quotes?status=accepted")];
  const [withPlan] = await linked(page, accepted, ".callout a");
  records.push(open, `${open}/edit`, `${open}/send`, accepted, await first("/quotes?status=declined"), withPlan, `${withPlan}/schedule`);
  const [choose] = await linked(page, "/bank", ".transfer a[href$=choose]");
  records.push(choose, await first(choose), await first("/bank/import"));
  const settings = await linked(page, "/settings", "main nav a[href*='/settings']");
  await inspectAll(page, "demo", [...SCREENS, ...records, ...settings], LOOKS.slice(0, 2));
});

test("every screen with no data", async (t) => {
  const { page } = await openOffice(t, browser, sandbox, "empty");
  const setUp = await linked(page, "/setup/business", "main nav a");
  const settings = await linked(page, "/settings", "main nav a[href*='/settings']");
  await inspectAll(page, "empty", [...SCREENS, ...setUp, ...settings], LOOKS.slice(2));
});
