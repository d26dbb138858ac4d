package lang

import "reflect"

// Inspect calls visit for a node and then, unless visit returns false, inspects each of its children in the order
// of the node's fields. The names that a statement declares or binds are children too.
func Inspect(node Node, visit func(Node) bool) {
	if visit(node) {
		inspectParts(reflect.Indirect(reflect.ValueOf(node)), visit)
	}
}

// inspectParts inspects the nodes that a field holds, directly or in a slice or a struct. Going by reflection, it
// cannot fall behind the node types.
func inspectParts(v reflect.Value, visit func(Node) bool) {
	switch v.Kind() {
	case reflect.Interface, reflect.Pointer:
		if child, ok := v.Interface().(Node); ok && !v.IsNil() {
			Inspect(child, visit)
		}
	case reflect.Slice:
		if v.Type() == reflect.TypeFor[[]float64]() {
			return // a table of data may be long
		}
		for i := range v.Len() {
			item := v.Index(i)
			if child, ok := item.Addr().Interface().(Node); ok { // a Binding or a Setting
				Inspect(child, visit)
			} else {
				inspectParts(item, visit)
			}
		}
	case reflect.Struct:
		for i := range v.NumField() {
			inspectParts(v.Field(i), visit)
		}
	}
}
