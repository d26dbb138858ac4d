package kernel

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/conic-gdp/gdp/interp"
)

// python/tests/test_kernel.py drives the whole kernel with Jupyter's own clients.

func TestOnlyAFreshMessageWithTheRightSignatureIsRead(t *testing.T) {
	signed := func(key string) [][]byte {
		return newCodec(key).encode([][]byte{[]byte("route")}, &request{header: []byte("{}")}, "execute_request", object{"code": "reset"})
	}
	c, good := newCodec("key"), signed("key")
	refused := [][][]byte{signed("other"), signed(""), good[:len(good)-1], good[2:], nil}
	for part := 2; part < len(good); part++ {
		changed := slices.Clone(good)
		changed[part] = append([]byte(" "), good[part]...)
		refused = append(refused, changed)
	}
	for _, frames := range refused {
		if c.decode(nil, frames) != nil {
			t.Errorf("read %q", frames)
		}
	}
	if r := c.decode(nil, good); r == nil || r.kind != "execute_request" || r.Code != "reset" || string(r.prefix[0]) != "route" {
		t.Errorf("got %+v", r)
	}
	if c.decode(nil, good) != nil {
		t.Error("read a message twice")
	}
}

func TestAConnectionFileMustSayWhereAndHow(t *testing.T) {
	const whole = `{"ip": "127.0.0.1", "key": "k", "transport": "tcp", "signature_scheme": "hmac-sha256",
		"shell_port": 1, "control_port": 2, "iopub_port": 3, "stdin_port": 4, "hb_port": 5}`
	path := filepath.Join(t.TempDir(), "connection.json")
	for _, c := range []struct{ old, replacement, want string }{
		{"", "", ""}, {`"ip"`, `"host"`, "no ip"}, {`"key"`, `"lock"`, "no key"}, {"tcp", "udp", "transport"},
		{"sha256", "md5", "signature_scheme"}, {": 5", ": 0", "ports"}, {"{", `{"curve_secretkey": "s", `, "encrypt"}, {"}", "", "JSON"},
	} {
		if err := os.WriteFile(path, []byte(strings.Replace(whole, c.old, c.replacement, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := readConnection(path); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s for %s: %v", c.replacement, c.old, err)
		}
	}
}

func TestATablesCellsStayText(t *testing.T) {
	page := tableBundle(interp.Table{Header: []string{"<b>"}, Rows: [][]string{{"a & <i>"}}})["text/html"].(string)
	if !strings.Contains(page, ">&lt;b&gt;</th>") || !strings.Contains(page, ">a &amp; &lt;i&gt;</td>") {
		t.Error(page)
	}
}

func TestALongModelIsTypesetInWholePieces(t *testing.T) {
	const text = "var x[1..60]; disjunction d[i in 1..60] { case a { x[i] <= 0 }; case b { x[i] >= 1 } }"
	m, err := interp.Load(t.Context(), "model", text, interp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	typeset := modelBundle(m)["text/latex"].(string)
	formulas := strings.Split(typeset, "$$\n$$")
	if len(formulas) < 2 || strings.Count(typeset, `\veebar`) != 60 {
		t.Fatal(typeset)
	}
	for _, formula := range formulas {
		if len(formula) > 5000 || strings.Count(formula, `\begin`) != strings.Count(formula, `\end`) {
			t.Error(formula)
		}
	}
}
