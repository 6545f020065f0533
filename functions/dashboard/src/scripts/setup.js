// In the setup guide, choosing a country suggests its currency and its time zone.
/* global all, one */

/** Where a country has one zone for nearly all of its people. */
const MAIN_ZONES = ["Europe/Berlin", "Europe/Madrid", "Europe/Lisbon", "Pacific/Auckland", "Asia/Shanghai"];

for (const source of all("[data-currencies]")) {
  const currencies = JSON.parse(source.dataset.currencies ?? "{}");
  const [country, zone, currency] = ["country", "tz", "currency"].map((name) => one(`select[name=${name}]`));

  /** @type {(select: HTMLElement & { value: string }, wanted: string[]) => void} */
  const suggest = (select, wanted) => {
    const offered = all("option", select).map((option) => option.getAttribute("value"));
    if (!select.dataset.chosen) select.value = wanted.find((value) => offered.includes(value)) ?? select.value;
  };

  for (const select of [zone, currency]) select.addEventListener("change", () => (select.dataset.chosen = "yes"));
  country.addEventListener("change", () => {
    if (!country.value) return;
    const locale = /** @type {{ getTimeZones?: () => string[] }} */ (new Intl.Locale(`und-${country.value}`));
    const zones = locale.getTimeZones?.() ?? [];
    // Of a country's several zones, only the present one or this computer's is a fair guess.
    const likely = [zone.value, Intl.DateTimeFormat().resolvedOptions().timeZone].filter((name) => zones.includes(name));
    suggest(zone, [...likely, ...zones.filter((name) => zones.length === 1 || MAIN_ZONES.includes(name))]);
    suggest(currency, [currencies[country.value]]);
  });
}
