//go:build deadlock

package lockgraph

import (
	"bytes"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

// A place is what a goroutine is doing now.
type place struct {
	state  string
	frames []runtime.Frame
}

// maxDump bounds the text of all stacks, which is about 1 KB a goroutine.
const maxDump = 256 << 20

// locate finds the goroutines with these numbers. It stops the world, since a dump
// of all stacks is the only way to see another goroutine's.
func locate(ids map[uint64]bool) map[uint64]place {
	if len(ids) == 0 {
		return nil
	}
	for size := 1024 * min(runtime.NumGoroutine()+64, maxDump/1024); ; size = min(4*size, maxDump) {
		dump := make([]byte, size)
		if n := runtime.Stack(dump, true); n < size || size == maxDump {
			return parseDump(dump[:n], n < size, ids)
		}
	}
}

var (
	// goroutine 7 [chan receive, 2 minutes]:
	dumpHeader = regexp.MustCompile(`^goroutine (\d+) [^[\n]*\[(.*?)(?:,|\]| labels:)`)
	// main.(*T).f(0x1, {0x2, 0x3})
	//	/src/main.go:12 +0x1d
	dumpFrame = regexp.MustCompile(`(?m)^(\S.*)\([^()\n]*\)\n\t(.*):(\d+)(?: .*)?$`)
)

// parseDump says that a goroutine has ended only if the dump is whole, and all understood.
func parseDump(dump []byte, whole bool, ids map[uint64]bool) map[uint64]place {
	places := map[uint64]place{}
	for text := range bytes.SplitSeq(dump, []byte("\n\n")) {
		header := dumpHeader.FindSubmatch(text)
		if header == nil {
			whole = false
		} else if id, _ := strconv.ParseUint(string(header[1]), 10, 64); ids[id] {
			places[id] = place{string(header[2]), parseFrames(string(text))}
		}
	}
	for id := range ids {
		if _, found := places[id]; !found && whole {
			places[id] = place{state: ended}
		} else if !found {
			places[id] = place{state: unknown}
		}
	}
	return places
}

func parseFrames(text string) (frames []runtime.Frame) {
	text, _, _ = strings.Cut(text, "\ncreated by ")
	for _, m := range dumpFrame.FindAllStringSubmatch(text, -1) {
		line, _ := strconv.Atoi(m[3])
		frames = append(frames, runtime.Frame{Function: m[1], File: m[2], Line: line})
	}
	// Of a wait in this library, keep the call that the user made, and drop its insides.
	first := 0
	for i, f := range frames {
		if inLibrary(f) {
			first = i
		} else if !inRuntime(f) {
			break
		}
	}
	return frames[first:min(len(frames), first+stackDepth)]
}
