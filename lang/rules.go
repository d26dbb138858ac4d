package lang

import (
	"slices"

	"github.com/conic-gdp/gdp/internal/scan"
)

// rule says how the statements that begin with one word are parsed.
type rule struct {
	word    string
	form    formBuilder
	applies lineTest
	usage   string // an example, for error messages
}

// lineTest reports whether the current line, which begins with a rule's word, is that rule's statement. Unless
// the word is reserved, the line may also be an expression that begins with a user's name.
type lineTest func(r *reader, word string) bool

// rules is the table of statements. A line to which none applies is an expression. A new word must leave the
// meaning of older scripts alone, so its test is beforeOperand, alone, or anyOf the two.
var rules = []rule{
	{"set", formOf[setForm], always, "set Units = 1..4"},
	{"param", formOf[paramForm], always, "param width[Units] = [5, 7, 3, 2]"},
	{"let", formOf[letForm], always, "let gap[i in Units] = x[i] - 1"},
	{"data", formOf[dataForm], unlessName, `data foods = read("foods.csv")`},
	{"cone", formOf[coneForm], always, "cone K = POW(0.3)"},
	{"func", formOf[funcForm], always, "func dist(a, b) = norm(a - b)"},
	{"var", formOf[varForm], always, "var x[Units] integer in [0, 9]"},
	{"bool", formOf[varForm], always, "bool open[Units], spare"},
	{"minimize", formOf[objectiveForm], always, "minimize total: x + y"},
	{"maximize", formOf[objectiveForm], always, "maximize total: x + y"},
	{"constraint", formOf[constraintForm], always, "constraint room[i in Units]: x[i] <= 4"},
	{"disjunction", formOf[disjunctionForm], always, "disjunction d { case a { ... } case b { ... } }"},
	{"case", formOf[caseForm], always, "case left { x <= 1 }"},
	{"when", formOf[whenForm], always, "when condition { ... } else { ... }"},
	{"if", formOf[ifForm], unlessConditional, "if condition { ... } else { ... }"},
	{"for", formOf[forForm], always, "for i in Units { ... }"},
	{"while", formOf[whileForm], beforeOperand, "while condition { ... }"},
	{"break", formOf[jumpForm], alone, "break"},
	{"continue", formOf[jumpForm], alone, "continue"},

	{"solve", formOf[solveForm], anyOf(aloneAtTop, unlessName), "solve using hull with time_limit = 10"},
	{"relax", formOf[solveForm], unlessName, "relax using hull with time_limit = 10"},
	{"compare", formOf[compareForm], anyOf(spacedOperator, unlessName), "compare bigm, hull"},
	{"explain", formOf[explainForm], takesValue, "explain x^2 + y^2 <= 1"},
	{"show", formOf[showForm], unlessName, "show solution"},
	{"plot", formOf[plotForm], takesValue, `plot x, y using bigm, hull to "set.svg"`},
	{"print", formOf[printForm], takesValue, "print x, y[1]"},
	{"assert", formOf[assertForm], takesValue, `assert x <= 1, "x is too large"`},
	{"fix", formOf[fixForm], unlessName, "fix x = 1"},
	{"unfix", formOf[unfixForm], unlessName, "unfix name"},
	{"drop", formOf[dropForm], unlessName, "drop name"},
	{"restore", formOf[dropForm], unlessName, "restore name"},
	{"update", formOf[updateForm], beforeOperand, "update cost[t] = objective"},
	{"use", formOf[useForm], beforeOperand, "use solution 2"},
	{"option", formOf[optionForm], unlessName, "option time_limit = 10"},
	{"include", formOf[includeForm], unlessName, `include "model.gdp"`},
	{"load", formOf[loadForm], unlessName, `load "model.mps"`},
	{"save", formOf[commandForm], unlessName, `save "model.gdp"`},
	{"write", formOf[writeForm], unlessName, `write "model.cbf" using hull`},
	{"help", formOf[helpForm], unlessName, "help"},
	{"tutorial", formOf[helpForm], unlessName, "tutorial"},
	{"undo", formOf[undoForm], unlessName, "undo"},
	{"reset", formOf[undoForm], unlessName, "reset"},
}

// ruleFor returns the rule for a first word, or nil.
func ruleFor(word string) *rule {
	for i := range rules {
		if rules[i].word == word {
			return &rules[i]
		}
	}
	return nil
}

// Keywords returns the reserved words.
func Keywords() []string { return scan.Keywords() }

// Commands returns the words that begin a statement unless the user has taken them as names, in alphabetical order.
func Commands() []string {
	words := slices.DeleteFunc(statementWords(), func(word string) bool { return !IsName(word) })
	slices.Sort(words)
	return words
}

// IsName reports whether a text can be declared as a name.
func IsName(text string) bool { return scan.IsName(text) }

func statementWords() []string {
	words := make([]string, len(rules))
	for i, rule := range rules {
		words[i] = rule.word
	}
	return words
}

func anyOf(tests ...lineTest) lineTest {
	return func(r *reader, word string) bool {
		return slices.ContainsFunc(tests, func(applies lineTest) bool { return applies(r, word) })
	}
}

func always(*reader, string) bool { return true }

// unlessConditional tells the statement `if c { ... }` from the expression `if c then a else b`.
func unlessConditional(r *reader, _ string) bool { return r.OpensBlock || !r.Has(scan.Then) }

// beforeOperand takes only lines that could not be expressions, so a word can be given this rule without
// changing the meaning of any script.
func beforeOperand(r *reader, _ string) bool { return r.OpensBlock || r.BeginsOperand(1) }

// alone applies to a word that is all of its line, and that is not declared.
func alone(r *reader, word string) bool { return r.Tokens[1].Kind == scan.End && !r.isDeclared(word) }

// unlessName applies unless the word is declared, or what follows shows it to be a name, as in `load[1] <= 5`.
func unlessName(r *reader, word string) bool {
	switch next := r.Tokens[1].Kind; next {
	case scan.End, scan.LParen:
		return !r.isDeclared(word)
	case scan.Quote:
		return !r.isDeclared(word) && r.spaceAfterWord() // a string in the wrong quotes
	case scan.Not:
		return r.Tokens[2].Kind != scan.In
	default:
		return !scan.FollowsName(next)
	}
}

// aloneAtTop applies to a word that is all of its line outside any block, whatever is declared.
func aloneAtTop(r *reader, _ string) bool { return r.Tokens[1].Kind == scan.End && r.blocks == 0 }

// spacedOperator takes `compare [a, b]` and `print -x`, which could only be errors if nothing has that name.
func spacedOperator(r *reader, word string) bool {
	switch r.Tokens[1].Kind {
	case scan.LBracket, scan.Minus, scan.Plus:
		return r.spaceAfterWord() && !r.isDeclared(word)
	}
	return false
}

// takesValue is for a command that any expression may follow. `print (a + b) * c` is one even if print is declared.
func takesValue(r *reader, word string) bool {
	spacedBracket := r.Tokens[1].Kind == scan.LParen && r.spaceAfterWord()
	return spacedBracket || spacedOperator(r, word) || unlessName(r, word)
}

// spaceAfterWord reports whether a space follows the line's first word. The formatter must then leave it so.
func (r *reader) spaceAfterWord() bool {
	r.roles.mark(r.Tokens[1], spacedAsWritten)
	return r.Tokens[1].From > r.Tokens[0].To
}
