// Fills report.html from its data. Names only ever become text nodes, never markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
// The main figure is accuracy, or Top-1.
const [main] = data.figures;
const rows = data.rows.map((row, index) => ({ ...row, index, name: row.methods[0].name, main: row.figures[main.name] }));
const methods = rows.flatMap((row) => row.methods.map(({ name }) => ({ name, row })));
const methodNamed = new Map(methods.map((method) => [method.name, method]));
const against = methodNamed.get(data.against);

const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
// An exact half goes to the even digit, as in the terminal and the LaTeX table.
function fixed(number, digits) {
  if (number === null) return "–";
  const isHalf = (number * 2 ** (digits + 1)) % 2 === 1;
  return (isHalf ? (2 * Math.round((number * 10 ** digits) / 2)) / 10 ** digits : number).toFixed(digits);
}
const short = (number) => String(Number(number.toFixed(2)));
const some = (names, most) => names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
const namesOf = (list) => list.flatMap((row) => row.methods.map(({ name }) => name));

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// A heading that starts with "<" is that of a column of text. A cell is text, a node, or a finished <td>.
function fillTable(id, headings, body) {
  const kinds = headings.map((heading) => (heading[0] === "<" ? "text" : ""));
  const cell = (content, column) => (content?.tagName === "TD" ? content : make("td", { className: kinds[column] }, content));
  const head = headings.map((heading, column) => make("th", { className: kinds[column], scope: "col" }, heading.slice(kinds[column] ? 1 : 0)));
  const lines = make("tbody", {});
  for (const cells of body) lines.append(make("tr", {}, ...cells.map(cell)));
  byId(id).replaceChildren(make("thead", {}, make("tr", {}, ...head)), lines);
  return byId(id);
}

function fillMethodMenu(id, selected, onChange) {
  for (const name of [...methodNamed.keys()].sort()) byId(id).append(new Option(name, name));
  byId(id).value = selected;
  byId(id).addEventListener("change", onChange);
}

function showAnswers() {
  const projects = data.benchmark.total;
  byId("target").textContent = data.target;
  if (data.needsAll) byId("needed").textContent = "all their faulty units";
  byId("rules").textContent = data.rules;
  byId("fingerprint").textContent = data.fingerprint;
  byId("scope").textContent = `${count(methods.length, "method")} on ${count(data.usable, "usable version")} of ` +
    `${data.total.toLocaleString("en")}, from ${count(projects, "project")}.`;
  const [best] = rows;
  byId("winner").textContent = some(namesOf(rows.filter((row) => row.rank === 1)), 2);
  const value = fixed(best.main, main.decimals);
  byId("winner-detail").textContent = (data.byEffort ? `It reads ${value} innocent units on average ` : `It does so in ${value} versions `) +
    `(95% interval ${fixed(best.low, 1)} to ${fixed(best.high, 1)}).`;
  fillTable("podium", ["Rank", "<Method", main.label],
    rows.slice(0, 7).map((row) => [row.rank, some(namesOf([row]), 2), fixed(row.main, main.decimals)]));
  const contests = data.figures.filter(({ name }) => /^(n\d|top|map)/.test(name) || (name === "mrr" && !data.byEffort));
  fillTable("best-n", data.byEffort ? ["n", "<Method", "Within n"] : ["Figure", "<Method", "Value"], contests.map(({ name, label, decimals }) => {
    const top = rows.reduce((highest, row) => Math.max(highest, row.figures[name]), 0);
    const names = namesOf(rows.filter((row) => row.figures[name] >= top - 1e-9));
    return [data.byEffort ? name.slice(1) : label, make("span", { title: names.join(", ") }, some(names, 2)),
      fixed(top, decimals) + (data.byEffort ? "%" : "")];
  }));
}

function methodCell(row, open) {
  const formula = ({ formula: text }) => make("code", { className: "formula", title: text }, text);
  const [first, ...others] = row.methods;
  const cell = make("td", { className: "text" }, make("strong", {}, first.name), formula(first));
  if (others.length > 0) {
    cell.append(make("details", { open }, make("summary", {}, `${others.length} more with the same ${data.byEffort ? "efforts" : "ranks"}`),
      ...others.map((other) => make("div", {}, other.name, formula(other)))));
  }
  return cell;
}

const widest = rows.reduce((highest, row) => Math.max(highest, row.high), 1e-9);

function intervalCell(row) {
  const bar = make("span", { className: "interval" });
  for (const [name, value] of [["low", row.low], ["high", row.high], ["mean", row.main]]) {
    bar.style.setProperty(`--${name}`, `${(100 * Math.log1p(value)) / Math.log1p(widest)}%`);
  }
  return make("td", { className: "quiet" }, `${fixed(row.low, 1)} – ${fixed(row.high, 1)}`, bar);
}

function pText(row) {
  if (row === against.row) return "–";
  return (row.pHolm < 0.001 ? "< 0.001" : fixed(row.pHolm, 3)) + (row.small ? " †" : "");
}

