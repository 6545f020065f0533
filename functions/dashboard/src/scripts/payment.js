// The form that divides a payment. No amount is computed here.
/* global all, debounced, inputs */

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

  const refresh = debounced(async (isLatest) => {
    const body = new FormData(form);
    body.set("do", "preview");
    const answer = await fetch(form.action, { method: "POST", body }).catch(() => null);
    const html = answer?.ok && !answer.redirected ? await answer.text() : "";
    if (!isLatest()) return;
    if (html) show(new DOMParser().parseFromString(html, "text/html"));
    else outcome.textContent = "The amounts above are out of date. Check your connection, and type again.";
  });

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
    refresh(150);
  });
  for (const button of all("[data-without-script]", form)) button.hidden = true;
  show(split);
}

for (const split of all("[data-split]")) {
  const form = split.closest("form");
  if (form) divide(form, split);
}
