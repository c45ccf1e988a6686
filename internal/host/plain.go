package host

import (
	"errors"
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"
)

// reflectsOn lists the packages, other than fmt, sort and encoding/json, that look into
// the values they are given. They get a value's plain form: the same memory under
// an unnamed type, which serves so long as they would have used no method.
var reflectsOn = map[string]bool{
	"encoding/binary": true, "encoding/gob": true, "encoding/xml": true, "text/template": true, "html/template": true,
}

// ReflectionRefusal says why a value of type t cannot be passed as an empty interface
// to a function of the package. It is "" if it can.
func ReflectionRefusal(path string, t *Type) string {
	if !reflectsOn[path] {
		return ""
	}
	if _, err := plainType(path, t, nil); err != nil {
		return err.Error()
	}
	return ""
}

func plainArgument(path string, arg reflect.Value) reflect.Value {
	switch x := unbox(arg.Interface()).(type) {
	case Box:
		plain, err := plainType(path, x.t, nil)
		if err != nil {
			panic(runtimeError(err.Error()))
		}
		return view(plain, x.address())
	case map[string]any: // the usual way to give a template several values
		plain := make(map[string]any, len(x))
		for key, value := range x {
			plain[key] = plainArgument(path, reflect.ValueOf(&value).Elem()).Interface()
		}
		return reflect.ValueOf(plain)
	}
	return arg
}

func plainType(path string, t *Type, around []*Type) (reflect.Type, error) {
	if t.Compiled {
		return t.Layout, nil
	}
	refuse := func(why string) error {
		return fmt.Errorf("giving %s to package %s is not supported, because %s: copy the data into plain structs, slices and maps", t.Name, path, why)
	}
	if slices.Contains(around, t) {
		return nil, refuse("the type is recursive")
	}
	if name := methodUsedBy(path, t); name != "" {
		return nil, refuse("it has the method " + name)
	}
	var errs []error
	plain := func(part *Type) reflect.Type {
		layout, err := plainType(path, part, append(around, t))
		if err != nil {
			errs, layout = append(errs, err), part.Layout
		}
		return layout
	}
	layout := t.Layout
	switch t.Kind {
	case reflect.Pointer:
		layout = reflect.PointerTo(plain(t.Elem))
	case reflect.Slice:
		layout = reflect.SliceOf(plain(t.Elem))
	case reflect.Array:
		layout = reflect.ArrayOf(t.Len, plain(t.Elem))
	case reflect.Map:
		layout = reflect.MapOf(plain(t.Key), plain(t.Elem))
	case reflect.Interface, reflect.Func, reflect.Chan:
		return nil, refuse("it is not plain data")
	case reflect.Struct:
		outermost := !slices.ContainsFunc(around, func(outer *Type) bool { return outer.Kind == reflect.Struct })
		if path == "encoding/xml" && outermost && !slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Name == "XMLName" }) {
			return nil, fmt.Errorf("giving %s to package %s is not supported unless it names its element: add a field XMLName xml.Name with a tag", t.Name, path)
		}
		var fields []reflect.StructField
		for _, f := range t.Fields {
			field := reflect.StructField{Name: f.Name, Type: f.Type.Layout, Tag: f.Tag, PkgPath: "main"}
			if f.Exported || f.Embedded || path == "encoding/binary" {
				field.Type = plain(f.Type)
			}
			if f.Exported {
				field.PkgPath = ""
			}
			if f.Embedded && path != "encoding/binary" || f.Type.Kind == reflect.Interface && path == "encoding/xml" {
				return nil, refuse("of its field " + f.Name)
			}
			fields = append(fields, field)
		}
		if t.Fields != nil {
			layout = reflect.StructOf(fields)
		}
	}
	return layout, errors.Join(errs[:min(1, len(errs))]...)
}

// methodUsedBy returns a method of t or *t that the package would call, or "".
func methodUsedBy(path string, t *Type) (first string) {
	for _, owner := range []*Type{t, t.Pointer} {
		for name := range owner.methodSet() {
			used := strings.Contains(name, "arshal") || strings.HasPrefix(name, "Gob")
			if strings.HasSuffix(path, "template") {
				used = token.IsIdentifier(name)
			}
			if used && path != "encoding/binary" && path != "fmt" && (first == "" || name < first) {
				first = name
			}
		}
	}
	return first
}
