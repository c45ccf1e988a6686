package figure

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

func builtIn(ttf []byte) func() *sfnt.Font {
	return sync.OnceValue(func() *sfnt.Font {
		f, err := sfnt.Parse(ttf)
		if err != nil {
			panic(err)
		}
		return f
	})
}

var (
	regularFont = builtIn(liberationsansregular.TTF)
	boldFont    = builtIn(liberationsansbold.TTF)
)

// systemFonts are those that may have what the built-in font lacks, above all
// Japanese and Chinese. Their files stay open and are read glyph by glyph.
var systemFonts = sync.OnceValue(func() []*sfnt.Font {
	windows := filepath.Join(os.Getenv("SystemRoot"), "Fonts")
	var fonts []*sfnt.Font
	for _, pattern := range []string{
		"/usr/share/fonts/*/NotoSans*CJK*-Regular.ttc", "/usr/share/fonts/*/*/NotoSansCJK-Regular.ttc",
		"/usr/share/fonts/*/*/ipa*g*.ttf", "/usr/share/fonts/*/*/DroidSansFallback*.ttf", "/usr/share/fonts/*/*/DejaVuSans.ttf",
		"/System/Library/Fonts/Supplemental/Arial Unicode.ttf", "/System/Library/Fonts/*W3.ttc",
		filepath.Join(windows, "YuGothR.ttc"), filepath.Join(windows, "msyh.ttc"), filepath.Join(windows, "malgun.ttf"),
	} {
		if paths, _ := filepath.Glob(pattern); len(paths) > 0 && filepath.IsAbs(pattern) {
			if f := openFont(paths[0]); f != nil {
				fonts = append(fonts, f)
			}
		}
	}
	return fonts
})

func openFont(path string) *sfnt.Font {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	if collection, err := sfnt.ParseCollectionReaderAt(file); err == nil {
		if f, err := collection.Font(0); err == nil {
			return f
		}
	}
	file.Close()
	return nil
}

// A style is a size in points and a weight.
type style struct {
	size float64
	bold bool
}

func (s style) font() *sfnt.Font {
	if s.bold {
		return boldFont()
	}
	return regularFont()
}

func (s style) face() font.Face {
	face := font.Face{Font: font.Font{Variant: "Sans", Size: vg.Length(s.size)}, Face: s.font()}
	if s.bold {
		face.Font.Weight = xfont.WeightBold
	}
	return face
}

// em is the size at which glyphs are loaded, large enough that rounding does not show.
const em = fixed.Int26_6(1 << 16)

// glyphs calls each with every glyph of text and its distance from the start, and returns the width.
func (s style) glyphs(text string, each func(f *sfnt.Font, g sfnt.GlyphIndex, x float64)) float64 {
	var buffer sfnt.Buffer
	x := 0.0
	for _, r := range text {
		f := s.font()
		g, _ := f.GlyphIndex(&buffer, r)
		for i := 0; g == 0 && i < len(systemFonts()); i++ {
			if g, _ = systemFonts()[i].GlyphIndex(&buffer, r); g != 0 {
				f = systemFonts()[i]
			}
		}
		each(f, g, x)
		advance, _ := f.GlyphAdvance(&buffer, g, em, xfont.HintingNone)
		if g == 0 {
			advance = em // room for the glyph that an SVG viewer may have
		}
		x += s.size * float64(advance) / float64(em)
	}
	return x
}

// raised marks the rest of a text as an exponent, since the font lacks some
// superscripts. Being a control character, it never comes from a user's text.
const raised = "\x0e"

func (s style) exponent() style { return style{0.8 * s.size, s.bold} }

func (s style) width(text string) float64 {
	if base, exponent, found := strings.Cut(text, raised); found {
		return s.width(base) + s.exponent().width(exponent)
	}
	return s.glyphs(text, func(*sfnt.Font, sfnt.GlyphIndex, float64) {})
}

// outline returns the shapes of text's glyphs, which need no font to be shown.
func (s style) outline(text string) vg.Path {
	var path vg.Path
	var buffer sfnt.Buffer
	s.glyphs(text, func(f *sfnt.Font, g sfnt.GlyphIndex, x float64) {
		segments, _ := f.LoadGlyph(&buffer, g, em, nil)
		for _, segment := range segments {
			var p [3]vg.Point
			for i, arg := range segment.Args {
				p[i] = xy(x+s.size*float64(arg.X)/float64(em), -s.size*float64(arg.Y)/float64(em))
			}
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				pull := p[0].Scale(2.0 / 3)
				path.CubeTo(path[len(path)-1].Pos.Scale(1.0/3).Add(pull), p[1].Scale(1.0/3).Add(pull), p[1])
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
			}
		}
	})
	return path
}

// shortened returns text as one printable line no wider than room. It cuts the
// middle, since the names of models differ at their ends.
func shortened(text string, room float64, width func(string) float64) string {
	const longest = 300
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, text))
	text = string(runes)
	for n := min(len(runes)-1, longest); n >= 0 && (n == longest || width(text) > room); n-- {
		text = string(runes[:n/2]) + "…" + string(runes[len(runes)-(n+1)/2:])
	}
	return text
}
