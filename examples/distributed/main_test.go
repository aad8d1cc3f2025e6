package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestResults(t *testing.T) {
	const sample = "in 30 random runs, one inside at a time; "
	const oneToken = sample + "44 entries, 1 token; 4 messages for each that had to ask"
	lessontest.Check(t, variants, map[string][]string{
		"ricart-agrawala": {sample + "20 entries at 6 messages each", "24 messages; the entries are N0 N1 N3 N2"},
		"suzuki-kasami": {
			oneToken, "12 messages; the entries are N0 N1 N2 N3", sample + "nobody starves", sample + "starved: N2, N3",
			oneToken, sample + "nobody starves",
		},
		"misra": {
			sample + "0 made again, 2 tokens at the end, and 4 nodes still enter",
			sample + "1 made again, 2 tokens at the end, and 4 nodes still enter",
			sample + "1 made again, 2 tokens at the end, and 4 nodes still enter",
			"21 messages; the entries are N0 N1 N2 N3 N0 N1",
		},
	})
}

// After its request a node enters at the moment when the last of the three replies arrives.
func TestTheMessagesAreListedInOrder(t *testing.T) {
	report, err := ricartAgrawala.Cases[1].Run()
	require.NoError(t, err)
	d := report.Picture.(*diagram.Diagram)
	require.True(t, slices.IsSortedFunc(d.Messages, func(a, b diagram.Message) int { return a.Sent - b.Sent }))
	for _, stay := range d.Stays {
		var replies []int
		for _, m := range d.Messages {
			require.Contains(t, report.Evidence, fmt.Sprintf("%4d   N%d → N%d   %s", m.Sent, m.From, m.To, m.Text))
			if m.To == stay.Node && m.Text == "reply" {
				replies = append(replies, m.Arrived)
			}
		}
		require.Len(t, replies, nodes-1)
		require.Equal(t, slices.Max(replies), stay.From)
	}
}

func TestThePageDrawsEachMessage(t *testing.T) {
	name := filepath.Join(t.TempDir(), "page.html")
	require.Zero(t, lesson.Topic{Variants: variants}.Run([]string{"-html", name, "misra"}, io.Discard))
	text := string(lesson.Value(os.ReadFile(name)))
	messages := lesson.Value(misra.Cases[3].Run()).Picture.(*diagram.Diagram).Messages
	require.Equal(t, len(messages), strings.Count(text, `g class=\"c`))
	require.Equal(t, 1, strings.Count(text, "✕ lost"))
}
