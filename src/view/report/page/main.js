
// The tabs, the lists that fill them, and the search.

const tabs = [...document.querySelectorAll("[role=tab]")];

function showTab(chosen) {
  for (const tab of tabs) {
    filled(tab, { "aria-selected": String(tab === chosen), tabindex: tab === chosen ? 0 : -1 }, []);
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
}

function setUpTabs() {
  tabs.forEach((tab, index) => {
    tab.onclick = () => showTab(tab);
    tab.onkeydown = (event) => {
      const target = { ArrowLeft: tabs.at(index - 1), ArrowRight: tabs[(index + 1) % tabs.length], Home: tabs[0], End: tabs.at(-1) }[event.key];
      target?.click();
      target?.focus();
    };
  });
  showTab(tabs[0]);
}

/** The list of all problems, which the search box narrows down. */
function setUpFamilies(run) {
  const { family, description, leaves, cost, root, changes, largest, failure, q } = problemColumns(run);
  const any = (key) => run.problems.some((problem) => problem[key] != null);
  const columns = [family, !run.hasOneTree && leaves, cost, root, any("changes") && changes, any("changes") && largest, any("rapid") && q, description, any("failure") && failure];

  const search = byId("search");
  const wanted = () => search.value.trim().toLowerCase();
  // The leaves of a family table are the same species in every family.
  const geneOf = (problem, text) => (text && problem.shape && !run.isFamilyTable ? problem.shape.findLeaf(text) : -1);
  const open = (problem) => showFamily(run, problem, geneOf(problem, wanted()));

  const list = new List(byId("family-list"), columns, open);
  const fill = () => {
    const text = wanted();
    const nameOf = (problem) => run.nameOf(problem).toLowerCase();
    const wordsOf = (problem) => (problem.failure ?? run.descriptions.get(problem.trait) ?? "").toLowerCase();
    const matches = (problem) => nameOf(problem).includes(text) || wordsOf(problem).includes(text) || geneOf(problem, text) >= 0;
    list.setRows(run.problems.filter(matches), "families", (problem) => text !== "" && nameOf(problem) === text);
  };
  list.sortBy(cost);
  fill();

  search.oninput = () => {
    showTab(byId("tab-families"));
    fill();
  };
  search.onkeydown = (event) => {
    if (event.key === "Enter" && list.rows[0]) open(list.rows[0]);
    else if (event.key === "ArrowDown") list.focus();
    else return;
    event.preventDefault();
  };
  document.onkeydown = (event) => {
    if (event.key !== "/" || event.target === search || byId("family").open) return;
    event.preventDefault();
    search.select();
    search.focus();
  };
}

function setUpRapid(run) {
  const { family, description, size, statistic, expected, p, q, changes, largest } = problemColumns(run);
  const tested = run.problems.filter((problem) => problem.rapid?.q != null);
  // Many share the least q that the simulations resolve; of those, the most extreme come first.
  const excess = ({ rapid }) => rapid.statistic / rapid.expected || 0;
  tested.sort((a, b) => excess(b) - excess(a));

  const all = html("input", { type: "checkbox" });
  const columns = [family, size, statistic, expected, p, q, ...(tested[0]?.changes == null ? [] : [changes, largest]), description];
  const list = new List(byId("rapid-list"), columns, (problem) => showFamily(run, problem), [html("label", {}, all, ` also those with q above ${run.rapidLevel}`)]);

  all.onchange = () => list.setRows(tested.filter((problem) => all.checked || problem.rapid.q <= run.rapidLevel), "rapid families");
  list.sortBy(q);
  all.onchange();
}

function setUpChanges(run) {
  const { family, place, gene, from, to, change, doubt, p, share, suspicion } = changeColumns(run);
  const fill = (id, columns, rows, name) => {
    const hasValues = (column) => ![doubt, p, share, suspicion].includes(column) || rows.some((row) => column.value(row) != null);
    const list = new List(byId(id), columns.filter(hasValues), (row) => showFamily(run, row.problem, row.node));
    list.sortBy(change);
    list.setRows(rows, name);
  };

  if (byId("changes")) fill("change-list", [family, place, from, to, change, doubt, p], run.largeChanges, "largest changes");
  if (byId("genes")) fill("gene-list", [family, gene, from, to, change, share, doubt, suspicion], run.leafChanges, "genes worth checking");
}

function setUpDialog() {
  const dialog = byId("family");
  byId("family-close").onclick = () => dialog.close();
  dialog.onclick = ({ target, clientX, clientY }) => {
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    if (target === dialog && (clientX < left || clientX > right || clientY < top || clientY > bottom)) dialog.close();
  };
}

async function start() {
  setUpTabs();
  setUpDialog();
  const run = await readRun();
  byId("status").hidden = true;

  if (byId("species")) {
    // The tree is drawn to the width of its section, which must be in view for that.
    showTab(tabs[0]);
    new SpeciesSection(run);
  }
  if (byId("rapid")) setUpRapid(run);
  setUpFamilies(run);
  setUpChanges(run);
  document.body.removeAttribute("aria-busy");
}

start().catch((error) => {
  byId("status").hidden = false;
  byId("status").textContent = `This browser cannot open the report's data (${error.message}). It needs to be from 2023 or later.`;
  throw error;
});
