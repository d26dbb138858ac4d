package session

import (
	"context"
	"slices"
	"strings"

	"github.com/conic-gdp/gdp/lib"
)

// Relaxation names the method that bounds a model that is not convex: the one that the last solve
// used, or else the one that serves every model. It is empty for a convex model.
func (s *Session) Relaxation(ctx context.Context) (method string, err error) {
	defer s.finish(&err)
	o, err := s.options(ctx, nil, nil)
	if err != nil {
		return "", err
	}
	summary, err := lib.Classify(ctx, s.Model(), o)
	if err != nil || summary.Nonconvex == nil {
		return "", s.place(nil, err)
	}
	if s.last != nil && !s.stale() {
		for word := range strings.FieldsSeq(s.last.result.Method) {
			if slices.Contains([]string{"rpt", "ecp", "secp"}, word) {
				return word, nil
			}
		}
	}
	return "factorable", nil
}
