package kernel

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/conic-gdp/gdp/internal/scan"
	"github.com/conic-gdp/gdp/lang"
)

func (k *kernel) execute(ctx context.Context, r *request) object {
	send := func(kind string, body object) {
		if !r.Silent {
			k.publish(r, kind, body)
		}
	}
	if r.StoreHistory && !r.Silent {
		k.count++
	}
	send("execute_input", object{"code": r.Code, "execution_count": k.count})
	k.output.begin(send)
	err := k.session.RunCell(ctx, r.cell, fmt.Sprintf("In [%d]", k.count), r.Code)
	k.output.end()
	if err == nil && ctx.Err() == nil { // an interrupted solve is no error to the session
		return object{"status": "ok", "execution_count": k.count, "payload": []string{}, "user_expressions": object{}}
	}

	reply := failure(err)
	send("error", reply)
	if r.StopOnError && !r.Silent {
		// "Run all" sends its cells in a burst, and an error can be quicker than that.
		const burst = 100 * time.Millisecond
		time.Sleep(burst)
		k.skipping = len(k.queue)
	}
	reply["status"], reply["execution_count"] = "error", k.count
	return reply
}

func failure(err error) object {
	name, text := "Interrupted", "interrupted; the model is kept"
	if err != nil && !errors.Is(err, context.Canceled) {
		name, text = "Error", err.Error()
	}
	lines := strings.Split(text, "\n")
	return object{"ename": name, "evalue": lines[0], "traceback": lines}
}

// aroundCursor returns the line that the cursor is in, in two parts.
func (r *request) aroundCursor() (before, after string) {
	code := []rune(r.Code)
	at := min(max(r.Cursor, 0), len(code))
	before = string(code[:at])
	after, _, _ = strings.Cut(string(code[at:]), "\n")
	return before[strings.LastIndexByte(before, '\n')+1:], after
}

func (k *kernel) complete(r *request) object {
	line, _ := r.aroundCursor()
	stem, words := k.session.Complete(line)
	matches := []string{}
	for _, word := range words {
		if word != "quit" { // a word of the prompt alone
			matches = append(matches, strings.TrimSuffix(word, " "))
		}
	}
	return object{"status": "ok", "matches": matches, "cursor_start": r.Cursor - len([]rune(stem)), "cursor_end": r.Cursor, "metadata": object{}}
}

// inspect explains the user's name at the cursor, or gives the help on a word of the language.
func (k *kernel) inspect(ctx context.Context, r *request) object {
	const patience = 3 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	word := wordAt(r.aroundCursor())
	commands := []string{"help "}
	switch {
	case word == "":
		commands = nil
	case slices.Contains(k.session.Names(), word):
		commands = []string{"explain ", "print "}
	}
	for _, command := range commands {
		var text strings.Builder
		k.output.begin(func(kind string, body object) { text.WriteString(plainText(kind, body)) })
		err := k.session.RunCell(ctx, "", "<inspect>", command+word)
		k.output.end()
		if err == nil {
			return object{"status": "ok", "found": true, "data": object{"text/plain": text.String()}, "metadata": object{}}
		}
	}
	return object{"status": "ok", "found": false, "data": object{}, "metadata": object{}}
}

// wordAt returns the word that the cursor touches, or else the nearest before it, as in `norm(`.
func wordAt(before, after string) (word string) {
	line := before + after
	for _, l := range scan.Lexemes(line) {
		if l.From <= len(before) && (l.Class == scan.ClassWord || l.Class == scan.ClassKeyword) {
			word = line[l.From:l.To]
		}
	}
	return word
}

// isComplete tells a console whether Enter runs the text or starts another line.
func isComplete(code string) object {
	var entry scan.Entry
	for line := range strings.SplitSeq(code, "\n") {
		entry.Add(line)
	}
	if entry.Unfinished() {
		return object{"status": "incomplete", "indent": strings.Repeat("  ", entry.Depth())}
	}
	if _, err := lang.Parse(&lang.Source{Text: code}); err != nil {
		return object{"status": "invalid"}
	}
	return object{"status": "complete"}
}
