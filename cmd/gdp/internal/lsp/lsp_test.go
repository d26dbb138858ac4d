package lsp

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/conic-gdp/gdp/interp"
)

// editor is the protocol library's client, with one document. In a test's text, ‸ marks the cursor.
type editor struct {
	protocol.UnimplementedClient
	t         testing.TB
	server    protocol.Server
	folder    string
	id        protocol.TextDocumentIdentifier
	version   int32
	text      string
	published chan *protocol.PublishDiagnosticsParams
}

func newEditor(t testing.TB) *editor {
	e := &editor{t: t, folder: t.TempDir(), published: make(chan *protocol.PublishDiagnosticsParams, 1000)}
	e.id.URI = uri.File(filepath.Join(e.folder, "m é.gdp"))
	ours, theirs := net.Pipe()
	ended := make(chan error)
	go func() { ended <- Serve(context.Background(), theirs, "test") }()
	conn := jsonrpc2.NewConn(jsonrpc2.NewStream(ours), jsonrpc2.WithCodec(codec{}))
	conn.Go(context.Background(), protocol.ClientHandler(e, jsonrpc2.MethodNotFoundHandler))
	e.server = protocol.ServerDispatcher(conn)
	t.Cleanup(func() {
		e.must(e.server.Shutdown(context.Background()))
		e.must(e.server.Exit(context.Background()))
		e.must(<-ended)
		e.must(ours.Close())
	})
	_, err := e.server.Initialize(t.Context(), &protocol.InitializeParams{})
	e.must(err)
	e.must(e.server.DidOpen(t.Context(), &protocol.DidOpenTextDocumentParams{TextDocument: protocol.TextDocumentItem{URI: e.id.URI}}))
	return e
}

func (e *editor) must(err error) {
	e.t.Helper()
	if err != nil {
		e.t.Fatal(err)
	}
}

func (e *editor) PublishDiagnostics(_ context.Context, p *protocol.PublishDiagnosticsParams) error {
	e.published <- p
	return nil
}

// write replaces the document's text, and returns the place of its cursor.
func (e *editor) write(marked string) protocol.TextDocumentPositionParams {
	before, after, _ := strings.Cut(marked, "‸")
	e.text = before + after
	e.version++
	e.must(e.server.DidChange(e.t.Context(), &protocol.DidChangeTextDocumentParams{
		TextDocument:   protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: e.id, Version: e.version},
		ContentChanges: []protocol.TextDocumentContentChangeEvent{&protocol.TextDocumentContentChangeWholeDocument{Text: e.text}},
	}))
	typed := newDocument(e.id.URI, 0, before).source
	return protocol.TextDocumentPositionParams{TextDocument: e.id, Position: position(typed, int32(len(typed.Text)))}
}

// diagnostics waits for the newest text to have some.
func (e *editor) diagnostics() string {
	for p := range e.published {
		if version, _ := p.Version.Get(); version != e.version || len(p.Diagnostics) == 0 {
			continue
		}
		var lines []string
		for _, d := range p.Diagnostics {
			lines = append(lines, fmt.Sprintf("%s %d %s", rangeText(d.Range), d.Severity, d.Message))
		}
		return strings.Join(lines, "\n")
	}
	return ""
}

func rangeText(r protocol.Range) string {
	return fmt.Sprintf("%d:%d-%d:%d", r.Start.Line, r.Start.Character, r.End.Line, r.End.Character)
}

func (e *editor) save(name, text string) {
	e.must(os.WriteFile(filepath.Join(e.folder, name), []byte(text), 0o600))
}

func apply(text string, edits []protocol.TextEdit) string {
	doc := newDocument("", 0, text)
	for _, edit := range slices.Backward(edits) {
		text = text[:doc.offset(edit.Range.Start)] + edit.NewText + text[doc.offset(edit.Range.End):]
	}
	return text
}

