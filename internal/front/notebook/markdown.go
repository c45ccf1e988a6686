package notebook

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
	"golang.org/x/net/html"

	"kalmanac/internal/show/media"
)

// maxPictureSize is the size of the largest picture file that goes into a report.
const maxPictureSize = 32 << 20

// renderMarkdown returns HTML that holds its pictures, whether they are attachments or files in dir.
func renderMarkdown(source, dir string, attachments map[string][]byte) string {
	own := &ownMarkup{dir: dir, attachments: attachments}
	markdown := goldmark.New(
		goldmark.WithExtensions(extension.GFM),
		goldmark.WithParserOptions(parser.WithInlineParsers(util.Prioritized(own, 150))),
		goldmark.WithRendererOptions(renderer.WithNodeRenderers(util.Prioritized(own, 100))),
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
	_ = c.rest.get("attachments", &stored) // a broken one is only named, like any picture that is not found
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

// ownMarkup is where a report differs from plain Markdown: in mathematics, pictures and HTML.
type ownMarkup struct {
	dir         string
	attachments map[string][]byte
}

var mathematics = regexp.MustCompile(`^(\$\$[^$]+\$\$|\$[^$\s]([^$]*[^$\s])?\$)`)

func (*ownMarkup) Trigger() []byte { return []byte{'$'} }

// Parse keeps mathematics as it was written, or its stars and underscores would become emphasis.
func (*ownMarkup) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	node := ast.NewCodeSpan()
	take := func(n int) {
		_, segment := block.PeekLine()
		node.AppendChild(node, ast.NewRawTextSegment(segment.WithStop(segment.Start+n)))
		block.Advance(n)
	}
	line, _ := block.PeekLine()
	if formula := mathematics.Find(line); formula != nil {
		take(len(formula))
		return node
	}
	fence := []byte("$$")
	if !bytes.HasPrefix(line, fence) {
		return nil
	}
	for take(len(fence)); ; take(len(line)) {
		if line, _ = block.PeekLine(); len(line) == 0 {
			return nil // the parser goes back to the dollar sign
		}
		if end := bytes.Index(line, fence); end >= 0 {
			take(end + len(fence))
			return node
		}
	}
}

func (m *ownMarkup) RegisterFuncs(r renderer.NodeRendererFuncRegisterer) {
	for _, kind := range []ast.NodeKind{ast.KindImage, ast.KindRawHTML, ast.KindHTMLBlock} {
		r.Register(kind, func(w util.BufWriter, source []byte, node ast.Node, entering bool) (ast.WalkStatus, error) {
			if entering {
				w.WriteString(m.render(node, source))
			}
			return ast.WalkSkipChildren, nil
		})
	}
}

func (m *ownMarkup) render(node ast.Node, source []byte) string {
	var written []byte
	switch node := node.(type) {
	case *ast.Image:
		if label, ok := node.FirstChild().(*ast.Text); ok {
			written = label.Value(source)
		}
		return m.picture(string(node.Destination), string(written))
	case *ast.RawHTML:
		written = node.Segments.Value(source)
	case *ast.HTMLBlock:
		if written = node.Lines().Value(source); node.HasClosure() {
			written = append(written, node.ClosureLine.Value(source)...)
		}
	}
	return m.plainHTML(written)
}

var plainTags = strings.Fields(`b blockquote br center code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i kbd li
	mark ol p pre s small span strong sub summary sup table tbody td th thead tr u ul`)

// plainHTML keeps pictures, and formatting without its attributes. Any other tag becomes text.
func (m *ownMarkup) plainHTML(fragment []byte) string {
	var out strings.Builder
	for tokens := html.NewTokenizer(bytes.NewReader(fragment)); tokens.Next() != html.ErrorToken; {
		switch t := tokens.Token(); {
		case t.Type == html.CommentToken:
		case t.Type == html.TextToken:
			out.WriteString(html.EscapeString(t.Data))
		case t.Data == "img":
			attributes := map[string]string{}
			for _, a := range t.Attr {
				attributes[a.Key] = a.Val
			}
			out.WriteString(m.picture(attributes["src"], attributes["alt"]))
		case slices.Contains(plainTags, t.Data):
			t.Attr = nil
			out.WriteString(t.String())
		default:
			out.WriteString(html.EscapeString(t.String()))
		}
	}
	return out.String()
}

// picture puts a picture into the page, or names one that is not at hand.
func (m *ownMarkup) picture(destination, label string) string {
	if address := m.address(destination); address != "" {
		return fmt.Sprintf(`<img src="%s" alt="%s">`, html.EscapeString(address), html.EscapeString(label))
	}
	return html.EscapeString(fmt.Sprintf("[%s: %s]", cmp.Or(label, "picture"), destination))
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
