// The editor's lines, pickers, schedule and preview. No amount is computed here: the server says each.
/* global all, debounced, one, inputs, picker, findCustomers */

/** How long the user must have stopped typing before the server is asked, in milliseconds. */
const PAUSE = 300;

/** @type {(input: HTMLElement) => void} */
const announceChange = (input) => void input.dispatchEvent(new Event("input", { bubbles: true }));

/** @typedef {PickerOption & { unit: string, price: string, currency: string, tax: string | null }} ItemOption */

/** @type {(row: Element, column: string) => HTMLInputElement} */
const cell = (row, column) => one(`[name$='[${column}]']`, row);

/** @type {(form: HTMLFormElement) => FormData} */
function previewRequest(form) {
  const body = new FormData(form);
  body.delete("files");
  body.set("do", "preview");
  return body;
}

/** @type {(url: string, body: FormData) => Promise<Response | null>} */
const post = (url, body) => fetch(url, { method: "POST", body, signal: AbortSignal.timeout(15_000) }).catch(() => null);

/**
 * Gives a copy of a row names and ids of its own.
 * @type {(row: HTMLElement, key: number) => void}
 */
function rekey(row, key) {
  row.dataset.key = `${key}`;
  for (const input of inputs(row)) {
    const label = input.id && one(`[for=${input.id}]`, row);
    input.name = input.name.replace(/\d+/, `${key}`);
    if (label) label.setAttribute("for", (input.id += `-${key}`));
  }
}

/**
 * Keeps the totals and the document in step with the form, or says that they are not.
 * @type {(form: HTMLFormElement) => void}
 */
