// The desk's search of the code tree, by code, name or term.
"use strict";

const desk = document.querySelector("#desk");
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/ß/g, "ss");
let loading;
let boxes = 0;

function loadCodes() {
  loading ??= fetch(desk.dataset.codes)
    .then((response) => response.json())
    .then((entries) => entries.map((entry) => ({ ...entry, folded: entry.terms.map(fold) })));
  return loading;
}

// Lower is better: the code itself, then the name, then a term; a whole match before a part.
function match(entry, query) {
  const words = query.split(/\s+/);
  const holds = (text) => words.every((word) => text.includes(word));
  const code = fold(entry.code).replace(/\s/g, "");
  const typed = query.replace(/[\s=]/g, "");
  const name = fold(entry.name);
  const exact = entry.folded.indexOf(query);
  const term = exact >= 0 ? exact : entry.folded.findIndex(holds);
  const ranks = [code === typed, name === query, exact >= 0, code.startsWith(typed), holds(name), term >= 0];
  const rank = ranks.indexOf(true);
  return { entry, rank, term: rank === 2 || rank === 5 ? entry.terms[term] : entry.within };
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function setUpSearch(box) {
  const [input, value] = box.querySelectorAll("input");
  const list = box.querySelector("ul");
  let found = [];
  let current = 0;
  let searching = Promise.resolve();
  list.id = `matches-${++boxes}`;
  input.setAttribute("aria-controls", list.id);

  function show() {
    list.replaceChildren(
      ...found.map(({ entry, term }, place) => {
        const option = Object.assign(element("li", ""), { id: `${list.id}-${place}`, role: "option" });
        option.ariaSelected = String(place === current);
        option.append(element("code", entry.code), ` ${entry.name} `, element("small", term));
        option.addEventListener("mousedown", (event) => (event.preventDefault(), choose(place)));
        return option;
      }),
    );
    list.hidden = !found.length;
    input.ariaExpanded = String(!list.hidden);
    if (list.hidden) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", `${list.id}-${current}`);
  }

  function choose(place) {
    const { code, name } = found[place].entry;
    [value.value, input.value, found] = [code, `${code} ${name}`, []];
    input.dataset.chosen = "true";
    show();
  }

  input.dataset.chosen = String(Boolean(value.value));
  input.addEventListener("focus", () => (loadCodes(), input.select()));
  input.addEventListener("blur", () => ((found = []), show()));
  input.addEventListener("input", () => {
    // Until a match is chosen, what was typed stands: it may be a code that the tree lacks.
    [value.value, input.dataset.chosen] = [input.value.trim(), "false"];
    searching = loadCodes().then((entries) => {
      const query = fold(input.value.trim());
      const matches = query ? entries.map((entry) => match(entry, query)).filter(({ rank }) => rank >= 0) : [];
      [found, current] = [matches.sort((a, b) => a.rank - b.rank).slice(0, 8), 0];
      show();
    });
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length) {
      event.preventDefault();
      current = (current + step + found.length) % found.length;
      show();
    } else if (event.key === "Tab" && found.length) {
      choose(current);
    } else if (event.key === "Enter" && input.value && input.dataset.chosen !== "true") {
      // The first Enter chooses and the second saves, even if both come before the codes have loaded.
      event.preventDefault();
      searching = searching.then(() => (found.length ? choose(current) : desk.requestSubmit()));
    }
  });
}

desk.querySelectorAll(".search").forEach(setUpSearch);
desk.querySelector("#add").addEventListener("click", () => {
  const row = document.querySelector("#one-more").content.firstElementChild.cloneNode(true);
  desk.querySelector("#further").append(row);
  setUpSearch(row.querySelector(".search"));
  row.querySelector("input").focus();
});
desk.addEventListener("click", (event) => event.target.closest("[data-remove]")?.parentElement.remove());
desk.addEventListener("submit", (event) => {
  if (desk.elements.component.value || event.submitter?.name || event.submitter?.hasAttribute("formaction")) return;
  event.preventDefault();
  desk.querySelector("[role=combobox]").focus();
});
