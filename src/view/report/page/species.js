
// The species tree with a pair of bars for each branch, and the list of the branch that is chosen.

const SPECIES_FONT = 11;
const TIED_OPACITY = 0.3;

/** The number that a reader should go by. */
const leadingOf = (count) => count.expected ?? count.unambiguous ?? count.chosen;
const tiedOf = (count) => count.chosen - (count.unambiguous ?? count.chosen);
/** From where to where the thin line of a count runs. */
const whiskerOf = (count) => count.interval ?? [leadingOf(count) + tiedOf(count), count.possible ?? leadingOf(count) + tiedOf(count)];
const reachOf = (count) => Math.max(leadingOf(count), whiskerOf(count)[1]);
const whole = (number) => grouped(Math.round(number));
const intervalText = ([low, high]) => `${whole(low)}–${whole(high)}`;

/** The leading count, and beside it its interval or the tied remainder. */
function countText(sign, count) {
  const beside = count.interval ? intervalText(count.interval) : tiedOf(count) > 0 && grouped(tiedOf(count));
  return [sign + whole(leadingOf(count)), beside ? ` (${beside})` : ""];
}

const numbersWidth = (sign, count) => 8 + textWidth(countText(sign, count).join(""), SPECIES_FONT, "bold");

function countWords(count) {
  if (count.expected != null) {
    const interval = count.interval ? ` (95% interval ${intervalText(count.interval)})` : "";
    return `${whole(count.expected)} expected${interval}; ${grouped(count.chosen)} in the likeliest histories`;
  }
  if (count.unambiguous == null) return grouped(count.chosen);
  const other = count.possible > count.chosen ? `; ${grouped(count.possible - count.chosen)} more in other optimal labelings` : "";
  return `${grouped(count.unambiguous)} unambiguous and ${grouped(tiedOf(count))} tied${other}`;
}

/** For each way of counting, its name in the menu, and which changes it lists. */
const COUNTINGS = {
  all: { words: "All changes", has: () => true },
  speciation: { words: "After a speciation only", has: (change) => !change.isAfterDuplication },
  families: { words: "Each family once", has: () => true },
  rapid: { words: "Rapid only", has: ({ p, problem }, run) => (p ?? 1) <= run.rapidLevel && (problem.rapid?.q ?? 1) <= run.rapidLevel },
};

/** The words around the number, #, from each column of the table. */
const FIGURE_WORDS = {
  edges: "# edges placed here",
  gained: "the increases add up to #",
  lost: "the decreases to #",
  genes: "# genes",
  median: "their median value is #",
  duplications: "# duplications",
  total: "the labels add up to #",
  present: "# families present",
  arose: "# arose",
  vanished: "# vanished",
  total_mean: "# genes expected",
  present_mean: "# families present",
  arose_mean: "# arose",
  vanished_mean: "# vanished",
};

