// The rows of a payment plan, in the editor and on their own screen.
/* global all, announceChange, cell, debounced, inputs, one, PAUSE, post, previewRequest, rekey */
/* exported showSchedule */

/**
 * Takes the server's rows if the quick fields have written them anew, and else only its words.
 * @type {(form: HTMLFormElement, answer: ParentNode) => void}
 */
function showSchedule(form, answer) {
  const parts = one("[data-parts]", form);
  const told = one("[data-parts]", answer);
  if (!parts || !told) return;
  if (one("[name=split_applied]", parts).value !== one("[name=split_applied]", told).value) {
    for (const button of all("[data-remove-part]", told)) button.hidden = false;
    return parts.replaceWith(told);
  }
  for (const place of all("[data-live]", parts)) {
    const words = one(`[data-live=${place.dataset.live}]`, told)?.textContent;
    place.textContent = words ?? (place.id ? "Add another" : "");
  }
  for (const row of all(".plan-row", parts)) {
    if (one(".wrong", row).textContent) continue;
    for (const input of inputs(row)) input.removeAttribute("aria-invalid");
  }
}

/** @type {(schedule: HTMLElement) => void} */
function editSchedule(schedule) {
  /** @type {(row: HTMLElement) => void} */
  const addRowAfter = (row) => {
    const added = /** @type {HTMLElement} */ (row.cloneNode(true));
    const key = Number(row.dataset.key) + 1;
    rekey(added, key);
    for (const input of inputs(added)) input.value = "";
    for (const place of all("[data-live]", added)) place.dataset.live = place.dataset.live?.replace(/\d+/, `${key}`);
    Object.assign(one("span", added), { id: `part-${key}`, textContent: "Add another" });
    added.setAttribute("aria-labelledby", `part-${key}`);
    row.after(added);
  };

  schedule.addEventListener("input", (event) => {
    const field = /** @type {HTMLInputElement} */ (event.target);
    const row = /** @type {HTMLElement | null} */ (field.closest(".plan-row"));
    if (!row || !field.value) return;
    const ways = [cell(row, "due_date"), cell(row, "days_after")];
    if (ways.includes(field)) for (const other of ways) if (other && other !== field) other.value = "";
    if (!row.nextElementSibling) addRowAfter(row);
  });

  schedule.addEventListener("click", (event) => {
    const target = /** @type {Element} */ (event.target);
    const row = target.closest("[data-remove-part]")?.closest(".plan-row");
    if (row?.nextElementSibling) {
      if (!row.previousElementSibling) one("[name=has_deposit][type=checkbox]", schedule).checked = false;
      cell(row.nextElementSibling, "due_date").focus();
      row.remove();
    } else if (target.closest("[data-remove-schedule]")) {
      event.preventDefault();
      for (const filled of all(".plan-row:not(:last-child)", schedule)) filled.remove();
      for (const input of all("[data-quick] input, [name=split_applied]", schedule)) Object.assign(input, { value: "" });
      one("[name=has_deposit][type=checkbox]", schedule).checked = false;
    } else return;
    announceChange(schedule);
  });
  for (const button of all("[data-remove-part]", schedule)) button.hidden = false;
}

all("[data-schedule]").forEach(editSchedule);

for (const form of /** @type {HTMLFormElement[]} */ (all("[data-schedule-screen] form"))) {
  const refresh = debounced(async (isLatest) => {
    const answer = await post(form.action, previewRequest(form));
    const html = answer?.ok && !answer.redirected ? await answer.text().catch(() => "") : "";
    if (!isLatest()) return;
    if (html) return showSchedule(form, new DOMParser().parseFromString(html, "text/html"));
    for (const amount of all("output", form)) amount.textContent = "";
    one("[data-live=schedule]", form).textContent = "The amounts are out of date. Check your connection, and that you are still signed in.";
  });
  form.addEventListener("input", () => refresh(PAUSE));
  one("[data-refresh]", form).onclick = (event) => event.preventDefault();
}
