package search

import (
	"context"

	"github.com/conic-gdp/gdp/internal/nonlinear"
	"github.com/conic-gdp/gdp/solver/conic"
)

// Over searches with a relaxation that the caller brings, whose nodes are few and costly.
func Over(ctx context.Context, r nonlinear.Relaxation, options conic.Options) (conic.Result, error) {
	const openBytes, plunge = 64 << 20, 0.01
	return Run(ctx, Task[nonlinear.Region]{
		Options: options, Plunge: plunge, MaxOpen: max(1000, openBytes/r.NodeBytes()),
		NewWorker: func(int) Worker[nonlinear.Region] { return visitor{r} },
	})
}

type visitor struct{ relaxation nonlinear.Relaxation }

func (v visitor) Expand(ctx context.Context, n *Node[nonlinear.Region]) {
	v.relaxation.Expand(ctx, visited{n}, n.State)
}

// visited is a Node as a nonlinear.Relaxation sees it.
type visited struct{ *Node[nonlinear.Region] }

func (n visited) Depth() int { return n.Node.Depth }

func (n visited) Split(part nonlinear.Region, v int32, lower, upper float64) {
	n.Branch(Child[nonlinear.Region]{State: part, Bound: n.Bound(), Var: v, Lower: lower, Upper: upper})
}
