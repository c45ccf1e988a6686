// Package tests checks the built program from outside, as its users and Jupyter see it.
package tests

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"kalmanac/internal/testenv"
)

// patience is how long a command may take before it is taken to hang.
const patience = 5 * time.Minute

var buildDir string

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "kalmanac-tests"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

func executable(dir string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(dir, "kalmanac.exe")
	}
	return filepath.Join(dir, "kalmanac")
}

var build = sync.OnceValue(func() error {
	// The go command reruns a test when a file that it looked at changes, and cannot see into the build.
	filepath.Walk("..", func(_ string, info os.FileInfo, err error) error {
		if err == nil && info.Name() == ".git" {
			return filepath.SkipDir
		}
		return nil
	})
	out, err := exec.Command("go", "build", "-o", executable(buildDir), "../cmd/kalmanac").CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
})

// A user has a home of her own, which is also her working directory.
type user struct {
	testing.TB
	home   string
	binary string
	env    []string
	stdin  string
}

func newUser(t testing.TB) *user {
	t.Helper()
	if err := build(); err != nil {
		t.Fatal(err)
	}
	u := &user{TB: t, home: t.TempDir(), binary: executable(buildDir)}
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "JUPYTER") && !strings.HasPrefix(variable, "XDG_") && !strings.HasPrefix(variable, "KALMANAC_") {
			u.env = append(u.env, variable)
		}
	}
	u.env = append(u.env, "HOME="+u.home, "JUPYTER_DATA_DIR="+u.path("jupyter"), "KALMANAC="+u.binary, "PYTHONDONTWRITEBYTECODE=1")
	return u
}

func (u *user) path(name string) string { return filepath.Join(u.home, filepath.FromSlash(name)) }

func (u *user) write(name, content string) {
	u.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(u.path(name)), 0o755), os.WriteFile(u.path(name), []byte(content), 0o755)); err != nil {
		u.Fatal(err)
	}
}

func (u *user) read(name string) string {
	u.Helper()
	data, err := os.ReadFile(u.path(name))
	if err != nil {
		u.Fatal(err)
	}
	return string(data)
}

type outcome struct {
	testing.TB
	stdout, stderr string
	code           int
}

func (u *user) command(program string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(u.Context(), patience)
	u.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = u.home, u.env, 5*time.Second
	return cmd
}

func (u *user) finish(cmd *exec.Cmd) outcome {
	u.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(u.stdin), &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		u.Fatal(err)
	}
	return outcome{u.TB, stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func (u *user) kalmanac(args ...string) outcome {
	u.Helper()
	return u.finish(u.command(u.binary, args...))
}

// script runs cells as a script.
func (u *user) script(cells []string, flags ...string) outcome {
	u.Helper()
	u.write("script.go", "// %%\n"+strings.Join(cells, "\n// %%\n"))
	return u.kalmanac(append([]string{"run", "script.go"}, flags...)...)
}

// goTool runs the go command in dir. It keeps the real home, where its caches are.
func (u *user) goTool(dir string, env []string, args ...string) outcome {
	u.Helper()
	cmd := exec.CommandContext(u.Context(), "go", args...) // with an empty cache it may outlast patience
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	return u.finish(cmd)
}

// python installs the kernel and runs a file of tests/jupyter with a Python that has the modules.
func (u *user) python(modules []string, file string, args ...string) outcome {
	u.Helper()
	python := testenv.Python(u, modules...)
	u.kalmanac("install").succeeds()
	return u.finish(u.command(python, append([]string{filepath.Join(testenv.Root(u), "tests", "jupyter", file)}, args...)...))
}

func (o outcome) exits(code int) outcome {
	o.Helper()
	if o.code != code {
		o.Fatalf("exit code %d, want %d\nstdout:\n%s\nstderr:\n%s", o.code, code, o.stdout, o.stderr)
	}
	return o
}

func (o outcome) succeeds() outcome {
	o.Helper()
	return o.exits(0)
}

func (o outcome) prints(want string) outcome {
	o.Helper()
	if o.stdout != want {
		o.Errorf("stdout is %q, want %q\nstderr:\n%s", o.stdout, want, o.stderr)
	}
	return o
}

func (o outcome) complains(words ...string) outcome {
	o.Helper()
	contains(o, o.stderr, words...)
	return o
}

func contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

func lacks(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q should not be in:\n%.3000s", part, text)
		}
	}
}
