// Package install registers the kernel with Jupyter.
package install

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"

	"kalmanac/internal/files/safefile"
	"kalmanac/internal/front/notebook"
)

const (
	specFile = "kernel.json"
	logoFile = "logo-svg.svg"
)

//go:embed logo.svg
var logo []byte

type spec struct {
	Argv          []string `json:"argv"`
	DisplayName   string   `json:"display_name"`
	Language      string   `json:"language"`
	InterruptMode string   `json:"interrupt_mode"`
}

// Folder returns where the kernelspec lies in one of Jupyter's data folders.
func Folder(dataDir string) string {
	return filepath.Join(dataDir, "kernels", notebook.Kernel.Name)
}

// Install writes a kernelspec that starts executable. An executable that "go run" built
// is about to vanish, so it is copied next to the kernelspec.
func Install(dataDir, executable string) error {
	dir, err := filepath.Abs(Folder(dataDir))
	if err != nil {
		return err
	}
	if executable, err = filepath.Abs(executable); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	kept := filepath.Join(dir, copyName())
	if builtByGoRun.MatchString(filepath.ToSlash(executable)) {
		if err := copyExecutable(executable, kept); err != nil {
			return err
		}
		executable = kept
	}
	data, err := json.MarshalIndent(spec{
		Argv:          []string{executable, "kernel", "--connection-file", "{connection_file}"},
		DisplayName:   notebook.Kernel.DisplayName,
		Language:      notebook.Kernel.Language,
		InterruptMode: "message",
	}, "", " ")
	if err != nil {
		return err
	}
	if err := safefile.WriteBytes(filepath.Join(dir, logoFile), logo); err != nil {
		return err
	}
	if err := safefile.WriteBytes(filepath.Join(dir, specFile), append(data, '\n')); err != nil {
		return err
	}
	if executable != kept {
		os.Remove(kept) // from an earlier "go run", if at all
	}
	return nil
}

// builtByGoRun matches a path in the go command's work folder or in its cache.
var builtByGoRun = regexp.MustCompile(`/go-build\d*/|/[0-9a-f]{64}-d/`)

func copyName() string {
	if runtime.GOOS == "windows" {
		return "kalmanac.exe"
	}
	return "kalmanac"
}

func copyExecutable(from, to string) error {
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	// Replacing the file, not writing into it, leaves running kernels alone.
	if err := safefile.WriteBytes(to, data); err != nil {
		return err
	}
	return os.Chmod(to, 0o755)
}

// Starts reports whether dataDir holds a kernelspec that starts executable.
func Starts(dataDir, executable string) bool {
	data, err := os.ReadFile(filepath.Join(Folder(dataDir), specFile))
	var s spec
	return err == nil && json.Unmarshal(data, &s) == nil && len(s.Argv) > 0 && s.Argv[0] == executable
}

// Uninstall removes what Install wrote, and reports whether there was anything.
// Files that someone else put beside it stay.
func Uninstall(dataDir string) (removed bool, err error) {
	dir := Folder(dataDir)
	for _, name := range []string{specFile, logoFile, copyName()} {
		switch err := os.Remove(filepath.Join(dir, name)); {
		case err == nil:
			removed = true
		case !errors.Is(err, fs.ErrNotExist):
			return removed, fmt.Errorf("cannot remove the kernel: %w", err)
		}
	}
	os.Remove(dir) // fails unless it is empty now
	return removed, nil
}
