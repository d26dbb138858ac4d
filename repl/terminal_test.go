//go:build unix

package repl

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const (
	up     = "\x1b[A"
	left   = "\x1b[D"
	home   = "\x1b[1~"
	remove = "\x1b[3~"
	ctrlD  = "\x04"
	ctrlR  = "\x12"
)

func TestTheBannersModelSolves(t *testing.T) {
	s := start(t, t.TempDir())
	for line := range strings.Lines(banner) {
		if strings.HasPrefix(line, indent) {
			s.press(line)
		}
	}
	s.answer("print round(1000 * objective)\r", "4667")
	s.press(ctrlD)
	s.ends(0)
}

func TestErrorThenMoreWork(t *testing.T) {
	s := start(t, t.TempDir())
	s.press("param n = 21\r2n\r")
	s.expect("<input>:2:2: unexpected `n`", "hint: a product needs its `*`")
	s.answer("2 * n\r", "42")
	s.press("quit\r")
	s.ends(0)
}

func TestALateErrorPointsBackToItsEntry(t *testing.T) {
	s := start(t, t.TempDir())
	s.press("var x, far\rconstraint k: far <= 1 or x >= 2\rsolve using bigm\r")
	s.expect("<input>:2:1: bigm needs an upper bound on far", "  constraint k: far")
}

func TestMultiLineEntry(t *testing.T) {
	s := start(t, t.TempDir())
	s.press("for i in 1..2 {\r")
	s.expect(laterPrompt + indent)
	s.press("print i *\r")
	s.expect(laterPrompt)
	s.answer("111\r}\r", "222")
	s.press(up)
	s.expect("for i in 1..2 { print i * 111 }")
}

func TestElseOnTheNextLine(t *testing.T) {
	s := start(t, t.TempDir())
	s.answer("if 1 > 2 { print 1 }\relse { print 6 * 7 }\r", "42")
	s.press("var x in [0, 900]; bool on; maximize x\rwhen on { x <= 100 }\relse { x <= 200 + 34 }\rsolve\r")
	s.answer("print round(objective) * 2\r", "468")
	s.press("when not on { x <= 150 }\relse { x <= nothing }\r")
	s.expect("nothing`")
	s.answer("solve; print round(objective) * 3\r", "450")
}

func TestCompletion(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "sizes.gdp"), []byte("param width = 123; param weight = 2"), 0o600); err != nil {
		t.Fatal(err)
	}
	s := start(t, folder)
	s.press("incl\t \"si\t\r")
	s.answer("pri\t wi\t * 2\r", "246")
	s.press("1 + w\t")
	s.expect("weight", "width")
	s.answer("e\t\r"+"print 7 * 11\r", "77")
}

func TestPasteIsOneEntry(t *testing.T) {
	s := start(t, t.TempDir())
	script := "gdp> param n = 3\r\rif n > 5 {\r\tprint 1\r}\r# or\relse {\r\tprint n * 111\r}\r"
	s.answer(pasteStart+script+pasteEnd, "333")
	s.press(pasteStart + "param m = 4\nprint m *" + pasteEnd)
	s.answer(" 111\r", "444")
	s.press(pasteStart + "param k = 1\nk = 2\n" + pasteEnd)
	s.expect("<input>:13:3:")
}

func TestLongPasteWithoutMarks(t *testing.T) {
	s := start(t, t.TempDir())
	s.answer("param p[1..1500] = [\r"+strings.Repeat("1, 2, 3, 4, 5,\r", 300)+"]\rsum(p)\r", "4500")
}

func TestCtrlCAtThePrompt(t *testing.T) {
	s := start(t, t.TempDir())
	s.answer("param n = 5; n * 11\r", "55")
	s.press("for i in 1..n {\r")
	s.expect(laterPrompt)
	s.answer("print"+ctrlC, "^C")
	s.press(ctrlC)
	s.expect("To leave")
	s.answer("n * 13\r", "65")
}

