// Package lsp is `gdp lsp`: a server of the Language Server Protocol, for editors.
//
// It is a thin client. Package lang parses and formats, and an interp.Session finds errors, completes words and
// describes expressions. The server itself only works out which declaration each name refers to.
//
// Messages are taken in order. Any that needs a parse or a model first takes the documents as they stand and
// then goes on in the background, so a heavy model holds up nothing else.
package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

// Serve answers one editor until it says `exit`, or until it hangs up.
func Serve(ctx context.Context, editor io.ReadWriteCloser, version string) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	conn := jsonrpc2.NewConn(jsonrpc2.NewStream(editor), jsonrpc2.WithCodec(codec{}))
	s := &server{lifetime: ctx, client: protocol.ClientDispatcher(conn), version: version, exit: make(chan error, 1)}
	// protocol.NewServer would run all messages at once, and so let a change overtake the one before it.
	conn.Go(ctx, contain(protocol.CancelHandler(protocol.ServerHandler(s, jsonrpc2.MethodNotFoundHandler))))
	select {
	case err := <-s.exit:
		return err
	case <-conn.Done():
		return conn.Err()
	case <-ctx.Done():
		return nil
	}
}

// codec encodes the protocol's own types.
type codec struct{}

func (codec) Marshal(v any) ([]byte, error)      { return protocol.Marshal(v) }
func (codec) Unmarshal(data []byte, v any) error { return protocol.Unmarshal(data, v) }

// releaseKey finds, in a message's context, the function that lets the next message in.
type releaseKey struct{}

// contain keeps a fault in one message from ending the server. It also gives the message a context of its own:
// jsonrpc2 recycles the one that it passes, which crashes any context made from it that is still being watched.
func contain(handle jsonrpc2.Handler) jsonrpc2.Handler {
	return func(ctx context.Context, request *jsonrpc2.Request) (result any, err error) {
		defer func() {
			if fault := recover(); fault != nil {
				err = fmt.Errorf("internal error: %v", fault)
			}
			if !request.IsCall() {
				err = nil // a notification has no answer, and its error would close the connection
			}
		}()
		release := func() { jsonrpc2.Async(ctx) }
		return handle(context.WithValue(jsonrpc2.DetachContext(ctx), releaseKey{}, release), request)
	}
}

// server is touched only by the goroutine that takes the messages.
type server struct {
	protocol.UnimplementedServer
	lifetime context.Context
	client   protocol.Client
	version  string
	// open is replaced at each change and never changed, so that work in the background can keep it.
	open     workspace
	shutDown bool
	exit     chan error
}

func (s *server) Initialize(context.Context, *protocol.InitializeParams) (*protocol.InitializeResult, error) {
	yes := protocol.Boolean(true)
	return &protocol.InitializeResult{
		ServerInfo: protocol.ServerInfo{Name: "gdp", Version: protocol.NewOptional(s.version)},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:           &protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: yes},
			CompletionProvider:         &protocol.CompletionOptions{TriggerCharacters: []string{"."}},
			HoverProvider:              yes,
			DefinitionProvider:         yes,
			ReferencesProvider:         yes,
			RenameProvider:             &protocol.RenameOptions{PrepareProvider: new(true)},
			DocumentFormattingProvider: yes,
		},
	}, nil
}

func (s *server) Shutdown(context.Context) error {
	s.shutDown = true
	for _, doc := range s.open {
		doc.checker.stop()
	}
	return nil
}

func (s *server) Exit(context.Context) error {
	var err error
	if !s.shutDown {
		err = errors.New("the editor said `exit` before `shutdown`")
	}
	select {
	case s.exit <- err:
	default:
	}
	return nil
}

func (s *server) DidOpen(_ context.Context, p *protocol.DidOpenTextDocumentParams) error {
	s.store(newDocument(p.TextDocument.URI, p.TextDocument.Version, p.TextDocument.Text))
	return nil
}

func (s *server) DidChange(_ context.Context, p *protocol.DidChangeTextDocumentParams) error {
	if len(p.ContentChanges) == 0 {
		return nil
	}
	// Initialize has asked for whole texts.
	if whole, ok := p.ContentChanges[len(p.ContentChanges)-1].(*protocol.TextDocumentContentChangeWholeDocument); ok {
		s.store(newDocument(p.TextDocument.URI, p.TextDocument.Version, whole.Text))
	}
	return nil
}

// DidSave checks every document again, since any may include the one that was saved.
func (s *server) DidSave(context.Context, *protocol.DidSaveTextDocumentParams) error {
	for _, doc := range s.open {
		doc.checker.start(s.lifetime, s.open, doc)
	}
	return nil
}

func (s *server) DidClose(ctx context.Context, p *protocol.DidCloseTextDocumentParams) error {
	doc := s.open[pathOf(p.TextDocument.URI)]
	if doc == nil {
		return nil
	}
	doc.checker.stop()
	s.open = maps.Clone(s.open)
	delete(s.open, doc.source.Name)
	return s.client.PublishDiagnostics(ctx, &protocol.PublishDiagnosticsParams{URI: doc.uri, Diagnostics: []protocol.Diagnostic{}})
}

// store takes a new version of a document, and starts to check it.
func (s *server) store(doc *document) {
	doc.checker = &checker{client: s.client}
	if old := s.open[doc.source.Name]; old != nil {
		doc.checker = old.checker
	}
	s.open = s.open.with(doc)
	doc.checker.start(s.lifetime, s.open, doc)
}

// detach returns the workspace and one of its documents as they stand, and lets the next message in.
// The caller must not touch the server afterwards.
func (s *server) detach(ctx context.Context, id protocol.TextDocumentIdentifier) (workspace, *document, error) {
	open, doc := s.open, s.open[pathOf(id.URI)]
	if doc == nil {
		return nil, nil, jsonrpc2.NewError(jsonrpc2.InvalidParams, string(id.URI)+" is not open")
	}
	release := ctx.Value(releaseKey{}).(func())
	release()
	return open, doc, nil
}
