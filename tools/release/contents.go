package main

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

// An entry is a file in an archive.
type entry struct {
	name string
	data []byte
	mode fs.FileMode
}

var (
	manualFile  = regexp.MustCompile(`^(LICENSE$|README\.md$|docs(/|$)|notebooks(/[^/]+\.ipynb)?$)`)
	licenceFile = regexp.MustCompile(`(?i)^[^/.]*(licen[cs]e|copying|notice|patents)`)
)

// collect returns the files under dir whose paths match, as do those of their folders.
func collect(dir string, wanted *regexp.Regexp, prefix string) ([]entry, error) {
	var entries []entry
	files := os.DirFS(dir)
	err := fs.WalkDir(files, ".", func(name string, d fs.DirEntry, err error) error {
		switch matches := name == "." || wanted.MatchString(name); {
		case err != nil:
			return err
		case d.IsDir() && !matches:
			return fs.SkipDir
		case d.IsDir() || !matches || path.Ext(name) == ".go":
			return nil
		}
		data, err := fs.ReadFile(files, name)
		entries = append(entries, entry{path.Join(prefix, name), data, 0o644})
		return err
	})
	return entries, err
}

func manual() ([]entry, error) { return collect(".", manualFile, "") }

// licences returns the licence files of Go and of each module that is linked into the binary.
func (t target) licences() ([]entry, error) {
	listing, err := t.goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", program)
	if err != nil {
		return nil, err
	}
	root, err := t.goTool("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	modules := append(strings.Split(listing, "\n"), "go "+root)
	slices.Sort(modules)
	var entries []entry
	for _, line := range slices.Compact(modules) {
		module, dir, _ := strings.Cut(line, " ")
		found, err := collect(dir, licenceFile, "licenses/"+module)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("%s has no licence file in %s", module, dir)
		}
		entries = append(entries, found...)
	}
	return entries, nil
}
