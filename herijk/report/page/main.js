// Choosing, searching and printing.

const MOST_MATCHES = 10;

// A section that shows one item of a shelf at a time.
class Browser {
  constructor(id, noun, shelf, panelOf, source) {
    Object.assign(this, { id, noun, shelf, panelOf, source });
    this.section = document.getElementById(id);
    this.panel = this.section.querySelector(".panel");
    this.select = this.section.querySelector("select");
    // The shelf has the most important first: open on that, but list them by name.
    this.first = shelf.items[0];
    const order = new Intl.Collator("en", { numeric: true });
    this.items = [...shelf.items].sort((a, b) => order.compare(a.id, b.id));
    this.select.append(...this.items.map((item) => new Option(Browser.label(item))));
    this.select.onchange = () => this.show(this.items[this.select.selectedIndex]);
    for (const button of this.section.querySelectorAll("[data-step]")) {
      const next = () => (this.select.selectedIndex + Number(button.dataset.step)) % this.items.length;
      button.onclick = () => this.show(this.items.at(next()));
    }
    this.section.querySelector(".picker").hidden = this.items.length < 2;
  }

  static label(item) {
    return [item.id, item.name, item.wrong && VERDICTS.wrong].filter(Boolean).join(" · ");
  }

  find(text) {
    const found = this.items.filter((item) => `${item.id}\n${item.name ?? ""}`.toLowerCase().includes(text));
    return found.map((item) => ({ browser: this, item, exact: item.id.toLowerCase() === text }));
  }

  show(item) {
    const { items, total } = this.shelf;
    const cut = items.length < total && note(
      `To stay small, this page holds ${count(items.length)} of the ${some(total, this.noun)}. For the rest, see `,
      code(this.source), ".");
    const missing = total ? `That ${this.noun} is not in this page.` : `The archive has no ${this.noun}s.`;
    const content = item ? this.panelOf(item) : [element("p", {}, missing)];
    this.select.selectedIndex = this.items.indexOf(item);
    this.panel.querySelectorAll(".plot").forEach(discard);
    this.panel.replaceChildren(...[cut, ...content].filter(Boolean));
  }
}

const instruments = new Browser("instrument", "instrument", DATA.instruments, instrumentPanel, "herijk explain");
const fleet = new Browser("fleet", "calibrated group", DATA.groups, groupPanel, "calibrations");
const stations = new Browser("station", "station", DATA.stations, stationPanel, "series_months");

// An address that ends in #instrument=ID or #station=ID opens that one.
function follow() {
  const [, kind, id] = location.hash.match(/^#(instrument|station)=(.*)$/s) ?? [];
  if (!kind) return;
  const browser = kind === "instrument" ? instruments : stations;
  const wanted = new URLSearchParams(`id=${id}`).get("id");
  browser.show(browser.items.find((item) => item.id === wanted));
  browser.section.scrollIntoView();
}

function refold() {
  for (const node of document.querySelectorAll("table.long")) {
    node.more?.remove();
    node.after((node.more = fold(node)));
  }
}

const search = document.getElementById("search");
const input = search.querySelector("input");
const matches = document.getElementById("matches");
const filtered = note();
document.getElementById("culprits")?.before(filtered);

function showMatches() {
  const text = input.value.trim().toLowerCase();
  const found = [...instruments.find(text), ...stations.find(text)].sort((a, b) => b.exact - a.exact);
  const links = found.slice(0, MOST_MATCHES).map(({ browser, item }) => {
    const node = link(browser.id, item.id);
    node.append(small([browser.noun, item.name, item.wrong && VERDICTS.wrong].filter(Boolean).join(" · ")));
    return node;
  });
  const rest = found.length - links.length;
  const remark = found.length ? rest && `and ${count(rest)} more` : "Nothing in this page has that name.";
  matches.replaceChildren(...[...links, small(remark)].filter(Boolean));
  matches.hidden = !text;

  const rows = [...document.querySelectorAll("#culprits tbody tr")];
  for (const row of rows) {
    row.hidden = ![...row.querySelectorAll(".key a, .key small")].some((key) => key.textContent.toLowerCase().includes(text));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  filtered.textContent = text && `The search for “${input.value.trim()}” leaves ${shown} of these ${rows.length}.`;
  refold();
}

input.oninput = input.onfocus = showMatches;
search.onsubmit = (event) => {
  event.preventDefault();
  if (input.value.trim()) matches.querySelector("a")?.click();
};
addEventListener("click", ({ target }) => {
  if (target !== input) matches.hidden = true;
  // A link to where the address already points fires no event of its own.
  if (target.closest("a")?.hash === location.hash) follow();
});
addEventListener("hashchange", follow);

addEventListener("beforeprint", () => {
  drawAll();
  for (const details of document.querySelectorAll("#quarantine details")) details.open = true;
  // With a viewBox, the style sheet can scale each plot to the paper.
  for (const svg of document.querySelectorAll(".main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  }
});
addEventListener("afterprint", () => {
  for (const svg of document.querySelectorAll(".main-svg")) svg.removeAttribute("viewBox");
});

refold();
for (const browser of [instruments, fleet, stations]) browser.show(browser.first);
follow();
document.body.dataset.ready = "true";
