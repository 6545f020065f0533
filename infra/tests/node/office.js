// What the dashboard's tests share: a new merchant, and a user's hands.
import assert from "node:assert/strict";

import { guardedPage } from "./chromium.js";

export const file = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(buffer) });

export function hands(page) {
  const shown = (locator) => locator.filter({ visible: true });
  const press = (name) => page.getByRole("button", { name, exact: true }).first().click();
  const follow = (name) => page.getByRole("link", { name, exact: true }).first().click();
  const sees = (text) => shown(page.getByText(text)).first().waitFor();
  return {
    press,
    follow,
    sees,
    field: (label) => shown(page.getByLabel(label, { exact: true })),
    unfold: (name) => page.locator("summary").getByText(name, { exact: true }).first().click(),
    confirm: (name) => page.getByRole("dialog").getByRole("button", { name, exact: true }).click(),
    async goTo(section) {
      const menu = page.getByRole("button", { name: "Menu", exact: true });
      if (await menu.isVisible()) await menu.click();
      await page.getByRole("navigation", { name: "Main" }).getByRole("link", { name: section }).click();
      await page.waitForLoadState();
    },
    // After an action: its notice shows once, and neither a reload nor Back meets an error or posts again.
    async isToldOnce(notice) {
      await sees(notice);
      const address = page.url();
      const posts = [];
      const notePost = (request) => request.isNavigationRequest() && request.method() === "POST" && posts.push(request.url());
      page.on("request", notePost);
      for (const step of ["reload", "goBack", "goForward"]) {
        await page[step]();
        await page.locator("main h1").waitFor();
        assert.equal(await page.getByText(notice).count(), 0, `${notice} after ${step}`);
      }
      page.off("request", notePost);
      assert.deepEqual([page.url(), posts], [address, []]);
    },
  };
}

export async function mailTo(sandbox, address) {
  await sandbox.call("POST", "/sandbox/clock", {});
  return sandbox.call("GET", `/sandbox/mail?to=${address}`);
}

export async function mailedLink(sandbox, address) {
  return /http\S+enter\S+/.exec((await mailTo(sandbox, address)).findLast((mail) => mail.text.includes("/enter")).text)[0];
}

/** A new merchant, its API, and its owner signed in. `name` makes its address. */
export async function openOffice(t, browser, sandbox, name, options) {
  const owner = `${name}@example.com`;
  const keys = await sandbox.call("POST", "/sandbox/merchants", { name: "Fernhill Garden Studio", email: owner });
  const headers = { "developer-id": keys.developer_id, "user-id": keys.user_id, "user-api-key": keys.user_api_key };
  const call = async (method, path, fields) => {
    const answer = await fetch(`${sandbox.base}/v2/${path}`, { method, headers, body: fields && JSON.stringify(fields) });
    assert.ok(answer.ok, `${path}: ${answer.status}`);
    return answer.json();
  };
  const page = await guardedPage(t, browser, sandbox.base, options);
  await page.goto(keys.dashboard_url);
  await hands(page).press("Sign in");
  await page.getByRole("heading", { name: "Home" }).waitFor();
  return {
    page,
    owner,
    open: (path) => page.goto(`${sandbox.base}/dashboard${path}`),
    add: async (root, fields) => (await call("POST", `${root}s`, { [root]: { location_id: keys.location_id, ...fields } }))[root].id,
    list: async (root) => (await call("GET", `${root}s`))[`${root}s`],
  };
}
