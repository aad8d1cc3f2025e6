"use strict";

// The numbers of sched.Kind.
const kinds = ["", "Assertion failed", "Panic", "Deadlock", "Livelock", "Starvation"];
const livelock = 4, starvation = 5;

// A Walk is a path through a sched.Graph, with the moves that were undone.
class Walk {
  constructor(graph) {
    this.graph = graph;
    this.path = [];
    this.undone = [];
    this.printed = [];
    let at = 0;
    for (const i of graph.Printed?.Moves ?? []) {
      const move = graph.States[at].Moves[i];
      this.printed.push(move);
      at = move.To;
    }
  }

  // idAfter is the state after the first n moves.
  idAfter(n) { return n > 0 ? this.path[n - 1].To : 0; }
  stateAfter(n) { return this.graph.States[this.idAfter(n)]; }
  get id() { return this.idAfter(this.path.length); }
  get state() { return this.graph.States[this.id]; }

  take(move) {
    this.path.push(move);
    if (this.undone.pop() !== move) this.undone = [];
  }

  undo() { if (this.path.length > 0) this.undone.push(this.path.pop()); }
  redo() { if (this.undone.length > 0) this.take(this.undone.at(-1)); }
  restart() { while (this.path.length > 0) this.undo(); }

  get followsPrinted() { return !!this.graph.Printed && this.path.every((move, i) => move === this.printed[i]); }
  get isPrinted() { return this.followsPrinted && this.path.length === this.printed.length; }

  // wayTo returns the fewest moves from a state to a wanted one, or null.
  wayTo(wanted, from) {
    const by = new Map([[from, null]]);
    for (const id of by.keys()) {
      const state = this.graph.States[id];
      if (wanted(state)) {
        const way = [];
        for (let link = by.get(id); link; link = by.get(link.id)) way.push(link.move);
        return way.reverse();
      }
      for (const move of state.Moves ?? []) {
        if (move.To >= 0 && !by.has(move.To)) by.set(move.To, { id, move });
      }
    }
    return null;
  }

  // failure returns a path that goes wrong, or null. If it can, it keeps the moves made so far.
  failure() {
    const wrong = end => !!(end?.Kind || end?.Raced || end?.Sought);
    const printedEnd = this.graph.Printed && (this.graph.Printed.End ?? this.graph.States[this.printed.at(-1)?.To ?? 0].End);
    const printed = wrong(printedEnd) ? this.printed : null;
    if (printed && this.followsPrinted) return printed;
    const onward = this.wayTo(state => wrong(state.End), this.id);
    return onward ? [...this.path, ...onward] : printed ?? this.wayTo(state => wrong(state.End), 0);
  }

  show(path) {
    this.path = [...path];
    this.undone = [];
  }

  // loop looks for a last stretch of the path that could repeat for ever on a weakly fair schedule, while
  // somebody gets nowhere. It returns where that starts, and how it ends the schedule.
  loop() {
    if (!this.graph.Loops) return null;
    const moved = new Set(), rounds = new Set();
    let owed = this.state.Owed ?? [];
    for (let start = this.path.length - 1; start >= 0; start--) {
      const move = this.path[start], before = this.stateAfter(start);
      moved.add(move.Actor);
      move.Rounds?.forEach(id => rounds.add(id));
      owed = owed.filter(actor => before.Owed?.includes(actor));
      if (before !== this.state || !owed.every(actor => moved.has(actor))) continue;
      const victims = before.Processes.filter((p, id) => p.Live && !rounds.has(id)).map(p => p.Name);
      if (victims.length === 0) continue;
      const steps = start === this.path.length - 1 ? "the last step" : `steps ${start + 1} to ${this.path.length}`;
      const Message = `${steps} can repeat for ever on a fair schedule, and ${victims.join(" and ")} would get nowhere`;
      return { start, end: { Kind: rounds.size > 0 ? starvation : livelock, Message } };
    }
    return null;
  }

  // outcome says how the path ends, if it does, and gives a schedule that Replay takes. That must come
  // to an end, so it may have some moves added. It is empty if no end is in reach.
  outcome() {
    const { Prefix, Setup, Printed } = this.graph;
    const steps = moves => moves.flatMap(move => move.Steps);
    const text = moves => Prefix + spell([...Setup ?? [], ...steps(moves)]);
    if (this.isPrinted) return { end: Printed.End ?? this.state.End, schedule: Printed.Schedule, added: 0 };
    const loop = this.loop();
    if (loop) {
      const schedule = text(this.path.slice(0, loop.start)) + "-" + spell(steps(this.path.slice(loop.start)));
      return { end: loop.end, schedule, added: 0 };
    }
    const rest = this.wayTo(state => state.End, this.id);
    if (rest) return { end: this.state.End, schedule: text([...this.path, ...rest]), added: rest.length };
    if (this.followsPrinted) return { schedule: Printed.Schedule, added: this.printed.length - this.path.length };
    return { schedule: "", added: 0 };
  }
}

// spell writes g1, g1, g2 as g1x2.g2.
function spell(steps) {
  const runs = [];
  for (const step of steps) {
    if (runs.at(-1)?.step === step) runs.at(-1).times++;
    else runs.push({ step, times: 1 });
  }
  return runs.map(run => run.times > 1 ? `${run.step}x${run.times}` : run.step).join(".");
}

