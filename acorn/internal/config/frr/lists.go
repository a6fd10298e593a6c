package frr

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"acorn-solve/acorn/internal/config/block"
	"acorn-solve/acorn/internal/config/model"
	"acorn-solve/acorn/internal/pattern"
)

// sequence is a list of type L whose numbered entries are still being gathered.
// An undefined list stays empty, and so matches nothing.
type sequence[L, E any] struct {
	list    *L
	entries map[uint64][]E
	highest uint64
}

func sequenceNamed[L, E any](all map[name]*sequence[L, E], n name) *sequence[L, E] {
	if all[n] == nil {
		all[n] = &sequence[L, E]{list: new(L), entries: map[uint64][]E{}}
	}
	return all[n]
}

// add puts a line's entries at its number, in place of any there, or else at the next multiple of 5.
func (s *sequence[L, E]) add(a *args, entries ...E) {
	number := s.highest/5*5 + 5
	if a.Has("seq") {
		number = uint64(a.After("seq").Number())
	}
	s.entries[number], s.highest = entries, max(s.highest, number)
}

func (s *sequence[L, E]) sorted() (entries []E) {
	for _, number := range slices.Sorted(maps.Keys(s.entries)) {
		entries = append(entries, s.entries[number]...)
	}
	return entries
}

var anyPrefix = model.PrefixEntry{Permit: true, Prefix: model.DefaultRoute, Max: 32}

func (r *reader) finishLists() {
	for n, s := range r.prefixes {
		if *s.list = (model.PrefixList{Name: n.text, Entries: s.sorted()}); n.kind == prefixList && r.defined[n] && len(s.entries) == 0 {
			s.list.Entries = []model.PrefixEntry{anyPrefix}
		}
	}
	for n, s := range r.paths {
		*s.list = model.PathList{Name: n.text, Entries: s.sorted()}
	}
	for n, s := range r.communities {
		*s.list = model.CommunityList{Name: n.text, Large: n.kind == largeCommunityList, Entries: s.sorted()}
	}
}

// inList is the condition that a list permits a route.
func (r *reader) inList(kind listKind, text block.Value, at model.Position) model.Condition {
	switch n := r.use(kind, text, at); kind {
	case pathList:
		return model.Condition{At: at, Test: model.PathIn, Paths: sequenceNamed(r.paths, n).list}
	case communityList, largeCommunityList:
		return model.Condition{At: at, Test: model.CommunitiesIn, Communities: sequenceNamed(r.communities, n).list}
	default:
		return model.Condition{At: at, Test: model.PrefixIn, Prefixes: sequenceNamed(r.prefixes, n).list}
	}
}

// optionalList is a list of prefixes that permits all if it is undefined.
func (r *reader) optionalList(kind listKind, text block.Value, at model.Position) *model.PrefixList {
	list, optional := r.inList(kind, text, at).Prefixes, &model.PrefixList{}
	r.later = append(r.later, func() {
		if *optional = *list; !r.defined[name{kind, string(text)}] {
			optional.Entries = []model.PrefixEntry{anyPrefix}
		}
	})
	return optional
}

const (
	entry      = " <word> [seq <n>] permit|deny "
	wildcarded = "(any | host <ip> | <ip> <ip>)"
)

var listCommands = []command{
	{Syntax: "ip prefix-list" + entry + "(any | <prefix> [ge|le <0-32>]*)", Run: (*reader).prefixEntry},
	{Syntax: "ip prefix-list <word> description ...", Run: func(r *reader, a *args) { sequenceNamed(r.prefixes, r.define(prefixList, a.Word(2))) }},
	{Syntax: "[no] ip prefix-list sequence-number"},
	{Syntax: "access-list" + entry + "(<prefix> [exact-match] | <ip> | " + wildcarded + " | ip " + wildcarded + " " + wildcarded + ")", Run: (*reader).accessEntry},
	{Syntax: "access-list <word> remark ...", Run: func(r *reader, a *args) { r.define(accessList, a.Word(1)) }},
	{Syntax: "bgp|ip as-path access-list" + entry + "<word> ...", Run: func(r *reader, a *args) {
		if automaton := r.expression(a); automaton != nil {
			sequenceNamed(r.paths, r.define(pathList, a.Word(3))).add(a, model.PathEntry{At: a.At, Permit: a.Has("permit"), Pattern: automaton})
		}
	}},
	{Syntax: "bgp|ip community-list|large-community-list (standard|expanded <word> | <1-500>) [seq <n>] permit|deny <word> ...", Run: (*reader).communityEntry},
}

