const $ = id => document.getElementById(id);

// el makes an element. A child that is a string becomes a text node, and never markup.
function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(child => child));
  return node;
}

const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const colour = id => id === 0 ? "main" : `c${(id - 1) % 6}`;
const chip = (state, id) => el("bdi", `chip ${colour(id)}`, state.Processes[id].Name);

// A disabled button would lose the focus, and the keyboard its place.
const enable = (button, on) => button.setAttribute("aria-disabled", !on);

// A Stepper draws a Walk, and lets the reader change it.
class Stepper {
  constructor(graph) {
    this.graph = graph;
    this.walk = new Walk(graph);
    this.canFail = this.walk.failure() !== null;
    this.outputs = [...new Set(graph.States.filter(s => s.End && !s.End.Kind && !s.End.Message).map(s => s.Output ?? ""))].sort();
    this.keys = new Map();
  }

  act(action) {
    action(this.walk);
    this.draw();
  }

  showFailure() { if (this.canFail) this.act(walk => walk.show(walk.failure())); }

  draw() {
    const { walk } = this, outcome = walk.outcome();
    this.drawMoves();
    this.drawVerdict(outcome.end);
    this.drawListings();
    this.drawState();
    this.drawLog();
    enable($("undo"), walk.path.length > 0);
    enable($("restart"), walk.path.length > 0);
    enable($("redo"), walk.undone.length > 0);
    enable($("failure"), this.canFail);
    $("schedule").value = outcome.schedule;
    $("remark").textContent = !outcome.schedule ? "Replay takes a schedule that ends, or that loops while somebody gets nowhere. This is neither, so far."
      : outcome.added > 0 ? `Replay needs an end, so this has ${count(outcome.added, "more step")} than you have made.` : "";
    $("extent").textContent = this.extent();
  }

  extent() {
    const { States, Whole, Printed, Unpreempted } = this.graph;
    let text = Whole ? `This page has all ${count(States.length, "state")} of the program.`
      : `The program is too large for a page, which has only ${count(States.length, "state")}: ` +
        `${Printed ? "the schedule that was printed, and " : ""}those nearest to the start.`;
    if (Unpreempted) text += " It is explored without preemptions: a process keeps the processor until it blocks, spins, yields or ends.";
    if (!this.canFail) text += " None of them is a failure.";
    return text;
  }

  drawMoves() {
    const { state } = this.walk, moves = state.Moves ?? [];
    // A process has a button even when it cannot move, so that the buttons keep their places.
    const offers = state.Processes.map((p, id) => ({ id, move: moves.find(m => m.Actor === id) })).slice(1);
    const processes = offers.length;
    for (const move of moves) {
      if (!offers.some(offer => offer.move === move)) offers.push({ id: move.Process, move });
    }
    // P0 gets the key 0, if all have such names.
    const endings = offers.slice(0, processes).map(({ id }) => state.Processes[id].Name.match(/^\D*(\d)$/)?.[1]);
    const own = endings.every(digit => digit) && new Set(endings).size === processes ? endings : [];
    const digits = [...new Set([...own, ..."1234567890"])];

    const focused = [...$("moves").children].indexOf(document.activeElement);
    this.keys.clear();
    $("moves").replaceChildren(...offers.map(({ id, move }, i) => {
      const button = el("button", `move ${colour(id)}`,
        el("span", "who", el("bdi", "", state.Processes[id].Name), digits[i] && el("kbd", "", digits[i])),
        el("span", "what", this.describe(id, move)));
      const open = !!move && move.To >= 0;
      enable(button, open);
      button.title = button.lastChild.textContent;
      button.onclick = () => open && this.act(walk => walk.take(move));
      this.keys.set(digits[i], button);
      return button;
    }));
    if (focused >= 0) ($("moves").children[focused] ?? $("moves").firstChild)?.focus({ preventScroll: true });
  }

  describe(id, move) {
    if (!move) return this.walk.state.Processes[id].Status;
    if (move.To < 0) return "not on this page";
    // What an assertion will say is for the reader to find out.
    const deeds = (move.Deeds ?? []).filter(deed => deed.Process === id && deed.Text !== "FAILS");
    return "next: " + (deeds.map(deed => deed.Text).join("; ") || "goes on");
  }

  drawVerdict(end) {
    const { state, path } = this.walk;
    const say = (className, headline, text) => {
      $("verdict").className = className;
      $("verdict").replaceChildren(el("strong", "", headline), " ", text);
    };
    const output = state.Output ? `It printed ${quote(state.Output)}.` : "";
    const others = this.outputs.filter(other => other !== (state.Output ?? ""));
    const rivals = others.length === 0 ? "" : ` Other schedules print ${others.slice(0, 3).map(quote).join(", ")}${others.length > 3 ? " and more" : ""}.`;
    if (end?.Sought) say("found", "You have brought it about:", end.Message);
    else if (end?.Kind) say("wrong", kinds[end.Kind] + ":", end.Message);
    else if (end?.Message) say("found", "The end:", end.Message);
    else if (end?.Raced) say("found", "A race:", `${output} That takes a preemption: the result depends on who runs when.${rivals}`);
    else if (end) say("fine", "All have finished.", `${output || "Nothing failed."}${rivals}`);
    else if (state.Moves.every(move => move.To < 0)) say("found", "The page ends here.", "The program goes on, but it has too many states. Undo, or start again.");
    else if (path.length === 0) say("", "You are the scheduler.", "Choose who makes the next step.");
    else say("", `Step ${path.length}:`, (path.at(-1).Deeds ?? [{ Process: path.at(-1).Process, Text: "goes on" }]).map(d => `${state.Processes[d.Process].Name}: ${d.Text}`).join("; "));
  }

