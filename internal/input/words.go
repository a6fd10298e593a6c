package input

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Printable returns a user's text as it is if a terminal would only show it,
// and otherwise quoted with escapes.
func Printable(text string) string {
	if text != "" && utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return text
	}
	return strconv.Quote(text)
}

// Quote quotes a user's text for a message, shortened if it is long.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(strings.ToValidUTF8(text[:most], "")) + "..."
	}
	return strconv.Quote(text)
}

// Nearest returns a hint such as `; did you mean "permit"?` for a misspelt
// word, or "" if nothing valid is close.
func Nearest(word string, valid iter.Seq[string]) string {
	const longest = 200
	if len(word) > longest {
		return ""
	}
	best, bestDistance := "", max(2, len(word)/3)+1
	for candidate := range valid {
		if max(len(candidate)-len(word), len(word)-len(candidate)) > bestDistance {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance < max(len(word), len(candidate)) && (distance < bestDistance || distance == bestDistance && candidate < best) {
			best, bestDistance = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + Quote(best) + "?"
}

// Unknown words the refusal of a word that is not in a short list.
func Unknown(what, word string, valid []string) string {
	hint := Nearest(word, slices.Values(valid))
	if hint == "" && len(valid) > 0 {
		hint = "; expected one of " + strings.Join(valid, ", ")
	}
	return "unknown " + what + " " + Quote(word) + hint
}
