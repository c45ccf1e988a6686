// Generate writes the bindings and type data of the importable packages.
// It runs in internal/eval/symbols, and imports none of its own output.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"go/token"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const outsidePackages = `
	archive/tar archive/zip bufio bytes cmp
	compress/bzip2 compress/flate compress/gzip compress/lzw compress/zlib
	container/heap container/list container/ring context
	crypto/hmac crypto/md5 crypto/rand crypto/sha1 crypto/sha256 crypto/sha512
	encoding encoding/base32 encoding/base64 encoding/binary encoding/csv encoding/gob
	encoding/hex encoding/json encoding/xml errors flag fmt
	hash hash/adler32 hash/crc32 hash/crc64 hash/fnv hash/maphash html html/template
	image image/color image/color/palette image/draw image/gif image/jpeg image/png
	index/suffixarray io io/fs io/ioutil iter log log/slog maps
	math math/big math/bits math/cmplx math/rand math/rand/v2 mime
	net/http net/netip net/url os os/exec path path/filepath regexp regexp/syntax
	slices sort strconv strings sync sync/atomic
	text/scanner text/tabwriter text/template time unicode unicode/utf16 unicode/utf8
	gonum.org/v1/gonum/dsp/fourier gonum.org/v1/gonum/floats gonum.org/v1/gonum/mat
	gonum.org/v1/gonum/optimize gonum.org/v1/gonum/stat gonum.org/v1/gonum/stat/distuv`

const ownPrefix = "kalmanac/stdlib/"

func main() {
	if err := generate(); err != nil {
		log.Fatal(err)
	}
}

func generate() error {
	config := &packages.Config{
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedTypes,
		// One platform, so that the output is the same wherever it is made.
		Env: append(os.Environ(), "GOOS=linux", "GOARCH=amd64"),
	}
	pkgs, err := packages.Load(config, append(strings.Fields(outsidePackages), ownPrefix+"...")...)
	if err != nil {
		return err
	}
	if packages.PrintErrors(pkgs) > 0 {
		return errors.New("the packages do not compile")
	}
	pkgs = slices.DeleteFunc(pkgs, func(pkg *packages.Package) bool {
		return strings.Contains(pkg.PkgPath, "/internal/") || len(pkg.GoFiles) == 0
	})
	makeOpaque(pkgs)
	files := map[string][]byte{}
	for _, pkg := range pkgs {
		if err := describe(pkg, files); err != nil {
			return fmt.Errorf("%s: %w", pkg.PkgPath, err)
		}
	}
	return replaceOutput(files)
}

// describe adds the two files of one package.
func describe(pkg *packages.Package, files map[string][]byte) (err error) {
	short, own := strings.CutPrefix(pkg.PkgPath, ownPrefix)
	stem := strings.ReplaceAll(strings.TrimPrefix(short, "gonum.org/v1/"), "/", "-")
	folder := "outside"
	var docs map[string]string
	if own {
		folder = "own"
		if docs, err = docComments(pkg); err != nil {
			return err
		}
	}
	var export bytes.Buffer
	// The empty file set leaves out positions, which any edit would change.
	if err := gcexportdata.Write(&export, token.NewFileSet(), pkg.Types); err != nil {
		return err
	}
	files[filepath.Join(folder, stem+".export")] = export.Bytes()
	files[filepath.Join(folder, stem+".gen.go")], err = bindingSource(pkg.Types, folder, stem, docs)
	return err
}

func replaceOutput(files map[string][]byte) error {
	for _, pattern := range []string{"*/*.export", "*/*.gen.go"} {
		old, err := filepath.Glob(pattern)
		if err != nil {
			return err
		}
		for _, name := range old {
			if files[name] == nil {
				if err := os.Remove(name); err != nil {
					return err
				}
			}
		}
	}
	for name, content := range files {
		if err := os.WriteFile(name, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}
