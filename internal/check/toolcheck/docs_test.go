package toolcheck_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func eachPage(t *testing.T, check func(page, text string)) {
	for _, pattern := range []string{"*.md", "docs/*.md"} {
		pages, err := filepath.Glob(filepath.Join(root, pattern))
		require.NoError(t, err)
		require.NotEmpty(t, pages)
		for _, page := range pages {
			check(page, read(t, page))
		}
	}
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(text)
}

var goBlock = regexp.MustCompile("(?s)```go\n(.*?)```")

// A block is declarations without their imports. One about cluster must come from
// that module's example. The tests of examples/service run those of production.md,
// and those of explore/exercise run the whole files of exercises.md.
func TestCodeInTheDocsCompiles(t *testing.T) {
	paths := map[string]string{"context": "context", "expvar": "expvar", "testing": "testing", "time": "time", "explore": module + "/explore"}
	for _, p := range primitives {
		paths[filepath.Base(p)] = module + "/" + p
	}
	paths["classic"] = module + "/semaphore/classic" // the one that users build on
	blocks := 0
	eachPage(t, func(page, text string) {
		if name := filepath.Base(page); name == "production.md" || name == "exercises.md" {
			return
		}
		for _, block := range goBlock.FindAllStringSubmatch(text, -1) {
			if blocks++; strings.Contains(block[1], "cluster.") {
				assert.Contains(t, read(t, root+"/cluster/example_test.go"), block[1], page)
				continue
			}
			source := "package page\n"
			for name, path := range paths {
				if regexp.MustCompile(`\b` + name + `\.[A-Z]`).MatchString(block[1]) {
					source += fmt.Sprintf("import %q\n", path)
				}
			}
			mustGo(t, outside(t, source+block[1]), nil, "vet", ".")
		}
	})
	require.Positive(t, blocks)
}

var (
	link = regexp.MustCompile(`\]\(([^)#]+)[^)]*\)`)
	code = regexp.MustCompile("(?s)```.*?```|`.*?`")
)

func TestLinksLeadSomewhere(t *testing.T) {
	eachPage(t, func(page, text string) {
		for _, found := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(page), found[1]))
			assert.NoError(t, err, page)
		}
	})
}
