package lang

import (
	"fmt"
	"reflect"
	"strings"
)

// dump writes a tree with every grouping bracketed, and without its spans or its empty fields.
func dump(node any) string {
	switch n := node.(type) {
	case *Name:
		return n.Name
	case *Number:
		return fmt.Sprint(n.Value)
	case *String:
		return fmt.Sprintf("%q", n.Value)
	case *ExprStmt:
		return dump(n.X)
	case *Binary:
		return fmt.Sprintf("(%s %s %s)", dump(n.X), n.Op, dump(n.Y))
	case *Unary:
		return fmt.Sprintf("(%s %s)", n.Op, dump(n.X))
	case interface{ dumpChain() string }:
		return n.dumpChain()
	}
	v := reflect.Indirect(reflect.ValueOf(node))
	var parts []string
	switch v.Kind() {
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, dump(v.Index(i).Interface()))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case reflect.Struct:
		for field, value := range v.Fields() {
			switch {
			case field.Name == "Span" || value.IsZero():
			case value.Kind() == reflect.Bool:
				parts = append(parts, field.Name)
			default:
				parts = append(parts, dump(value.Interface()))
			}
		}
		name := v.Type().Name()
		if name == "Declared" || name == "Domain" || name == "Binding" || name == "Setting" || name == "Method" {
			return strings.Join(parts, ":")
		}
		return name + "{" + strings.Join(parts, " ") + "}"
	}
	return fmt.Sprint(node)
}

func (c Chain) dumpChain() string {
	text := dump(c.Operands[0])
	for i, op := range c.Ops {
		text += " " + op.String() + " " + dump(c.Operands[i+1])
	}
	return "(" + text + ")"
}
