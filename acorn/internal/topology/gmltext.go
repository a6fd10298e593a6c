package topology

import (
	"html"
	"strconv"
	"unicode/utf8"

	"acorn-solve/internal/input"
)

// gmlScanner reads GML's syntax: keys, each followed by a number, a string in
// double quotes, or a block of more keys in square brackets.
type gmlScanner struct{ *input.Source }

const maxGMLNesting = 200

var endsGMLWord = [256]bool{'[': true, ']': true, '"': true}

// next skips white space and comments, and returns Peek.
func (s gmlScanner) next() int {
	for s.SkipSpace() == '#' {
		s.SkipLine()
	}
	return s.Peek()
}

// members calls value for each key before the given end. value reads what follows.
func (s gmlScanner) members(end int, value func(key string, at input.Position)) {
	for s.next() != end {
		at, key := s.Position(), string(s.Word(&endsGMLWord))
		switch {
		case key == "" && s.Peek() == input.End:
			s.Failf(at, `the file ends before a closing "]"; it may be cut short`)
		case key == "":
			s.Failf(at, "expected a key, found %s", input.Quote(string(rune(s.Peek()))))
		case key[0] != '_' && (key[0]|0x20 < 'a' || key[0]|0x20 > 'z'):
			s.Failf(at, "expected a key, found %s", input.Quote(key))
		}
		value(key, at)
	}
}

func (s gmlScanner) block(what string, value func(key string, at input.Position)) {
	if s.next() != '[' {
		s.Failf(s.Position(), `expected "[" after %s`, what)
	}
	s.Pos++
	s.members(']', value)
	s.Pos++
}

func (s gmlScanner) skipValue(key string, depth int) {
	if s.next() != '[' {
		s.scalar(key)
		return
	}
	if depth > maxGMLNesting {
		s.Failf(s.Position(), "blocks are nested deeper than the limit of %d", maxGMLNesting)
	}
	s.block(key, func(key string, _ input.Position) { s.skipValue(key, depth+1) })
}

// scalar reads a number or a string, as text.
func (s gmlScanner) scalar(key string) string {
	if s.next() == '"' {
		return s.quoted()
	}
	at, word := s.Position(), string(s.Word(&endsGMLWord))
	if _, err := strconv.ParseFloat(word, 64); err != nil {
		s.Failf(at, "expected a number or a string in double quotes after %s, found %s", input.Quote(key), input.Quote(word))
	}
	return word
}

func (s gmlScanner) quoted() string {
	at := s.Position()
	var text []byte
	for s.Pos++; s.Peek() != '"'; {
		if s.Peek() == input.End {
			s.Failf(at, "this string has no closing quote; the file may be cut short")
		}
		if len(text) == input.MaxToken {
			s.Failf(at, "a string is longer than the limit of %d bytes", input.MaxToken)
		}
		next := s.Text[s.Pos]
		text = append(text, next)
		if s.Pos++; next == '\n' {
			s.PassedLines(1, 0)
		} else if !utf8.RuneStart(next) {
			s.PassedWideCharacters(1)
		}
	}
	s.Pos++
	if !utf8.Valid(text) {
		// GML's own character set is Latin-1.
		runes := make([]rune, len(text))
		for i, b := range text {
			runes[i] = rune(b)
		}
		text = []byte(string(runes))
	}
	return html.UnescapeString(string(text))
}
