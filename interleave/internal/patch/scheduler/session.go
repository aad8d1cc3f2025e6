package scheduler

// SessionVariable names the file that holds the Session. Without it the patched runtime schedules as usual.
const SessionVariable = "CERROJO_INTERLEAVE_SESSION"

// The limits of one schedule.
const (
	MaxSteps      = 5_000_000
	MaxChoices    = 1 << 16
	MaxGoroutines = 1 << 18 // that are ready at once
	MaxLog        = 64 << 20
)

// Fake times, in nanoseconds. HangTime is the default timeout of go test.
const (
	BriefTime = 60e9
	HangTime  = 600e9
)

// A Session is a file that the command writes and a test process maps into its memory.
// So all that the process has done is there, however it ends.
type Session struct {
	Plan     Plan
	Progress Progress
	Given    [MaxChoices]Choice // sorted by Goroutine and At
	Taken    [MaxChoices]Choice
	Log      [MaxLog]byte // see log.go
}

// A Plan says what a process is to run: one test, under Count seeds in a row.
type Plan struct {
	Seed, Count uint64
	Test        int64 // its index, or ListTests
	Stall       int64 // nanoseconds
	StuckAfter  int64 // nanoseconds of real time for a schedule
	Leaks       bool
	Calm        bool // no schedule departs from the calm one
	Patient     bool // while a socket or a signal may bring news, the clock keeps to real time; nor does it hurry while all are busy
	Brief       bool // the test is known to end within BriefTime, so one that runs past HangTime hangs
	Stop        bool // set from outside: begin no more schedules

	// The rest is about the last schedule.
	Scripted  bool   // the choices are those in Given, and not a strategy's
	Given     uint64 // how many there are
	Clock     int64  // it starts no earlier than this many fake milliseconds after the process
	HashUntil uint64 // the last step that Hash covers, or 0 for all
	TraceFrom uint64 // the first step to log, or 0 for none
	TraceTo   uint64 // the last, or 0 for all
}

// ListTests is the Plan.Test that asks for the tests that -test.run and -test.skip select.
const ListTests = -1

// Progress is about the latest schedule.
type Progress struct {
	Begun, Ended uint64 // schedules
	Clock        int64  // as in Plan
	Steps, Hash  uint64
	Taken        uint64 // choices, which may be more than were kept
	Preemptions  uint64 // those of them that stop a goroutine which could go on
	Logged       uint64 // bytes
	Outside      Outside
	Verdict      Verdict
	Hasty        bool // the clock moved sooner than a patient run's would

	// These are about all that have passed.
	Longest    int64 // fake nanoseconds
	AllOutside Outside
}

// A Choice is a departure from the calm schedule, at a goroutine's step number At.
// If Stall is 0, goroutine To runs next. Otherwise the clock moves by Stall nanoseconds.
type Choice struct {
	Goroutine, At, To uint32
	Stall             int64
}

// A Verdict says why a process gave up. A crash leaves none.
type Verdict uint32

// The verdicts.
const (
	None Verdict = iota
	Failed
	Skipped
	Deadlocked
	Hung
	Leaked
	TooManySteps
	TooManyGoroutines
	Stuck
)

// Outside is a set of things that the seed does not control.
type Outside uint32

// What may take part from outside.
const (
	Sockets Outside = 1 << iota
	Children
	SystemCall
	Computation
	Stranger // a finalizer, a signal or a thread of C
)

// An Op is a kind of step. Tokens hold a hash of these numbers, so they never change.
type Op uint8

// The kinds of step. A goroutine may be preempted before an operation, or at OpAfter just after one.
const (
	OpSync Op = iota
	OpLoad
	OpYield
	OpAfter
	OpBlock
	OpExit
)

// LastSchedule is printed before the last of several schedules, to set its output apart.
const LastSchedule = "\x00last schedule\x00"
