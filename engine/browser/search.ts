// The search box. `/` goes to it, Enter opens the best match, and Escape closes it or the goals.
// `npm run search` compiles browser/search.ts to src/pages/search.js, so that cargo needs no Node.js.
"use strict";

type Entry = [name: string, module: string, address: string];

/** Set by `names.js`. */
declare const irisrsNames: Entry[];

const MOST_FOUND = 30;

/** The entries that have every word of the query, exact names first and then those that begin with it. */
function matching(query: string): Entry[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const rank = ([name]: Entry): number => {
    const place = name.toLowerCase().indexOf(words[0]);
    return name.toLowerCase() === words[0] ? 0 : place === 0 ? 1 : place > 0 ? 2 : 3;
  };
  const fits = ([name, module]: Entry): boolean => words.every((word) => `${module}.${name}`.toLowerCase().includes(word));
  return words.length === 0 ? [] : irisrsNames.filter(fits).sort((a, b) => rank(a) - rank(b)).slice(0, MOST_FOUND);
}

function item([name, module, address]: Entry): HTMLLIElement {
  const [row, link, where] = [document.createElement("li"), document.createElement("a"), document.createElement("small")];
  link.href = address;
  where.textContent = module;
  link.append(name, where);
  row.append(link);
  return row;
}

const box = document.querySelector(".search input") as HTMLInputElement;
const list = document.querySelector(".search .found") as HTMLUListElement;

box.addEventListener("input", () => {
  const found = matching(box.value);
  const nothing = Object.assign(document.createElement("li"), { textContent: "No name matches." });
  list.replaceChildren(...(found.length > 0 ? found.map(item) : [nothing]));
  list.hidden = box.value.trim() === "";
});

list.addEventListener("click", () => {
  list.hidden = true;
});

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== box) {
    event.preventDefault();
    box.focus();
  } else if (event.key === "Enter" && event.target === box) {
    list.querySelector("a")?.click();
  } else if (event.key === "Escape" && event.target instanceof HTMLElement) {
    list.hidden = true;
    event.target.blur();
  }
});