/** Draws one overview to a given width: the tree and names on the left, the bars on the right. */
class SpeciesPicture {
  constructor({ shape, leastSure }, { increases, decreases }, width, isCladogram) {
    Object.assign(this, { shape, leastSure, increases, decreases, width });
    this.pitch = shape.parents.length <= 20 ? 24 : shape.parents.length <= 25 ? 20 : 16;

    const widest = (sign, counts) => greatest(counts.map((count) => numbersWidth(sign, count)), 0);
    this.barWidth = 0.12 * width;
    this.axis = width - widest("+", increases) - this.barWidth;
    this.namesEnd = this.axis - this.barWidth - widest("−", decreases);
    this.most = greatest([...increases, ...decreases].map(reachOf), 1);

    const { leafNames } = shape;
    const namesWidth = Math.min(greatest(leafNames.map((name) => textWidth(name, SPECIES_FONT)), 60), 0.5 * this.namesEnd);
    const breadth = Math.max(this.namesEnd - namesWidth - 26, 20);
    this.layout = layOut(shape, { left: 14, top: 4 + this.pitch / 2, breadth, pitch: this.pitch, isCladogram });

    this.branches = shape.parents.map((_, node) => this.#branch(node));
    this.inRowOrder = [];
    this.layout.rows.forEach((row, node) => (this.inRowOrder[row] = node));
  }

  element() {
    const { layout, shape } = this;
    const height = 8 + this.pitch * shape.parents.length;
    const uprights = svg("path", { d: shape.parents.map((_, node) => layout.upright(node)).join(""), stroke: COLOURS.neutral, "stroke-width": 1.5 });
    const axis = svg("path", { d: `M${this.axis} 0V${height}`, stroke: "#ccc" });

    const attributes = { width: this.width, height, "font-family": FONT, "font-size": SPECIES_FONT, role: "none" };
    return svg("svg", attributes, uprights, axis, this.inRowOrder.map((node) => this.branches[node]));
  }

  #branch(node) {
    const { layout, shape, pitch } = this;
    const [x, y, up, down] = [layout.x[node], layout.y[node], this.increases[node], this.decreases[node]];
    const lead = leadingOf(up) - leadingOf(down);
    const colour = lead === 0 ? COLOURS.neutral : COLOURS[directionOf(lead)];
    const words = `${shape.title(node)}. Up: ${countWords(up)}. Down: ${countWords(down)}.`;

    const kin = [...new Set(shape.outerLeaves(node))].map((leaf) => shape.names[leaf]);
    const names = !shape.isLeaf(node) && shape.ancestorName(node) ? [shape.names[node]] : kin;
    const room = this.#barEnd(-1, reachOf(down)) - numbersWidth("−", down) - x - 12;
    const fill = shape.isLeaf(node) ? COLOURS.ink : "#767676";
    // The root has a branch only under an ancestor, or after a duplication.
    const hasCounts = node > 0 || up.chosen + down.chosen > 0;

    return svg(
      "g",
      { class: "branch", role: "option", tabindex: -1, "aria-label": words, "aria-selected": "false" },
      svg("rect", { class: "band", x: 1, y: y - pitch / 2, width: this.width - 2, height: pitch }),
      svg("path", { d: layout.branch(node), stroke: colour, "stroke-width": 2.5, "stroke-dasharray": this.leastSure.includes(node) && "3 2" }),
      svg("text", { x: x + 6, y: y + 4, fill }, fitted(names, SPECIES_FONT, room)),
      hasCounts && this.#bar(down, -1, y, node),
      hasCounts && this.#bar(up, 1, y, node),
      svg("title", {}, words),
    );
  }

  #barEnd(side, changes) {
    return this.axis + (side * this.barWidth * changes) / this.most;
  }

  /** The bar of one count and its numbers, on one `side` of the axis. */
  #bar(count, side, y, node) {
    const [leading, beside] = countText(side > 0 ? "+" : "−", count);
    const end = (changes) => this.#barEnd(side, changes);
    const piece = (from, to, opacity) => svg("path", { d: `M${end(from)} ${y - 5}H${end(to)}v10H${end(from)}z`, opacity });
    const place = { x: end(reachOf(count)) + 4 * side, y: y + 4, "text-anchor": side > 0 ? "start" : "end" };

    const [solid, [low, high]] = [leadingOf(count), whiskerOf(count)];
    const numbers = svg("text", place, svg("tspan", { "font-weight": "bold" }, leading), beside);
    const pieces = [piece(0, solid, this.leastSure.includes(node) ? TIED_OPACITY : 1), piece(solid, solid + tiedOf(count), TIED_OPACITY)];
    const whisker = svg("path", { d: `M${end(low)} ${y - 0.5}H${end(high)}v1H${end(low)}z`, fill: count.interval && COLOURS.ink });
    return svg("g", { fill: COLOURS[directionOf(side)] }, pieces, whisker, numbers);
  }
}

/** The section of the species tree: which trait and branch are chosen, and what follows from that. */
class SpeciesSection {
  constructor(run) {
    this.run = run;
    this.overview = run.overviews[0];
    this.holder = byId("species-tree");
    this.#makeLegend();
    this.#makeList();

    // It opens on the branch with the most changes, of those that can be trusted.
    const { increases, decreases } = this.#counts;
    const weights = increases.map((up, node) => (this.overview.leastSure.includes(node) ? 0 : leadingOf(up) + leadingOf(decreases[node])));
    this.node = weights.indexOf(greatest(weights, 0));

    this.holder.onkeydown = (event) => this.#onKey(event);
    this.#draw();
    this.#fillList();
    new ResizeObserver(() => this.holder.clientWidth > 0 && this.holder.clientWidth !== this.picture.width && this.#draw()).observe(this.holder);
  }

  get #counts() {
    return this.overview.countings[this.counting.selectedIndex];
  }

