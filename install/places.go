package install

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// UserData returns the data folder that Jupyter searches for the current user.
func UserData() (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return dir, nil
	}
	variable, inHome := "XDG_DATA_HOME", ".local/share/jupyter"
	switch runtime.GOOS {
	case "darwin":
		variable, inHome = "", "Library/Jupyter"
	case "windows":
		variable, inHome = "APPDATA", ".jupyter/data"
	}
	if dir := os.Getenv(variable); dir != "" {
		return filepath.Join(dir, "jupyter"), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, filepath.FromSlash(inHome)), err
}

// PrefixData returns Jupyter's data folder under an installation prefix.
func PrefixData(prefix string) string {
	return filepath.Join(prefix, "share", "jupyter")
}

// SysPrefixData returns the data folder of the active Python environment.
func SysPrefixData() (string, error) {
	for _, variable := range []string{"VIRTUAL_ENV", "CONDA_PREFIX"} {
		if prefix := os.Getenv(variable); prefix != "" {
			return PrefixData(prefix), nil
		}
	}
	for _, python := range []string{"python3", "python"} {
		out, err := exec.Command(python, "-c", "import sys; print(sys.prefix)").Output()
		if prefix := strings.TrimSpace(string(out)); err == nil && prefix != "" {
			return PrefixData(prefix), nil
		}
	}
	return "", errors.New("--sys-prefix found no Python environment: activate one, or give --prefix DIR")
}
