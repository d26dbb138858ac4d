package session

import (
	"context"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/interp/internal/eval"
	"github.com/conic-gdp/gdp/interp/internal/report"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib"
	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
	"github.com/conic-gdp/gdp/solver/conic"
)

// showing is one use of `show`.
type showing struct {
	*lang.Show
	page    report.Page
	options run.Options
}

// view is something that `show` can show, apart from the reformulations.
type view struct {
	word string
	show func(*Session, context.Context, showing) error
}

func views() []view {
	return []view{
		{"model", func(s *Session, _ context.Context, c showing) error { return s.showModel(c.page, s.Model()) }},
		{"conic", rewritten(lib.Conic)},
		{"dual", rewritten(lib.DualModel)},
		{"solution", (*Session).showSolution},
		{"duals", (*Session).showDuals},
		{"conflict", (*Session).showConflict},
		{"tree", (*Session).showTree},
		{"script", (*Session).showScript},
	}
}

func viewWords() []string {
	var words []string
	for _, v := range views() {
		words = append(words, v.word)
	}
	return append(words, MethodNames()...)
}

func (s *Session) show(ctx context.Context, stmt *lang.Show) (err error) {
	words := stmt.Words
	if len(words) == 0 {
		words = []*lang.Name{{Span: stmt.Span, Name: "model"}}
	}
	c := showing{Show: stmt, page: s.page()}
	if last := words[len(words)-1]; last.Name == "all" && len(words) > 1 {
		words = words[:len(words)-1]
	} else {
		c.page = s.shortPage("`" + stmt.Source.Text[stmt.From:last.To] + " all`")
	}
	first := words[0]
	if !slices.Contains(viewWords(), first.Name) {
		fault := lang.Errorf(first, "there is no `show %s`", first.Name).WithHint("`show` takes %s", strings.Join(viewWords(), ", "))
		if s.ev.Known(first.Name) {
			fault.Hint = "write `print " + first.Name + "` or `explain " + first.Name + "`"
		} else if near := spell.Nearest(first.Name, viewWords()); near != "" {
			fault.Hint = "did you mean `show " + near + "`?"
		}
		return fault
	}
	c.options, err = s.options(ctx, nil, stmt.With)
	if err != nil {
		return err
	}
	for _, v := range views() {
		if v.word == first.Name && len(words) > 1 {
			return lang.Errorf(words[1], "only `all` may follow `show %s`", v.word)
		} else if v.word == first.Name {
			return v.show(s, ctx, c)
		}
	}
	c.options.Using, err = methodText(&lang.Method{Span: first.Through(words[len(words)-1]), Parts: words})
	if err != nil {
		return err
	}
	return rewritten(lib.Reformulate)(s, ctx, c)
}

func rewritten(rewrite func(context.Context, *model.Model, run.Options) (*model.Model, []*model.Error, error)) func(*Session, context.Context, showing) error {
	return func(s *Session, ctx context.Context, c showing) error {
		m, warnings, err := rewrite(ctx, s.Model(), c.options)
		if err != nil {
			return err
		}
		s.warnAll(warnings)
		return s.showModel(c.page, m)
	}
}

func (s *Session) showModel(p report.Page, m *model.Model) error {
	if s.config.Typeset != nil {
		s.config.Typeset(m)
		return nil
	}
	var text strings.Builder
	if _, err := format.Write(&text, "model.gdp", m); err != nil {
		return err
	}
	s.showText(p, text.String())
	return nil
}

func (s *Session) showScript(_ context.Context, c showing) error {
	script, err := s.script(".")
	if err != nil {
		return err
	}
	s.showText(c.page, script)
	return nil
}

// showText prints a script. Only the prompt cuts it, so that what a script prints is always valid.
func (s *Session) showText(p report.Page, text string) {
	if !s.config.Live || !s.interactive() {
		p.Rows = 0
	}
	p.Script(text)
}

func (s *Session) showSolution(_ context.Context, c showing) error {
	out, err := s.solved(c)
	if err != nil {
		return err
	}
	c.page.Solution(out.model, out.result.X)
	s.markStale()
	return nil
}

func (s *Session) showDuals(ctx context.Context, c showing) error {
	out, err := s.solved(c)
	if err != nil {
		return err
	}
	duals, err := out.allDuals(ctx)
	if err != nil {
		return err
	}
	c.page.Duals(out.model, duals, func(p model.Prop) (float64, bool) { return eval.Slack(p, out.result.X) })
	s.markStale()
	return nil
}

func (s *Session) showConflict(ctx context.Context, c showing) error {
	if out := s.last; out != nil && !s.stale() && !out.relaxed && (out.result.X != nil || out.result.Status == conic.Unbounded) {
		c.page.Line("There is no conflict: the model has a feasible point.")
		return nil
	}
	culprits, err := lib.Conflict(ctx, s.Model(), c.options)
	if err != nil {
		return err
	}
	c.page.Conflict(culprits)
	return nil
}
