package format_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/lib/format"
	"github.com/conic-gdp/gdp/lib/model"
	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

// samples are files in testdata; beside each, a .want file holds the model as a script.
var samples = []string{
	"bounds.mps", "fixed.mps", "extended.mps", "all.lp", "cones.cbf", "blocks.dat-s", "trees.nl", "logic.nl",
	"sets.mof.json",
}

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func read(t testing.TB, name, text string) *model.Model {
	t.Helper()
	m, err := format.Read(strings.NewReader(text), name)
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, text)
	}
	return m
}

func write(t testing.TB, name string, m *model.Model) (string, *format.Written) {
	t.Helper()
	var text strings.Builder
	written, err := format.Write(&text, name, m)
	if err != nil {
		t.Fatal(err)
	}
	return text.String(), written
}

func script(t testing.TB, m *model.Model) string {
	t.Helper()
	text, _ := write(t, "m.gdp", m)
	return text
}

func packed(text string) string {
	var out bytes.Buffer
	packer := gzip.NewWriter(&out)
	_, _ = packer.Write([]byte(text))
	_ = packer.Close()
	return out.String()
}

func TestSamples(t *testing.T) {
	for _, name := range samples {
		m, err := format.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(sample(t, name+".want"), script(t, m)); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestEveryWayOfSavingReadsAlike(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	for _, name := range samples {
		text := sample(t, name)
		wide, _ := utf16.String(text)
		want := script(t, read(t, name, text))
		for way, saved := range map[string]string{
			"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
			"BOM": "\ufeff" + text, "UTF-16": wide, "gzip": packed(text), "no last line end": strings.TrimSpace(text),
			"no-break spaces": strings.ReplaceAll(text, " ", "\u00a0"),
			"trailing blanks": strings.ReplaceAll(text, "\n", " \t\n") + "\n\n",
		} {
			if got := script(t, read(t, strings.ToUpper(name)+".gz", saved)); got != want {
				t.Errorf("%s with %s:\n%s", name, way, got)
			}
		}
	}
}

// cutIsUnseen reports whether what a cut leaves is a whole file. CBF and SDPA have no end
// mark: so it is in the last line of a CBF section, and in the last matrix of SDPA.
func cutIsUnseen(name, text string, end int) bool {
	lineEnd := end + strings.IndexByte(text[end:], '\n')
	atSectionEnd := strings.HasPrefix(text[lineEnd:], "\n\n") || strings.Contains(text[max(0, end-2):end+1], "\n\n")
	return name == "cones.cbf" && atSectionEnd || name == "blocks.dat-s" && strings.Contains(text[:end], "2 1 2 2 1")
}

func TestCutOffFilesAreRefused(t *testing.T) {
	for _, name := range samples {
		text := strings.TrimSpace(sample(t, name))
		for end := range strings.LastIndexByte(text, '\n') + 1 {
			_, err := format.Read(strings.NewReader(text[:end]), name)
			if err == nil && !cutIsUnseen(name, text, end) {
				t.Errorf("%s is accepted when cut after %q", name, text[max(0, end-20):end])
			}
		}
		whole := packed(text)
		if _, err := format.Read(strings.NewReader(whole[:len(whole)-3]), name); err == nil {
			t.Errorf("%s is accepted when its gzip stream is cut", name)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct{ name, old, new, want string }{
		{"bounds.mps", "RANGES", "GENCONS", `:30: the section "GENCONS" is not supported`},
		{"bounds.mps", "plain     up ", "plain     upp", `:16: row "upp" is not declared`},
		{"bounds.mps", "-.5", "nan", `:17: expected a number, found "nan"`},
		{"bounds.mps", "-.5", "1,5", `:17: expected a number`},
		{"bounds.mps", " E  down", " E  up", `:9: row "up" is declared twice`},
		{"bounds.mps", "spare     9", "below     9", `:14: column "a" has two entries`},
		{"bounds.mps", "RHS       profit", "RHS2      profit", `:29: RHS holds a second vector`},
		{"bounds.mps", " FR B free", " XX B free 1", `:39: the bound type "XX"`},
		{"bounds.mps", "ENDATA", "ENDATA\nNAME\nQUADOBJ", `:48: QUADOBJ stands after ENDATA`},
		{"fixed.mps", "4.", "x.", `:9: expected a number`},
		{"extended.mps", " x y 1\n", " x y 1\n y x 1\n", `:30: QUADOBJ lists both triangles`},
		{"extended.mps", "IF gate on", "IF gate x", `:7: the indicator "x" is not a binary`},
		{"all.lp", "]/2", "]", `:6: expected / 2`},
		{"all.lp", "< 9", "< 9 x", `:10: expected the end of the line`},
		{"all.lp", "x^2 + e1", "x^3 + e1", `:10: expected a square`},
		{"all.lp", "->", "<->", `:11: an indicator with <->`},
		{"all.lp", "SOS\n", "Scenario\n", `:26: the section Scenario is not supported`},
		{"all.lp", "MAXIMIZE\n profit:", "max:", `:3: expected Minimize or Maximize`},
		{"cones.cbf", "VER\n3", "VER\n9", `:3: CBF version 9`},
		{"cones.cbf", "QR 3", "ONENORM 3", `:46: the cone "ONENORM" is not supported`},
		{"cones.cbf", "@0:POW 4", "@1:POW 4", `:48: power cone 1 is outside`},
		{"cones.cbf", "18 7", "19 7", `:49: the cones of CON cover 18`},
		{"cones.cbf", "17 5 1", "17 7 1", `:78: variable 7 is outside`},
		{"cones.cbf", "ACOORD\n10", "ACOORD\n9", `:78: expected a keyword`},
		{"cones.cbf", "DCOORD", "CHANGE", `:95: the keyword "CHANGE" is not supported`},
		{"cones.cbf", "7 5\n", "40000000 5\n", `:26: 40000000 entries of VAR are declared, too many`},
		{"cones.cbf", "PSDCON\n1\n2", "PSDCON\n1\n4000", `:39: 8002000 matrix entries are declared, too many`},
		{"blocks.dat-s", "2 2 2 2 -1", "2 2 1 2 -1", `:12: entry (1, 2) is off the diagonal`},
		{"blocks.dat-s", "+2.0}", "2, 3}", `:6: expected 2 numbers for the costs`},
		{"blocks.dat-s", "2 = mDIM", "2000000000", `:3: 2000000000 variables are more than the limit`},
		{"blocks.dat-s", "1 1 1 1 1", "0 1 2 1 -1", `:9: this entry mirrors that of line 7`},
		{"cones.cbf", "HCOORD\n1\n", "HCOORD\n2\n0 3 1 0 1\n", `:94: this entry mirrors that of line 93`},
		{"cones.cbf", "0 0 0 0 1\n0 0 1 1 1", "0 0 0 1 1\n0 0 1 0 1", `:65: this entry mirrors that of line 64`},
		{"extended.mps", "INDICATORS", "CSECTION k 0 QUAD", `:37: the section "CSECTION" is not supported`},
		{"trees.nl", " 0 0\n", " 0 900000000\n", `:4: 900000000 items are more than the limit`},
		{"sets.mof.json", `["x"]`, `[true]`, `:16: a node of an expression has no type`},
		{"trees.nl", "o44", "o47", `:15: the operator atanh (o47) is not supported`},
		{"trees.nl", "priority", "sos", `:12: the suffix sos`},
		{"logic.nl", "o23\nv0", "o22\nv0", `:26: a comparison of continuous values cannot be strict or negated`},
		{"logic.nl", "o20", "o73", `:35: a comparison of continuous values cannot be strict or negated`},
		{"bounds.mps", "UP B wide", "UP B wade", `:45: column "wade" is not declared`},
		{"trees.nl", "exp\nv0", "exp\nv5", `:16: defined variable 5 is used before`},
		{"trees.nl", "o5\nn2", "o5\nn-2", `:33: a constant is infinite or outside`},
		{"sets.mof.json", "NormOneCone", "Circuit", `:12: the set "Circuit" is not supported`},
		{"sets.mof.json", `["x"]`, `[{"type": "node", "index": 2}]`, `:16: an expression refers to itself`},
		{"sets.mof.json", `"ZeroOne"}}`, `"ZeroOne"}]`, `:9: the file is not valid JSON`},
		{"sets.mof.json", `{"name": "y"}`, `{"name": "x"}`, `:25: the variable's name "x" is empty or used twice`},
		{"sets.mof.json", `, "upper": 4`, ``, `:8: the member "upper" is missing`},
	} {
		_, err := format.Read(strings.NewReader(strings.Replace(sample(t, c.name), c.old, c.new, 1)), c.name)
		if _, ok := errors.AsType[*model.Error](err); !ok || !strings.HasPrefix(err.Error(), c.name+c.want) {
			t.Errorf("%s with %q: got %v, want %s", c.name, c.new, err, c.want)
		}
	}
}

func TestFreeMPSNeedsNoIndent(t *testing.T) {
	for _, name := range []string{"bounds.mps", "extended.mps"} {
		text := sample(t, name)
		want := script(t, read(t, name, text))
		for _, lines := range []string{`(?m)^ +(\S+ +\S)`, `(?m)^ +(RHS .)`} {
			if got := script(t, read(t, name, regexp.MustCompile(lines).ReplaceAllString(text, "$1"))); got != want {
				t.Errorf("%s without the indent of %s:\n%s", name, lines, got)
			}
		}
	}
}

func TestFilesThatCannotBeOpened(t *testing.T) {
	for _, name := range []string{"missing.mps", "model.txt", "script.gdp"} {
		path := filepath.Join(t.TempDir(), name)
		_, err := format.ReadFile(path)
		if fault, ok := errors.AsType[*model.Error](err); !ok || fault.Pos.File != path {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDefinedVariablesCannotBlowUp(t *testing.T) {
	const levels = 60
	text := fmt.Sprintf("g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 %d 0 0\n", levels)
	for k := range levels {
		text += fmt.Sprintf("V%d 0 0\no2\nv%d\nv%d\n", k+1, k, k)
	}
	_, err := format.Read(strings.NewReader(text), "m.nl")
	if err == nil || !strings.Contains(err.Error(), "defined variables written out") {
		t.Errorf("got %v", err)
	}
}

// binaryNL returns "minimise x² + 3x − 2 with x in [−5, 5] and 2x ≥ −1" as a binary .nl file.
func binaryNL(order binary.AppendByteOrder, arithmetic int) string {
	data := fmt.Appendf(nil, "b3 1 1 0\n1 1 1 0 0\n0 1\n0 0\n0 1 0\n0 0 %d 1\n0 0 0 0 0\n1 1\n0 0\n0 0 0 0 0\n", arithmetic)
	for _, item := range []any{
		"S", 4, 1, 2, "id", 0, 1.5, "C", 0, "n", 0.0, "O", 0, 0, "o", 0, "o", 5, "v", 0, "l", 2, "s", int16(-2),
		"r", "2", -1.0, "b", "0", -5.0, 5.0, "k", 0, "J", 0, 1, 0, 2.0, "G", 0, 1, 0, 3.0,
	} {
		switch value := item.(type) {
		case string:
			data = append(data, value...)
		case int16:
			data = order.AppendUint16(data, uint16(value))
		case int:
			data = order.AppendUint32(data, uint32(value))
		case float64:
			data = order.AppendUint64(data, math.Float64bits(value))
		}
	}
	return string(data)
}

func TestBinaryNL(t *testing.T) {
	const want = "var x[{1}] in [-5, 5]\n\nminimize x[1]^2 + 3 * x[1] - 2\n\nconstraint c_1: 2 * x[1] >= -1\n"
	for _, text := range []string{binaryNL(binary.LittleEndian, 1), binaryNL(binary.BigEndian, 2)} {
		if got := script(t, read(t, "m.nl", text)); got != want {
			t.Errorf("got\n%s", got)
		}
		for end := range len(text) {
			if _, err := format.Read(strings.NewReader(text[:end]), "m.nl"); err == nil {
				t.Errorf("accepted when cut at byte %d", end)
			}
		}
	}
}
