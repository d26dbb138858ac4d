package session

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/run"
)

// seedOption is the one option that steers the evaluator and not the solver.
var seedOption = run.Topic{Name: "seed", Summary: "restarts the numbers that uniform and normal draw; 0 unless set", Values: []string{"7"}}

func optionTopics() []run.Topic { return append(run.Settings(), seedOption) }

func topicNames(topics []run.Topic) []string {
	names := make([]string, len(topics))
	for i, t := range topics {
		names[i] = t.Name
	}
	return names
}

// apply changes one option.
func (c Setting) apply(o *run.Options) error {
	if c.Name != seedOption.Name {
		return o.Set(c.Name, c.Value)
	}
	if _, err := strconv.ParseUint(c.Value, 10, 64); err != nil {
		return fmt.Errorf("option seed takes a whole number that is at least 0, not %q", c.Value)
	}
	return nil
}

// Check reports what is wrong with the method, the options and the params that are set.
func (c Config) Check() error {
	o := run.Options{Using: c.Using}
	for _, setting := range c.Options {
		if err := setting.apply(&o); err != nil {
			return err
		}
	}
	_, err := o.Words()
	return err
}

func (s *Session) seed(settings []Setting) {
	for _, c := range settings {
		if seed, err := strconv.ParseUint(c.Value, 10, 64); c.Name == seedOption.Name && err == nil {
			s.ev.Seed(seed)
		}
	}
}

// setting evaluates and checks `name = value`. A word that is nobody's name needs no quotes.
func (s *Session) setting(ctx context.Context, given lang.Setting) (Setting, error) {
	c := Setting{Name: given.Name.Name}
	if known := OptionNames(); !slices.Contains(known, c.Name) {
		fault := lang.Errorf(given.Name, "unknown option `%s`", c.Name).WithHint("the options are %s", strings.Join(known, ", "))
		if near := lang.Nearest(c.Name, known); near != "" {
			fault.Hint = "did you mean `" + near + "`?"
		}
		return c, fault
	}
	if word, ok := given.Value.(*lang.Name); ok && !s.ev.Known(word.Name) {
		c.Value = word.Name
	} else if v, err := s.ev.Query(ctx, given.Value); err != nil {
		return c, err
	} else if truth, ok := v.Bool(); ok {
		c.Value = strconv.FormatBool(truth)
	} else if x, ok := v.Number(); ok {
		c.Value = strconv.FormatFloat(x, 'f', -1, 64)
	} else if c.Value, ok = v.AsString(); !ok {
		c.Value = s.ev.Text(v)
	}
	return c, s.place(given.Value, c.apply(&run.Options{}))
}

func (s *Session) option(ctx context.Context, stmt *lang.Option) error {
	for _, given := range stmt.Settings {
		c, err := s.setting(ctx, given)
		if err != nil {
			return err
		}
		s.settings = append(slices.DeleteFunc(slices.Clone(s.settings), func(old Setting) bool { return old.Name == c.Name }), c)
		if c.Name == seedOption.Name {
			s.seed(append([]Setting{c}, s.config.Options...))
		}
	}
	if len(stmt.Settings) == 0 && !s.replaying && !s.modelOnly && !s.checking {
		s.listOptions()
	}
	return nil
}

func (s *Session) listOptions() {
	var rows [][]string
	for _, t := range optionTopics() {
		row := []string{t.Name, "", t.Summary}
		for _, c := range slices.Concat(s.settings, s.config.Options) {
			if c.Name == t.Name {
				row[1] = "= " + c.Value
			}
		}
		rows = append(rows, row)
	}
	s.page().Table(nil, rows, len(rows[0]))
}

// options returns the options of one command: the session's, then its own, then the command line's.
func (s *Session) options(ctx context.Context, using *lang.Method, with []lang.Setting) (run.Options, error) {
	o := run.Options{Log: s.config.Err}
	settings := slices.Clone(s.settings)
	for _, given := range with {
		c, err := s.setting(ctx, given)
		if err != nil {
			return o, err
		}
		settings = append(settings, c)
	}
	for _, c := range append(settings, s.config.Options...) {
		if err := c.apply(&o); err != nil {
			return o, err
		}
	}
	var err error
	if o.Using, err = methodText(using); s.config.Using != "" {
		o.Using = s.config.Using
	}
	return o, err
}

// methodText checks a method and returns it as the solver takes it.
func methodText(m *lang.Method) (string, error) {
	if m == nil {
		return "", nil
	}
	known, words := MethodNames(), make([]string, len(m.Parts))
	for i, part := range m.Parts {
		if words[i] = part.Name; slices.Contains(known, part.Name) {
			continue
		}
		fault := lang.Errorf(part, "unknown method `%s`", part.Name).WithHint("the methods are %s", strings.Join(known, ", "))
		if near := lang.Nearest(part.Name, known); near != "" {
			fault.Hint = "did you mean `" + near + "`?"
		}
		return "", fault
	}
	o := run.Options{Using: strings.Join(words, " + ")}
	if _, err := o.Words(); err != nil {
		return "", lang.Errorf(m, "%v", err)
	}
	return o.Using, nil
}

// override is a value given on the command line.
type override struct {
	value lang.Expr
	used  bool
}

func (s *Session) override(name string) lang.Expr {
	if s.overrides == nil && len(s.config.Set) > 0 {
		s.overrides = map[string]*override{}
		for _, c := range s.config.Set {
			source := &lang.Source{Name: "--set " + c.Name, Text: c.Value}
			x, err := lang.ParseExpr(source)
			if err != nil {
				x = &lang.String{Span: lang.Span{Source: source, To: int32(len(c.Value))}, Value: c.Value}
			}
			s.overrides[c.Name] = &override{value: x}
		}
	}
	if o := s.overrides[name]; o != nil {
		o.used = true
		return o.value
	}
	return nil
}

// expectOverrides accepts a value for a param that a script declares only after its first solve.
func (s *Session) expectOverrides(file *lang.File) {
	for _, stmt := range file.Stmts {
		if param, ok := stmt.(*lang.ParamDecl); ok && !s.modelOnly {
			s.override(param.Name.Name)
		}
	}
}

// ErrUsage marks an error in how gdp was called, as opposed to one in a file.
var ErrUsage = errors.New("wrong usage")

// checkOverrides refuses a value that was given for a param which the model lacks.
func (s *Session) checkOverrides() error {
	for _, c := range s.config.Set {
		if o := s.overrides[c.Name]; o != nil && o.used {
			continue
		}
		hint := ""
		if near := lang.Nearest(c.Name, s.ev.Names()); near != "" && near != c.Name {
			hint = "; did you mean " + near + "?"
		}
		return fmt.Errorf("%.0w--set %s: the model declares no param or set of that name%s", ErrUsage, c.Name, hint)
	}
	return nil
}

// OptionNames lists the options.
func OptionNames() []string { return topicNames(optionTopics()) }

// MethodNames lists the words that may follow `using`.
func MethodNames() []string { return topicNames(run.Methods()) }
