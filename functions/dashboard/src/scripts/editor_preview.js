// The editor's totals and preview. No amount is computed here: the server says each.
/* global all, cell, debounced, one, PAUSE, post, previewRequest, showSchedule */
/* exported keepPreviewCurrent */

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
