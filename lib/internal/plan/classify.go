package plan

import (
	"context"

	"github.com/conic-gdp/gdp/lib/internal/detect"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/conic-gdp/gdp/lib/run"
)

// Classify describes m without solving it.
func Classify(ctx context.Context, m *model.Model, o run.Options) (*run.Summary, error) {
	ctx, j, stop, err := begin(ctx, m, o)
	defer stop()
	if err == nil {
		_, err = j.analyse(ctx, true)
	}
	if err != nil {
		return nil, err
	}
	summary := j.summary()
	if j.cause != nil {
		if class, _, _ := j.describeWithoutSearch(ctx); class != "" {
			summary.Class = class
		}
	}
	return summary, nil
}

// summary describes a job's model once it has been analysed.
func (j *job) summary() *run.Summary {
	if j.cause != nil {
		return &run.Summary{Class: discreteness(j.logical) + "nonconvex program", Size: size(j.logical), Nonconvex: j.cause}
	}
	return &run.Summary{Class: class(j.found), Size: size(j.found.Model), Warnings: j.found.Warnings}
}

func discreteness(m *model.Model) string {
	switch {
	case len(m.Disjunctions) > 0:
		return "disjunctive "
	case !isContinuous(m):
		return "mixed-integer "
	}
	return ""
}

// class names the kind of a conic model, such as "disjunctive second-order cone program".
func class(found *detect.Result) string {
	return discreteness(found.Model) + found.Class() + " program"
}

func size(m *model.Model) run.Size {
	s := run.Size{Variables: len(m.Vars), Cones: map[model.ConeKind]int{}}
	for i := range m.Vars {
		if m.Vars[i].Discrete() {
			s.Discrete++
		}
	}
	m.Walk(func(b *model.Block) {
		s.Disjunctions += len(b.Disjunctions)
		for i := range b.Constraints {
			switch p := b.Constraints[i].Prop.(type) {
			case model.Compare:
				s.Rows++
				s.Nonzeros += len(p.Left.Linear) + len(p.Right.Linear)
			case model.Member:
				s.Cones[p.Cone.Kind]++
				for _, e := range p.Entries {
					s.Nonzeros += len(e.Linear)
				}
			}
		}
	})
	return s
}