  #makeLegend() {
    const redraw = () => {
      this.overview = this.run.overviews[traits.selectedIndex];
      setChildren(keys, this.#keys());
      this.#draw();
      this.#fillList();
    };
    const menu = (label, choices) => Object.assign(html("select", { "aria-label": label }, choices.map((words) => html("option", {}, words))), { onchange: redraw });
    const traits = menu("Trait", this.run.overviews.map(({ trait }) => shorten(trait ?? "", 40)));
    this.counting = menu("What is counted", this.overview.countings.map(({ counting }) => COUNTINGS[counting].words));
    const keys = html("span", { class: "keys" }, this.#keys());

    // Where many branches would be too short to see, it opens without their lengths.
    const { shape } = this.overview;
    const { depths, isToScale: hasLengths } = depthsOf(shape.parents, shape.lengths);
    const shortest = greatest(depths, 0) / 50;
    const tooShort = shape.parents.filter((parent, node) => depths[node] - depths[parent] < shortest);
    this.toScale = html("input", { type: "checkbox", checked: tooShort.length < shape.parents.length / 5 && "" });
    this.toScale.onchange = () => this.#draw();

    const menus = [traits, this.counting].filter((each) => each.length > 1);
    setChildren(byId("species-legend"), menus, keys, hasLengths && html("label", {}, this.toScale, " to scale"));
  }

  #keys() {
    const [count] = this.#counts.increases;
    const swatch = (colour, opacity) => html("i", { style: `background: ${colour}; opacity: ${opacity}` });
    const kind = count.expected != null ? "expected " : count.unambiguous != null ? "unambiguous " : "";
    const key = (direction, words) => html("span", {}, swatch(COLOURS[direction], 1), kind + words);
    const pale = (words) => html("span", {}, swatch(COLOURS.down, TIED_OPACITY), swatch(COLOURS.up, TIED_OPACITY), words);
    const line = (words) => html("span", {}, html("i", { style: `height: 1px; vertical-align: middle; background: ${COLOURS.ink}` }), words);

    return [
      key("down", "decreases"),
      key("up", "increases"),
      count.unambiguous != null && pale("(tied)"),
      count.possible != null && line("at most"),
      count.interval && line("(95% interval)"),
      this.overview.leastSure.length > 0 && pale("least sure"),
    ];
  }

  #makeList() {
    const { run } = this;
    const { family, place, savedPlace, from, to, change, doubt, event, genes, description, p, q } = changeColumns(run);
    const hasP = run.problems.some((problem) => problem.rapid);

    const directions = ["All", "Up", "Down"].map((words) => html("option", {}, words));
    this.direction = html("select", { "aria-label": "Direction of change" }, directions);
    this.onlyCredible = html("input", { type: "checkbox" });
    this.noLeaves = html("input", { type: "checkbox" });
    this.direction.onchange = this.onlyCredible.onchange = this.noLeaves.onchange = () => this.#fillList();

    // The list of gene trees' edges needs its room for their names.
    const hasGenes = this.overview.trait != null;
    const brief = hasGenes && !run.isFitted ? { ...doubt, show: tiesWord } : doubt;
    const columns = [family, hasGenes ? place : savedPlace, from, to, change, !hasGenes && event, brief, hasP && p, hasP && q, description, (hasGenes || run.genes.size > 0) && genes];

    const hint = "Leave out the edges to single genes, where errors in gene models show";
    const leaves = hasGenes && run.problems.some((problem) => problem.shape) && html("label", { title: hint }, this.noLeaves, " no leaves");
    const credible = run.isFitted ? ` probability ≥ ${run.credibleLevel}` : " unambiguous only";
    const controls = [this.direction, html("label", {}, this.onlyCredible, credible), leaves];
    this.list = new List(byId("branch-list"), columns, (row) => showFamily(run, row.problem, row.node), controls);

    // Until a heading is clicked, the credible changes come first, and the largest of them.
    this.list.sortBy({ value: (row) => Math.abs(row.change) + (isCredible(run, row) ? 2 ** 33 : 0) });
    this.list.addSaver("Names", "Save these families, or their genes below the branch, one a line", () => this.#saveNames(false));

    // A background that lacked some would mislead.
    const hasAll = run.problems.filter((problem) => problem.root && (!hasGenes || problem.shape)).length === run.solved;
    if (hasAll) this.list.addSaver("Background", "Save those of all solved families, one a line", () => this.#saveNames(true));
  }

  /** For an enrichment tool: the genes of the list, or its families where those are not known. */
  #saveNames(isBackground) {
    const { run, node, overview } = this;
    const solved = run.problems.filter((problem) => problem.root && (overview.trait ?? problem.trait) === problem.trait);
    const ofChange = (change) => genesOf(run, change) ?? [run.nameOf(change.problem)];
    const ofProblem = (problem) => ofChange({ problem, node: run.isFamilyTable ? node : 0 });

    const names = new Set(isBackground ? solved.flatMap(ofProblem) : this.list.rows.flatMap(ofChange));
    const file = isBackground ? "background" : `changed on the branch to ${overview.shape.title(node)}`;
    save(file, "txt", "text/plain", [...names].map((name) => `${csvCell(name)}\n`).join(""));
  }

