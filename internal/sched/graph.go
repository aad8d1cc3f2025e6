package sched

// A Graph is the states of a program and the moves between them, for a person to walk.
type Graph struct {
	States []State // the program's function has run before the first
	Whole  bool    // no state is left out

	// A schedule is Prefix, then the steps of Setup and of each move.
	Prefix string
	Setup  []string

	Unpreempted bool // no move is a preemption
	Loops       bool // a weakly fair loop in which somebody gets nowhere is a failure

	Printed  *Printed
	Files    []string             // without their directories
	Listings map[string][]Listing // by the name of the process
}

// MaxStates is the size at which a Graph stops growing.
const MaxStates = 5000

// Printed is the schedule that failed or was replayed.
type Printed struct {
	Schedule string
	Moves    []int // each is an index into the Moves of the state before it
	End      *End  // if it fails
}

// A State is what there is to see between two moves.
type State struct {
	Processes  []Process
	Vars       []Binding   `json:",omitempty"`
	Primitives []Primitive `json:",omitempty"`
	Output     string      `json:",omitempty"`
	Moves      []Move      `json:",omitempty"`
	Owed       []int       `json:",omitempty"` // the actors that a fair schedule must not pass over
	End        *End        `json:",omitempty"`
}

// A Process is a thread in a State.
type Process struct {
	Name   string
	Status string
	Live   bool     `json:",omitempty"` // it must finish, or end another round
	Stack  []Place  `json:",omitempty"` // of its next step, the outermost first
	Buffer []string `json:",omitempty"` // its stores that are not yet in memory
}

// A Place is a line of one of a Graph's Files.
type Place struct{ File, Line int }

// A Listing is the source of a function, from the line at its Place.
type Listing struct {
	Place
	Lines []string
}

// A Primitive is an object of this library in a State.
type Primitive struct {
	Name, Value string
	Queue       []int `json:",omitempty"` // the processes asleep on it, in the order in which they fell asleep
}

// A Move is a step that one can choose, and those after it that leave nobody else a choice.
type Move struct {
	Process int
	Actor   int      // the same, unless it is the process's store buffer that moves
	To      int      // the state, or -1 if the Graph leaves the move out
	Steps   []string `json:",omitempty"`
	Deeds   []Deed   `json:",omitempty"`
	Rounds  []int    `json:",omitempty"` // the processes that end a round

	script []choice // its choices, up to the last that is not the first on offer
	holder int      // the process that it would be a preemption to leave after it, or none
	free   bool     // it takes the processor from nobody
}

// A Deed is a line of a trace.
type Deed struct {
	Process int
	Text    string
}

// An End is how a schedule stops.
type End struct {
	Kind    Kind   // 0 if nothing has failed
	Message string // with no Kind, why not all have finished
	Raced   bool   // only a schedule with a preemption has this Output
	Sought  bool   // the Message is a result worth seeing, and no failure
}

// OnGraph has f called with the program's Graph, after the search.
func (t *Thread) OnGraph(f func(*Graph)) {
	if !t.x.rerun {
		t.x.engine.OnGraph = f
	}
}

// Memory returns the model under which the program runs.
func (t *Thread) Memory() Memory { return t.x.engine.Memory }

// markRaces finds the outputs that need a preemption.
func (g *Graph) markRaces() {
	type position struct{ state, holder int }
	serial, seen := map[string]bool{}, map[position]bool{}
	for todo := []position{{0, none}}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		s := &g.States[at.state]
		if s.finished() {
			serial[s.Output] = true
		}
		for _, m := range s.Moves {
			next := position{m.To, m.holder}
			if m.free && at.holder != none {
				next.holder = at.holder
			}
			if (at.holder == none || at.holder == m.Process || m.free) && !seen[next] {
				seen[next], todo = true, append(todo, next)
			}
		}
	}
	for _, s := range g.States {
		if s.finished() {
			s.End.Raced = len(serial) > 0 && !serial[s.Output]
		}
	}
}

func (s *State) finished() bool { return s.End != nil && s.End.Kind == 0 && s.End.Message == "" }
