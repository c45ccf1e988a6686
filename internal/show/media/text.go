package media

import (
	"fmt"
	"reflect"
	"strings"
)

// maxElements is the length past which a slice is cut in the middle.
const maxElements = 1000

// maxDepth is the nesting past which a value is taken to contain itself.
const maxDepth = 10000

// text is what fmt.Print prints, but for the middle of a very long slice.
func text(value any) string {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Slice || v.Len() <= maxElements {
		return fmt.Sprint(value)
	}
	const shown = 10
	first, last := fmt.Sprint(v.Slice(0, shown).Interface()), fmt.Sprint(v.Slice(v.Len()-shown, v.Len()).Interface())
	return fmt.Sprintf("%s ... %s (%d elements)", strings.TrimSuffix(first, "]"), strings.TrimPrefix(last, "["), v.Len())
}

// nestsDeeperThan follows what fmt follows. On a map or slice that contains itself,
// fmt overflows the stack, and that ends the process.
func nestsDeeperThan(v reflect.Value, depth int) bool {
	if depth < 0 {
		return true
	}
	switch v.Kind() {
	case reflect.Interface:
		return nestsDeeperThan(v.Elem(), depth-1)
	case reflect.Struct:
		for i := range v.NumField() {
			if nestsDeeperThan(v.Field(i), depth-1) {
				return true
			}
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		if v.Type().Elem().Kind() <= reflect.Complex128 {
			return false
		}
		for _, element := range v.Seq2() {
			if nestsDeeperThan(element, depth-1) {
				return true
			}
		}
	}
	return false
}
