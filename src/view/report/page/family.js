
// One family's tree, with its labels, in a dialog.

/** The colour of a label that lies this share of the way up the scale. */
function labelColour(scale, share) {
  const place = share * (scale.length - 1);
  const index = Math.min(Math.floor(place), scale.length - 2);
  return `rgb(${scale[index].map((from, part) => Math.round(from + (scale[index + 1][part] - from) * (place - index)))})`;
}

/** For each node its label and range, the change above it, and its marks. */
function nodesOf(run, problem) {
  const { shape, root } = problem;
  const nodes = shape.parents.map(() => ({}));

  for (const change of problem.edges.map((edge) => changeOf(problem, edge))) {
    nodes[change.node] = { change, doubt: !isCredible(run, change) && (change.unambiguous == null ? "?" : " tied") };
  }
  for (const [node, min, max] of problem.ranges ?? (root[1] < root[2] ? [[0, root[1], root[2]]] : [])) nodes[node].range = rangeText(min, max);
  for (const node of problem.imputed ?? []) nodes[node].isImputed = true;
  for (const node of shape.duplications) nodes[node].isDuplication = true;

  nodes.forEach((each, node) => (each.label = node === 0 ? root[0] : (each.change?.to ?? nodes[shape.parents[node]].label)));
  return nodes;
}

/** The parts of the text beside a node: each its words, colour and weight. */
function nodeText(shape, node, { label, range, change, doubt }) {
  const name = shape.isLeaf(node) ? shape.names[node] : shape.ancestorName(node);

  return [
    [String(label), COLOURS.ink, "bold"],
    range && [`(${range})`, COLOURS.faint, "normal"],
    change && [signed(change.change) + (doubt || ""), COLOURS[directionOf(change.change)], doubt ? "normal" : "bold"],
    name && name !== String(label) && [shorten(name, 100), shape.isLeaf(node) ? COLOURS.ink : COLOURS.faint, "normal"],
  ].filter(Boolean);
}

function nodeTooltip(shape, node, { label, range, change, isDuplication, isImputed }) {
  return [
    shape.title(node),
    `node ${node}${isDuplication ? ", a duplication" : ""}${isImputed ? ", imputed" : ""}: ${label}${range ? ` (${range})` : ""}`,
    change && `change ${signed(change.change)}, ${change.probability == null ? tiesText(change) : `probability ${rounded(change.probability)}`}${change.p == null ? "" : `, p ${rounded(change.p)}`}`,
  ].filter(Boolean).join("\n");
}

/** A bar of a round branch length, with its text. */
function scaleBar(perUnit, y) {
  const text = (x, words) => svg("text", { x, y: y + 4, fill: COLOURS.faint }, words);
  if (perUnit == null) return [text(12, "branch lengths are not shown")];

  const power = 10 ** Math.floor(Math.log10(90 / perUnit));
  const length = [5, 2, 1].map((factor) => factor * power).find((each) => each * perUnit <= 90) ?? power;
  const bar = svg("path", { d: `M12 ${y - 3}v6m0 -3h${length * perUnit}m0 -3v6`, fill: "none", stroke: COLOURS.ink });
  return [bar, text(20 + length * perUnit, `branch length ${rounded(length)}`)];
}

/** `colour` gives that of a label; `marked` is a node to point out, or -1. */
function familyPicture(shape, nodes, colour, marked) {
  const [pitch, size] = nodes.length <= 30 ? [19, 13] : [15, 11];
  const breadth = Math.min(320 + 24 * Math.log2(nodes.length), 600);
  const layout = layOut(shape, { left: 22, top: 40, breadth, pitch });
  const lines = svg("g", { fill: "none", "stroke-width": 2.4 });
  const texts = svg("g");
  let right = 300;

  nodes.forEach((each, node) => {
    const [x, y, parts] = [layout.x[node], layout.y[node], nodeText(shape, node, each)];
    const d = layout.branch(node) + layout.upright(node);
    lines.prepend(svg("path", { d, stroke: colour(each.label), "stroke-dasharray": each.isImputed && "4 3" }));

    const spans = parts.map(([words, fill, weight], index) => svg("tspan", { fill, "font-weight": weight, dx: index > 0 && 5 }, words));
    right = Math.max(right, parts.reduce((end, [words, , weight]) => end + 5 + textWidth(words, size, weight), x + 8));

    const text = svg("text", { x: x + 8, y: y + 4, "font-style": each.isImputed && "italic" }, spans);
    const square = each.isDuplication && svg("rect", { class: "duplication", x: x - 4, y: y - 4, width: 8, height: 8, fill: COLOURS.ink, stroke: "#fff" });
    const ring = each.isImputed && svg("circle", { cx: x, cy: y, r: 3, fill: "#fff", stroke: COLOURS.ink });
    texts.append(svg("g", { class: "node" }, text, square, ring, svg("title", {}, nodeTooltip(shape, node, each))));
  });

  const [width, height] = [Math.ceil(right + 20), 45 + pitch * nodes.length];
  const band = marked >= 0 && svg("rect", { class: "marked", y: layout.y[marked] - pitch / 2, width, height: pitch, fill: COLOURS.chosen });
  const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "font-size": size };
  return svg("svg", attributes, svg("rect", { width, height, fill: "#fff" }), band, scaleBar(layout.perUnit, 16), lines, texts);
}

