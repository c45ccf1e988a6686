package notebook

import (
	"encoding/base64"
	"fmt"
	"html"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	markup "github.com/yuin/goldmark/renderer/html"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"kalmanac/internal/media"
)

// maxPictureSize is the size of the largest picture file that goes into a report.
const maxPictureSize = 32 << 20

// renderMarkdown returns HTML that holds its pictures, whether they are attachments or files in dir.
func renderMarkdown(source, dir string, attachments map[string][]byte) string {
	own := &ownMarkup{dir: dir, attachments: attachments}
	markdown := goldmark.New(
		goldmark.WithExtensions(extension.GFM),
		goldmark.WithParserOptions(parser.WithInlineParsers(util.Prioritized(own, 150))),
		// Jupyter shows a text cell's HTML too. The page's policy keeps scripts from running.
		goldmark.WithRendererOptions(markup.WithUnsafe(), renderer.WithNodeRenderers(util.Prioritized(own, 100))),
	)
	var out strings.Builder
	if err := markdown.Convert([]byte(source), &out); err != nil {
		return preformatted("raw", source)
	}
	return out.String()
}

// attachments returns the pictures that were pasted into a text cell.
func (c *Cell) attachments() map[string][]byte {
	var stored map[string]map[string]multiline
	_ = c.rest.get("attachments", &stored) // a broken one becomes a link, like any picture that is not found
	pictures := map[string][]byte{}
	for name, forms := range stored {
		for _, content := range forms {
			data, err := base64.StdEncoding.DecodeString(string(content))
			if err != nil {
				data = []byte(content) // SVG
			}
			pictures[name] = data
		}
	}
	return pictures
}

// ownMarkup is where a report differs from plain Markdown: in mathematics and in pictures.
type ownMarkup struct {
	dir         string
	attachments map[string][]byte
}

var mathematics = regexp.MustCompile(`^(\$\$[^$]+\$\$|\$[^$\s]([^$]*[^$\s])?\$)`)

func (*ownMarkup) Trigger() []byte { return []byte{'$'} }

// Parse keeps mathematics as it was written, or its stars and underscores would become emphasis.
func (*ownMarkup) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	line, segment := block.PeekLine()
	formula := mathematics.Find(line)
	if formula == nil {
		return nil
	}
	block.Advance(len(formula))
	node := ast.NewCodeSpan()
	node.AppendChild(node, ast.NewRawTextSegment(segment.WithStop(segment.Start+len(formula))))
	return node
}

func (m *ownMarkup) RegisterFuncs(r renderer.NodeRendererFuncRegisterer) {
	r.Register(ast.KindImage, m.renderImage)
}

// renderImage puts a picture into the page, or links to one that is not at hand.
func (m *ownMarkup) renderImage(w util.BufWriter, source []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
	if !entering {
		return ast.WalkContinue, nil
	}
	destination := string(node.(*ast.Image).Destination)
	var label string
	if t, ok := node.FirstChild().(*ast.Text); ok {
		label = html.EscapeString(string(t.Value(source)))
	}
	if address := m.address(destination); address != "" {
		fmt.Fprintf(w, `<img src="%s" alt="%s">`, html.EscapeString(address), label)
	} else {
		fmt.Fprintf(w, `<a href="%s">[picture] %s</a>`, html.EscapeString(destination), label)
	}
	return ast.WalkSkipChildren, nil
}

func (m *ownMarkup) address(destination string) string {
	if strings.HasPrefix(destination, "data:image/") {
		return destination
	}
	if plain, err := url.PathUnescape(destination); err == nil {
		destination = plain
	}
	var data []byte
	if name, ok := strings.CutPrefix(destination, "attachment:"); ok {
		data = m.attachments[name]
	} else {
		path := filepath.FromSlash(destination)
		if !filepath.IsAbs(path) {
			path = filepath.Join(m.dir, path)
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() <= maxPictureSize {
			data, _ = os.ReadFile(path)
		}
	}
	picture, err := media.Image(data)
	if err != nil {
		return ""
	}
	return dataAddress(picture)
}
