// A merchant's work through Simplify's own Node SDK.
import assert from "node:assert/strict";
import { test } from "node:test";

import Simplify from "simplify-commerce";
import payments from "simplify-commerce/lib/payments.js";

import { startSandbox } from "./sandbox.js";

test("the Node SDK", async (t) => {
  const sandbox = await startSandbox("Shop");
  t.after(sandbox.stop);
  payments.API_BASE_SANDBOX_URL = payments.API_BASE_LIVE_URL = `${sandbox.base}/v1/api`;
  const client = Simplify.getClient({ publicKey: sandbox.keys.simplify_public_key, privateKey: sandbox.keys.simplify_private_key });
  const call = (kind, verb, argument) =>
    new Promise((resolve, reject) => client[kind][verb](argument, (error, data) => (error ? reject(error) : resolve(data))));

  const tax = await call("tax", "create", { label: "VAT", rate: "10" });
  const { id, customer } = await call("invoice", "create", { name: "Sam Doe", email: "sam@example.com", items: [{ amount: "5000", tax: tax.id }] });
  await call("invoiceitem", "create", { invoice: id, amount: 500 });
  await call("customer", "update", { id: customer.id, reference: "C-1" });
  assert.equal((await call("invoice", "update", { id, status: "OPEN", memo: "Thanks" })).total, 6000);

  const post = (url, fields) => fetch(url, { method: "POST", body: new URLSearchParams(fields), redirect: "manual" });
  const started = await post(`${sandbox.base}/quickinvoice/${id}/pay`, { amount: "60", method: "cc" });
  await post(started.headers.get("location"), { card_number: "4111111111111111" });
  const { list } = await call("invoice", "list", { max: 30, filter: { status: "PAID" }, sorting: { dateCreated: "desc" } });
  assert.deepEqual(list.map((it) => [it.id, it.customer.reference]), [[id, "C-1"]]);
  await call("refund", "create", { payment: list[0].payment.id, amount: 1000 });
  assert.equal((await call("payment", "find", list[0].payment.id)).amountRemaining, 5000);

  await call("invoice", "delete", id);
  await assert.rejects(call("invoice", "find", id), (error) => error.data.error.code === "object.not.found");
});
