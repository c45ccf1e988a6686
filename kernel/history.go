package kernel

import (
	"regexp"
	"slices"
	"strings"
)

// historySession is the number of the one session that a kernel remembers: its own.
const historySession = 1

type historyEntry struct {
	line          int
	input, output string
}

type history []historyEntry

type historyRequest struct {
	Access  string `json:"hist_access_type"`
	Output  bool   `json:"output"`
	Session int    `json:"session"`
	Start   int    `json:"start"`
	Stop    int    `json:"stop"`
	N       *int   `json:"n"`
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

func (h history) answer(r historyRequest) object {
	rows := [][]any{}
	for _, e := range h.find(r) {
		switch {
		case !r.Output:
			rows = append(rows, []any{historySession, e.line, e.input})
		case e.output == "":
			rows = append(rows, []any{historySession, e.line, []any{e.input, nil}})
		default:
			rows = append(rows, []any{historySession, e.line, []string{e.input, e.output}})
		}
	}
	return object{"status": "ok", "history": rows}
}

func (h history) find(r historyRequest) history {
	switch r.Access {
	case "range":
		if r.Session != 0 && r.Session != historySession {
			return nil
		}
		return slices.DeleteFunc(slices.Clone(h), func(e historyEntry) bool {
			return e.line < r.Start || r.Stop > 0 && e.line >= r.Stop
		})
	case "search":
		h = h.search(r.Pattern, r.Unique)
	}
	if r.N != nil {
		h = h[len(h)-min(max(*r.N, 0), len(h)):]
	}
	return h
}

// search returns the entries that match a glob with * and ?. Of equal ones, unique keeps the last.
func (h history) search(glob string, unique bool) history {
	if glob == "" {
		glob = "*"
	}
	pattern, err := regexp.Compile(`(?s)^` + strings.NewReplacer(`\*`, `.*`, `\?`, `.`).Replace(regexp.QuoteMeta(glob)) + `$`)
	if err != nil {
		return nil
	}
	var found history
	seen := map[string]bool{}
	for _, e := range slices.Backward(h) {
		if pattern.MatchString(e.input) && !(unique && seen[e.input]) {
			found = append(found, e)
			seen[e.input] = true
		}
	}
	slices.Reverse(found)
	return found
}
