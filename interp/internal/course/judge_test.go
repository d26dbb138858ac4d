package course_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/internal/corpus"
	"github.com/conic-gdp/gdp/interp"
)

func eachExercise(t *testing.T, test func(*testing.T, *interp.Exercise)) {
	lessons, err := interp.Lessons()
	if err != nil {
		t.Fatal(err)
	}
	for _, l := range lessons {
		for _, step := range l.Steps {
			if e := step.Exercise; e != nil {
				t.Run(e.Number, func(t *testing.T) { test(t, e) })
			}
		}
	}
}

func newSession() *interp.Session {
	s, _ := interp.NewSession(interp.Config{Options: map[string]string{"threads": "1"}}) // the option is valid
	return s
}

// reply returns the objection to a script, or its error; nothing means that it is right.
func reply(t *testing.T, e *interp.Exercise, script string) string {
	s := newSession()
	if err := s.Run(t.Context(), "answer.gdp", script); err != nil {
		return err.Error()
	}
	objection, err := s.Judge(t.Context(), e)
	if err != nil {
		t.Fatalf("%s%v", script, err)
	}
	return objection
}

func TestEveryExerciseJudgesItsOwnAnswers(t *testing.T) {
	eachExercise(t, func(t *testing.T, e *interp.Exercise) {
		if err := newSession().Verify(t.Context(), e); err != nil {
			t.Error(err)
		}
	})
}

var (
	number  = regexp.MustCompile(`(^|[^\w^.])(\d+(\.\d+)?)`)
	sign    = regexp.MustCompile(` [-+] | [<>]= | => | or |m(in|ax)imize|atmost`)
	word    = regexp.MustCompile(`[A-Za-z]\w*`)
	names   = regexp.MustCompile(`(?m)^(?:var|bool) ((?:\w+, )*\w+)|^constraint (\w+):`)
	flipped = map[string]string{
		" + ": " - ", " - ": " + ", " <= ": " >= ", " >= ": " <= ", " => ": " <=> ", " or ": " and ",
		"minimize": "maximize", "maximize": "minimize", "atmost": "exactly",
	}
)

// mutants returns each way to change one coefficient, sign or direction of a line, to swap two names in it, or to drop it.
func mutants(line string, declared []string) (all []string) {
	if strings.HasPrefix(line, "var ") || strings.HasPrefix(line, "disjunction") || line == "}" {
		return nil
	}
	for _, at := range number.FindAllStringSubmatchIndex(line, -1) {
		x, _ := strconv.ParseFloat(line[at[4]:at[5]], 64)
		all = append(all, fmt.Sprint(line[:at[4]], 1.1*x+0.1, line[at[5]:]))
	}
	for _, at := range sign.FindAllStringIndex(line, -1) {
		all = append(all, line[:at[0]]+flipped[line[at[0]:at[1]]]+line[at[1]:])
	}
	for i, a := range declared {
		for _, b := range declared[:i] {
			swap := map[string]string{a: b, b: a}
			swapped := word.ReplaceAllStringFunc(line, func(w string) string { return cmp.Or(swap[w], w) })
			if swapped != line {
				all = append(all, swapped)
			}
		}
	}
	return append(all, "")
}

// harmless holds the changed lines that mean what they did before.
var harmless = []string{
	"constraint area: depth * width >= 200", "minimize section: depth * width", "norm([x - xy, yy - y]) <= 5 * (y - 1)",
	"atmost(2, milk, fondue, cheese, ice)", "atmost(2, ice, milk, cheese, fondue)", "atmost(2, ice, fondue, milk, cheese)",
	"atmost(2, fondue, ice, cheese, milk)", "atmost(2, ice, cheese, fondue, milk)", "atmost(2, cheese, fondue, ice, milk)",
	"y1 + x1 <= 2 * yard", "y == y2 + y1", "x == x2 + x1",
	"w^2 <= light * heat", "crop^2 <= light * w", "crop^2 <= light * v", "u^2 <= light * heat", "v^2 <= feed * u",
}

