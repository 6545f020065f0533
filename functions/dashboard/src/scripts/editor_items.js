// Saved items in the editor's lines.
/* global announceChange, cell, one, picker, post, previewRequest */
/* exported offerItems, saveAsItem */

/** @typedef {PickerOption & { unit: string, price: string, currency: string, tax: string | null }} ItemOption */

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
