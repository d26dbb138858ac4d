package interp

import "context"

// Relaxation names the method by which `show` can print the convex relaxation of a model that is not
// convex: the one that the last solve used, if it used one. It is empty for a convex model.
func (s *Session) Relaxation(ctx context.Context) (string, error) { return s.inner.Relaxation(ctx) }
