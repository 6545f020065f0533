// Conveniences. Every screen works without them, and no amount is computed here.
"use strict";

/** @type {(selector: string, within?: ParentNode) => HTMLElement[]} */
const all = (selector, within = document) => /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/** @type {(within: ParentNode) => HTMLInputElement[]} */
const inputs = (within) => /** @type {HTMLInputElement[]} */ (all("input, textarea", within));

for (const button of all("[data-copy], [data-select-all], [data-remove-line]")) button.hidden = false;

for (const button of all("[data-copy]")) {
  button.onclick = async () => {
    await navigator.clipboard.writeText(button.dataset.copy ?? "");
    button.textContent = "Copied";
  };
}

for (const button of all("[data-select-all]")) {
  const boxes = inputs(document).filter((input) => input.name === "ids[]");
  button.onclick = () => {
    const checked = !boxes.every((box) => box.checked);
    for (const box of boxes) box.checked = checked;
  };
}

/**
 * Sends a file straight to the bucket, and returns its upload's id.
 * @type {(input: HTMLInputElement, file: File, csrf: string) => Promise<string>}
 */
async function upload(input, file, csrf) {
  const purpose = input.dataset.purpose ?? "";
  const body = new URLSearchParams({ csrf, name: file.name, size: `${file.size}`, purpose });
  const answer = await fetch(input.dataset.uploads ?? "", { method: "POST", body });
  const target = await answer.json();
  if (!target.url) throw new Error(target.message);
  const put = await fetch(target.url, { method: "PUT", headers: target.headers, body: file });
  if (!put.ok) throw new Error("The upload did not arrive. Try again.");
  return target.id;
}

for (const input of inputs(document).filter((input) => input.dataset.uploads)) {
  const form = input.form;
  const status = input.closest(".control")?.querySelector("[role=status]");
  if (!form || !status) continue;
  let busy = false;
  form.addEventListener("submit", async (event) => {
    if (!input.files?.length) return;
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      const kept = [];
      for (const file of input.files) {
        status.textContent = `Uploading ${file.name}…`;
        const id = await upload(input, file, `${new FormData(form).get("csrf")}`);
        const hidden = document.createElement("input");
        kept.push(Object.assign(hidden, { type: "hidden", name: `uploads[${id}]`, value: file.name }));
      }
      form.append(...kept);
      input.value = "";
      form.requestSubmit(event.submitter);
    } catch (error) {
      status.textContent = error instanceof Error ? error.message : "The upload failed.";
      status.className = "small wrong";
      input.focus();
    } finally {
      busy = false;
    }
  });
}

/** @type {(form: HTMLFormElement, lines: HTMLElement, preview: HTMLElement) => void} */
function edit(form, lines, preview) {
  let timer = 0;
  let latestRequest = 0;
  const refresh = () => {
    clearTimeout(timer);
    timer = window.setTimeout(async () => {
      const request = ++latestRequest;
      const body = new FormData(form);
      body.delete("files");
      body.set("do", "preview");
      const answer = await fetch(form.action, { method: "POST", body });
      const html = await answer.text();
      // An answer that arrives after a later request was sent is out of date.
      if (request !== latestRequest) return;
      if (!answer.ok || answer.redirected) return;
      preview.innerHTML = html;
      all("#warnings")[0].replaceChildren(...all("[data-warnings] > *", preview));
    }, 200);
  };
  const emptyLine = /** @type {HTMLElement} */ (lines.lastElementChild?.cloneNode(true));
  let key = Number(emptyLine.dataset.key);
  form.addEventListener("input", refresh);
  form.addEventListener("click", (event) => {
    const button = /** @type {HTMLElement} */ (event.target);
    if (!button.matches("[data-add-line], [data-remove-line], [data-refresh]")) return;
    event.preventDefault();
    if (button.matches("[data-remove-line]")) button.closest(".line")?.remove();
    if (button.matches("[data-add-line]")) {
      const line = lines.appendChild(/** @type {HTMLElement} */ (emptyLine.cloneNode(true)));
      key += 1;
      for (const input of inputs(line)) input.name = input.name.replace(/\d+/, `${key}`);
      line.querySelector("textarea")?.focus();
    }
    refresh();
  });
}

for (const form of all("[data-editor] form")) {
  edit(/** @type {HTMLFormElement} */ (form), all("#lines")[0], all("#preview")[0]);
}
