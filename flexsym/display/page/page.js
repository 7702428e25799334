"use strict";
const byId = id => document.getElementById(id);
const panel = byId("panel");
let opener = null; // the link to which the focus returns
let selected = "";

// Tell each wide formula its true width, in place of the estimate, so that it shrinks no more than it must.
function measure(root) {
  const formulas = [...root.querySelectorAll("math[style]")].filter(math => !math.closest("details:not([open])"));
  const widths = formulas.map(math => math.scrollWidth / parseFloat(getComputedStyle(math).fontSize));
  formulas.forEach((math, k) => widths[k] && math.style.setProperty("--em", 1.04 * widths[k] + 1.5));
}

function filter() {
  const wanted = new Set([...byId("filter").querySelectorAll("input:checked")].map(box => box.value));
  for (const item of document.querySelectorAll("[data-verdict]")) item.hidden = !wanted.has(item.dataset.verdict);
  for (const group of document.querySelectorAll(".group")) group.hidden = !group.querySelector("[data-verdict]:not([hidden])");
}

const markOf = target => document.querySelector(`.draft a[href="${target}"]`);

function highlight(target) {
  selected = target;
  for (const link of document.querySelectorAll("main a.finding")) link.classList.toggle("selected", link.hash === target);
  for (const arc of document.querySelectorAll("[data-ends]")) {
    arc.classList.toggle("selected", arc.dataset.ends.split(" ").includes(target));
  }
}

function select(link) {
  const copy = byId(link.hash.slice(1)).cloneNode(true);
  for (const part of [copy, ...copy.querySelectorAll("[id]")]) part.removeAttribute("id");
  delete copy.dataset.verdict;
  copy.hidden = false;
  copy.open = true;
  if (!panel.contains(link)) opener = link;
  highlight(link.hash);
  byId("selected").replaceChildren(copy);
  byId("locate").hidden = !markOf(selected);
  keepingInPlace(opener, () => (panel.hidden = false));
  panel.scrollTop = 0;
  panel.focus({ preventScroll: true });
  opener.scrollIntoView({ block: "nearest" });
  measure(panel);
}

// The text narrows beside the panel, and the reader must not lose the place.
function keepingInPlace(element, change) {
  const top = element.getBoundingClientRect().top;
  change();
  scrollBy(0, element.getBoundingClientRect().top - top);
}

function closePanel() {
  if (panel.hidden) return;
  keepingInPlace(opener, () => (panel.hidden = true));
  highlight("");
  opener.focus();
}

// Where the clipboard is refused, the text is left selected, for the reader's own keys.
async function copyLatex(button) {
  const code = button.previousElementSibling;
  let done = true;
  try {
    await navigator.clipboard.writeText(code.textContent);
  } catch {
    getSelection().selectAllChildren(code);
    done = document.execCommand("copy");
  }
  button.textContent = done ? "Copied" : "Selected";
  setTimeout(() => (button.textContent = "Copy LaTeX"), 2000);
}

document.addEventListener("click", event => {
  const link = event.target.closest("a.finding");
  if (link) {
    event.preventDefault();
    select(link);
  } else if (event.target.matches(".copy")) {
    copyLatex(event.target);
  }
});
byId("locate").addEventListener("click", () => {
  opener = markOf(selected);
  opener.scrollIntoView({ block: "center" });
});
byId("close").addEventListener("click", closePanel);
byId("filter").addEventListener("change", filter);
document.addEventListener("keydown", event => event.key === "Escape" && closePanel());
document.addEventListener("toggle", event => measure(event.target), true);
document.fonts.addEventListener("loadingdone", () => measure(document));
document.fonts.ready.then(() => measure(document));
filter();
