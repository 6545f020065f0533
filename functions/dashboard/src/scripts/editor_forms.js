// What the editor's scripts share.
/* global inputs, one */
/* exported PAUSE, announceChange, cell, post, previewRequest, rekey */

/** How long the user must have stopped typing before the server is asked, in milliseconds. */
const PAUSE = 300;

/** @type {(input: HTMLElement) => void} */
const announceChange = (input) => void input.dispatchEvent(new Event("input", { bubbles: true }));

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
