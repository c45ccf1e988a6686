package host

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Package fmt answers %T and %p without asking the operand, so for a Box they become verbs of our own.
const (
	typeVerb    = '\uE000'
	pointerVerb = '\uE001'
)

// adaptFormat rewrites a call of Printf so that fmt never has to name or measure a Box by itself.
func adaptFormat(format string, operands []any) (string, []any) {
	boxAt := func(i int) (b Box, ok bool) {
		if 0 <= i && i < len(operands) {
			b, ok = unbox(operands[i]).(Box)
		}
		return b, ok
	}
	if !slices.ContainsFunc(operands, func(x any) bool { _, ok := unbox(x).(Box); return ok }) {
		return format, operands
	}
	operands = slices.Clone(operands)
	var adapted strings.Builder
	next, inVerb, reordered := 0, false, false
	for rest := format; rest != ""; {
		r, width := utf8.DecodeRuneInString(rest)
		text := rest[:width]
		b, boxed := boxAt(next)
		switch {
		case !inVerb || r == '%':
			inVerb = !inVerb && r == '%'
		case r == '[':
			if digits, _, closed := strings.Cut(rest[1:], "]"); closed {
				index, _ := strconv.Atoi(digits)
				next, reordered, width = index-1, true, len(digits)+2
				text = rest[:width]
			}
		case r == '*':
			if next++; boxed {
				operands[next-1] = b.value
			}
		case !strings.ContainsRune("+-# .0123456789", r):
			if next, inVerb = next+1, false; boxed && r == 'T' {
				text = string(typeVerb)
			} else if boxed && r == 'p' {
				text = string(pointerVerb)
			}
		}
		adapted.WriteString(text)
		rest = rest[width:]
	}
	if !reordered && !inVerb && next < len(operands) {
		var extra []string
		for _, x := range operands[next:] {
			extra = append(extra, strings.TrimPrefix(typeName(x)+"="+fmt.Sprint(x), "<nil>="))
		}
		adapted.WriteString(strings.ReplaceAll("%!(EXTRA "+strings.Join(extra, ", ")+")", "%", "%%"))
		operands = operands[:next]
	}
	return adapted.String(), operands
}

// compareKeys orders the keys of a map as fmt does.
func compareKeys(a, b reflect.Value) int {
	switch {
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		x, y := a.Complex(), b.Complex()
		return cmp.Or(cmp.Compare(real(x), real(y)), cmp.Compare(imag(x), imag(y)))
	}
	var length int
	var piece func(reflect.Value, int) reflect.Value
	switch a.Kind() {
	case reflect.String:
		return cmp.Compare(a.String(), b.String())
	case reflect.Bool:
		return compareBools(a.Bool(), b.Bool())
	case reflect.Interface:
		if a.IsNil() || b.IsNil() {
			return compareBools(!a.IsNil(), !b.IsNil())
		}
		if x, y := a.Elem().Type(), b.Elem().Type(); x != y {
			return cmp.Compare(reflect.ValueOf(x).Pointer(), reflect.ValueOf(y).Pointer())
		}
		return compareKeys(a.Elem(), b.Elem())
	case reflect.Struct:
		length, piece = a.NumField(), reflect.Value.Field
	case reflect.Array:
		length, piece = a.Len(), reflect.Value.Index
	default:
		return cmp.Compare(a.Pointer(), b.Pointer())
	}
	for i := range length {
		if order := compareKeys(piece(a, i), piece(b, i)); order != 0 {
			return order
		}
	}
	return 0
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
