/* global all, inputs */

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