func TestDiagnostics(t *testing.T) {
	e := newEditor(t)
	e.save("bad.gdp", "\nparam p = q")
	for text, want := range map[string]string{
		"var 𝑥\r\n𝑥 ≤ 2y":                    "1:6-1:7 1 unexpected `y`\nhint: a product needs its `*`: `2 * y`",
		"var 価格\r価格 ≤ wdth":                  "1:5-1:9 1 unknown name `wdth`",
		"\ufeffprint zz":                     "0:7-0:9 1 unknown name `zz`",
		"var x in [2, 1]":                    "0:4-0:5 2 the bounds of x cross",
		"var x\ninclude \"bad.gdp\"":         "1:0-1:17 1 " + filepath.Join(e.folder, "bad.gdp") + ":2: unknown name `q`",
		"include \"" + os.DevNull + ".gdp\"": " 1 cannot read",
	} {
		e.write(text)
		if got := e.diagnostics(); !strings.Contains(got, want) {
			t.Errorf("%q\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestNothingIsSolvedOrWritten(t *testing.T) {
	e := newEditor(t)
	at := e.write(`var ‸x in [0, 1]; maximize x; solve; assert objective == 7
write "a.lp"; write "b.csv"; save "c.gdp"; plot x, x to "d.svg"; print last`)
	if got := e.diagnostics(); !strings.HasPrefix(got, "1:71-1:75 1 unknown name `last`") {
		t.Error(got)
	}
	_, err := e.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: at})
	e.must(err)
	if files, _ := os.ReadDir(e.folder); len(files) > 0 {
		t.Errorf("it wrote %v", files)
	}
}

func TestHeavyModelHoldsNothingUp(t *testing.T) {
	e := newEditor(t)
	at := e.write("param n = 9000\nfor i in 1..n { for j in 1..i { param p = sum(1..‸n) } }")
	slow, cancel := context.WithCancel(t.Context())
	defer cancel()
	go func() { _, _ = e.server.Hover(slow, &protocol.HoverParams{TextDocumentPositionParams: at}) }()
	places, err := e.server.Definition(t.Context(), &protocol.DefinitionParams{TextDocumentPositionParams: at})
	if err != nil || rangeText(places.(protocol.LocationSlice)[0].Range) != "0:6-0:7" {
		t.Errorf("got %v, %v", places, err)
	}
	e.write("x <= 1")
	if got := e.diagnostics(); !strings.Contains(got, "unknown name `x`") {
		t.Error(got)
	}
}

func TestHover(t *testing.T) {
	const model = "set I = 1..3; var x[I]; var y >= 0; var M[I, I]; param w[I] = [4, 5, 6]\n"
	e := newEditor(t)
	for line, want := range map[string][]string{
		"y ≥ ‸norm(x)":                                                 {"1:4-1:11", "convex: 1 SOC", "norm(v"},
		"exp(y) ‸≤ x[1]":                                               {"1:0-1:13", "convex: 1 EXP"},
		"y ≤‸M[1, 1]":                                                  {"1:3-1:4", "var M[I, I]", "a 3×3 matrix", "affine"},
		"minimize y ‸* x[1]":                                           {"neither convex nor concave"},
		"minimize sum(‸exp(x))":                                        {"a vector of 3", "its elements", "EXP"},
		"minimize sum(w[i] * x[i]‸^2 for i in 2..3)":                   {"(with i = 2)", "convex"},
		"for i in I { y >= if i > 2 then w‸[i] else 0 }":               {"a number: 6 (with i = 3)"},
		"func f(a) = ‸log(a); f(y) >= 1":                               {"concave: 1 EXP"},
		"disjunction d { case a { let z = y^2; ‸z <= 1 } case b { } }": {"let z = y^2", "convex"},
		"var ‸unused[1..2, I]":                                         {"a 2×3 matrix"},
		"2 2\nprint ‸I":                                                {"a set: 1..3"},
		"‸disjunction d { case a { } }":                                {"case"},
	} {
		hover, err := e.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: e.write(model + line)})
		if err != nil || hover == nil {
			t.Fatalf("%s: %v, %v", line, hover, err)
		}
		got := rangeText(*hover.Range) + "\n" + hover.Contents.(*protocol.MarkupContent).Value
		for _, part := range want {
			if !strings.Contains(got, part) {
				t.Errorf("%s: no %q in\n%s", line, part, got)
			}
		}
	}
	for _, line := range []string{"y <= 1 # ‸y", "y <=‸ 1", "‸"} {
		hover, err := e.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: e.write(model + line)})
		if err != nil || hover != nil && hover.Contents != nil {
			t.Errorf("%s: %v, %v", line, hover, err)
		}
	}
}

