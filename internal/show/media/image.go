package media

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/png"
	"regexp"
)

const pngSignature = "\x89PNG\r\n\x1a\n"

var svgStart = regexp.MustCompile(`(?s)^\x{FEFF}?\s*(<[?!][^>]*>\s*)*<svg[\s>]`)

// Image recognises the content of a PNG, JPEG, GIF or SVG file.
func Image(data []byte) (Bundle, error) {
	switch {
	case bytes.HasPrefix(data, []byte(pngSignature)):
		return Bundle{Text: "[PNG image]", PNG: data}, nil
	case bytes.HasPrefix(data, []byte("\xff\xd8\xff")):
		return Bundle{Text: "[JPEG image]", JPEG: data}, nil
	case bytes.HasPrefix(data, []byte("GIF8")):
		return Bundle{Text: "[GIF image]", GIF: data}, nil
	case svgStart.Match(data):
		return Bundle{Text: "[SVG image]", SVG: string(data)}, nil
	}
	return Bundle{}, errors.New("not a PNG, JPEG, GIF or SVG image")
}

func ofImage(picture image.Image, style Style) (Bundle, error) {
	size := picture.Bounds().Size()
	b := Bundle{Text: fmt.Sprintf("[image, %d × %d]", size.X, size.Y)}
	if !style.Rich {
		return b, nil
	}
	var encoded bytes.Buffer
	err := png.Encode(&encoded, picture)
	b.PNG = encoded.Bytes()
	return b, err
}