func TestCtrlCStopsASolveAndKeepsTheModel(t *testing.T) {
	// Market split: a handful of equations in binaries that branch and bound takes hours over.
	const endless = `param a[1..7, 1..60] = [[floor(uniform(0, 100)) for j in 1..60] for i in 1..7]
		var z[1..60] binary
		for i in 1..7 { sum(a[i, j] * z[j] for j in 1..60) == floor(sum(a[i, :]) / 2) }
		print 6 * 7; solve
`
	s := start(t, t.TempDir())
	s.press(pasteStart + endless + pasteEnd)
	s.expect("42\r\n", "nodes")
	s.press(ctrlC)
	s.expect("interrupted", firstPrompt)
	s.answer("len(z) * 11\r", "660")
}

func TestCtrlDEndsOnlyAnUnfinishedEntry(t *testing.T) {
	s := start(t, t.TempDir())
	s.press("print (1 +\r" + ctrlD)
	s.expect("never closed", firstPrompt)
	s.press(ctrlD)
	s.ends(0)
}

func TestEditingKeysNeverEndTheSession(t *testing.T) {
	s := start(t, t.TempDir())
	s.answer(remove+"\x00"+"x2 * 391"+left+left+remove+home+remove+"\r", "62")
}

func TestEditingAWrappedLine(t *testing.T) {
	s := start(t, t.TempDir())
	s.answer(strings.Repeat("1 + ", 40)+"1"+home+"\r", "41")
	toTheEdge := strings.Repeat("\b", len(firstPrompt)+161-100) + "\x1b[A"
	if !strings.Contains(s.all, toTheEdge) || strings.Contains(s.all, "\b"+toTheEdge) {
		t.Error("the cursor should go back to the edge and then up a row, with no backspace over the edge")
	}
}

func TestHistoryAcrossRuns(t *testing.T) {
	folder := t.TempDir()
	s := start(t, folder)
	s.answer("print 6 * 7\rprint 8 * 9\r", "72")
	s.press(ctrlD)
	s.ends(0)
	s = start(t, folder)
	s.answer(up+"\r", "72")
	s.answer(ctrlR+"6 *\r", "42")
}

func TestAPastedEntryComesBackWhole(t *testing.T) {
	s := start(t, t.TempDir())
	s.answer("param n = 1\r"+pasteStart+"param n = 2 * n # again\nfor i in 1..1 {\n  print 111 * n\n}\n"+pasteEnd, "222")
	s.answer(up+"\r", "444")
}

func TestColor(t *testing.T) {
	for environment, want := range map[string]bool{"NO_COLOR=": true, "NO_COLOR=1": false, "TERM=dumb": false} {
		s := start(t, t.TempDir(), environment)
		s.answer("var x; 6 * 7\n", "42")
		if got := strings.Contains(s.all, "\x1b[0m"); got != want {
			t.Errorf("with %s colour is %v", environment, got)
		}
	}
}

func TestTerminationRestoresTheTerminal(t *testing.T) {
	s := start(t, t.TempDir())
	if err := s.process.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	s.ends(128 + int(syscall.SIGTERM))
}

func TestPipedInput(t *testing.T) {
	for _, c := range []struct {
		in, out, fault string
	}{
		{in: "\ufeffparam n = 2\r\nif n > 2 {\r\n1\r\n}\r\n\r\nelse { print n }\r\nn + 1", out: "2\n3\n"},
		{in: "\xff\xfe1\x00\n\x002\x00\n\x00", out: "1\n2\n"},
		{in: "1\nquit\n2\n", out: "1\n"},
		{in: "1\n\n2 2\n3\n", out: "1\n3\n", fault: "<stdin>:3:3: "},
		{in: "1\nfor i in 1..2 {\n", out: "1\n", fault: "<stdin>:2:15: "},
	} {
		var stderr strings.Builder
		process := exec.Command(binary)
		process.Stdin, process.Stderr = strings.NewReader(c.in), &stderr
		out, err := process.Output()
		if string(out) != c.out || !strings.HasPrefix(stderr.String(), c.fault) || (err != nil) != (c.fault != "") {
			t.Errorf("%q gave %q, %q, %v", c.in, out, &stderr, err)
		}
	}
}
