// Sends the files of a form ahead of it.
/* global inputs */

/**
 * Sends a file straight to the bucket, and returns its upload's id.
 * @type {(input: HTMLInputElement, file: File, csrf: string) => Promise<string>}
 */
async function upload(input, file, csrf) {
  const purpose = input.dataset.purpose ?? "";
  const body = new URLSearchParams({ csrf, name: file.name, size: `${file.size}`, purpose });
  const answer = await fetch(input.dataset.uploads ?? "", { method: "POST", body }).catch(() => null);
  const target = await answer?.json().catch(() => null);
  if (!target) throw new Error("The file was not sent. Check your connection, and that you are still signed in.");
  if (!target.url) throw new Error(target.message);
  const put = await fetch(target.url, { method: "PUT", headers: target.headers, body: file });
  if (!put.ok) throw new Error("The upload did not arrive. Try again.");
  return target.id;
}

for (const input of inputs(document).filter((input) => input.dataset.uploads)) {
  const form = input.form;
  const status = input.closest(".control")?.querySelector("[role=status]");
  if (!form || !status) continue;
  let busy = false;
  form.addEventListener("submit", async (event) => {
    if (!input.files?.length) return;
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      const kept = [];
      for (const file of input.files) {
        status.textContent = `Uploading ${file.name}…`;
        const id = await upload(input, file, `${new FormData(form).get("csrf")}`);
        const hidden = document.createElement("input");
        kept.push(Object.assign(hidden, { type: "hidden", name: `uploads[${id}]`, value: file.name }));
      }
      form.append(...kept);
      input.value = "";
      form.requestSubmit(event.submitter);
    } catch (error) {
      status.textContent = error instanceof Error ? error.message : "The upload failed.";
      status.className = "small wrong";
      input.focus();
    } finally {
      busy = false;
    }
  });
}