func TestChangesToASolutionAreRefusedUnlessHarmless(t *testing.T) {
	eachExercise(t, func(t *testing.T, e *interp.Exercise) {
		var declared []string
		for _, match := range names.FindAllStringSubmatch(e.Start+e.Solution, -1) {
			if match[1] != "" {
				declared = append(declared, strings.Split(match[1], ", ")...)
			} else if strings.Contains(e.Solution, "dual") {
				declared = append(declared, match[2])
			}
		}
		type change struct{ line, script string }
		var changes []change
		lines := strings.Split(strings.TrimSpace(e.Solution), "\n")
		for i, line := range lines {
			for _, mutant := range mutants(line, declared) {
				changed := slices.Concat(lines[:i], []string{mutant}, lines[i+1:])
				changes = append(changes, change{cmp.Or(mutant, "without "+line), e.Start + strings.Join(changed, "\n")})
			}
		}
		rand.New(rand.NewPCG(1, 2)).Shuffle(len(changes), func(i, j int) { changes[i], changes[j] = changes[j], changes[i] })
		for _, c := range changes[:min(len(changes), corpus.Trials(5, 1000))] {
			if got := reply(t, e, c.script); (got == "") != slices.Contains(harmless, c.line) {
				t.Errorf("%q gets %q", c.line, got)
			}
		}
	})
}

var (
	inequality = regexp.MustCompile(`(?m)^(constraint \w+: )?([^<>=:{\n]+) ([<>])= ([^<>=\n]+)$`)
	aim        = regexp.MustCompile(`(?m)^m(in|ax)imize (\w+: )?(.*)$`)
)

func TestRewritingsOfASolutionAreAccepted(t *testing.T) {
	mirror, other := map[string]string{"<": ">=", ">": "<="}, map[string]string{"in": "maximize", "ax": "minimize"}
	eachExercise(t, func(t *testing.T, e *interp.Exercise) {
		script := inequality.ReplaceAllStringFunc(e.Solution, func(line string) string {
			m := inequality.FindStringSubmatch(line)
			if strings.HasPrefix(line, "var ") {
				return line
			}
			return fmt.Sprintf("3 * (%s) + 7 %s 7 + (%s) * 3", m[4], mirror[m[3]], m[2])
		})
		script = aim.ReplaceAllStringFunc(e.Start+script, func(line string) string {
			m := aim.FindStringSubmatch(line)
			if strings.Contains(e.Solution, "dual") { // the scale of the objective is that of the duals
				return line
			}
			return fmt.Sprintf("%s 5 - (%s) / 40", other[m[1]], m[3])
		})
		if got := reply(t, e, "var unused in [0, 1]\n"+script); got != "" {
			t.Errorf("%s%s", script, got)
		}
	})
}

func parse(t *testing.T, text string) *interp.Exercise {
	l, err := interp.ParseLesson("own.md", strings.ReplaceAll(text, "~", "`"))
	if err != nil {
		t.Fatal(err)
	}
	return l.Steps[len(l.Steps)-1].Exercise
}

func TestATeachersExerciseNeedsOnlyASolution(t *testing.T) {
	e := parse(t, "# Own\nAn introduction.\n## Exercise: Box\n~~~gdp\n## a comment\nvar side[1..2] in [1, 9]\n~~~\n~~~solution hidden\nminimize sum(side)\nprod(side) >= 8\n~~~\n")
	if e.Solution != "" || e.Number != "1" {
		t.Errorf("got %+v", e)
	}
	for script, want := range map[string]string{
		e.Start + "minimize sqrt(sum(side)); side[1] >= 8 / side[2]":                          "",
		"var u[1..2] in [0, log(9)]; let side = exp(u); minimize sum(side); sum(u) >= log(8)": "",
		e.Start + "minimize side[1] + 1.05 * side[2]; prod(side) >= 8":                        "Your objective prefers",
		e.Start + "minimize max(sum(side), 7); prod(side) >= 8":                               "Your objective is the same at",
		e.Start + "var t; minimize sum(side) + t; prod(side) >= 8":                            "without end",
		e.Start + "prod(side) >= 8":                                                           "no objective",
		"var a, b in [1, 9]; minimize a + b; a * b >= 8":                                      "no `side[1]`",
	} {
		if got := reply(t, e, script); (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s gets %q, want %q", script, got, want)
		}
	}
}

func TestAFaultInALessonHasItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                  "own.md:1: a lesson needs",
		"\nHello":                           "own.md:2: a lesson opens with",
		"# T\n## A\n~~~gdp\nvar x":          "own.md:3: this block of code is never closed",
		"# T\n\n## Exercise: A\ntext\n## B": "own.md:3: this exercise has no block marked `solution`",
		"# T\n## A\n~~~python\nx\n~~~":      "own.md:3: outside an exercise",
		"# T\n## Exercise: A\n~~~judge\nsame x\n~~~": "own.md:3: there is no criterion \"same\"",
	} {
		if _, err := interp.ParseLesson("own.md", strings.ReplaceAll(text, "~", "`")); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}
