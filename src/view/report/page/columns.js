
// The columns of the lists. They are saved under the names that minsum's tables give them.

/** A number that is shown and saved as it is. */
const valueColumn = (title, heading, value, more = {}) => ({ title, value, csv: { [heading]: value }, ...more });

const realColumn = (title, heading, value, more = {}) => valueColumn(title, heading, value, { show: (row) => rounded(value(row)), ...more });

/** A change with its sign and colour. The larger comes first, whichever way it goes. */
function signedColumn(title, heading, change) {
  return {
    title,
    value: (row) => (change(row) == null ? null : Math.abs(change(row))),
    show: (row) => (change(row) === 0 ? "0" : html("b", { class: directionOf(change(row)) }, signed(change(row)))),
    csv: { [heading]: change },
  };
}

function familyColumn(run, problemOf) {
  return {
    title: "Family",
    kind: "text",
    value: (row) => run.nameOf(problemOf(row)),
    csv: { tree: (row) => problemOf(row).tree, trait: (row) => problemOf(row).trait },
  };
}

/** False where the run has none. */
const descriptionColumn = (run, problemOf) =>
  run.descriptions.size > 0 && valueColumn("Description", "description", (row) => run.descriptions.get(problemOf(row).trait), { kind: "wide" });

const rangeText = (min, max) => `${min}..${max}`;

function problemColumns(run) {
  const root = (index) => (problem) => problem.root?.[index];
  const showRoot = ({ root: [label, min, max] }) => (min < max ? `${label} (${rangeText(min, max)})` : String(label));
  const rapid = (name) => (problem) => problem.rapid?.[name];

  return {
    family: familyColumn(run, (problem) => problem),
    description: descriptionColumn(run, (problem) => problem),
    leaves: valueColumn("Leaves", "leaves", (problem) => problem.leaves),
    cost: {
      title: "Cost",
      value: (problem) => (problem.cost == null ? null : Number(problem.cost)),
      show: (problem) => (/^\d+$/.test(problem.cost) ? grouped(BigInt(problem.cost)) : problem.cost),
      csv: { cost: (problem) => problem.cost },
    },
    root: { title: "Root", value: root(0), show: showRoot, csv: { root: root(0), root_min: root(1), root_max: root(2) } },
    changes: valueColumn("Changes", "changes", (problem) => problem.changes),
    largest: signedColumn("Largest change", "largest_change", (problem) => problem.largest),
    failure: valueColumn("Failure", "message", (problem) => problem.failure, { kind: "wide" }),
    size: realColumn("Size", "size", rapid("size"), { hint: "The size by which it is compared with simulated families" }),
    statistic: realColumn("Statistic", "statistic", rapid("statistic"), { hint: "How much the family changes" }),
    expected: realColumn("Expected", "expected", rapid("expected"), { hint: "How much simulated families of its size change" }),
    p: realColumn("p", "p", rapid("p"), { ascending: true }),
    q: realColumn("q", "q", rapid("q"), { ascending: true, hint: "p, corrected for testing many families" }),
  };
}

const tiesWord = ({ unambiguous }) => (unambiguous == null ? "not known" : unambiguous ? "unambiguous" : "tied");

/** With the least and the greatest change over all optimal labelings, where they differ. */
function tiesText(change) {
  const [least, most] = change.bounds ?? [];
  return least < most ? `${tiesWord(change)} (${signed(least)} to ${signed(most)})` : tiesWord(change);
}

function changeColumns(run) {
  const share = (change) => (change.from > 0 && change.to >= 0 ? change.to / change.from : null);
  const suspicion = (change) => {
    if (!/length/i.test(change.problem.trait) || share(change) == null) return null;
    return share(change) <= 2 / 3 ? "a fragment" : share(change) >= 3 / 2 ? "a fusion" : null;
  };
  const place = (title) => ({ title, kind: "wide", value: titleOf, csv: { node: (change) => change.node, name: titleOf } });

  const probability = realColumn("Probability", "probability", (change) => change.probability, { hint: "The chance that the size changed in this direction" });
  const ties = {
    title: "Ties",
    kind: "text",
    hint: "Whether every optimal labeling has a change this way; in brackets, the least and greatest over them all",
    value: tiesText,
    csv: { certainty: tiesWord, change_min: (change) => change.bounds?.[0], change_max: (change) => change.bounds?.[1] },
  };

  return {
    family: familyColumn(run, (change) => change.problem),
    place: place(run.isFamilyTable ? "On the branch to" : "On the edge to"),
    savedPlace: place(undefined),
    gene: place("Gene"),
    from: valueColumn("From", "from", (change) => change.from),
    to: valueColumn("To", "to", (change) => change.to),
    change: signedColumn("Change", "change", (change) => change.change),
    doubt: run.isFitted ? probability : ties,
    event: valueColumn("Event", "event", ({ from, to }) => (from <= 0 && to > 0 ? "arose" : to <= 0 && from > 0 ? "vanished" : null), { kind: "text" }),
    genes: { csv: { genes: (change) => genesOf(run, change)?.join(" ") } },
    description: descriptionColumn(run, (change) => change.problem),
    p: realColumn("p", "p", (change) => change.p, { ascending: true, hint: "The chance of so unlikely a size on this branch; not corrected" }),
    q: realColumn("Family's q", "family_q", (change) => change.problem.rapid?.q, { ascending: true }),
    share: valueColumn("Of its ancestor's", "ratio", share, { show: (change) => `${grouped(Math.round(100 * share(change)))}%` }),
    suspicion: valueColumn("May be", "may_be", suspicion, { kind: "text" }),
  };
}
