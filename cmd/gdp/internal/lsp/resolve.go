package lsp

import (
	"path/filepath"

	"github.com/conic-gdp/gdp/lang"
)

// symbol is one thing that has a name. Two declarations of a name in one scope, as in the branches of an `if`,
// make one symbol.
type symbol struct {
	name         string
	declarations []*lang.Name
	by           lang.Node // the first statement or binding that declares it
	scope        *scope
	members      *scope // a disjunction's cases, or a case's names
}

// scope is the top level, a disjunction, a case, or the reach of an index or a parameter.
type scope struct {
	parent *scope
	region lang.Span // zero for the top level
	// Constraints and objectives have names apart, which are called labels.
	names, labels map[string]*symbol
	// bindsOnly marks the scope of an index or a parameter. What a loop declares belongs to the scope round it.
	bindsOnly bool
}

func newScope(parent *scope, region lang.Node) *scope {
	return &scope{parent: parent, region: region.Where(), names: map[string]*symbol{}, labels: map[string]*symbol{}}
}

// space picks one of a scope's tables.
type space func(*scope) map[string]*symbol

func names(s *scope) map[string]*symbol  { return s.names }
func labels(s *scope) map[string]*symbol { return s.labels }

// lookup returns the innermost symbol of a name, from the first of the spaces that has one.
func (s *scope) lookup(name string, spaces ...space) *symbol {
	for _, in := range spaces {
		for holder := s; holder != nil; holder = holder.parent {
			if found := in(holder)[name]; found != nil {
				return found
			}
		}
	}
	return nil
}

// occurrence is a name in a text, with the symbol that it declares or refers to. That is nil for a built-in name,
// an unknown one, and a member of something that only evaluation can tell.
type occurrence struct {
	*lang.Name
	symbol *symbol
	// uncertain marks such a member.
	uncertain bool
}

// index is the names of a document and of the files that it includes. It follows the evaluator's rules of scope,
// but from the text alone, so it also covers the branches and loops that do not run.
type index struct {
	occurrences []occurrence
	symbols     []*symbol
	documents   map[string]*document     // by path
	includes    map[string]*lang.Include // for each included file, the document's own statement that leads to it
}

type resolver struct {
	index
	open    workspace
	scope   *scope
	include *lang.Include // the outermost one in hand
	// later holds the bodies of functions, which may use names that are declared after them.
	later []func()
}

func resolve(open workspace, doc *document) *index {
	r := &resolver{open: open, scope: newScope(nil, lang.Span{})}
	r.documents, r.includes = map[string]*document{}, map[string]*lang.Include{}
	r.document(doc)
	for _, body := range r.later {
		body()
	}
	return &r.index
}

func (r *resolver) document(doc *document) {
	r.documents[doc.source.Name] = doc
	file, _ := doc.parse()
	walkAll(r, file.Stmts)
}

func walkAll[N lang.Node](r *resolver, nodes []N) {
	for _, node := range nodes {
		r.walk(node)
	}
}

func (r *resolver) walk(nodes ...lang.Node) {
	for _, node := range nodes {
		if node != nil {
			lang.Inspect(node, r.visit)
		}
	}
}

