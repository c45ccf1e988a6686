// Release builds the archives of a release and their checksums. Run it in the repository's root:
//
//	go run ./tools/release --version 1.0.0
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"kalmanac/internal/files/safefile"
)

const (
	program    = "./cmd/kalmanac"
	allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
)

var validVersion = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	version := flag.String("version", "", "the version (default: what git describe says)")
	out := flag.String("out", "dist", "the folder for the archives")
	targets := flag.String("targets", allTargets, "the systems to build for")
	flag.Parse()
	if err := release(*version, *out, strings.Split(*targets, ",")); err != nil {
		log.Fatal(err)
	}
}

func release(version, out string, targets []string) error {
	if version == "" {
		described, err := exec.Command("git", "describe", "--tags", "--always", "--dirty").Output()
		if err != nil {
			return fmt.Errorf("git knows no version (%w): give --version", err)
		}
		version = strings.TrimSpace(string(described))
	}
	if version = strings.TrimPrefix(version, "v"); !validVersion.MatchString(version) {
		return fmt.Errorf("%q is not a version", version)
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums strings.Builder
	for _, name := range targets {
		system, arch, _ := strings.Cut(name, "/")
		file, data, err := target{system, arch}.archive(version)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if err := safefile.WriteBytes(filepath.Join(out, file), data); err != nil {
			return err
		}
		fmt.Println(filepath.Join(out, file))
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), file)
	}
	return safefile.WriteBytes(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()))
}

type target struct{ system, arch string }

// goTool runs the go command for the target and returns its output.
func (t target) goTool(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.arch)
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}

func (t target) build(version string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "kalmanac-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "kalmanac")
	if _, err := t.goTool("build", "-trimpath", "-ldflags", "-s -w -X main.release="+version, "-o", path, program); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// archive returns the name and the content of the target's archive.
func (t target) archive(version string) (name string, data []byte, err error) {
	binary, err := t.build(version)
	if err != nil {
		return "", nil, err
	}
	entries, err := manual()
	if err != nil {
		return "", nil, err
	}
	licences, err := t.licences()
	if err != nil {
		return "", nil, err
	}
	entries = append(entries, licences...)
	folder := fmt.Sprintf("kalmanac-%s-%s-%s", version, t.system, t.arch)
	if t.system == "windows" {
		data, err = zipped(folder, append(entries, entry{"kalmanac.exe", binary, 0o755}))
		return folder + ".zip", data, err
	}
	data, err = tarred(folder, append(entries, entry{"kalmanac", binary, 0o755}))
	return folder + ".tar.gz", data, err
}
