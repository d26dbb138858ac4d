package session

import (
	"slices"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/lang"
)

// traits say what a statement holds besides declarations.
type traits struct {
	// commands is set for a command, and steers for `while`, `break`, `continue` and `include`.
	commands, steers bool
	// assigns is set if it may give a param or a set a new value.
	assigns bool
}

// assigns reports whether a statement gives a new value to a name that is already declared. A second declaration
// does so in a loop, and where it uses the old value, as in `param n = n + 1`.
func (s *Session) assigns(stmt lang.Stmt, inLoop bool) bool {
	if _, isUpdate := stmt.(*lang.Update); isUpdate {
		return true
	}
	return s.ev.Redeclares(stmt) && (inLoop || s.mayReplace() && usesItself(stmt))
}

// mayReplace reports whether a name may be declared again outside a loop. Before a script's first solve, that is a slip.
func (s *Session) mayReplace() bool { return !s.replaying && (s.atPrompt || s.solvedLog > 0) }

// usesItself reports whether the value of a param or a set without indices holds its own name.
func usesItself(stmt lang.Stmt) bool {
	var declared lang.Declared
	var value lang.Expr
	switch stmt := stmt.(type) {
	case *lang.ParamDecl:
		declared, value = stmt.Declared, stmt.Value
	case *lang.SetDecl:
		declared, value = stmt.Declared, stmt.Value
	}
	if value == nil || declared.Domain != nil {
		return false
	}
	text, afterDot := value.Where().Text(), false
	for _, l := range scan.Lexemes(text) {
		if l.Class == scan.ClassWord && !afterDot && text[l.From:l.To] == declared.Name.Name {
			return true
		}
		afterDot = l.Plain == "."
	}
	return false
}

// needsSteering reports whether a statement is more than the evaluator can run by itself.
func (w *walk) needsSteering(stmt lang.Stmt) bool {
	if eval.DefinedName(stmt) != nil {
		return false
	}
	if _, isIf := stmt.(*lang.If); isIf && w.loops > 0 && w.entry.solved { // its condition may read the solution
		return true
	}
	return w.survey(stmt) != traits{}
}

func (w *walk) survey(stmt lang.Stmt) traits {
	v := surveyor{Session: w.Session, looping: w.loops > 0}
	v.visit(stmt, w.loops > 0)
	return v.traits
}

// holdsCommands reports whether a top-level statement does more than build the model.
func (s *Session) holdsCommands(stmt lang.Stmt) bool {
	found := (&walk{Session: s}).survey(stmt)
	return found.commands || found.assigns
}

// surveyor gathers the traits of a statement.
type surveyor struct {
	*Session
	traits
	// looping is set if the statement stands in a loop that is being steered.
	looping bool
	// declared are the params and sets that it has declared before the place in hand.
	declared []string
}

func (v *surveyor) visit(stmt lang.Stmt, inLoop bool) {
	switch stmt.(type) {
	case *lang.While, *lang.Break, *lang.Continue, *lang.Include:
		v.steers = true
	case *lang.Fix, *lang.Unfix, *lang.Drop:
		return
	}
	blocks, isBlock := blocksOf(stmt)
	name := eval.DataName(stmt)
	switch {
	case v.Session.assigns(stmt, inLoop), name != nil && inLoop && slices.Contains(v.declared, name.Name):
		v.traits.assigns = true
	case name != nil:
		v.declared = append(v.declared, name.Name)
	case isBlock:
		v.visitBlocks(blocks, inLoop)
	case isCommand(stmt):
		v.commands = true
	}
}

func (v *surveyor) visitBlocks(blocks [][]lang.Stmt, inLoop bool) {
	isLoop, outer := len(blocks) == 1, len(v.declared)
	for _, block := range blocks {
		for _, inner := range block {
			_, isObjective := inner.(*lang.Objective)
			v.steers = v.steers || isObjective && v.looping && !isLoop
			v.visit(inner, inLoop || isLoop)
		}
	}
	if isLoop {
		v.declared = v.declared[:outer]
	}
}

// blocksOf returns the one body of a loop, or the two branches of an `if` or a `when`.
func blocksOf(stmt lang.Stmt) (blocks [][]lang.Stmt, isBlock bool) {
	switch stmt := stmt.(type) {
	case *lang.For:
		return [][]lang.Stmt{stmt.Body}, true
	case *lang.While:
		return [][]lang.Stmt{stmt.Body}, true
	case *lang.If:
		return [][]lang.Stmt{stmt.Then, stmt.Else}, true
	case *lang.When:
		return [][]lang.Stmt{stmt.Then, stmt.Else}, true
	}
	return nil, false
}

// isCommand reports whether a statement that is no block belongs to the table of commands.
func isCommand(stmt lang.Stmt) bool {
	switch stmt.(type) {
	case *lang.Break, *lang.Continue:
		return false
	}
	return !eval.Declares(stmt)
}
