// The editor's lines and its customer.
/* global all, announceChange, cell, findCustomers, keepPreviewCurrent, offerItems, one, picker, rekey, saveAsItem */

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
