// Package poll lets long work share its thread with whatever might stop it.
//
// In WebAssembly nothing interrupts a goroutine, so no timer fires and no message arrives while
// a solve runs. But every long loop asks its context whether it has ended, and a context from
// this package uses that question to give the others a turn.
package poll

import "context"

type turnKey struct{}

type polling struct {
	context.Context
	turn func()
}

func (p polling) Err() error {
	p.turn()
	return p.Context.Err()
}

// With returns a context that calls turn whenever it is asked for its error.
func With(ctx context.Context, turn func()) context.Context {
	return polling{context.WithValue(ctx, turnKey{}, turn), turn}
}

// Renew gives that behaviour back to a context derived from one of With, since context.WithCancel
// and its kin do not ask their parents. Any other context is returned as it is.
func Renew(ctx context.Context) context.Context {
	if _, already := ctx.(polling); already {
		return ctx
	}
	if turn, ok := ctx.Value(turnKey{}).(func()); ok {
		return polling{ctx, turn}
	}
	return ctx
}
