// Turns a text field into a picker: it lists options as one types, to be chosen by key or by mouse.
/* exported picker */

/** @typedef {{ value: string, label: string, detail?: string, isGuess?: boolean }} PickerOption */

/**
 * Enter takes the marked option, which is at first the top one if something was typed and it is no
 * mere guess. Tab takes only one that the arrow keys have marked, so that leaving the field never
 * chooses by surprise.
 * @template {PickerOption} Choice
 * @param {HTMLInputElement} input It may be a text area.
 * @param {(typed: string) => Promise<Choice[]>} find
 * @param {(option: Choice) => void} choose
 */
function picker(input, find, choose) {
  const list = Object.assign(document.createElement("ul"), { id: `${input.id}-options`, className: "options", role: "listbox", hidden: true, tabIndex: -1 });
  list.ariaLabel = input.labels?.[0]?.textContent ?? "";
  input.after(list);
  input.removeAttribute("list");
  // A text area can have no other role, and so cannot say that it is expanded.
  const isArea = input.matches("textarea");
  if (!isArea) Object.assign(input, { role: "combobox", ariaExpanded: "false" });
  input.ariaAutoComplete = "list";
  input.setAttribute("aria-controls", list.id);

  /** @type {Choice[]} */
  let options = [];
  let marked = -1;
  let usedArrows = false;
  let latestSearch = 0;
  let searching = Promise.resolve();

  /** @type {(place: number) => void} */
  const mark = (place) => {
    marked = place;
    for (const [other, item] of [...list.children].entries()) item.ariaSelected = `${other === place}`;
    const item = list.children[place];
    if (item) input.setAttribute("aria-activedescendant", item.id);
    else input.removeAttribute("aria-activedescendant");
    item?.scrollIntoView({ block: "nearest" });
  };

  const close = () => {
    latestSearch += 1;
    list.hidden = true;
    if (!isArea) input.ariaExpanded = "false";
    usedArrows = false;
    mark(-1);
  };

  /** @type {(option: Choice) => void} */
  const take = (option) => {
    close();
    choose(option);
  };

  /** @type {(option: Choice, place: number) => HTMLElement} */
  const itemOf = (option, place) => {
    const item = Object.assign(document.createElement("li"), { id: `${list.id}-${place}`, role: "option", textContent: option.label });
    if (option.detail) item.append(Object.assign(document.createElement("small"), { textContent: option.detail }));
    item.onclick = () => take(option);
    return item;
  };

  /** @type {(typed: string) => Promise<void>} */
  const open = async (typed) => {
    const search = ++latestSearch;
    const found = await find(typed);
    if (search !== latestSearch || document.activeElement !== input) return;
    options = found;
    usedArrows = false;
    list.replaceChildren(...options.map(itemOf));
    list.hidden = options.length === 0;
    if (!isArea) input.ariaExpanded = `${!list.hidden}`;
    mark(typed && options.length && !options[0].isGuess ? 0 : -1);
  };

  // The field keeps the focus while an option is clicked.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("click", () => (isArea && input.value) || open(""));
  input.addEventListener("blur", close);
  input.addEventListener("input", (event) => {
    if (event.isTrusted) searching = open(input.value.trim());
  });
  input.addEventListener("keydown", async (event) => {
    if (event.altKey || event.isComposing) return;
    // In a text area, the arrow keys move the caret.
    if (isArea && input.value && list.hidden) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      await (list.hidden ? open("") : searching);
      usedArrows = true;
      mark((Math.max(marked, Math.min(-step, 0)) + step + options.length) % options.length);
    } else if (event.key === "Enter" && !event.shiftKey && (marked >= 0 || input.dataset.searching)) {
      event.preventDefault();
      // Someone who types fast means the options for all that they have typed.
      await searching;
      if (options[marked]) take(options[marked]);
    } else if (event.key === "Tab" && usedArrows && options[marked]) {
      take(options[marked]);
    } else if (event.key === "Escape" && !list.hidden) {
      event.preventDefault();
      close();
    }
  });
}
