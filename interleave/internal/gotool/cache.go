package gotool

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// Everything in the cache is named for its content and appears whole, so runs can share it without a lock.

func cacheDir() (string, error) {
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir = filepath.Join(dir, "cerrojo", "interleave")
	return dir, os.MkdirAll(dir, 0o700)
}

func digest(text string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(text))) }

// link returns another name for the directory root.
func link(cache, root string) (string, error) {
	path := filepath.Join(cache, "goroot-"+digest(root))
	if err := os.Symlink(root, path); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	return path, nil
}

type overlayFile struct{ Replace map[string]string }

// writeOverlay returns the file for go's -overlay flag that lays files over root/src, and whether it is new.
func writeOverlay(cache, root string, files map[string]string) (path string, fresh bool, err error) {
	overlay := overlayFile{map[string]string{}}
	for name, text := range files {
		kept, _, err := keep(cache, text, filepath.Ext(name))
		if err != nil {
			return "", false, err
		}
		overlay.Replace[filepath.Join(root, "src", name)] = kept
	}
	text, err := json.Marshal(overlay)
	if err != nil {
		return "", false, err
	}
	return keep(cache, string(text), ".json")
}

var overlayFlag = regexp.MustCompile(`(?:^|\s)--?overlay=(\S+)`)

// joinOverlays adds an overlay that GOFLAGS names to ours, since go takes only one.
func joinOverlays(ours, goflags, temp string) (path string, err error) {
	theirs := overlayFlag.FindStringSubmatch(goflags)
	if theirs == nil {
		return ours, nil
	}
	var both overlayFile
	for _, name := range []string{theirs[1], ours} {
		text, err := os.ReadFile(name)
		if err == nil {
			err = json.Unmarshal(text, &both)
		}
		if err != nil {
			return "", fmt.Errorf("the overlay in GOFLAGS: %w", err)
		}
	}
	text, err := json.Marshal(both)
	if err != nil {
		return "", err
	}
	path, _, err = keep(temp, string(text), ".json")
	return path, err
}

// keep returns the path of a file that holds text, and whether it had to be written.
func keep(cache, text, extension string) (path string, fresh bool, err error) {
	path = filepath.Join(cache, digest(text)+extension)
	if old, err := os.ReadFile(path); err == nil && string(old) == text {
		return path, false, nil
	}
	file, err := os.CreateTemp(cache, "part-")
	if err != nil {
		return "", false, err
	}
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Close()); err != nil {
		return "", false, errors.Join(err, os.Remove(file.Name()))
	}
	return path, true, os.Rename(file.Name(), path)
}
