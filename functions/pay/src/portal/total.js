// Shows the sum of the ticked invoices. Without it, the gateway's page is the first to show that.
for (const line of document.querySelectorAll(".chosen")) {
  const form = line.closest("form");
  const output = line.querySelector("output");
  if (!(line instanceof HTMLElement) || !form || !output) continue;
  const { zero = "0", thousands = "" } = line.dataset;
  const [, mark = "", decimals = ""] = /0(?:(\D)(0+))?/.exec(zero) ?? [];
  const show = () => {
    const ticked = [...form.querySelectorAll("input")].filter((box) => box.checked);
    const units = ticked.reduce((sum, box) => sum + BigInt(box.value.replace(".", "")), 0n);
    const digits = String(units).padStart(decimals.length + 1, "0");
    const cut = digits.length - decimals.length;
    const whole = digits.slice(0, cut).replace(/\B(?=(\d{3})+$)/g, thousands);
    output.value = zero.replace(`0${mark}${decimals}`, whole + mark + digits.slice(cut));
  };
  form.addEventListener("change", show);
  addEventListener("pageshow", show);
  show();
  line.hidden = false;
}
