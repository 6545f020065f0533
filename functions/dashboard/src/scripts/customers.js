// Picks a customer out of all of them, by a part of the name or of the email address.
/* global all, one, picker */
/* exported findCustomers */

/** @type {(input: HTMLInputElement, typed: string) => Promise<PickerOption[] | null>} */
async function findCustomers(input, typed) {
  input.dataset.searching = typed;
  const url = `${input.closest("[data-customers]")?.getAttribute("data-customers")}?${new URLSearchParams({ q: typed })}`;
  const answer = await fetch(url, { redirect: "error" }).catch(() => null);
  if (input.dataset.searching === typed) delete input.dataset.searching;
  const found = answer?.ok ? await answer.json().catch(() => null) : null;
  input.parentElement?.querySelector("[data-failure]")?.remove();
  const failure = Object.assign(document.createElement("p"), { className: "small wrong", role: "status", textContent: "The search failed. Check your connection." });
  failure.dataset.failure = "";
  if (!found) input.parentElement?.append(failure);
  return found;
}

for (const filter of all("[data-customer-filter]")) {
  const name = one("[name=customer]", filter);
  const id = one("[name=contact_id]", filter);
  name.addEventListener("input", () => (id.value = ""));
  picker(name, async (typed) => (await findCustomers(name, typed)) ?? [], (option) => {
    name.value = option.label;
    id.value = option.value;
    name.form?.requestSubmit();
  });
}
