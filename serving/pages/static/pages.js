// Keys, and the few things that a page does by itself. An element's data-key presses or focuses it.
"use strict";

document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  const typing = event.target.matches("select, textarea, input:not([type=checkbox])");
  if (event.key === "Escape") return event.target.blur();
  if (event.key === "Enter" ? event.target.matches("a, button, summary, input") : typing) return;
  const target = document.querySelector(`[data-key="${CSS.escape(event.key.toLowerCase())}"]`);
  if (!target) return;
  event.preventDefault();
  // A key that is held down must not decide one report after another, unseen.
  if (event.repeat) return;
  if (target.matches("button")) target.click();
  else target.focus();
});

let sent = false;
document.addEventListener("submit", (event) => {
  if (event.defaultPrevented) return;
  if (sent) event.preventDefault();
  sent = true;
});
addEventListener("pageshow", () => (sent = false));

document.querySelector("[data-back]")?.addEventListener("click", () => history.back());
document.querySelector("[data-continue]")?.requestSubmit();
if (document.querySelector("[data-reload]")) setTimeout(() => sent || location.reload(), 2000);
