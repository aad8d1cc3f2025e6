package cluster

import (
	"fmt"
	"os"
	"strings"
	"unicode"
)

// MaxLabel is the greatest size of a session's label, in bytes.
const MaxLabel = 256

func defaultLabel() string {
	host, err := os.Hostname()
	if err != nil {
		host = "unknown"
	}
	pid := fmt.Sprint(":", os.Getpid())
	return asText(host, MaxLabel-len(pid)) + pid
}

func checkLabel(label string) error {
	if label == "" || len(label) > MaxLabel {
		return fmt.Errorf("cluster: the label has %d bytes, want 1 to %d", len(label), MaxLabel)
	}
	if asText(label, MaxLabel) != label {
		return fmt.Errorf("cluster: the label %q is not UTF-8 text on one line", label)
	}
	return nil
}

// asText makes s safe to print on one line, and cuts it to size. Anyone who may write
// to etcd can put anything where a label belongs.
func asText(s string, size int) string {
	s = strings.Map(func(r rune) rune { // which also replaces what is not UTF-8
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
	return strings.ToValidUTF8(s[:min(len(s), size)], "")
}
