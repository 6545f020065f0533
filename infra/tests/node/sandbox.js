// Starts the `duebook` binary that DUEBOOK names, on loopback with a data folder of its own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export async function startSandbox(name, ...flags) {
  assert.ok(process.env.DUEBOOK, "set DUEBOOK to the path of the duebook binary");
  const folder = mkdtempSync(join(tmpdir(), "duebook-"));
  const server = spawn(process.env.DUEBOOK, ["serve", "--data", join(folder, "data"), "--listen", "127.0.0.1:0", ...flags], {
    env: { AWS_EC2_METADATA_DISABLED: "true", DUEBOOK_STRIPE_URL: "http://127.0.0.1:9" },
    stdio: ["ignore", "pipe", "ignore"],
  });
  const greeting = await new Promise((resolve, reject) => {
    let output = "";
    server.stdout.on("data", (chunk) => (output += chunk).includes("/docs") && resolve(output));
    server.on("exit", () => reject(new Error(`duebook stopped: ${output}`))).on("error", reject);
  });
  const base = /listening on (\S+),/.exec(greeting)[1];
  let headers = {};

  async function call(method, path, body) {
    const payload = body instanceof FormData ? body : JSON.stringify(body);
    const response = await fetch(base + path, { method, headers, body: payload });
    const text = await response.text();
    assert.ok(response.ok, `${method} ${path}: ${response.status} ${text}`);
    return text && JSON.parse(text);
  }

  const keys = await call("POST", "/sandbox/merchants", { name, email: "hello@example.com" });
  headers = { "developer-id": keys.developer_id, "user-id": keys.user_id, "user-api-key": keys.user_api_key };
  await call("POST", "/v2/productfiles", { productfile: {} });

  async function stop() {
    server.kill();
    await once(server, "exit");
    rmSync(folder, { recursive: true });
  }
  return { base, folder, greeting, headers, keys, location: keys.location_id, call, stop };
}
