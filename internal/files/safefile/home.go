package safefile

import (
	"os"
	"strings"
)

// ExpandHome reads a leading ~/ as the user's home folder, as R and pandas do.
func ExpandHome(path string) string {
	rest, found := strings.CutPrefix(path, "~")
	if !found || rest == "" || !os.IsPathSeparator(rest[0]) {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return path
	}
	return home + rest
}
