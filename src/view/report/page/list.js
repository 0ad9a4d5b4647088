
// A table that can be sorted, paged and saved.

const PAGE_ROWS = 100;
const collator = new Intl.Collator("en", { numeric: true });

/**
 * A column has a `title`, a `value` of each row to sort by, and `csv`: the headings and cells that it
 * is saved as. It may have `show`, `hint`, a `kind` ("text" or "wide"), and `ascending` where small
 * values come first. A column without a title is only saved.
 */
class List {
  #rows = [];
  #start = 0;

  /** `open` is called with a row that is chosen; `controls` stand above the table. */
  constructor(element, columns, open, controls = []) {
    this.columns = columns.filter(Boolean);
    this.shownColumns = this.columns.filter((column) => column.title);
    this.open = open;

    this.headings = this.shownColumns.map((column) => {
      const button = html("button", { title: column.hint }, column.title);
      button.onclick = () => this.sortBy(column, column === this.sorted ? !this.ascending : undefined);
      return html("th", { class: column.kind, scope: "col" }, button);
    });
    this.body = html("tbody");
    this.body.onkeydown = (event) => this.#moveFocus(event);
    this.scroller = html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, this.headings)), this.body));

    this.shown = html("span", { class: "shown", "aria-live": "polite" });
    this.previous = html("button", { "aria-label": "Previous page" }, "‹");
    this.next = html("button", { "aria-label": "Next page" }, "›");
    this.previous.onclick = () => this.#turn(-PAGE_ROWS);
    this.next.onclick = () => this.#turn(PAGE_ROWS);

    this.savers = html("span", { class: "bar" });
    this.addSaver("Save as CSV", null, () => save(this.name, "csv", "text/csv", this.#csv()));
    setChildren(element, html("div", { class: "bar" }, controls, this.shown, this.previous, this.next, this.savers), this.scroller);
  }

  addSaver(words, hint, onclick) {
    this.savers.append(Object.assign(html("button", { title: hint }, words), { onclick }));
  }

  /** In the order in which they are shown. */
  get rows() {
    return this.#rows;
  }

  /** `name` is that of the file which the rows are saved as. Those that are `first` precede the others. */
  setRows(rows, name, first = () => false) {
    Object.assign(this, { given: rows, name, first });
    this.sortBy(this.sorted, this.ascending);
  }

  /** Empty cells go last in both directions, and equal ones keep the order in which they were given. */
  sortBy(column, ascending = Boolean(column.kind || column.ascending)) {
    Object.assign(this, { sorted: column, ascending });
    const compare = column.kind ? collator.compare : (a, b) => a - b;
    const sign = ascending ? 1 : -1;

    const keyed = (this.given ?? []).map((row) => ({ row, key: column.value(row), first: this.first(row) }));
    keyed.sort((a, b) => b.first - a.first || (a.key == null) - (b.key == null) || (a.key == null ? 0 : sign * compare(a.key, b.key)));
    this.#rows = keyed.map(({ row }) => row);

    const order = ascending ? "ascending" : "descending";
    this.headings.forEach((heading, index) => heading.setAttribute("aria-sort", this.shownColumns[index] === column ? order : "none"));
    this.#turn(-this.#start);
  }

  focus() {
    this.body.querySelector("button")?.focus();
  }

  #turn(rows) {
    this.#start += rows;
    const page = this.#rows.slice(this.#start, this.#start + PAGE_ROWS);
    this.body.replaceChildren(...page.map((row, index) => this.#line(row, index === 0)));
    this.scroller.scrollTop = 0;

    const end = this.#start + page.length;
    this.shown.textContent = page.length ? `${grouped(this.#start + 1)}–${grouped(end)} of ${grouped(this.#rows.length)}` : "none";
    this.previous.disabled = this.#start === 0;
    this.next.disabled = end >= this.#rows.length;
  }

  /** The Tab key stops at the first row only; the arrows reach the others. */
  #line(row, isFirst) {
    const cells = this.shownColumns.map((column, index) => {
      const value = column.value(row);
      const content = value == null ? "" : (column.show?.(row) ?? (column.kind ? value : grouped(value)));
      const opener = index === 0 && html("button", { tabindex: isFirst ? 0 : -1 }, content);
      return html("td", { class: column.kind, title: column.kind && value }, opener || content);
    });

    const line = html("tr", { class: "opens" }, cells);
    line.onclick = () => {
      // The end of selecting some text is a click too.
      if (getSelection().type === "Range" && line.contains(getSelection().anchorNode)) return;
      line.querySelector("button").focus();
      this.open(row);
    };
    return line;
  }

  #moveFocus(event) {
    const line = event.target.closest("tr");
    const { firstElementChild: Home, lastElementChild: End } = this.body;
    const target = { ArrowDown: line.nextElementSibling, ArrowUp: line.previousElementSibling, Home, End }[event.key];

    if (target) {
      event.preventDefault();
      target.querySelector("button").focus();
    }
  }

  #csv() {
    const fields = this.columns.flatMap((column) => Object.entries(column.csv));
    const lines = [fields.map(([heading]) => heading), ...this.#rows.map((row) => fields.map(([, cell]) => cell(row)))];
    return lines.map((cells) => `${cells.map(csvCell).join(",")}\n`).join("");
  }
}
