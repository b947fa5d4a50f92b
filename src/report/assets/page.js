// @ts-check
// Filters, links, printing, and drawing plots only while they are near the screen.

/** Fits A4 and US Letter within the margins of page.css. */
const PRINT_WIDTH_PX = 670;

const scenarios = /** @type {HTMLDetailsElement[]} */ ([...document.querySelectorAll(".scenario")]);
const filters = /** @type {HTMLElement} */ (document.getElementById("filters"));
/** @type {Map<Element, Plots>} */
const plotsByHost = new Map();
/** @type {Set<HTMLElement>} */
const nearHosts = new Set();
let isPrinting = false;

/** @param {string} name */
function control(name) {
  return /** @type {HTMLInputElement} */ (filters.querySelector(`[name=${name}]`));
}

/** @param {HTMLElement} host */
function plotsIn(host) {
  const json = host.previousElementSibling?.textContent ?? "";
  const plots = plotsByHost.get(host) ?? new Plots(host, readSheet(json), String(plotsByHost.size));
  plotsByHost.set(host, plots);
  return plots;
}

function drawNear() {
  if (isPrinting) return;
  for (const [host, plots] of plotsByHost) if (!nearHosts.has(plots.host) && host.firstChild) plots.erase();
  for (const host of nearHosts) if (host.clientWidth) plotsIn(host).draw(host.clientWidth);
}

const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (target instanceof HTMLElement) nearHosts[isIntersecting ? "add" : "delete"](target);
    }
    drawNear();
  },
  { rootMargin: "800px 0px" },
);

/** @param {Element} scenario @returns {HTMLElement | null} */
function hostOf(scenario) {
  return scenario.querySelector(".plots");
}

/** @param {HTMLDetailsElement} scenario */
function watch(scenario) {
  const host = hostOf(scenario);
  if (!host) return;
  if (scenario.open) return watcher.observe(host);
  watcher.unobserve(host);
  if (nearHosts.delete(host)) drawNear();
}

/** @param {Event} event */
function goToCheck({ target }) {
  const check = target instanceof Element ? target.closest(".checks > li") : null;
  const host = check && hostOf(check.closest(".scenario") ?? check);
  if (!host) return;
  const plots = plotsIn(host);
  const { at_s } = plots.sheet.marks[[...(check.parentElement?.children ?? [])].indexOf(check)];
  if (at_s !== null) plots.closeUp(at_s);
}

function applyFilters() {
  const [outcome, tag, requirement, text] = ["outcome", "tag", "requirement", "words"].map((it) => control(it).value);
  const words = text.toLowerCase().split(/\s+/).filter((word) => word);
  /** @type {(list: string | undefined, item: string) => boolean} */
  const has = (list = "", item) => !item || list.split(" ").includes(item);
  /** @param {Element} scenario */
  const textOf = (scenario) =>
    [...scenario.querySelectorAll(":scope > summary > .name, .steps, .checks")].map((it) => it.textContent).join(" ");
  for (const scenario of scenarios) {
    const { dataset } = scenario;
    const fits =
      (outcome === "not-passed" ? dataset.outcome !== "passed" : has(dataset.outcome, outcome)) &&
      has(dataset.tags, tag) &&
      has(dataset.requirements, requirement) &&
      words.every((word) => textOf(scenario).toLowerCase().includes(word));
    scenario.hidden = !fits;
  }
  const chosen = [outcome.replace("-", " "), tag && `@${tag}`, requirement, words.length ? `"${text}"` : ""];
  const told = chosen.filter((it) => it).join(", ");
  const count = scenarios.filter((it) => !it.hidden).length;
  // This line is printed too, so that a filtered page never passes for the whole.
  const shown = /** @type {HTMLElement} */ (document.getElementById("shown"));
  shown.textContent = told && `Filtered: ${count} of ${scenarios.length} scenarios are shown (${told}).`;
}

/** Opens the scenario that a link names, whatever the filters say. @param {string} hash */
function reveal(hash) {
  const scenario = scenarios.find((it) => [it.id, encodeURI(it.id)].includes(hash.slice(1)));
  if (!scenario) return;
  if (scenario.hidden) {
    ["outcome", "tag", "requirement", "words"].forEach((name) => (control(name).value = ""));
    applyFilters();
  }
  scenario.open = true;
  scenario.scrollIntoView();
}

/** @param {boolean} open */
function openAll(open) {
  scenarios.filter((it) => !it.hidden).forEach((it) => (it.open = open));
}

for (const scenario of scenarios) {
  scenario.addEventListener("toggle", () => watch(scenario));
  if (scenario.open) watch(scenario);
}
document.addEventListener("click", (event) => {
  goToCheck(event);
  if (event.target instanceof HTMLAnchorElement) reveal(event.target.hash);
});
filters.addEventListener("input", applyFilters);
control("open").addEventListener("click", () => openAll(true));
control("close").addEventListener("click", () => openAll(false));
addEventListener("hashchange", () => reveal(location.hash));
addEventListener("resize", drawNear);
addEventListener("beforeprint", () => {
  isPrinting = true;
  const hosts = scenarios.filter((it) => it.open && !it.hidden).flatMap((it) => hostOf(it) ?? []);
  hosts.forEach((host) => plotsIn(host).draw(PRINT_WIDTH_PX));
});
addEventListener("afterprint", () => {
  isPrinting = false;
  drawNear();
});
// A browser that goes back to this page restores the filters' values.
addEventListener("pageshow", applyFilters);
filters.hidden = false;
reveal(location.hash);
