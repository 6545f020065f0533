// The editor's lines, pickers and preview. No amount is computed here: the server says each.
/* global all, debounced, one, inputs, picker, findCustomers */

/** How long the user must have stopped typing before the server is asked, in milliseconds. */
const PAUSE = 300;

/** @type {(input: HTMLElement) => void} */
const announceChange = (input) => void input.dispatchEvent(new Event("input", { bubbles: true }));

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
    for (const amount of all("[data-amount]", form)) amount.textContent = "";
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
      one("[data-amount]", line).textContent = one(`[data-amount="${line.dataset.key}"]`, answer)?.textContent ?? "";
      one("[name$='[tax_rate]']", line).placeholder = one("[data-untaxed]", answer).textContent ?? "";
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
    showDocument(answer);
  };

  const refresh = debounced(async (isLatest) => {
    const body = new FormData(form);
    body.delete("files");
    body.set("do", "preview");
    body.set("document", kind);
    const answer = await fetch(form.action, { method: "POST", body, signal: AbortSignal.timeout(15_000) }).catch(() => null);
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

/** @type {(form: HTMLFormElement) => void} */
function editLines(form) {
  const lines = one("#lines", form);
  const blank = /** @type {HTMLElement} */ (lines.lastElementChild?.cloneNode(true));
  let lastKey = Number(blank.dataset.key);
  const rates = all("#tax-rates option").map((option) => option.getAttribute("value") ?? "");

  /** @type {(line: Element, column: string) => HTMLInputElement} */
  const cell = (line, column) => one(`[name$='[${column}]']`, line);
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
  };

  /** @type {() => HTMLElement} */
  const add = () => {
    const above = /** @type {HTMLElement} */ (lines.lastElementChild);
    const line = lines.appendChild(/** @type {HTMLElement} */ (blank.cloneNode(true)));
    line.dataset.key = `${++lastKey}`;
    for (const input of inputs(line)) {
      const label = input.id && one(`[for=${input.id}]`, line);
      input.name = input.name.replace(/\d+/, `${lastKey}`);
      if (label) label.setAttribute("for", (input.id += `-${lastKey}`));
    }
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
      else if (field === cell(line, "quantity")) cell(line, "unit_price").select();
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
