// Package toolbox lists the handlers and the heuristics of the worker. A new one is a file of its
// own and a line here.
package toolbox

import (
	"github.com/conic-gdp/gdp/solver/internal/handler/choice"
	"github.com/conic-gdp/gdp/solver/internal/handler/cone"
	"github.com/conic-gdp/gdp/solver/internal/handler/integer"
	"github.com/conic-gdp/gdp/solver/internal/handler/nonlinear"
	"github.com/conic-gdp/gdp/solver/internal/handler/precedence"
	"github.com/conic-gdp/gdp/solver/internal/heuristic"
	"github.com/conic-gdp/gdp/solver/internal/mip"
)

// Standard returns everything that the solver has.
func Standard() mip.Toolbox {
	return mip.Toolbox{
		Handlers: []mip.Enforcer{
			{Name: "integers", New: integer.New},
			{Name: "choices", New: choice.New},
			{Name: "terms", New: nonlinear.New},
			{Name: "cones", New: cone.New},
		},
		Heuristics: []mip.Heuristic{
			{Name: "start", New: heuristic.Start, Timing: mip.BeforeRelaxation},
			{Name: "precedences", New: precedence.New, Timing: mip.BeforeRelaxation | mip.AfterRelaxation, Share: 2},
			{Name: "rounding", New: heuristic.Rounding, Timing: mip.AfterRelaxation},
			{Name: "descent", New: heuristic.Descent, Timing: mip.BeforeRelaxation | mip.AfterRelaxation},
			{Name: "seek", New: heuristic.Seek, Timing: mip.BeforeRelaxation | mip.AfterRelaxation},
			{Name: "jump", New: heuristic.Jump, Timing: mip.AfterRelaxation, Share: 0.15},
			{Name: "fix and propagate", New: heuristic.FixAndPropagate, Timing: mip.BeforeBranching, Share: 0.1},
			{Name: "upward dive", New: heuristic.DiveUp, Timing: mip.BeforeBranching, Share: 0.03},
			{Name: "lock dive", New: heuristic.DiveByLocks, Timing: mip.BeforeBranching, Share: 0.02},
			{Name: "gain dive", New: heuristic.DiveByGains, Timing: mip.BeforeBranching, Share: 0.03},
			{Name: "guided dive", New: heuristic.DiveGuided, Timing: mip.BeforeBranching, Share: 0.05},
			{Name: "rens", New: heuristic.RENS, Timing: mip.BeforeBranching, Share: 0.15},
			{Name: "rins", New: heuristic.RINS, Timing: mip.BeforeBranching, Share: 0.25},
			{Name: "region", New: heuristic.Region, Timing: mip.BeforeBranching, Share: 0.08},
			{Name: "mutation", New: heuristic.Mutation, Timing: mip.BeforeBranching, Share: 0.05},
		},
	}
}
