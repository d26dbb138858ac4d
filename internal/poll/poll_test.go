package poll

import (
	"context"
	"testing"
)

func TestATurnCanEndARenewedContext(t *testing.T) {
	root, stop := context.WithCancel(t.Context())
	turns := 0
	derived, cancel := context.WithCancel(With(root, func() { turns++; stop() }))
	defer cancel()
	if derived.Err() != nil || turns != 0 {
		t.Fatal("a derived context takes no turns until it is renewed")
	}
	if Renew(Renew(derived)).Err() == nil || turns != 1 {
		t.Errorf("after %d turns the context has not ended", turns)
	}
	if Renew(root) != root {
		t.Error("a plain context should be left alone")
	}
}
