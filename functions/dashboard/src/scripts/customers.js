// Picks a customer out of all of them, by a part of the name or of the email address.
/* global all, one, picker */
/* exported findCustomers */

/** @type {(input: HTMLInputElement, typed: string) => Promise<PickerOption[]>} */
async function findCustomers(input, typed) {
  input.dataset.searching = typed;
  const url = `${input.closest("[data-customers]")?.getAttribute("data-customers")}?${new URLSearchParams({ q: typed })}`;
  const answer = await fetch(url, { redirect: "error" }).catch(() => null);
  if (input.dataset.searching === typed) delete input.dataset.searching;
  return answer?.ok ? answer.json() : [];
}

for (const filter of all("[data-customer-filter]")) {
  const name = one("[name=customer]", filter);
  const id = one("[name=contact_id]", filter);
  name.addEventListener("input", () => (id.value = ""));
  picker(name, (typed) => findCustomers(name, typed), (option) => {
    name.value = option.label;
    id.value = option.value;
    name.form?.requestSubmit();
  });
}