  #draw() {
    const hadFocus = this.holder.contains(document.activeElement);
    this.picture = new SpeciesPicture(this.overview, this.#counts, this.holder.clientWidth, !this.toScale.checked);
    this.picture.branches.forEach((branch, node) => (branch.onclick = () => this.#choose(node)));
    setChildren(this.holder, this.picture.element());

    this.#mark(this.node, true);
    this.holder.scrollTop = this.picture.layout.y[this.node] - this.holder.clientHeight / 2;
    if (hadFocus) this.picture.branches[this.node].focus();
  }

  #mark(node, isChosen) {
    filled(this.picture.branches[node], { "aria-selected": String(isChosen), tabindex: isChosen ? 0 : -1 }, []);
  }

  #choose(node) {
    this.#mark(this.node, false);
    this.#mark(node, true);
    this.node = node;

    this.picture.branches[node].focus({ preventScroll: true });
    this.picture.branches[node].scrollIntoView({ block: "nearest" });
    this.#fillList();
  }

  #onKey(event) {
    const { inRowOrder, layout, shape } = this.picture;
    const row = layout.rows[this.node];
    const target = {
      ArrowUp: inRowOrder[row - 1],
      ArrowDown: inRowOrder[row + 1],
      ArrowLeft: shape.parents[this.node],
      ArrowRight: shape.isLeaf(this.node) ? this.node : this.node + 1,
      Home: inRowOrder[0],
      End: inRowOrder.at(-1),
    }[event.key];

    if (target != null) this.#choose(target);
    else if (event.key === "Enter") this.list.focus();
    else return;
    event.preventDefault();
  }

  /** The changes on the chosen branch, the largest first. */
  #changes() {
    const { trait } = this.overview;
    const changes = [];

    for (const problem of this.run.problems) {
      if (!problem.edges || (trait != null && problem.trait !== trait)) continue;
      for (const edge of problem.edges) {
        const [node, , , , , , branch] = edge;
        if ((trait == null ? node : branch) === this.node) changes.push(changeOf(problem, edge));
      }
    }
    return changes.sort((a, b) => Math.abs(b.change) - Math.abs(a.change));
  }

  #fillList() {
    const { node, overview } = this;
    const isCounted = (change) => COUNTINGS[this.#counts.counting].has(change, this.run);
    const [title, all] = [overview.shape.title(node), this.#changes().filter(isCounted)];
    const sign = [0, 1, -1][this.direction.selectedIndex];
    const isWanted = (row) =>
      sign * row.change >= 0 && (isCredible(this.run, row) || !this.onlyCredible.checked) && !(this.noLeaves.checked && row.problem.shape?.isLeaf(row.node));

    byId("branch-title").textContent = `Branch to ${title}`;
    setChildren(byId("branch-facts"), this.#facts(all.length));
    this.list.setRows(all.filter(isWanted), `changes on the branch to ${title}`);
  }

  #facts(listed) {
    const { node, overview } = this;
    const [up, down] = [this.#counts.increases[node], this.#counts.decreases[node]];
    const line = (direction, words, count) => html("p", {}, html("b", { class: direction }, words), countWords(count));

    const known = overview.figures.filter(({ values }) => values[node] != null);
    const figures = known.map(({ name, values }) => FIGURE_WORDS[name].replace("#", whole(values[node])).replaceAll(" ", "\u00a0")).join(" · ");
    const lacking = up.chosen + down.chosen - listed;

    return [
      line("up", "Increases: ", up),
      line("down", "Decreases: ", down),
      overview.leastSure.includes(node) && html("p", {}, html("b", {}, "Least sure: "), "the counts of the branches below the root rest most on the model, and may be far outside their intervals."),
      figures && html("p", { class: "note" }, figures),
      lacking > 0 && html("p", {}, html("b", {}, `${grouped(lacking)} of these changes are not listed; “Left out”, above, says why.`)),
    ];
  }
}
