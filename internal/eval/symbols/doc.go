package symbols

import "go/types"

// Doc returns the doc comment of one of our own packages (given as a *types.PkgName)
// or of a name, field or method in it. For anything else it is empty.
func Doc(object types.Object) string {
	if name, ok := object.(*types.PkgName); ok {
		return bindings(name.Imported().Path()).Docs[""]
	}
	if object == nil || object.Pkg() == nil {
		return ""
	}
	docs, scope := bindings(object.Pkg().Path()).Docs, object.Pkg().Scope()
	if len(docs) == 0 || scope.Lookup(object.Name()) == object {
		return docs[object.Name()]
	}
	for _, name := range scope.Names() {
		owner, ok := scope.Lookup(name).(*types.TypeName)
		if !ok {
			continue
		}
		member, _, _ := types.LookupFieldOrMethod(owner.Type(), true, object.Pkg(), object.Name())
		if doc := docs[name+"."+object.Name()]; member == object && doc != "" {
			return doc
		}
	}
	return ""
}
