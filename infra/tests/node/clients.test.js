// Paya's multipart requests, sent by real curl and by the Node client that its examples use.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { createReadStream, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { promisify } from "node:util";

import request from "request";

import { startSandbox } from "./sandbox.js";

// The examples name a boundary that their clients do not use.
const STALE_TYPE = "multipart/form-data; boundary=----AnotherBoundary";
const bytes = randomBytes(5_242_880);
let sandbox, path, fields;

before(async () => {
  sandbox = await startSandbox("Shop");
  path = join(sandbox.folder, "File one.bin");
  writeFileSync(path, bytes);
  fields = {
    title: " A test title", due_date: "2031-05-20", location_id: sandbox.location, attach_files_to_email: "1",
    "item_list][item1": "1", "item_list][SDK Samples": "1", send_email: "1", email: "payer@example.com",
    "tags][0": "Test tag1", "tags][1": "Test tag2",
  };
});

after(() => sandbox?.stop());

function curl(route, form) {
  const headers = ["Content-Type: multipart/form-data", `content-type: ${STALE_TYPE}`, ...Object.entries(sandbox.headers).map((it) => it.join(": "))];
  const parts = Object.entries(form).flatMap(([name, value]) => ["-F", `${name}=${value === path ? "@" : ""}${value}`]);
  const options = ["-sS", "--noproxy", "*", "--fail-with-body", "-X", "POST", ...headers.flatMap((it) => ["-H", it]), ...parts];
  return JSON.parse(execFileSync("curl", [...options, sandbox.base + route]));
}

async function node(route, form) {
  const file = () => ({ value: createReadStream(path), options: { filename: path, contentType: null } });
  const formData = Object.fromEntries(Object.entries(form).map(([name, value]) => [name, value === path ? file() : value]));
  const headers = { "Content-Type": STALE_TYPE, ...sandbox.headers };
  const response = await promisify(request)({ method: "POST", url: sandbox.base + route, proxy: false, headers, formData });
  assert.equal(response.statusCode, 201, response.body);
  return JSON.parse(response.body);
}

for (const send of [curl, node]) {
  test(`a create with two files, and a later attach, from ${send.name}`, async () => {
    const named = Object.entries({ ...fields, "files][0": path, "files][1": path }).map(([name, value]) => [`quickinvoice[${name}]`, value]);
    const { quickinvoice } = await send("/v2/quickinvoices?expand=tags,files", Object.fromEntries(named));
    assert.deepEqual(quickinvoice.item_list, { item1: "1", "SDK Samples": "1" });
    assert.deepEqual([quickinvoice.title, quickinvoice.amount_due], ["A test title", "2.00"]);
    assert.deepEqual(quickinvoice.tags.map((tag) => tag.title), ["Test tag1", "Test tag2"]);
    await sandbox.call("POST", "/sandbox/clock", {});
    const mail = (await sandbox.call("GET", "/sandbox/mail")).find((it) => it.invoice_id === quickinvoice.id);
    assert.deepEqual(mail.attachments, Array(2).fill({ name: "File one.bin", size: bytes.length }));

    const { file } = await send(`/v2/quickinvoices/${quickinvoice.id}/files`, { "file[file]": path });
    assert.ok(bytes.equals(Buffer.from(await (await fetch(file.url)).arrayBuffer())));
  });
}

test("the request that the first start prints works in a shell", () => {
  const line = sandbox.greeting.split("\n").find((it) => it.trim().startsWith("curl"));
  assert.equal(JSON.parse(execFileSync("sh", ["-c", `${line} -sS --noproxy '*'`])).quickinvoice.amount_due, "525.00");
});
