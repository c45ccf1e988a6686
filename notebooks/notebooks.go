// Package notebooks holds the example notebooks, so that the binary can hand them out.
package notebooks

import (
	"embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"kalmanac/internal/files/safefile"
)

//go:embed *
var files embed.FS

// CopyTo writes the notebooks that dir lacks, and returns how many those were.
func CopyTo(dir string) (copied int, err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return 0, err
	}
	names, err := fs.Glob(files, "*.ipynb")
	if err != nil {
		return 0, err
	}
	for _, name := range names {
		path := filepath.Join(dir, name)
		if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
			continue
		}
		data, err := files.ReadFile(name)
		if err != nil {
			return copied, err
		}
		if err := safefile.WriteBytes(path, data); err != nil {
			return copied, err
		}
		copied++
	}
	return copied, nil
}
