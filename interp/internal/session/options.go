package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/conic-gdp/gdp/internal/spell"
	"github.com/conic-gdp/gdp/lang"
	"github.com/conic-gdp/gdp/lib/run"
)

// These options steer the session and not the solver.
var (
	memoryOption = run.Topic{Name: "model_memory", Summary: "megabytes in use at which making the model is given up; 4000 unless set, and less on a small machine", Values: []string{"16000"}}
	quietOption  = run.Topic{Name: "quiet", Summary: "keeps solve and relax from printing their verdict; false unless set", Values: []string{"true", "false"}}
	seedOption   = run.Topic{Name: "seed", Summary: "restarts the numbers that uniform and normal draw; 0 unless set", Values: []string{"7"}}
)

func optionTopics() []run.Topic { return append(run.Settings(), memoryOption, quietOption, seedOption) }

func topicNames(topics []run.Topic) []string {
	names := make([]string, len(topics))
	for i, t := range topics {
		names[i] = t.Name
	}
	return names
}

// apply changes one option.
func (c Setting) apply(o *run.Options) error {
	switch c.Name {
	case seedOption.Name:
		if _, err := strconv.ParseUint(c.Value, 10, 64); err != nil {
			return fmt.Errorf("option seed takes a whole number that is at least 0, not %q", c.Value)
		}
	case memoryOption.Name:
		if megabytes, err := strconv.ParseInt(c.Value, 10, 32); err != nil || megabytes < 1 {
			return fmt.Errorf("option model_memory takes a whole number of megabytes that is at least 1, not %q", c.Value)
		}
	case quietOption.Name:
		if _, err := strconv.ParseBool(c.Value); err != nil {
			return fmt.Errorf("option quiet takes true or false, not %q", c.Value)
		}
	default:
		return o.Set(c.Name, c.Value)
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
		if near := spell.Nearest(c.Name, known); near != "" {
			fault.Hint = "did you mean `" + near + "`?"
		}
		return c, fault
	}
	var err error
	c.Value, err = s.settingText(ctx, given.Value)
	if err != nil {
		return c, err
	}
	return c, s.place(given.Value, c.apply(&run.Options{}))
}

func (s *Session) settingText(ctx context.Context, x lang.Expr) (string, error) {
	if word, ok := x.(*lang.Name); ok && !s.ev.Known(word.Name) {
		return word.Name, nil
	}
	v, err := s.ev.Query(ctx, x)
	if err != nil {
		return "", err
	}
	if truth, ok := v.Bool(); ok {
		return strconv.FormatBool(truth), nil
	}
	if number, ok := v.Number(); ok {
		return strconv.FormatFloat(number, 'f', -1, 64), nil
	}
	if text, ok := v.AsString(); ok {
		return text, nil
	}
	return s.ev.Text(v), nil
}

// adopt puts options in force.
func (s *Session) adopt(settings []Setting) {
	for _, c := range settings {
		s.settings = including(s.settings, c)
	}
	if len(settings) > 0 {
		s.limitMemory()
	}
}

// limitMemory gives the evaluator the budget that the options in force ask for.
func (s *Session) limitMemory() {
	var megabytes int64
	for _, c := range slices.Concat(s.settings, s.config.Options) {
		if c.Name == memoryOption.Name {
			megabytes, _ = strconv.ParseInt(c.Value, 10, 32) // apply has checked it
		}
	}
	s.ev.LimitMemory(megabytes << 20)
}

// including returns a copy of some settings in which c replaces any of its name.
func including(settings []Setting, c Setting) []Setting {
	return append(slices.DeleteFunc(slices.Clone(settings), func(old Setting) bool { return old.Name == c.Name }), c)
}

func (s *Session) option(ctx context.Context, stmt *lang.Option) error {
	for _, given := range stmt.Settings {
		c, err := s.setting(ctx, given)
		if err != nil {
			return err
		}
		s.adopt([]Setting{c})
		if s.entry != nil {
			s.entry.settings = including(s.entry.settings, c)
		}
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

// settingsFor returns the settings of one command: the session's, then its own, then the command line's.
func (s *Session) settingsFor(ctx context.Context, with []lang.Setting) ([]Setting, error) {
	settings := slices.Clone(s.settings)
	for _, given := range with {
		c, err := s.setting(ctx, given)
		if err != nil {
			return nil, err
		}
		settings = append(settings, c)
	}
	return append(settings, s.config.Options...), nil
}

// options returns the solver's options for one command.
func (s *Session) options(ctx context.Context, using *lang.Method, with []lang.Setting) (run.Options, error) {
	settings, err := s.settingsFor(ctx, with)
	if err != nil {
		return run.Options{}, err
	}
	return s.solverOptions(using, settings)
}

func (s *Session) solverOptions(using *lang.Method, settings []Setting) (run.Options, error) {
	o := run.Options{Log: s.config.Err}
	for _, c := range settings {
		if err := c.apply(&o); err != nil {
			return o, err
		}
	}
	if o.Solver != "" && s.config.Files != nil {
		return o, errors.New("another solver cannot be used here; that needs gdp on your own computer")
	}
	method, err := methodText(using)
	o.Using = cmp.Or(s.config.Using, method)
	return o, err
}

func isQuiet(settings []Setting) (quiet bool) {
	for _, c := range settings {
		if c.Name == quietOption.Name {
			quiet, _ = strconv.ParseBool(c.Value) // apply has checked it
		}
	}
	return quiet
}

// methodText checks a method and returns it as the solver takes it.
func methodText(m *lang.Method) (string, error) {
	if m == nil {
		return "", nil
	}
	known, words := MethodNames(), make([]string, len(m.Parts))
	for i, part := range m.Parts {
		words[i] = part.Name
		if slices.Contains(known, part.Name) {
			continue
		}
		fault := lang.Errorf(part, "unknown method `%s`", part.Name).WithHint("the methods are %s", strings.Join(known, ", "))
		if near := spell.Nearest(part.Name, known); near != "" {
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

// OptionNames lists the options.
func OptionNames() []string { return topicNames(optionTopics()) }

// MethodNames lists the words that may follow `using`.
func MethodNames() []string { return topicNames(run.Methods()) }