function keepPreviewCurrent(form) {
  const frame = /** @type {HTMLIFrameElement} */ (form.querySelector("iframe"));
  const frameLoaded = new Promise((resolve) => {
    if (frame.contentDocument?.URL.startsWith("http") && frame.contentDocument.readyState === "complete") resolve(null);
    frame.addEventListener("load", resolve);
  });
  const kinds = all("[data-document]", form);
  let kind = "page";

  /** @type {(...reason: (string | Node)[]) => void} */
  const sayStale = (...reason) => {
    form.toggleAttribute("data-outdated", reason.length > 0);
    one("[data-stale]", form).hidden = reason.length === 0;
    one("[data-reason]", form).replaceChildren(...reason);
  };

  /** @type {(...reason: (string | Node)[]) => void} */
  const giveUp = (...reason) => {
    sayStale("The preview is out of date. ", ...reason);
    one("[data-part=totals]", form).replaceChildren(Object.assign(document.createElement("p"), { className: "small wrong", textContent: "The total is out of date." }));
    for (const amount of all("output", form)) amount.textContent = "";
  };

  /** @type {(answer: ParentNode) => void} */
  const showDocument = (answer) => {
    const refusal = one("[data-refused]", answer);
    if (refusal) return sayStale(`The preview is out of date. ${refusal.textContent}`);
    const address = one("[data-address]", answer)?.dataset.address;
    // A new frame for each PDF, because a frame that navigates adds a step to Back.
    frame.nextElementSibling?.remove();
    frame.hidden = Boolean(address);
    if (address) frame.after(Object.assign(document.createElement("iframe"), { src: address, title: "The PDF" }));
    else if (frame.contentDocument) frame.contentDocument.documentElement.innerHTML = one("[data-html]", answer).dataset.html ?? "";
    else return giveUp("Save, and open the invoice again.");
    sayStale();
  };

  /** @type {(answer: ParentNode, sent: FormData) => void} */
  const show = (answer, sent) => {
    for (const part of all("[data-part]", answer)) {
      const place = one(`[data-part=${part.dataset.part}]`, form);
      if (place.innerHTML !== part.innerHTML) place.replaceChildren(...part.childNodes);
    }
    for (const line of all(".line", form)) {
      const told = one(`[data-amount="${line.dataset.key}"]`, answer);
      const saveItem = one("[data-save-item]", line);
      one("[data-amount]", line).textContent = told?.textContent ?? "";
      saveItem.classList.toggle("saved", Boolean(told?.dataset.item));
      saveItem.title = told?.title ?? saveItem.ariaLabel;
      cell(line, "tax_rate").placeholder = one("[data-untaxed]", answer).textContent ?? "";
    }
    one("[name=email]", form).placeholder = one("[data-usual-address]", answer).textContent ?? "";
    const gists = all("[data-gist]", answer);
    for (const [place, gist] of all(".groups .gist", form).entries()) gist.textContent = gists[place].textContent;
    // What the chosen customer brings along, unless the user has typed there meanwhile.
    for (const filled of all("[data-fills]", answer)) {
      const name = filled.dataset.fills ?? "";
      const control = /** @type {HTMLInputElement | null} */ (form.elements.namedItem(name));
      if (control?.value.replaceAll("\r", "") === `${sent.get(name)}`.replaceAll("\r", "")) control.value = filled.dataset.value ?? "";
    }
    showSchedule(form, answer);
    showDocument(answer);
  };

  const refresh = debounced(async (isLatest) => {
    const body = previewRequest(form);
    body.set("document", kind);
    const answer = await post(form.action, body);
    const html = answer?.ok ? await answer.text().catch(() => "") : "";
    await frameLoaded;
    // An answer that arrives after a later change is out of date.
    if (!isLatest()) return;
    form.toggleAttribute("data-waiting", false);
    if (answer?.status === 401 || answer?.redirected) {
      const href = one("[data-editor]").dataset.signIn;
      const link = Object.assign(document.createElement("a"), { href, target: "_blank", textContent: "Sign in again" });
      return giveUp("You have been signed out. ", link, " in another tab. Your work stays here.");
    }
    if (!html) return giveUp(answer ? "It could not be made. Change something to try again." : "Check your connection.");
    show(new DOMParser().parseFromString(html, "text/html"), body);
  });

  /** @type {(delay: number) => void} */
  const refreshIn = (delay) => {
    form.toggleAttribute("data-waiting", true);
    refresh(delay);
  };

  const markKind = () => kinds.forEach((button) => (button.ariaPressed = `${button.dataset.document === kind}`));
  for (const button of kinds) {
    button.onclick = (event) => {
      event.preventDefault();
      kind = button.dataset.document ?? kind;
      markKind();
      refreshIn(0);
    };
  }
  markKind();
  one("[data-refresh]", form).onclick = (event) => event.preventDefault();
  form.addEventListener("input", () => refreshIn(PAUSE));
  for (const type of ["online", "focus"]) addEventListener(type, () => form.hasAttribute("data-outdated") && refreshIn(0));
  if (form.hasAttribute("data-unsaved")) refreshIn(0);
}

/**
 * Offers the saved items as a line's description is typed.
 * @type {(form: HTMLFormElement, line: HTMLElement, ensureNextLine: () => void) => void}
 */
function offerItems(form, line, ensureNextLine) {
  const { items: url, currency: firstCurrency } = one("#lines", form).dataset;
  const description = cell(line, "description");
  const price = cell(line, "unit_price");
  /** Text for which there is no item, so that there is none for more of it either. */
  let fruitless = "";

  /** @type {(typed: string) => Promise<ItemOption[]>} */
  const find = async (typed) => {
    if (!one("[data-has-items]", form) || (fruitless && typed.startsWith(fruitless))) return [];
    const answer = await fetch(`${url}?${new URLSearchParams({ q: typed })}`, { redirect: "error" }).catch(() => null);
    const found = answer?.ok ? await answer.json().catch(() => null) : null;
    if (found?.length === 0) fruitless = typed;
    return found ?? [];
  };

  /** @type {(item: ItemOption) => void} */
  const fill = (item) => {
    const currency = one("[name=currency]", form)?.value ?? firstCurrency;
    const usualTax = JSON.parse(one("[name=suggested]", form).value).tax_rate;
    description.value = item.label;
    price.value = item.currency === currency ? item.price : "";
    cell(line, "item").value = item.value;
    cell(line, "unit").value = item.unit;
    cell(line, "tax_rate").value = item.tax ?? usualTax;
    ensureNextLine();
    announceChange(line);
    if (!price.value) one("[data-item-news]", line).textContent = `This item's price is in ${item.currency}. Give one in ${currency}.`;
  };

  picker(description, find, (item) => {
    fill(item);
    (price.value ? cell(line, "quantity") : price).select();
  });
  description.addEventListener("focus", () => (fruitless = ""));
  // A whole code means that item, also if the field is left before the list has come.
  description.addEventListener("change", async () => {
    const typed = description.value.trim();
    const [closest] = typed && !price.value ? await find(typed) : [];
    const isStillOpen = description.value.trim() === typed && !price.value;
    if (isStillOpen && closest?.value.toLowerCase() === typed.toLowerCase()) fill(closest);
  });
}

