package lsp

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"go.lsp.dev/protocol"

	"github.com/conic-gdp/gdp/interp"
	"github.com/conic-gdp/gdp/lang"
)

const (
	// patience is how long a model may take to build, for its errors or for a hover.
	patience = 10 * time.Second
	// staleAfter is how long the errors of an older text may stay on show while a model is built.
	staleAfter = 300 * time.Millisecond
)

// checker finds the errors of one document in the background, and publishes them.
type checker struct {
	client protocol.Client

	running sync.Mutex // held by the check in hand, so that fast typing never builds two models at once

	mu      sync.Mutex
	cancel  context.CancelFunc // ends the newest check
	session *interp.Session    // of the last check that ran to its end; nil before that
}

// start ends the check in hand, and begins one of a newer version.
func (c *checker) start(ctx context.Context, open workspace, doc *document) {
	c.stop()
	c.mu.Lock()
	defer c.mu.Unlock()
	ctx, c.cancel = context.WithCancel(ctx)
	go c.check(ctx, open, doc)
}

// stop ends the check in hand, which then publishes nothing more.
func (c *checker) stop() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cancel != nil {
		c.cancel()
	}
}

func (c *checker) check(ctx context.Context, open workspace, doc *document) {
	c.running.Lock()
	defer c.running.Unlock()
	if ctx.Err() != nil {
		return
	}
	var found []protocol.Diagnostic
	note := func(e *lang.Error, severity protocol.DiagnosticSeverity) {
		found = append(found, diagnostic(open, doc, e, severity))
	}
	session := open.session(interp.Config{Display: interp.Display{
		Warning: func(e *lang.Error) { note(e, protocol.DiagnosticSeverityWarning) },
	}})
	bounded, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	ended := make(chan error, 1)
	go func() { ended <- session.Check(bounded, doc.source.Name, doc.source.Text) }()
	var err error
	select {
	case err = <-ended:
	case <-time.After(staleAfter):
		c.publish(ctx, doc, nil)
		err = <-ended
	}

	if bounded.Err() != nil {
		message := fmt.Sprintf("this model takes over %v to build, so not all of it is checked here; `gdp check` does that", patience)
		note(&lang.Error{Message: message}, protocol.DiagnosticSeverityInformation)
	} else {
		c.keep(session)
		for _, e := range faultsOf(err) {
			note(e, protocol.DiagnosticSeverityError)
		}
	}
	c.publish(ctx, doc, found)
}

// keep makes a session the one that completes words, unless a syntax error has left it empty.
func (c *checker) keep(session *interp.Session) {
	if len(session.Names()) == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.session = session
}

// complete is interp.Session.Complete with the names of the last model that was built.
func (c *checker) complete(line string) (stem string, words []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.session == nil {
		c.session = workspace{}.session(interp.Config{})
	}
	return c.session.Complete(line)
}

// publish sends the editor what a check has found, unless that check has been stopped.
func (c *checker) publish(ctx context.Context, doc *document, found []protocol.Diagnostic) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	params := &protocol.PublishDiagnosticsParams{
		URI: doc.uri, Version: protocol.NewOptional(doc.version), Diagnostics: append([]protocol.Diagnostic{}, found...),
	}
	_ = c.client.PublishDiagnostics(context.WithoutCancel(ctx), params) // it fails only when the editor has gone
}

func faultsOf(err error) lang.Errors {
	if err == nil {
		return nil
	}
	if list, ok := errors.AsType[lang.Errors](err); ok {
		return list
	}
	if one, ok := errors.AsType[*lang.Error](err); ok {
		return lang.Errors{one}
	}
	return lang.Errors{{Message: err.Error()}}
}

// diagnostic places an error in a document. One that lies in an included file is shown at the `include`.
func diagnostic(open workspace, doc *document, e *lang.Error, severity protocol.DiagnosticSeverity) protocol.Diagnostic {
	d := protocol.Diagnostic{Severity: severity, Source: protocol.NewOptional("gdp")}
	message := strings.TrimPrefix(e.Message, "warning: ")
	switch source := e.Span.Source; {
	case source == nil:
	case source.Name == doc.source.Name:
		d.Range = rangeOf(e.Span)
	default:
		if include := resolve(open, doc).includes[source.Name]; include != nil {
			d.Range = rangeOf(include)
		}
		d.RelatedInformation = []protocol.DiagnosticRelatedInformation{{Location: open.location(e.Span), Message: message}}
		message = fmt.Sprintf("%s:%d: %s", source.Name, e.Span.Line(), message)
	}
	if e.Hint != "" {
		message += "\nhint: " + e.Hint
	}
	d.Message = protocol.String(message)
	return d
}
