// Paya's older links keep the invoice's id in the fragment, which never reaches a server.
function forward() {
  const link = /^#!?\/quickinvoice\/view\/([\w-]+)/.exec(location.hash);
  const form = document.querySelector("form");
  if (link && form) location.replace(`${form.action}?id=${link[1]}`);
}
addEventListener("hashchange", forward);
forward();