/** @type {(form: HTMLFormElement, line: HTMLElement) => void} */
function saveAsItem(form, line) {
  const news = one("[data-item-news]", line);
  line.addEventListener("input", () => news.replaceChildren());
  one("[data-save-item]", line).onclick = async (event) => {
    event.preventDefault();
    const answer = await post(`${form.action}?save_item=${line.dataset.key}`, previewRequest(form));
    const saved = answer?.ok ? await answer.json().catch(() => null) : null;
    if (saved?.code) {
      cell(line, "item").value = saved.code;
      one("#lines", form).toggleAttribute("data-has-items", true);
    }
    announceChange(line);
    news.textContent = saved?.message ?? "The item was not saved. Check your connection, and that you are still signed in.";
  };
}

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

/** @type {(form: HTMLFormElement) => void} */
function editLines(form) {
  const lines = one("#lines", form);
  const blank = /** @type {HTMLElement} */ (lines.lastElementChild?.cloneNode(true));
  let lastKey = Number(blank.dataset.key);
  const rates = all("#tax-rates option").map((option) => option.getAttribute("value") ?? "");

  /** @type {(line: Element) => boolean} */
  const isEmpty = (line) => !cell(line, "description").value && !cell(line, "unit_price").value;

  /** @type {(line: HTMLElement) => void} */
  const prepare = (line) => {
    const tax = cell(line, "tax_rate");
    /** @type {(typed: string) => Promise<PickerOption[]>} */
    const find = async (typed) => {
      // Someone who types a number means that rate, and not one that starts with it.
      if (/^\d/.test(typed)) return [];
      const named = rates.filter((rate) => rate.toLowerCase().includes(typed.toLowerCase()));
      return [...named.map((rate) => ({ value: rate, label: rate })), ...(typed ? [] : [{ value: "", label: tax.placeholder }])];
    };
    picker(tax, find, (option) => {
      tax.value = option.value;
      announceChange(tax);
    });
    tax.addEventListener("input", () => {
      const next = line.nextElementSibling;
      if (next && isEmpty(next)) cell(next, "tax_rate").value = tax.value;
    });
    one("[data-remove-line]", line).onclick = () => {
      const neighbour = line.nextElementSibling ?? line.previousElementSibling ?? add();
      line.remove();
      cell(neighbour, "description").focus();
      announceChange(lines);
    };
    one("[data-remove-line]", line).hidden = false;
    offerItems(form, line, () => line.nextElementSibling ?? add());
    saveAsItem(form, line);
  };

  /** @type {() => HTMLElement} */
  const add = () => {
    const above = /** @type {HTMLElement} */ (lines.lastElementChild);
    const line = lines.appendChild(/** @type {HTMLElement} */ (blank.cloneNode(true)));
    rekey(line, ++lastKey);
    Object.assign(cell(line, "tax_rate"), { value: cell(above, "tax_rate").value, placeholder: cell(above, "tax_rate").placeholder });
    prepare(line);
    // An answer that is under way knows nothing of this line.
    announceChange(lines);
    return line;
  };

  all(".line", lines).forEach(prepare);
  one("[data-add-line]", form).onclick = (event) => {
    event.preventDefault();
    const last = /** @type {HTMLElement} */ (lines.lastElementChild);
    cell(isEmpty(last) ? last : add(), "description").focus();
  };
  lines.addEventListener("keydown", (event) => {
    const field = /** @type {HTMLInputElement} */ (event.target);
    const line = field.closest(".line");
    if (!line || event.defaultPrevented || event.isComposing || field.matches("button")) return;
    if (event.key === "Enter" && !event.shiftKey) {
      event.preventDefault();
      if (field === cell(line, "description")) cell(line, "quantity").select();
      else if ([cell(line, "quantity"), cell(line, "unit")].includes(field)) cell(line, "unit_price").select();
      else cell(line.nextElementSibling ?? add(), "description").select();
    } else if (event.altKey && ["ArrowUp", "ArrowDown"].includes(event.key)) {
      event.preventDefault();
      // The neighbour moves, so that this line keeps the focus.
      if (event.key === "ArrowUp" && line.previousElementSibling) line.after(line.previousElementSibling);
      if (event.key === "ArrowDown" && line.nextElementSibling) line.before(line.nextElementSibling);
      announceChange(lines);
    }
  });
}