  drawListings() {
    const { state } = this.walk, { Listings } = this.graph;
    const listingsOf = id => Object.hasOwn(Listings, state.Processes[id].Name) && Listings[state.Processes[id].Name] || [];
    const ids = [...state.Processes.keys()].filter(id => id > 0);
    if (state.Processes[0].Status === "failed") ids.push(0);
    // Two stand side by side. More share a panel where they share their code.
    const panels = new Map();
    for (const id of ids) {
      const key = state.Processes.length <= 3 ? id : listingsOf(id).map(l => `${l.File}:${l.Line}`).sort().join();
      panels.set(key, [...panels.get(key) ?? [], id]);
    }
    const scrolled = [...$("listings").children].map(panel => panel.lastChild.scrollTop);
    $("listings").replaceChildren(...[...panels.values()].map(group => {
      const heading = el("h2", "", ...group.map(id => el("span", "", chip(state, id), el("span", "status", state.Processes[id].Status))));
      const listings = listingsOf(group[0]).map(listing => this.listing(listing, group));
      return el("section", group.length > 1 ? "panel shared" : "panel", heading,
        el("div", "source", ...listings, listings.length === 0 && el("p", "note", "There is no source to show.")));
    }));
    // A long listing scrolls, to the line of whoever moved last.
    const mover = this.walk.path.at(-1)?.Process;
    [...$("listings").children].forEach(({ lastChild: source }, i) => {
      const lines = [...source.querySelectorAll(".current")], line = lines.find(l => l.processes.includes(mover)) ?? lines[0];
      source.scrollTop = scrolled[i] ?? 0;
      const top = line?.offsetTop - source.scrollTop;
      if (top < 0 || top + line?.offsetHeight > source.clientHeight) source.scrollTop += top - source.clientHeight / 2;
    });
  }

  listing({ File, Line, Lines }, group) {
    const { state } = this.walk, indent = Lines[0].match(/^\t*/)[0];
    const rows = Lines.map((text, i) => {
      const here = place => place?.File === File && place.Line === Line + i;
      const at = group.filter(id => here(state.Processes[id].Stack?.at(-1)));
      const calls = group.some(id => state.Processes[id].Stack?.some(here));
      const code = text.startsWith(indent) ? text.slice(indent.length) : text;
      const source = el("code", "", code.trimStart());
      source.style.setProperty("--depth", code.match(/^\t*/)[0].length);
      const row = el("div", at.length > 0 ? `line current ${group.length > 1 ? "several" : colour(at[0])}` : calls ? "line caller" : "line",
        el("span", "number", String(Line + i)), source, group.length > 1 && el("span", "marks", ...at.map(id => chip(state, id))));
      if (at.length > 0) row.setAttribute("aria-current", "step");
      return Object.assign(row, { processes: at });
    });
    return el("div", "listing", el("div", "file", this.graph.Files[File]), ...rows);
  }

  drawState() {
    const { walk } = this, { state } = walk, before = walk.stateAfter(Math.max(0, walk.path.length - 1));
    const row = (name, changed, ...cells) => el("tr", changed ? "changed" : "", el("th", "", name), ...cells.map(cell => el("td", "", ...cell)));
    const table = (id, heading, rows) => rows?.length > 0 ? [el("h2", "", heading), Object.assign(el("table", "", ...rows), { id })] : [];
    const differs = (a, b) => JSON.stringify(a) !== JSON.stringify(b);
    const queue = p => p.Queue ? [el("span", "note", "queue "), ...p.Queue.map(id => chip(state, id))] : [];
    $("state").replaceChildren(
      ...table("vars", "Variables", state.Vars?.map((v, i) => row(v.Name, differs(v, before.Vars?.[i]), [v.Value]))),
      ...table("primitives", "Semaphores and other primitives", state.Primitives?.map((p, i) => row(p.Name, differs(p, before.Primitives?.[i]), [p.Value], queue(p)))),
      ...table("buffers", "Stores not yet in memory", state.Processes.filter(p => p.Buffer).map(p => row(p.Name, false, [p.Buffer.join(", ")]))),
      ...state.Output ? [el("h2", "", "Output"), el("pre", "", state.Output)] : []);
  }

  drawLog() {
    const { walk } = this;
    $("log").replaceChildren(...walk.path.map((move, i) => {
      const deeds = move.Deeds ?? [{ Process: move.Process, Text: "goes on" }];
      return el("li", "", ...deeds.map(deed => el("div", "", chip(walk.stateAfter(i + 1), deed.Process), " ", deed.Text)));
    }));
    $("log").scrollTop = $("log").scrollHeight;
  }
}

const quote = text => `“${text.trim()}”`;