func (r *reader) prefixEntry(a *args) {
	e := anyPrefix
	if e.At, e.Permit = a.At, a.Has("permit"); !a.Has("any") {
		e.Prefix = cmp.Or(a.After("permit"), a.After("deny")).Prefix().Masked()
		ge, le := int(a.After("ge").Number()), int(a.After("le").Number())
		switch e.Min = max(e.Prefix.Bits(), ge); {
		case le != 0:
			e.Max = le
		case ge == 0:
			e.Max = e.Min
		}
		if ge != 0 && ge < e.Prefix.Bits() || e.Max < e.Min {
			a.Fail("the lengths must be in order: the prefix's, then ge, then le")
		}
	}
	sequenceNamed(r.prefixes, r.define(prefixList, a.Word(2))).add(a, e)
}

// wildcardAt reads an address and the bits of it that do not count, and returns the index of the next word.
func wildcardAt(a *args, i int) (address, wildcard uint32, next int) {
	switch a.Word(i) {
	case "any", "":
		return 0, math.MaxUint32, i + 1
	case "host":
		return a.Word(i + 1).Number(), 0, i + 2
	}
	wildcard = a.Word(i + 1).Number()
	return a.Word(i).Number() &^ wildcard, wildcard, i + 2
}

func (r *reader) accessEntry(a *args) {
	e, list, i := anyPrefix, sequenceNamed(r.prefixes, r.define(accessList, a.Word(1))), 3
	if e.At, e.Permit = a.At, a.Has("permit"); a.Has("seq") {
		i += 2
	}
	if prefix := a.Word(i).Prefix(); prefix.IsValid() {
		if e.Prefix, e.Min = prefix.Masked(), prefix.Bits(); a.Has("exact-match") {
			e.Max = e.Min
		}
		list.add(a, e)
		return
	}
	if a.Has("ip") {
		i++
	}
	// The first pair is about a prefix's address, and any second about its mask.
	address, wildcard, i := wildcardAt(a, i)
	mask, maskWildcard, _ := wildcardAt(a, i)
	fixed, ok := maskLength(^wildcard)
	if !ok {
		a.Unmodelled()
		return
	}
	var entries []model.PrefixEntry
	for bits := range 33 {
		e.Prefix, e.Min, e.Max = model.Covering(addressOf(address), min(bits, fixed)), bits, bits
		switch last := len(entries) - 1; {
		case uint32(math.MaxUint32)<<(32-bits)&^maskWildcard != mask || e.Prefix.Addr() != addressOf(address):
		case last >= 0 && entries[last].Prefix == e.Prefix && entries[last].Max == bits-1:
			entries[last].Max = bits
		default:
			entries = append(entries, e)
		}
	}
	list.add(a, entries...)
}

// operands are the words from a line's last slot on, with the index of the first.
func operands(a *args) ([]string, int) {
	rest, first := a.Rest()
	return append([]string{string(a.Word(first - 1))}, rest...), first - 1
}

// expression compiles the end of a line, or is nil and has reported why not.
func (r *reader) expression(a *args) *pattern.Automaton {
	words, _ := operands(a)
	automaton, err := r.patterns.Compile(strings.ReplaceAll(strings.Join(words, " "), "_", "(^|[,{}() ]|$)"))
	if errors.Is(err, pattern.ErrExtension) {
		a.Unmodelled()
	} else if err != nil {
		a.Fail("bad regular expression: " + err.Error())
	}
	return automaton
}

func (r *reader) communityEntry(a *args) {
	const firstExpanded = 100
	kind, text, e := listKind(a.Word(1)), a.Values()[0], model.CommunityEntry{At: a.At, Permit: a.Has("permit")}
	list := sequenceNamed(r.communities, r.define(kind, text))
	if a.Has("expanded") || !a.Has("standard") && text.Number() >= firstExpanded {
		if e.Pattern = r.expression(a); e.Pattern == nil {
			return
		}
	} else {
		words, first := operands(a)
		if e.All = communities(a, words, first, kind == largeCommunityList); slices.Contains(e.All, model.Community{}) {
			e.All = nil // "internet" stands for any
		}
	}
	list.add(a, e)
}

func communities(a *args, words []string, first int, large bool) (list []model.Community) {
	for i, word := range words {
		community, ok := model.ParseCommunity(word)
		if !ok || community.Large != large {
			a.Fail(block.Expected("a community", word, first+i))
		}
		list = append(list, community)
	}
	return model.SortCommunities(list)
}