function familyLegend(run, problem, nodes, [low, high]) {
  const any = (holds, ...words) => nodes.some(holds) && html("span", {}, words);
  const gradient = `width: 70px; margin: 0 4px; background: linear-gradient(90deg, ${run.labelScale.map((stop) => `rgb(${stop})`)})`;

  return [
    html("span", {}, html("b", {}, "label"), ` and branch colour: ${low}`, html("i", { style: gradient }), String(high)),
    any((node) => node.range, run.isFitted ? "(low..high): its 95% interval" : "(min..max): its ends over all optimal labelings"),
    any((node) => node.change, html("b", { class: "up" }, "+increase "), html("b", { class: "down" }, "−decrease"), " from the parent"),
    any((node) => node.change?.unambiguous === 0, "tied: not in every optimal labeling"),
    any((node) => node.doubt === "?", run.isFitted ? `?: not known to have a probability of ${run.credibleLevel} or more` : "?: may rest on a tie"),
    any((node) => node.isDuplication, "■ duplication"),
    any((node) => node.isImputed, "○ imputed: the leaf was unknown or a range"),
    !problem.ranges && html("b", {}, "The run has no table nodes, so ranges below the root and imputed leaves are not marked."),
  ];
}

function familyFacts(run, problem) {
  if (problem.failure) return `Not solved: ${problem.failure}`;
  if (!problem.root) return "";

  const { cost, root } = problemColumns(run);
  return [
    run.isFamilyTable ? null : `Trait ${problem.trait}`,
    `${grouped(problem.leaves)} leaves`,
    `cost ${cost.show(problem)}`,
    `root ${root.show(problem)}`,
    problem.rapid?.q != null && `p ${rounded(problem.rapid.p)}, q ${rounded(problem.rapid.q)}`,
  ].filter(Boolean).join(" · ");
}

/** Opens a problem's tree at one of its nodes, or at the top. */
function showFamily(run, problem, marked = -1) {
  const [holder, name] = [byId("family-tree"), run.nameOf(problem)];
  byId("family-title").textContent = name;
  byId("family-facts").textContent = familyFacts(run, problem);
  byId("family-save").hidden = !problem.shape;

  if (problem.shape) {
    const nodes = nodesOf(run, problem);
    const labels = nodes.map((node) => node.label);
    const [low, high] = [-greatest(labels.map((label) => -label), -Infinity) || 0, greatest(labels, -Infinity)];
    const picture = familyPicture(problem.shape, nodes, (label) => labelColour(run.labelScale, (label - low) / (high - low || 1)), marked);

    setChildren(byId("family-legend"), familyLegend(run, problem, nodes, [low, high]));
    setChildren(holder, picture);
    // XML has no way to write control characters.
    const text = () => new XMLSerializer().serializeToString(picture).replace(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g, "\ufffd");
    byId("family-save").onclick = () => save(name, "svg", "image/svg+xml", text());
  } else {
    setChildren(byId("family-legend"));
    setChildren(holder, !problem.failure && html("p", { class: "note" }, "This tree is not in the page. “Left out”, at its top, says why."));
  }

  byId("family").showModal();
  holder.focus();
  const band = holder.querySelector(".marked");
  holder.scrollTo(0, band ? band.y.baseVal.value - holder.clientHeight / 2 : 0);
}