// Heading, value to sort by, cell, and whether higher is better.
const COLUMNS = [
  ["Rank", (row) => row.index, (row) => row.rank],
  ["<Method", (row) => row.name, methodCell],
  [main.label, (row) => row.main, (row) => make("strong", {}, fixed(row.main, main.decimals)), main.higher],
  ["95% interval", (row) => row.high, intervalCell, main.higher],
  ...data.figures.slice(1).filter(({ name }) => !/^n[1-46-9]$/.test(name) && rows.some((row) => row.figures[name] !== null))
    .map(({ name, label, decimals, higher }) => [label, (row) => row.figures[name] ?? Infinity, (row) => fixed(row.figures[name], decimals), higher]),
  ["Wins–losses", (row) => row.wins - row.losses, (row) => (row === against.row ? "–" : `${row.wins}–${row.losses}`), true],
  ["A₁₂", (row) => row.a12, (row) => (row === against.row ? "–" : fixed(row.a12, 3))],
  ["p (Holm)", (row) => row.pHolm, pText],
];
const order = { column: 2, falling: main.higher };

function showLeaderboard() {
  const plain = (text) => text.toLowerCase().replace(/[-_ ]/g, "");
  const wanted = plain(byId("search").value);
  const matches = ({ name, aliases }) => plain(`${name},${aliases}`).includes(wanted);
  const key = COLUMNS[order.column][1];
  const shown = rows.filter((row) => row.methods.some(matches))
    .sort((a, b) => (order.falling ? -1 : 1) * ((key(a) > key(b)) - (key(a) < key(b))));
  const table = fillTable("leaderboard", COLUMNS.map(([heading]) => heading),
    shown.map((row) => COLUMNS.map(([, , cell]) => cell(row, !matches(row.methods[0])))));
  table.querySelectorAll("th").forEach((heading, column) => {
    if (column === order.column) heading.setAttribute("aria-sort", order.falling ? "descending" : "ascending");
    heading.replaceChildren(make("button", {}, heading.textContent));
    heading.addEventListener("click", () => {
      Object.assign(order, { column, falling: column === order.column ? !order.falling : Boolean(COLUMNS[column][3]) });
      showLeaderboard();
      table.querySelectorAll("th button")[column].focus();
    });
  });
  byId("found").textContent = `${count(shown.length, "row")}, ${count(namesOf(shown).length, "method")}`;
}

function explainLeaderboard() {
  byId("leaderboard-note").textContent = `Intervals are percentiles of ${data.resamples} seeded resamples of the versions, drawn on a log scale. ` +
    `Wins, losses and p are against ${data.against}, by ${data.test} with Holm's correction. ` +
    `A₁₂ is the chance that the method finds a fault later than ${data.against} does, each on a random version; below 0.5 is better.` +
    (rows.some((row) => row.small) ? ` † Fewer than ${data.smallestSample} versions differ: the sample is too small for the ` +
      "test's normal approximation, so p is only a rough guide." : "");
}

const picked = data.plotted.map((name) => methodNamed.get(name));
const sharesOf = (row, group) => data.cactus.curves[row.index][group].map((share) => share / 100);
const PLOTS = {
  method: () => ({
    title: "Versions localised within n units, by method",
    series: picked.map(({ name, row }) => ({ label: name, shares: sharesOf(row, 0) })),
  }),
  fault: () => ({
    title: `Versions localised within n units by ${byId("fault-method").value}, by fault count`,
    series: data.cactus.groups.slice(1).map(({ name, versions }, index) => ({
      label: `${count(Number(name), "fault")} (${count(versions, "version")})`,
      shares: sharesOf(methodNamed.get(byId("fault-method").value).row, index + 1),
    })),
  }),
};
const plotOf = (kind) => ({ ...PLOTS[kind](), grid: data.cactus.grid, limit: Number(byId(`${kind}-range`).value) });

function showPlots() {
  for (const kind of Object.keys(PLOTS)) {
    const holder = byId(`${kind}-plot`);
    holder.replaceChildren(cactusPlot(plotOf(kind), Math.max(300, holder.clientWidth), PAGE_PALETTE));
  }
}

const capNote = (shown, total, noun, file) => (shown < total ? `These are the ${shown} largest of ${count(total, noun)}; ${file} has them all.` : "");

function showPicked() {
  byId("picked").replaceChildren(...picked.map((method, index) => make("button", {
    className: "chip", title: "Remove from the plot",
    onclick: () => {
      picked.splice(index, 1);
      showPicked();
    },
  }, `${method.name} ×`)));
  for (const [id, { groups, total }, heading] of [["by-project", data.byProject, "<Project"], ["by-faults", data.byFaults, "<Faults"]]) {
    // The space keeps a name that starts with "<" from marking a column of text.
    fillTable(id, [heading, "Versions", ...picked.map(({ name }) => ` ${name}`)], groups.map(({ name, versions, accuracy }) => {
      const values = picked.map(({ row }) => accuracy[row.index]);
      return [make("td", { className: "label" }, name), versions,
        ...values.map((value) => make("td", { className: value === Math.min(...values) ? "best" : "" }, fixed(value, 2)))];
    }));
    byId(`${id}-note`).textContent = capNote(groups.length, total, "group", "summary.csv");
  }
  showPlots();
}

