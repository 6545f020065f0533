// An email's preview follows the form that words it, or says that it is out of date.
/* global all, debounced, one */

for (const form of /** @type {HTMLFormElement[]} */ (all("form:has([formtarget=preview]):not([data-editor] *)"))) {
  const frame = /** @type {HTMLIFrameElement} */ (document.querySelector("iframe[name=preview]"));
  const buttons = /** @type {HTMLButtonElement[]} */ (all("[formtarget=preview]", form));
  let chosen = buttons[0];

  const refresh = debounced(async (isLatest) => {
    const body = new FormData(form, chosen);
    const answer = await fetch(chosen.getAttribute("formaction") ?? form.action, { method: "POST", body, redirect: "error" }).catch(() => null);
    const html = answer?.ok ? await answer.text().catch(() => "") : "";
    if (!isLatest()) return;
    const shown = html ? frame.contentDocument : null;
    if (shown) shown.documentElement.innerHTML = html;
    one("[data-stale]").hidden = Boolean(shown);
  });

  /** @type {(button: HTMLButtonElement, delay: number) => void} */
  const refreshIn = (button, delay) => {
    chosen = button;
    refresh(delay);
  };

  form.addEventListener("input", ({ target }) => {
    // Where a form words several emails, each has its button after its fields.
    const follows = (/** @type {Node} */ button) => /** @type {Node} */ (target).compareDocumentPosition(button) & Node.DOCUMENT_POSITION_FOLLOWING;
    refreshIn(buttons.find(follows) ?? buttons[0], 400);
  });
  for (const button of buttons) {
    button.onclick = (event) => {
      event.preventDefault();
      refreshIn(button, 0);
    };
  }
}
