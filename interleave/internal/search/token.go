package search

import (
	"encoding/base32"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
)

// A Token is all that it takes to run a schedule again.
//
// Users store its text: "v1-", and in base 32 the varints of numbers, four more for each
// choice of Script, and the low 16 bits of their CRC-32. What the scheduler does with a seed
// or a script, and what it counts as a step, are part of version 1 too.
type Token struct {
	Race, Short, Verbose            bool // flags of the command
	Leaks, Patient, Brief, Scripted bool // as in scheduler.Plan

	Test        uint64 // a checksum of its name
	Seed, Count uint64 // the last of these schedules is the one; the others leave the state that it needs
	Clock       uint64
	Stall       uint64
	Steps, Hash uint64 // the hash of the first Steps steps, by which a change is noticed; 0 if they vary by themselves
	Script      []scheduler.Choice
}

const (
	tokenVersion = "v1"
	maxCount     = 1 << 14
	// MaxStall is the most that -stall may be.
	MaxStall = 24 * time.Hour
)

var (
	base    = base32.NewEncoding("0123456789abcdefghjkmnpqrstvwxyz").WithPadding(base32.NoPadding)
	version = regexp.MustCompile(`^v[0-9]+$`)

	errDamaged = errors.New("the token is damaged or cut short: copy it again, whole")
)

func nameSum(test string) uint64 { return uint64(crc32.ChecksumIEEE([]byte(test)) % (1 << 21)) }

// IsFor reports whether the token came from a test of this name.
func (t *Token) IsFor(test string) bool { return t.Test == nameSum(test) }

func (t *Token) flags() []*bool {
	return []*bool{&t.Race, &t.Short, &t.Verbose, &t.Leaks, &t.Patient, &t.Brief, &t.Scripted}
}

func (t *Token) numbers(flags *uint64) []*uint64 {
	return []*uint64{flags, &t.Test, &t.Seed, &t.Count, &t.Clock, &t.Stall, &t.Steps, &t.Hash}
}

func (t *Token) String() string {
	var flags uint64
	for i, set := range t.flags() {
		if *set {
			flags |= 1 << i
		}
	}
	var data []byte
	for _, n := range t.numbers(&flags) {
		data = binary.AppendUvarint(data, *n)
	}
	for _, c := range t.Script {
		for _, n := range []uint64{uint64(c.Goroutine), uint64(c.At), uint64(c.To), uint64(c.Stall)} {
			data = binary.AppendUvarint(data, n)
		}
	}
	return tokenVersion + "-" + base.EncodeToString(binary.BigEndian.AppendUint16(data, uint16(crc32.ChecksumIEEE(data))))
}

// ParseToken reads a token as people paste it: quotes, a full stop, line breaks and case do not matter.
func ParseToken(text string) (*Token, error) {
	text = strings.Map(func(r rune) rune {
		if strings.ContainsRune("\"'`“”‘’.,\u200b\ufeff", r) {
			return -1
		}
		return r
	}, strings.ToLower(strings.Join(strings.Fields(text), "")))
	prefix, text, _ := strings.Cut(text, "-")
	if !version.MatchString(prefix) {
		return nil, fmt.Errorf("a token begins with %s-", tokenVersion)
	}
	if prefix != tokenVersion {
		return nil, fmt.Errorf("the token is of version %s, and this interleave reads %s: update it", prefix, tokenVersion)
	}
	data, err := base.DecodeString(text)
	end := len(data) - 2
	if err != nil || end < 0 || binary.BigEndian.Uint16(data[end:]) != uint16(crc32.ChecksumIEEE(data[:end])) {
		return nil, errDamaged
	}
	var numbers []uint64
	for data = data[:end]; len(data) > 0; {
		n, size := binary.Uvarint(data)
		if size <= 0 {
			return nil, errDamaged
		}
		numbers, data = append(numbers, n), data[size:]
	}
	return fromNumbers(numbers)
}

func fromNumbers(numbers []uint64) (*Token, error) {
	var t Token
	var flags uint64
	fields := t.numbers(&flags)
	if len(numbers) < len(fields) || (len(numbers)-len(fields))%4 != 0 {
		return nil, errDamaged
	}
	for i, field := range fields {
		*field = numbers[i]
	}
	for i, set := range t.flags() {
		*set = flags&(1<<i) != 0
	}
	for c := numbers[len(fields):]; len(c) > 0; c = c[4:] {
		if max(c[0], c[1], c[2]) > math.MaxUint32 || c[3] > t.Stall {
			return nil, errDamaged
		}
		t.Script = append(t.Script, scheduler.Choice{Goroutine: uint32(c[0]), At: uint32(c[1]), To: uint32(c[2]), Stall: int64(c[3])})
	}
	const latestClock = 1 << 41 // milliseconds: a process is replaced before then
	if flags>>len(t.flags()) != 0 || t.Count == 0 || t.Count > maxCount || t.Clock > latestClock ||
		t.Stall > uint64(MaxStall) || len(t.Script) > scheduler.MaxChoices {
		return nil, errDamaged
	}
	return &t, nil
}