// visit resolves a node that declares, binds or uses a name. For any other it returns true, to have the
// node's children visited.
func (r *resolver) visit(node lang.Node) bool {
	switch n := node.(type) {
	case *lang.SetDecl:
		r.definition(n, n.Declared, names, n.Value)
	case *lang.LetDecl:
		r.definition(n, n.Declared, names, n.Value)
	case *lang.ParamDecl:
		r.definition(n, n.Declared, names, n.Value, n.Default)
	case *lang.DataDecl:
		r.definition(n, lang.Declared{Name: n.Name}, names, n.Value)
	case *lang.ConeDecl:
		r.definition(n, lang.Declared{Name: n.Name}, names, n.Value)
	case *lang.Constraint:
		r.definition(n, n.Declared, labels, n.Body)
	case *lang.Objective:
		walkAll(r, n.Then)
		r.definition(n, lang.Declared{Name: n.Name}, labels, n.Value)
	case *lang.VarDecl:
		r.variables(n)
	case *lang.FuncDecl:
		r.function(n)
	case *lang.Disjunction:
		r.disjunction(n)
	case *lang.For:
		r.over(n, n.Domain, func() { walkAll(r, n.Body) })
	case *lang.Generator:
		r.over(n, n.Domain, func() { r.walk(n.Body) })
	case *lang.Map:
		r.over(n, n.Domain, func() {
			walkAll(r, n.Keys)
			walkAll(r, n.Values)
		})
	case *lang.Include:
		r.walk(n.Path)
		r.includeFile(n)
	case *lang.Name, *lang.Index, *lang.Member:
		r.reference(n.(lang.Expr), names, labels)
	case *lang.Call:
		r.call(n)
	case *lang.Drop:
		r.constraints(n.Targets...)
	case *lang.Explain:
		r.constraints(n.X)
	case *lang.Setting:
		r.walk(n.Value)
	case *lang.Show:
		for _, setting := range n.With {
			r.walk(setting.Value)
		}
	case *lang.Method:
	default:
		return true
	}
	return false
}

// declare adds a name to a scope. It returns nil if there is no name.
func (r *resolver) declare(s *scope, in space, name *lang.Name, by lang.Node) *symbol {
	if name == nil {
		return nil
	}
	declared := in(s)[name.Name]
	if declared == nil {
		declared = &symbol{name: name.Name, by: by, scope: s}
		in(s)[name.Name] = declared
		r.symbols = append(r.symbols, declared)
	}
	declared.declarations = append(declared.declarations, name)
	r.occurrences = append(r.occurrences, occurrence{Name: name, symbol: declared})
	return declared
}

// owner returns the scope that a declaration here belongs to.
func (r *resolver) owner() *scope {
	s := r.scope
	for s.bindsOnly {
		s = s.parent
	}
	return s
}

// over resolves a domain, which may be nil, and calls inside with its indices in scope.
func (r *resolver) over(region lang.Node, domain *lang.Domain, inside func()) {
	outer := r.scope
	if domain != nil {
		for _, b := range domain.Bindings {
			r.walk(b.Set)
			r.bind(region, b.Names, b)
			r.walk(b.If)
		}
	}
	inside()
	r.scope = outer
}

// bind enters a scope of indices or parameters.
func (r *resolver) bind(region lang.Node, bound []*lang.Name, by lang.Node) {
	r.scope = newScope(r.scope, region)
	r.scope.bindsOnly = true
	for _, name := range bound {
		r.declare(r.scope, names, name, by)
	}
}

// definition resolves a declaration whose values cannot see the name itself.
func (r *resolver) definition(by lang.Node, d lang.Declared, in space, values ...lang.Expr) {
	r.over(by, d.Domain, func() { walkAll(r, values) })
	r.declare(r.owner(), in, d.Name, by)
}

// variables resolves a `var`, whose bounds are read once for each name, with that name's indices.
func (r *resolver) variables(v *lang.VarDecl) {
	outer := r.scope
	r.bind(v, nil, v)
	for _, d := range v.Vars {
		if d.Domain == nil {
			continue
		}
		// One scope serves all, so `var x[i in I], y[i in J] >= low[i]` has one `i`.
		for _, b := range d.Domain.Bindings {
			r.walk(b.Set)
			for _, name := range b.Names {
				r.declare(r.scope, names, name, b)
			}
			r.walk(b.If)
		}
	}
	r.walk(v.Lower, v.Upper, v.Start)
	r.scope = outer
	for _, d := range v.Vars {
		r.declare(r.owner(), names, d.Name, v)
	}
}

func (r *resolver) function(f *lang.FuncDecl) {
	r.declare(r.owner(), names, f.Name, f)
	outer := r.scope
	r.later = append(r.later, func() {
		r.scope = outer
		r.bind(f, f.Params, f)
		r.walk(f.Body)
	})
}