/**
 * A name that is typed and not chosen from the list is a new customer's.
 * @type {(form: HTMLFormElement) => void}
 */
function pickCustomer(form) {
  const shown = one("[name=customer_shown]", form);
  const chosen = /** @type {HTMLSelectElement} */ (form.elements.namedItem("contact_id"));
  const newName = one("[name=new_customer]", form);
  const address = one("[name=email]", form);
  let lastChosen = chosen.value;
  let wantsNew = false;
  shown.addEventListener("input", () => {
    wantsNew = false;
    chosen.value = "";
    newName.value = shown.value;
  });
  /** @type {(typed: string) => Promise<PickerOption[]>} */
  const find = async (typed) => {
    const found = await findCustomers(shown, typed);
    return found && typed ? [...found, { value: "", label: `Add “${typed}” as a new customer` }] : (found ?? []);
  };
  /** @type {(option: PickerOption) => void} */
  const choose = (option) => {
    wantsNew = !option.value;
    if (wantsNew) return address.focus();
    // An address that was typed for someone else must not get this customer's invoice.
    if (option.value !== lastChosen) address.value = "";
    lastChosen = option.value;
    chosen.replaceChildren(new Option("None", ""), new Option(option.label, option.value, true, true));
    shown.value = option.label;
    newName.value = "";
    announceChange(chosen);
  };
  picker(shown, find, choose);
  // A customer's whole name means that customer.
  shown.addEventListener("change", async () => {
    const typed = newName.value.trim();
    const found = typed ? await findCustomers(shown, typed) : null;
    const namesakes = found?.filter((option) => option.label.toLowerCase() === typed.toLowerCase()) ?? [];
    const isStillOpen = newName.value.trim() === typed && !address.value && !wantsNew;
    if (namesakes.length === 1 && isStillOpen) choose(namesakes[0]);
  });
  if (!shown.value && !one("[aria-invalid]", form) && matchMedia("(pointer: fine)").matches) shown.focus();
}

for (const form of /** @type {HTMLFormElement[]} */ (all("[data-editor] form"))) {
  editLines(form);
  pickCustomer(form);
  keepPreviewCurrent(form);
  const visit = /** @type {PerformanceNavigationTiming} */ (performance.getEntriesByType("navigation")[0]);
  for (const notice of all("[data-after-back]", form)) notice.hidden = visit.type !== "back_forward";
  // The browser cannot point at a wrong field that is behind a dialog or in a closed group.
  form.addEventListener("invalid", ({ target }) => {
    form.querySelector("dialog")?.close();
    /** @type {Element} */ (target).closest("details")?.toggleAttribute("open", true);
  }, true);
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
