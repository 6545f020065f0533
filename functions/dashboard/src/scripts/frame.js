// Conveniences on every screen, all of which work without them.
/* global all, one */
/* exported inputs, debounced */

/** @type {(within: ParentNode) => HTMLInputElement[]} */
const inputs = (within) => /** @type {HTMLInputElement[]} */ (all("input, textarea", within));

/**
 * Runs `work` after a delay, unless it is asked for again meanwhile. While `work` waits for the
 * server, `isLatest` tells it whether it has been asked for again since.
 * @type {(work: (isLatest: () => boolean) => Promise<void>) => (delay: number) => void}
 */
function debounced(work) {
  let timer = 0;
  let latestRequest = 0;
  return (delay) => {
    clearTimeout(timer);
    const request = ++latestRequest;
    timer = window.setTimeout(() => work(() => request === latestRequest), delay);
  };
}

// A reload or a step back to a refused form then fetches its screen, and does not post again.
if (one("[data-posted]")) history.replaceState(null, "", location.href);

addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof Element && event.target.matches("input, textarea, select");
  if (event.key !== "/" || isTyping || event.ctrlKey || event.metaKey || !one("#finder")) return;
  event.preventDefault();
  one("#finder").select();
});

// Leaving a form with unsaved work asks first.
for (const form of all("form[data-guarded]")) {
  let isLeavingOnPurpose = false;
  form.addEventListener("input", () => form.toggleAttribute("data-unsaved", true));
  addEventListener("submit", (event) => {
    if (event.target !== form) return;
    isLeavingOnPurpose = !event.defaultPrevented && !event.submitter?.hasAttribute("formtarget");
  });
  addEventListener("beforeunload", (event) => {
    if (form.hasAttribute("data-unsaved") && !isLeavingOnPurpose) event.preventDefault();
    isLeavingOnPurpose = false;
  });
}

// The rows of a list that are ticked, and the actions for them.
for (const form of all("form[data-selection]")) {
  const boxes = inputs(form).filter((input) => input.name === "ids");
  const everything = one("[data-select-all]", form);
  const show = () => {
    const count = boxes.filter((box) => box.checked).length;
    everything.checked = count === boxes.length;
    everything.indeterminate = count > 0 && !everything.checked;
    one("[data-selected]", form).textContent = count ? `${count} selected` : "Select all";
    for (const button of form.querySelectorAll("button")) button.disabled = count === 0;
  };
  form.addEventListener("change", ({ target }) => {
    if (target === everything) for (const box of boxes) box.checked = everything.checked;
    show();
  });
  addEventListener("pageshow", show);
  show();
}