function setUpPlots() {
  byId("add-method").append(new Option("Add a method…", ""));
  fillMethodMenu("add-method", "", ({ target }) => {
    const method = methodNamed.get(target.value);
    if (method && !picked.includes(method)) picked.push(method);
    target.value = "";
    showPicked();
  });
  fillMethodMenu("fault-method", against.name, showPlots);
  for (const kind of Object.keys(PLOTS)) {
    byId(`${kind}-range`).append(new Option("n up to 10", 10), new Option("n up to 100", 100), new Option("All n", Infinity));
    byId(`${kind}-range`).addEventListener("change", showPlots);
    byId(`save-${kind}s`).addEventListener("click", () => savePlot(plotOf(kind), `cactus-${kind}s.svg`));
  }
  byId("fault-note").textContent = capNote(data.cactus.groups.length - 1, data.byFaults.total, "group", "summary.csv");
  addEventListener("resize", showPlots);
}

function showDifferences() {
  const [first, second] = ["first", "second"].map((id) => methodNamed.get(byId(id).value));
  const { versions, efforts, largest, shown } = data.differences;
  const gap = ([, a, b]) => a - b;
  const list = (largest?.[first.row.index] ?? versions.map((name, at) => [name, efforts[first.row.index][at], efforts[second.row.index][at]]))
    .filter((entry) => gap(entry) !== 0).sort((a, b) => Math.abs(gap(b)) - Math.abs(gap(a))).slice(0, shown);
  const signed = (number) => (number > 0 ? "+" : "") + short(number);
  fillTable("differences", ["<Version", ` ${first.name}`, ` ${second.name}`, "Difference"],
    list.map((entry) => [entry[0], short(entry[1]), short(entry[2]), signed(gap(entry))]));
  const share = list.reduce((sum, entry) => sum + gap(entry), 0) / (data.byEffort ? data.usable : 1);
  byId("differences-note").textContent = (list.length === 0 ? `They have the same ${data.byEffort ? "effort" : "chance"} on every version.`
    : `The ${data.byEffort ? "accuracies" : "Top-1 counts"} differ by ${signed(first.row.main - second.row.main)}; these versions alone account for ${signed(share)}.`) +
    (largest ? " This run is too large to hold every pair: doric report --against chooses the second method." : "");
}

function setUpDifferences() {
  const rival = [methodNamed.get("ochiai"), ...methods].find((method) => method && method.row !== against.row) ?? against;
  fillMethodMenu("first", rival.name, showDifferences);
  fillMethodMenu("second", against.name, showDifferences);
  byId("second").disabled = Boolean(data.differences.largest);
  showDifferences();
}

function showCorpus() {
  const { projects, all, total } = data.benchmark;
  fillTable("benchmark", ["<Project", "Usable versions", "Suspects", "Failing tests", "Passing tests", "Faulty suspects"],
    [...projects, all].map((row) => [row.name, `${row.usable} of ${row.total}`, ...row.means.map((mean) => fixed(mean, 2))]))
    .querySelector("tbody tr:last-child").className = "total";
  byId("benchmark-note").textContent = capNote(projects.length, total, "project", "versions.csv");

  const { counts, versions } = data.leftOut;
  const leftOut = data.total - data.usable;
  byId("left-out-note").textContent = leftOut === 0 ? "None: every version was usable."
    : `${count(leftOut, "version")}, in no mean: ${Object.entries(counts).map(([status, n]) => `${n} ${status}`).join(", ")}.` +
      (versions.length < leftOut ? ` These are the first ${versions.length}; versions.csv has them all.` : "");
  byId("left-out-frame").hidden = leftOut === 0;
  fillTable("left-out", ["<Version", "<Status", "<Why"], versions);
  byId("rankings-section").hidden = data.rankings.length === 0;
  fillTable("rankings", ["<Ranking", "Missing files", "Names", "Names that match no unit"], data.rankings);
  fillTable("settings", ["<Setting", "<Value"], data.settings.map(([name, value]) => [name.replaceAll("_", " "), value]));
}

for (const panel of document.querySelectorAll(".by-faults")) panel.hidden = data.byFaults.total < 2;
for (const part of document.querySelectorAll(data.byEffort ? ".top-k" : ".effort")) part.hidden = true;
showAnswers();
setUpPlots();
showPicked();
showLeaderboard();
explainLeaderboard();
byId("search").addEventListener("input", showLeaderboard);
setUpDifferences();
showCorpus();
