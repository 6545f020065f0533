// Real Chromium. With SHOTS set to a folder, it saves a picture of each page that it inspects.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { after } from "node:test";

import axe from "axe-core";
import { chromium } from "playwright-core";

import { startSandbox } from "./sandbox.js";

export const WIDTHS = { phone: { width: 360, height: 740 }, desktop: { width: 1280, height: 800 } };

// A phone in the dark and a desktop in the light, and then the other two.
export const LOOKS = [["phone", "dark"], ["desktop", "light"], ["phone", "light"], ["desktop", "dark"]].map(([width, colorScheme]) => ({
  name: `${width}-${colorScheme}`,
  viewport: WIDTHS[width],
  colorScheme,
}));

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-quic"] });
}

// Both last until the tests of the calling file have ended.
export async function sandboxAndBrowser(...sandboxArguments) {
  const [sandbox, browser] = await Promise.all([startSandbox(...sandboxArguments), launch()]);
  after(async () => {
    await browser.close();
    await sandbox.stop();
  });
  return { sandbox, browser };
}

// A page that fails its test if it asks another host for anything, breaks its own policy, or throws.
// The browser's own viewer for PDFs is no other host.
export async function guardedPage(t, browser, base, options) {
  const context = await browser.newContext(options);
  const trouble = [];
  await context.route((url) => url.origin !== base && !url.protocol.startsWith("chrome"), (route) => {
    trouble.push(route.request().url());
    return route.abort();
  });
  const page = await context.newPage();
  page.on("console", (message) => message.text().includes("Content Security Policy") && trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  t.after(async () => {
    await context.close();
    assert.deepEqual(trouble, []);
  });
  return page;
}

export async function inspect(page, name) {
  await page.waitForLoadState();
  if (process.env.SHOTS) await page.screenshot({ path: join(process.env.SHOTS, `${name}.png`), fullPage: !(await page.locator("dialog[open], .menu:popover-open").count()), caret: "initial" });
  if (!(await page.evaluate("Boolean(window.axe)"))) await page.evaluate(axe.source);
  const { violations, passes } = await page.evaluate("axe.run({ iframes: false, preload: false, resultTypes: ['violations'] })");
  assert.ok(passes.length > 5, `axe-core did not run on ${name}`);
  assert.deepEqual(violations.map((it) => `${name}: ${it.id} at ${it.nodes[0].html}`), []);
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"), `${name} scrolls sideways`);
}
