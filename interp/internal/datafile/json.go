package datafile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Object is a JSON object with its members in the order of the file.
type Object struct {
	Names  []string
	Values []Value
}

// Null is JSON's null. It is the error to report if the model uses it.
type Null struct {
	path, text string
	offset     int
}

func (n Null) Error() string {
	return fmt.Sprintf("%s: %s: the value is null", n.path, place(n.text, n.offset))
}

func place(text string, offset int) string {
	before := text[:min(offset, len(text))]
	column := utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
	return fmt.Sprintf("line %d, column %d", strings.Count(before, "\n")+1, column)
}

type jsonReader struct {
	*reading
	source  string
	decoder *json.Decoder
}

// json reads one value. Several, one after another, are read as a list.
func (r *reading) json(text string) (Value, error) {
	// A first pass finds any fault of syntax, at a more exact place than the decoder's tokens give, and limits the depth.
	for check := json.NewDecoder(strings.NewReader(text)); ; {
		start := int(check.InputOffset())
		if err := check.Decode(new(json.RawMessage)); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, r.syntaxError(text, start)
		}
	}
	j := jsonReader{r, text, json.NewDecoder(strings.NewReader(text))}
	j.decoder.UseNumber()
	values, err := j.items()
	if err != nil {
		return nil, err
	}
	if len(values) == 1 {
		return values[0], nil
	}
	return r.list(values), nil
}

func (r *reading) syntaxError(text string, start int) error {
	failed, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text[start:]), new(json.RawMessage)))
	if !ok || strings.Contains(failed.Error(), "unexpected end") {
		return r.errorf("%s: the file ends in the middle of a value", place(text, len(strings.TrimRight(text, "\n "))))
	}
	at := start + int(failed.Offset) - 1
	cause, rest := failed.Error(), text[at:]
	switch {
	case strings.ContainsAny(rest[:1], "]}") && strings.HasSuffix(strings.TrimSpace(text[:at]), ","):
		cause = "JSON allows no comma after the last item"
	case strings.ContainsAny(rest[:1], "/#"):
		cause = "JSON has no comments"
	case strings.HasPrefix(rest, "'"), strings.HasPrefix(rest, "“"):
		cause = `a JSON string goes in straight double quotes: "`
	case strings.HasPrefix(rest, "NaN"), strings.HasPrefix(rest, "Infinity"):
		cause = "JSON has no NaN or Infinity"
	case rest[0] >= utf8.RuneSelf:
		c, _ := utf8.DecodeRuneInString(rest)
		cause = fmt.Sprintf("unexpected character %q (%U)", c, c)
	}
	return r.errorf("%s: %s", place(text, at), cause)
}

func (j jsonReader) value() (Value, error) {
	token, err := j.decoder.Token()
	if err != nil {
		return nil, j.errorf("%w", err)
	}
	end := int(j.decoder.InputOffset())
	switch token := token.(type) {
	case json.Delim:
		return j.container(token)
	case json.Number:
		value, err := token.Float64()
		if err != nil {
			return nil, j.errorf("%s: the number is too large", place(j.source, end-len(token)))
		}
		return value, nil
	case string:
		return tidy(token), nil
	case bool:
		return token, nil
	}
	return Null{j.path, j.source, end - len("null")}, nil
}

func (j jsonReader) container(opening json.Delim) (value Value, err error) {
	if opening == '{' {
		value, err = j.object()
	} else {
		var items []Value
		items, err = j.items()
		value = j.list(items)
	}
	if err == nil {
		_, err = j.decoder.Token()
	}
	return value, err
}

func (j jsonReader) items() (items []Value, err error) {
	for j.decoder.More() {
		item, err := j.value()
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

func (j jsonReader) object() (*Object, error) {
	object, seen := &Object{}, map[string]bool{}
	for j.decoder.More() {
		key, err := j.value()
		if err != nil {
			return nil, err
		}
		name, _ := key.(string)
		if seen[name] {
			return nil, j.errorf("%s: the member %s is given twice", place(j.source, int(j.decoder.InputOffset())), quoted(name))
		}
		seen[name] = true
		value, err := j.value()
		if err != nil {
			return nil, err
		}
		object.Names, object.Values = append(object.Names, name), append(object.Values, value)
	}
	return object, nil
}

// list returns a table if the items are objects with few names between them and no lists or objects inside.
// Otherwise it returns the items.
func (r *reading) list(items []Value) Value {
	t := &Table{Options: r.Options, path: r.path, rowWord: "item", headed: true, usual: custom{point, true}}
	columns := map[string]int{}
	const sparsest = 16 // how many times as many columns as an item has members, beyond which it is no table
	for i, item := range items {
		object, ok := item.(*Object)
		if !ok {
			return items
		}
		for _, name := range object.Names {
			if _, known := columns[name]; !known {
				columns[name], t.names = len(t.names), append(t.names, name)
			}
		}
		if len(t.names) > sparsest*(len(object.Names)+1) {
			return items
		}
		cells := make([]cell, len(t.names))
		for k, name := range object.Names {
			if cells[columns[name]], ok = jsonCell(object.Values[k]); !ok {
				return items
			}
		}
		t.rows = append(t.rows, row{number: i + 1, cells: cells})
	}
	if len(t.names) == 0 {
		return items
	}
	return t
}

func jsonCell(value Value) (cell, bool) {
	switch value := value.(type) {
	case float64:
		return numberCell(value), true
	case string:
		if c := textCell(value); !c.ambiguous() || !strings.Contains(value, ",") {
			return c, true
		}
		return cell{text: value}, true
	case bool:
		return cell{text: strconv.FormatBool(value)}, true
	case Null:
		return cell{}, true
	}
	return cell{}, false
}
