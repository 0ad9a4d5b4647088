
// The run's records, which records.rs describes.

/** A tree as arrays in preorder. */
class Shape {
  #outerLeaves;
  #leavesBefore;
  #leafNames;
  #lowerNames;

  constructor(record) {
    Object.assign(this, record);
  }

  isLeaf(node) {
    return this.parents[node + 1] !== node;
  }

  /** An ancestor's name, unless it has none or a mere number, such as a support value. */
  ancestorName(node) {
    return /\p{L}/u.test(this.names[node]) ? this.names[node] : "";
  }

  /** The first and the last leaf below a node. */
  outerLeaves(node) {
    if (!this.#outerLeaves) {
      const outer = this.parents.map((_, each) => [each, each]);
      for (let child = outer.length - 1; child > 0; child--) {
        const parent = this.parents[child];
        outer[parent] = [outer[child][0], Math.max(outer[child][1], outer[parent][1])];
      }
      this.#outerLeaves = outer;
    }
    return this.#outerLeaves[node];
  }

  /** What a node is called: an ancestor by two of its leaves. */
  title(node) {
    const leafName = (leaf) => this.names[leaf] || `unnamed leaf ${leaf}`;
    if (this.isLeaf(node)) return leafName(node);

    const kin = `ancestor of ${[...new Set(this.outerLeaves(node))].map(leafName).join(" and ")}`;
    return this.ancestorName(node) ? `${this.ancestorName(node)}, ${kin}` : kin;
  }

  /** Of a list with an item for each leaf, those of the leaves below a node. */
  below(node, items) {
    let leaves = 0;
    this.#leavesBefore ??= this.parents.map((_, each) => (this.isLeaf(each) ? leaves++ : leaves));
    const [first, last] = this.outerLeaves(node).map((leaf) => this.#leavesBefore[leaf]);
    return items.slice(first, last + 1);
  }

  get leafNames() {
    return (this.#leafNames ??= this.names.filter((_, node) => this.isLeaf(node)));
  }

  /** The first leaf whose name holds this lower-case text, or -1. */
  findLeaf(text) {
    this.#lowerNames ??= this.names.map((name, node) => (this.isLeaf(node) ? name.toLowerCase() : ""));
    return this.#lowerNames.findIndex((name) => name.includes(text));
  }
}

/** A changed edge of a problem. `unambiguous`, `bounds` and `probability` are null where the tables do not say. */
function changeOf(problem, [node, from, to, unambiguous, bounds, p, branch, isAfterDuplication, probability, title]) {
  return { problem, node, from, to, change: to - from, unambiguous, bounds, p, branch, isAfterDuplication, probability, title };
}

const isCredible = (run, change) => (run.isFitted ? change.probability >= run.credibleLevel : Boolean(change.unambiguous));
const titleOf = (change) => change.title ?? change.problem.shape.title(change.node);

/** The genes below a node of a problem: the leaves of a gene tree, or those that the report was given. */
function genesOf(run, { problem, node }) {
  if (!run.isFamilyTable) return problem.shape?.below(node, problem.shape.leafNames);
  return run.genes.has(problem.trait) ? run.overviews[0].shape.below(node, run.genes.get(problem.trait)).flat() : undefined;
}

async function readRecords() {
  const packed = atob(byId("data").textContent);
  const bytes = new Uint8Array(packed.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = packed.charCodeAt(index);

  const text = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
  const records = { run: [], overview: [], problem: [], shape: [], labeling: [], largeChange: [], leafChange: [], description: [], genes: [] };
  for (const line of text.split("\n").slice(0, -1)) {
    const [kind, content] = JSON.parse(line);
    records[kind].push(content);
  }
  return records;
}

async function readRun() {
  const records = await readRecords();
  const run = records.run[0];
  const problems = new Map(records.problem.map((problem) => [problem.number, problem]));
  const shapes = new Map(records.shape.map((record) => [record.number, new Shape(record)]));

  for (const { number, shape, ...labeling } of records.labeling) {
    Object.assign(problems.get(number), labeling, { shape: shapes.get(shape) });
  }

  // A large change is listed even where its problem had no room.
  const listed = ({ edge, ...problem }) => changeOf(problems.get(problem.number) ?? problem, edge);
  const isFamilyTable = run.hasOneTree && !run.hasOneTrait;

  return {
    ...run,
    isFamilyTable,
    descriptions: new Map(records.description),
    genes: new Map(records.genes),
    problems: records.problem.sort((a, b) => a.number - b.number),
    overviews: records.overview.map((overview) => ({ ...overview, shape: new Shape(overview.shape) })),
    largeChanges: records.largeChange.map(listed),
    leafChanges: records.leafChange.map(listed),
    nameOf: (problem) => (isFamilyTable ? problem.trait : run.hasOneTrait ? problem.tree : `${problem.tree}: ${problem.trait}`),
  };
}