func TestCompletion(t *testing.T) {
	const model = "var width, hull_size\ndisjunction side { case low { let wet = 1 } case high { } }\n"
	e := newEditor(t)
	e.write(model + "unknown")
	e.diagnostics()
	for line, want := range map[string]string{
		"1 ≤wi‸":                            "width",
		"side.‸":                            "high low",
		"solve using hul‸":                  "hull",
		"when true { maximi‸":               "maximize",
		"sum(2 * ite‸ for item in 1..2)":    "item",
		"sum(item for item in 1..2) + ite‸": "",
		"var fresh\n1 <= 2 * (fre‸":         "fresh",
		"1 <= we‸":                          "",
		"# wi‸":                             "",
	} {
		at := e.write(model + line)
		result, err := e.server.Completion(t.Context(), &protocol.CompletionParams{TextDocumentPositionParams: at})
		e.must(err)
		var words []string
		for _, item := range result.(*protocol.CompletionList).Items {
			words = append(words, item.Label)
		}
		if got := strings.Join(words, " "); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestRename(t *testing.T) {
	e := newEditor(t)
	for _, c := range [][3]string{
		{"var 𝑥; 𝑥 ≤‸𝑥 # 𝑥", "N", "var N; N ≤N # 𝑥"},
		{"param ‸i = 2; sum(i for i in 1..i) <= i", "N", "param N = 2; sum(i for i in 1..N) <= N"},
		{"var x[‸i in I], y[i in J] >= i; let z = i", "N", "var x[N in I], y[N in J] >= N; let z = i"},
		{"param ‸d = 1; constraint d: x >= d; drop d; print dual(d), d", "N", "param N = 1; constraint d: x >= N; drop d; print dual(d), N"},
		{"param ‸max = 1; print max(max, 2)", "N", "param N = 1; print max(N, 2)"},
		{"param ‸gap = 1; solve using gap with gap = gap; show gap", "N", "param N = 1; solve using gap with gap = N; show gap"},
		{"func f(a) = a + ‸b; param b = 1; func g(b) = b", "N", "func f(a) = a + N; param N = 1; func g(b) = b"},
		{"for t in T { var ‸s; param p = t }; s[1] <= 1", "N", "for t in T { var N; param p = t }; N[1] <= 1"},
		{"if a { let n = 1 } else { let n = 2 }; print ‸n", "N", "if a { let N = 1 } else { let N = 2 }; print N"},
		{
			"data t = read(f); disjunction d[I] { case a { disjunction e { case a { } }; e.‸a } }; d[1].a.e.a; t.a", "N",
			"data t = read(f); disjunction d[I] { case a { disjunction e { case N { } }; e.N } }; d[1].a.e.N; t.a",
		},
		{"var ‸x, y", "y", "already means"},
		{"var ‸x; sum(x for i in I) <= 1", "i", "already means"},
		{"var ‸x; x <= pi", "pi", "already means"},
		{"var ‸x", "case", "cannot be a name"},
		{"print ‸pi", "N", "only a name that the script declares"},
		{"var ‸x; x 2", "N", "syntax errors"},
		{"disjunction d { case ‸a { } }; func f(q) = q.a", "N", "may or may not"},
	} {
		edit, err := e.server.Rename(t.Context(), &protocol.RenameParams{TextDocumentPositionParams: e.write(c[0]), NewName: c[1]})
		if err != nil {
			if !strings.Contains(err.Error(), c[2]) {
				t.Errorf("%s: %v", c[0], err)
			}
		} else if got := apply(e.text, edit.Changes[e.id.URI]); got != c[2] {
			t.Errorf("%s\n got %s\nwant %s", c[0], got, c[2])
		}
	}
}

func TestNamesAreFollowedIntoIncludedFiles(t *testing.T) {
	e := newEditor(t)
	e.save("data.gdp", "include \"data.gdp\"\nparam n = 3\nparam m = n")
	data := uri.File(filepath.Join(e.folder, "data.gdp"))
	at := e.write("include \"data.gdp\"\nprint ‸n")
	places, err := e.server.Definition(t.Context(), &protocol.DefinitionParams{TextDocumentPositionParams: at})
	e.must(err)
	if place := places.(protocol.LocationSlice)[0]; place.URI != data || rangeText(place.Range) != "1:6-1:7" {
		t.Errorf("defined at %v", place)
	}
	edit, err := e.server.Rename(t.Context(), &protocol.RenameParams{TextDocumentPositionParams: at, NewName: "size"})
	if err != nil || len(edit.Changes[data]) != 2 || len(edit.Changes[e.id.URI]) != 1 {
		t.Errorf("got %v, %v", edit, err)
	}
}

// TestResolverAgreesWithTheEvaluator renames all the names of each example at once, each symbol to a name of its
// own. A name that the resolver had missed, or had given to the wrong symbol, would then be unknown.
func TestResolverAgreesWithTheEvaluator(t *testing.T) {
	paths, _ := filepath.Glob("../../../../examples/*.gdp")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		doc := workspace{}.script(path)
		if doc == nil {
			t.Fatalf("cannot read %s", path)
		}
		x := resolve(workspace{}, doc)
		var edits []protocol.TextEdit
		for i, number := range x.pattern() {
			if number > 0 {
				edits = append(edits, protocol.TextEdit{Range: rangeOf(x.occurrences[i]), NewText: fmt.Sprint("n", number)})
			}
		}
		slices.SortFunc(edits, func(a, b protocol.TextEdit) int { return doc.offset(a.Range.Start) - doc.offset(b.Range.Start) })
		if err := (workspace{}).session(interp.Config{}).Check(t.Context(), path, apply(doc.source.Text, edits)); err != nil {
			t.Error(err)
		}
	}
}

func TestFormattingKeepsLineEnds(t *testing.T) {
	e := newEditor(t)
	for text, want := range map[string]string{
		"var 𝑥\r\n𝑥≤1": "0:0-1:4 var 𝑥\r\n𝑥 ≤ 1\r\n", "\ufeffvar  x": "0:0-0:7 \ufeffvar x\n", "var x\n": "", "var  2": "",
	} {
		e.write(text)
		edits, err := e.server.Formatting(t.Context(), &protocol.DocumentFormattingParams{TextDocument: e.id})
		e.must(err)
		got := ""
		for _, edit := range edits {
			got += rangeText(edit.Range) + " " + edit.NewText
		}
		if got != want {
			t.Errorf("%q: got %q", text, got)
		}
	}
}

// BenchmarkDiagnostics is the time from a change to its diagnostics, for 1,000 lines with an error in the last.
func BenchmarkDiagnostics(b *testing.B) {
	var text strings.Builder
	text.WriteString("set I = 1..10\nparam w[i in I] = i\nvar total\nminimize total\n")
	for k := range 199 {
		text.WriteString(strings.ReplaceAll(`var xK[I] in [0, 10]
bool onK, spareK
constraint roomK[i in I if i > 1]: xK[i] >= xK[i-1] + w[i] / 10
when onK and not spareK { norm(xK) <= total } else { sum(w[i] * xK[i] for i in I) <= 400 }
disjunction dK { case low { xK[1] <= 1 } case high { exp(xK[1]) <= total } }
`, "K", fmt.Sprint(k)))
	}
	text.WriteString("total >= missing\n")
	e := newEditor(b)
	for b.Loop() {
		e.write(text.String())
		if got := e.diagnostics(); !strings.HasPrefix(got, "999:9-999:16") {
			b.Fatal(got)
		}
	}
}
