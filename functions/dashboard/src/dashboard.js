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
      all("#usual")[0].replaceChildren(...all("[data-usual] > *", preview));
      // What the chosen customer brings along, unless the user has typed there meanwhile.
      for (const filled of all("[data-fills]", preview)) {
        const name = filled.dataset.fills ?? "";
        const control = /** @type {HTMLInputElement | null} */ (form.elements.namedItem(name));
        if (control?.value.replaceAll("\r", "") === `${body.get(name)}`.replaceAll("\r", "")) {
          control.value = filled.dataset.value ?? "";
        }
      }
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
      const suggested = /** @type {HTMLInputElement} */ (form.elements.namedItem("suggested"));
      const rate = inputs(line).find((input) => input.name.endsWith("[tax_rate]"));
      if (rate) rate.value = JSON.parse(suggested.value).tax_rate;
      line.querySelector("textarea")?.focus();
    }
    refresh();
  });
}

for (const form of all("[data-editor] form")) {
  edit(/** @type {HTMLFormElement} */ (form), all("#lines")[0], all("#preview")[0]);
}

/**
 * Shows how the server would divide a payment. Until the user ticks or unticks an invoice, all of
 * them are offered the money, and the ticks show which ones get any.
 * @type {(form: HTMLFormElement, split: HTMLElement) => void}
 */
function divide(form, split) {
  const rows = all("[data-row]", split).map((row) => {
    const [pay, amount, writeOff] = inputs(row).filter((input) => input.type !== "hidden");
    return { id: row.dataset.row, pay, amount, writeOff, offer: all("[data-write-off]", row)[0] };
  });
  const outcome = all("[data-outcome]", split)[0];
  let ticksByItself = rows.every((row) => row.pay.checked);
  let timer = 0;
  let latestRequest = 0;

  /** @type {(source: ParentNode) => void} */
  const show = (source) => {
    const shownRows = new Map(all("[data-row]", source).map((row) => [row.dataset.row, row]));
    for (const { id, pay, amount, writeOff, offer } of rows) {
      const shown = shownRows.get(id);
      if (!shown) continue;
      amount.placeholder = all("[data-amount]", shown)[0].getAttribute("placeholder") ?? "";
      if (ticksByItself) pay.checked = amount.placeholder !== "" || amount.value !== "";
      offer.hidden = !shown.hasAttribute("data-short");
      writeOff.checked &&= !offer.hidden;
      all("span", offer)[0].replaceWith(all("[data-write-off] > span", shown)[0].cloneNode(true));
    }
    outcome.innerHTML = all("[data-outcome]", source)[0].innerHTML;
  };

  /** @type {(request: number) => Promise<void>} */
  const refresh = async (request) => {
    const body = new FormData(form);
    body.set("do", "preview");
    const answer = await fetch(form.action, { method: "POST", body }).catch(() => null);
    const html = answer?.ok && !answer.redirected ? await answer.text() : "";
    if (request !== latestRequest) return;
    if (html) show(new DOMParser().parseFromString(html, "text/html"));
    else outcome.textContent = "The amounts above are out of date. Check your connection, and type again.";
  };

  form.addEventListener("formdata", ({ formData }) => {
    if (ticksByItself) for (const { pay } of rows) formData.set(pay.name, "1");
  });
  form.addEventListener("input", ({ target }) => {
    for (const { pay, amount, writeOff } of rows) {
      if (target === amount && amount.value !== "") pay.checked = true;
      if (target !== pay) continue;
      ticksByItself = false;
      if (pay.checked) continue;
      amount.value = "";
      writeOff.checked = false;
    }
    clearTimeout(timer);
    timer = window.setTimeout(refresh, 150, ++latestRequest);
  });
  for (const button of all("[data-without-script]", form)) button.hidden = true;
  show(split);
}

for (const split of all("[data-split]")) {
  const form = split.closest("form");
  if (form) divide(form, split);
}