// membersOf returns the scope of the members of a symbol, which may be nil.
func membersOf(s *symbol, region lang.Node) *scope {
	if s == nil {
		return newScope(nil, region)
	}
	if s.members == nil {
		s.members = newScope(nil, region)
	}
	return s.members
}

func (r *resolver) disjunction(d *lang.Disjunction) {
	cases := membersOf(r.declare(r.owner(), names, d.Name, d), d.Span)
	r.over(d, d.Domain, func() {
		for _, c := range d.Cases {
			inside := membersOf(r.declare(cases, names, c.Name, c), c)
			r.over(c, c.Domain, func() {
				inside.parent, r.scope = r.scope, inside
				walkAll(r, c.Body)
			})
		}
	})
}

func (r *resolver) includeFile(include *lang.Include) {
	written, ok := include.Path.(*lang.String)
	if !ok {
		return
	}
	path := filepath.Clean(written.Value)
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(include.Source.Name), path)
	}
	if r.documents[path] != nil {
		return
	}
	doc := r.open.script(path)
	if doc == nil {
		return
	}
	if r.include == nil {
		r.include = include
		defer func() { r.include = nil }()
	}
	r.includes[path] = r.include
	r.document(doc)
}

// reference resolves an expression, and returns the symbol that it names or indexes, if it is known.
func (r *resolver) reference(x lang.Expr, spaces ...space) *symbol {
	switch x := x.(type) {
	case *lang.Name:
		found := r.scope.lookup(x.Name, spaces...)
		r.occurrences = append(r.occurrences, occurrence{Name: x, symbol: found})
		return found
	case *lang.Index:
		found := r.reference(x.X, spaces...)
		walkAll(r, x.Args)
		return found
	case *lang.Member:
		return r.member(x, spaces)
	}
	r.walk(x)
	return nil
}

func (r *resolver) member(x *lang.Member, spaces []space) *symbol {
	member := occurrence{Name: x.Name, uncertain: true}
	switch holder := r.reference(x.X, names, labels); {
	case holder == nil:
	case holder.members != nil:
		own := scope{names: holder.members.names, labels: holder.members.labels}
		member.symbol, member.uncertain = own.lookup(x.Name.Name, spaces...), false
	default:
		_, isColumn := holder.by.(*lang.DataDecl)
		member.uncertain = !isColumn
	}
	r.occurrences = append(r.occurrences, member)
	return member.symbol
}

// constraints resolves expressions in which a label wins over another name.
func (r *resolver) constraints(list ...lang.Expr) {
	for _, x := range list {
		r.reference(x, labels, names)
	}
}

func (r *resolver) call(c *lang.Call) {
	called := r.scope.lookup(c.Func.Name, names)
	if called != nil && !called.isCallable() {
		called = nil // with `param max = 3`, `max(x, y)` is still the built-in function
	}
	r.occurrences = append(r.occurrences, occurrence{Name: c.Func, symbol: called})
	if called == nil && (c.Func.Name == "dual" || c.Func.Name == "slack") {
		r.constraints(c.Args...)
	} else {
		walkAll(r, c.Args)
	}
}

// isCallable reports whether a symbol is a function, or a parameter that may hold one.
func (s *symbol) isCallable() bool {
	f, ok := s.by.(*lang.FuncDecl)
	return ok && (s.declarations[0] == f.Name || !isBuiltinFunction(s.name))
}

// at returns the name at a place in a document, or just before it, or nil.
func (x *index) at(doc *document, offset int) *occurrence {
	for i, o := range x.occurrences {
		if o.Source == doc.source && int(o.From) <= offset && offset <= int(o.To) {
			return &x.occurrences[i]
		}
	}
	return nil
}

// isCase reports whether a symbol is a case, which is named only as a member of its disjunction.
func (s *symbol) isCase() bool {
	_, ok := s.by.(*lang.Case)
	return ok
}
